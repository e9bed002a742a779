"""What `uncounted plan` prints."""

from __future__ import annotations

import json

import pandas as pd

from estimation.several_lists.overlap import FEW_MATCHES
from notices import Notice
from uncounted.report.formats import plain
from uncounted.report.text_tables import as_lines, flush_left, flush_right, wrap
from uncounted.sensitivity.headline import figure, interval


def plan_text(rows: pd.DataFrame, size: int, level: float, format: str, width: int) -> str:
    """The rows of `estimation.plan` as `table`, `csv` or `json`."""
    if format == "csv":
        return rows.to_csv(index=False, lineterminator="\n")
    if format == "json":
        return json.dumps(plain(rows.to_dict("records")), indent=2) + "\n"
    columns = [
        flush_left(["links missed", *(f"{100 * share:g}%" for share in rows["missed_links"])]),
        flush_right(["observed", *map(figure, rows["observed"])]),
        flush_right(
            ["overlap", *(figure(n, ",.1f" if n < 10 else ",.0f") for n in rows["overlap"])]
        ),
        flush_right(["estimate", *(figure(each) or "none" for each in rows["estimate"])]),
        flush_right(["bias", *(figure(each, "+z.0%") for each in rows["bias"])]),
        flush_right([f"{level * 100:g}% interval", *map(interval, rows["lower"], rows["upper"])]),
        flush_right(["holds the truth", *(f"{share:.0%}" for share in rows["coverage"])]),
    ]
    said = [Notice("plan-explained", size=size, method=rows["method"].iloc[0])]
    if rows["overlap"].min() < FEW_MATCHES:
        said.append(
            Notice("plan-overlap-small", fewest=FEW_MATCHES, share=rows["no_estimate"].max())
        )
    blocks = [as_lines(columns), *(wrap(paragraph, width) for paragraph in said)]
    return "\n\n".join(map("\n".join, blocks)) + "\n"
