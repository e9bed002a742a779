"""What mapping one more true field does to F1 at p50, on whole public registers.

Each source's own files are the lists. Fields are added one after another from the names on, and
each is also tried alone on top of the source's smallest mapping. The exit status is 1 if a field
costs more than 0.01.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
from measuring import print_table, report_targets
from outside_sources import NAMES, add_folders, load_sources

import linkage
from linkage.evaluation.accuracy import compare_persons

MOST_COST = 0.01
# A day is no use without its month.
TOGETHER = {"birth_day": ("birth_day", "birth_month"), "birth_month": ()}
COLUMNS = {"source": "", "added": "", "to": "", "before": ".3f", "after": ".3f", "change": "+.3f"}


def steps_for(source):
    """Pairs of a mapping and the fields that are added to it."""
    sets = list(source.field_sets.values())
    fields = dict.fromkeys(field for own in sets for field in own if field not in NAMES)
    additions = [added for field in fields if (added := TOGETHER.get(field, (field,)))]
    steps, mapped = [], tuple(NAMES)
    for added in sorted(additions, key=lambda added: "birth_day" in added):
        steps.append((mapped, added))
        mapped += added
    steps += [(tuple(sets[0]), added) for added in additions if added[0] not in sets[0]]
    return list(dict.fromkeys((frozenset(mapped), added) for mapped, added in steps))


def f1_of(task):
    records, fields = task
    files = {f"file {number}": own for number, own in records.groupby("file")}
    lists = {
        name: linkage.clean(own[sorted(fields)].reset_index(drop=True), locale="en").records
        for name, own in files.items()
    }
    linked = linkage.link(lists, locale="en", rules=["probabilistic"], draws=0, threads=1)
    truth = pd.factorize(pd.concat(files.values())["entity"])[0]
    return compare_persons(linked.persons["p50"], truth)["f1"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_folders(parser)
    options, rows = parser.parse_args(), []
    with ProcessPoolExecutor() as pool:
        for source in load_sources(options.registers, options.pseudopeople):
            steps = steps_for(source)
            mappings = list({one for base, added in steps for one in (base, base | {*added})})
            scores = pool.map(f1_of, [(source.records, one) for one in mappings])
            f1 = dict(zip(mappings, scores, strict=True))
            for base, added in steps:
                before, after = f1[base], f1[base | {*added}]
                row = {"source": source.name, "added": " ".join(added), "to": f"{len(base)} fields"}
                rows.append(row | {"before": before, "after": after, "change": after - before})
    print_table(rows, COLUMNS)
    worst = min(row["change"] for row in rows)
    target = f"none of {len(rows)} additions costs over {MOST_COST}: the worst is {worst:+.3f}"
    return report_targets({target: worst >= -MOST_COST})


if __name__ == "__main__":
    sys.exit(main())
