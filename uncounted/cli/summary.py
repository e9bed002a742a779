"""Results as text for the terminal. They are aggregates: no person's value is among them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.cells import cell_len

from uncounted.outcome import SYNTHETIC_NOTICE, Cleaned, Linked

if TYPE_CHECKING:
    import pandas as pd

    from uncounted.init import Draft
    from uncounted.study import Study

_MOST_PROBLEMS = 8
_FLOW = {
    "rows": "rows read",
    "left_out": "not cases",
    "set_aside": "set aside",
    "persons": "persons",
}
_SCORES = {
    "tier": "",
    "method": "",
    "precision": ".3f",
    "recall": ".3f",
    "f1": ".3f",
    "false_links": ",.0f",
    "missed_links": ",.0f",
    "estimate": ",.0f",
    "true_estimate": ",.0f",
    "error": "+.1%",
}


def heading(study: Study) -> str:
    """The title, and the word that the records are invented if they are."""
    lines = [line for line in (study.title, SYNTHETIC_NOTICE * study.synthetic) if line]
    return "\n".join([*lines, "", ""]) if lines else ""


def cleaning_text(cleaned: Cleaned) -> str:
    """Each list's rows and completeness, then its commonest problems and its heaps."""
    flow = cleaned.flow()
    rows = [["", *cleaned.lists]]
    for column, label in _FLOW.items():
        if column in flow and flow[column].any():
            rows.append([label, *(f"{count:,}" for count in flow[column])])
    for field, shares in cleaned.completeness().iterrows():
        rows.append([f"with {field}", *map(_percent, shares)])
    return "\n\n".join(filter(None, [_table(rows), _problems(cleaned), _heaps(cleaned)]))


def tiers_text(linked: Linked) -> str:
    """Persons and links at each tier."""
    links = ["links within", "across", "added", "false", "missed"]
    rows = [["tier", "ladder", "persons", *links, "largest person"]]
    for tier in linked.linkage.tiers:
        counts = (tier.persons, tier.links_within, tier.links_across, tier.links_added)
        figures = [_cell(n, ",.0f") for n in (*counts, tier.false_links, tier.missed_links)]
        mark = " *" if tier.name == linked.linkage.accepted else ""
        rows.append([tier.name + mark, tier.ladder, *figures, f"{tier.largest_person:,}"])
    return f"{_table(rows, labels=2)}\n* gives `person`. False and missed links are estimates."


def scores_text(scores: pd.DataFrame, format: str) -> str:
    """The scores as `table`, `csv` or `json`."""
    if format == "csv":
        return scores.to_csv(index=False, lineterminator="\n")
    if format == "json":
        return scores.to_json(orient="records", double_precision=15, force_ascii=False, indent=2)
    shown = dict(_SCORES)
    if scores["stratum"].nunique() > 1:
        shown = {"tier": "", "method": "", "stratum": "", **shown}
    rows = [
        [_cell(row[name], style) for name, style in shown.items()] for _, row in scores.iterrows()
    ]
    return _table([list(shown), *rows], labels=list(shown.values()).count(""))


def draft_text(draft: Draft) -> str:
    """Which column `init` took for each field."""
    blocks = [f"Wrote {draft.path}, for the locale {draft.locale}."]
    for name, columns in draft.lists.items():
        rows = [[f"  {field}", header] for field, header in columns.items()]
        blocks.append(f"{name}\n{_table(rows, labels=2)}")
    return "\n\n".join(blocks)


def _problems(cleaned: Cleaned) -> str:
    kinds = []
    for name, one in cleaned.lists.items():
        sizes = one.cleaned.problems.groupby(["field", "problem", "action"], observed=True).size()
        kinds += [(count, [name, *kind]) for kind, count in zip(sizes.index, sizes, strict=True)]
    if not kinds:
        return ""
    kinds.sort(key=lambda kind: (-kind[0], kind[1]))
    rows = [[*words, f"{count:,}"] for count, words in kinds[:_MOST_PROBLEMS]]
    table = _table([["list", "field", "problem", "action", "rows"], *rows], labels=4)
    rest = sum(kind[0] for kind in kinds[_MOST_PROBLEMS:])
    return table + (f"\nand {rest:,} others; private/problems.csv has each one" if rest else "")


def _heaps(cleaned: Cleaned) -> str:
    return "\n".join(
        f"{name}: {heap}" for name, one in cleaned.lists.items() for heap in one.cleaned.heaps
    )


def _percent(share: float) -> str:
    """Only a field that is on every row shows 100%, and only one on none 0%."""
    if math.isnan(share):
        return "-"
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def _cell(value: object, style: str) -> str:
    return "" if isinstance(value, float) and math.isnan(value) else format(value, style)


def _table(rows: Sequence[Sequence[str]], labels: int = 1) -> str:
    """Columns lined up: the first `labels` to the left, and the others to the right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(place: int, cell: str) -> str:
        space = " " * (widths[place] - cell_len(cell))
        return cell + space if place < labels else space + cell

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows)
