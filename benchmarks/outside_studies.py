"""How often the statement misleads, on studies drawn from public registers.

A statement misleads if it is an estimate more than 10% from the same method's estimate on the true
links, or has limits that miss that estimate. The studies keep their defaults. The exit status is 1
if a target is missed.

Most sources have no third record of a person, so their tables fit no usual model, and the statement
says so. `by links alone` is the share of estimates without those doubts about the model.
benchmarks/README.md says how to get the registers.
"""

import argparse
import os
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from measuring import print_table, report_targets
from outside_sources import add_folders, load_sources

import uncounted
from uncounted.pipeline.estimating import analyse_linked
from uncounted.pipeline.scoring import score
from uncounted.sensitivity.statement import state

LEADING_METHOD = {1: "chao", 2: "chapman", 3: "loglinear"}
OVERLAPS = (0.1, 0.5)
ROWS_A_LIST = 2_000
MISLEADS_BEYOND = 0.1
SUMMARY = {
    "studies": "",
    "count": "",
    "mislead": ".1%",
    "estimates": ".1%",
    "by links alone": ".1%",
    "ranges": ".1%",
    "median error": ".1%",
    "F1": ".3f",
    "missed, expected": ".1f",
    "missed, in fact": ".1f",
}


@dataclass(frozen=True)
class Design:
    """`overlap` is the chance that a record's person has another record, on any one list."""

    source: str
    fields: str
    lists: int
    overlap: float
    seed: int


def draw_lists(records, design):
    """People are caught at random, and each capture is another of the person's own records.

    No record is used twice, so those caught most often must be those who have most records. The
    population is a run of neighbouring rows, which keeps households whole.
    """
    stream = zlib.crc32(f"{design.source} {design.lists} {design.overlap}".encode())
    rng = np.random.default_rng([design.seed, stream])
    entity = pd.factorize(records["entity"])[0]
    supply = np.bincount(entity)

    most = int(ROWS_A_LIST / design.overlap)
    if design.lists == 1:
        captures = rng.poisson(-np.log(1 - design.overlap), size=(2 * most, 1))
    else:
        captures = (rng.random((most, design.lists)) < design.overlap).astype(int)
    times = captures.sum(axis=1)
    fits = (np.cumsum(times > 0) <= len(supply)) & (np.cumsum(times > 1) <= (supply > 1).sum())
    captures = captures[fits]
    people = np.roll(np.arange(len(supply)), rng.integers(len(supply)))
    enough = np.cumsum(supply[people] > 1) >= (times[fits] > 1).sum()
    people = rng.permutation(people[: max(len(captures), enough.argmax() + 1)])

    rows_of = np.split(np.argsort(entity, kind="stable"), np.cumsum(supply)[:-1])
    files, chosen = records["file"].to_numpy(), [[] for _ in range(design.lists)]
    left = supply[people]
    for history in captures[np.argsort(-captures.sum(axis=1), kind="stable")]:
        if not (wanted := min(history.sum(), left.max())):
            break
        place = int(np.argmax(left >= wanted))
        own, left[place] = rng.permutation(rows_of[people[place]]).tolist(), 0
        for number in rng.permutation(np.repeat(np.arange(design.lists), history))[: len(own)]:
            # Each of several lists draws on its own file of the source, where it can.
            own.sort(key=lambda row: design.lists > 1 and files[row] == number)
            chosen[number].append(own.pop())
    return {name: records.iloc[rows] for name, rows in zip("abc", chosen, strict=False)}


def run_study(source, design):
    """The run, and each record's true person."""
    lists, fields = draw_lists(source.records, design), source.field_sets[design.fields]
    study = {
        "locale": "en",
        "lists": {name: {"columns": {field: field for field in fields}} for name in lists},
        "estimate": {"methods": [LEADING_METHOD[design.lists]]},
    }
    if design.lists == 3:
        # The lists are independent. Most sources have no third record to show any other model.
        study["estimate"]["model"] = "Mt"
    frames = {name: frame[fields].reset_index(drop=True) for name, frame in lists.items()}
    truth = np.concatenate([frame["entity"] for frame in lists.values()])
    return uncounted.run(study, lists=frames, threads=1), truth


def judge_statement(said, true):
    """Its figures are given against the `true` one."""
    estimate, lower, upper = ((x or np.nan) / true for x in (said.estimate, said.lower, said.upper))
    if said.verdict == "estimate":
        misleads = abs(estimate - 1) > MISLEADS_BEYOND
    else:
        misleads = lower > 1 or upper < 1
    figures = {"error": estimate - 1, "lower": lower, "upper": upper}
    return {"verdict": said.verdict, "misleads": bool(misleads), **figures}


def judge_run(run, truth):
    """The statement, and the links of the tier p50."""

    def analyse(persons):
        own = persons is run.linkage
        return run.analysis if own else analyse_linked(replace(run, linkage=persons))

    scores = score(run.linkage, truth, analyse)
    if headline := run.analysis.headline:
        scores = scores[scores["method"] == headline.method]
    scores = scores.drop_duplicates("tier").set_index("tier")
    middle = next(tier for tier in run.linkage.tiers if tier.name == "p50")
    return judge_statement(run.analysis.statement, scores["true_estimate"].iloc[0]) | {
        "by links alone": headline and state(headline.estimate, headline.checks).verdict,
        "records": len(truth),
        "links": len(truth) - len(set(truth)),
        "f1": scores["f1"]["p50"],
        "false, expected": middle.false_links,
        "false, in fact": scores["false_links"]["p50"],
        "missed, expected": middle.missed_links,
        "missed, in fact": scores["missed_links"]["p50"],
        "doubts": ", ".join(check.name for check in run.linkage.checks if not check.passed),
    }


def judge(task):
    """One row of results."""
    source, design = task
    row = vars(design) | {"family": source.family}
    try:
        return row | judge_run(*run_study(source, design))
    except uncounted.InputError as error:
        return row | {
            "verdict": "refused",
            "by links alone": "",
            "misleads": False,
            "doubts": str(error),
        }


def summary(name, rows):
    estimates = rows[rows["verdict"] == "estimate"]
    return {
        "studies": name,
        "count": len(rows),
        "mislead": rows["misleads"].mean(),
        "estimates": len(estimates) / len(rows),
        "by links alone": (rows["by links alone"] == "estimate").mean(),
        "ranges": rows["verdict"].isin(["range", "at-least"]).mean(),
        "median error": estimates["error"].abs().median(),
        "F1": rows["f1"].mean(),
        **rows[["missed, expected", "missed, in fact"]].mean(),
    }


def designs_for(source, seeds):
    cases = product(source.field_sets, LEADING_METHOD, OVERLAPS, seeds)
    return [Design(source.name, *case) for case in cases]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_folders(parser)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--csv", help="write every study's results to this file")
    options = parser.parse_args()
    sources = load_sources(options.registers, options.pseudopeople)
    tasks = [(one, design) for one in sources for design in designs_for(one, options.seeds)]
    with ProcessPoolExecutor(options.workers) as pool:
        rows = pd.DataFrame(pool.map(judge, tasks))
    if options.csv:
        rows.to_csv(options.csv, index=False)

    whole = summary("all", rows)
    parts = [summary(name, own) for name, own in rows.groupby("family", sort=False)]
    for (lists, overlap), own in rows.groupby(["lists", "overlap"]):
        parts.append(summary(f"lists: {lists}, overlap: {overlap:.0%}", own))
    print_table([whole, *parts], SUMMARY)
    targets = {
        "at most 5% of statements mislead": whole["mislead"] <= 0.05,
        "at least 80% are estimates": whole["estimates"] >= 0.8,
        "at least 80% are estimates by links alone": whole["by links alone"] >= 0.8,
        "their median error is under 3%": whole["median error"] < 0.03,
    }
    return report_targets(targets)


if __name__ == "__main__":
    sys.exit(main())
