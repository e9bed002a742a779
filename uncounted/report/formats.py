"""An analysis as text: a table for the terminal, CSV or JSON."""

from __future__ import annotations

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from uncounted.counts.parse import guarded_csv
from uncounted.errors import InputError
from uncounted.report.terminal import terminal_text
from uncounted.sensitivity.result import Analysis, row_of_statement


def render(analysis: Analysis, format: str = "table", *, width: int = 88) -> str:
    """The analysis as `table` (for `width` columns), `csv` (sensitivity.csv) or `json`."""
    if format == "table":
        return terminal_text(analysis, width)
    if format == "csv":
        return guarded_csv(analysis.rows)
    if format == "json":
        return json.dumps(_records(analysis), indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    raise InputError(f"There is no format {format!r}. Choose table, csv or json.")


def _records(analysis: Analysis) -> Any:
    """The rows of sensitivity.csv, each with its method's details and diagnostic tables."""
    leading = row_of_statement(analysis)
    rows = analysis.rows.to_dict("records")
    return plain(
        [
            {
                **row,
                "headline": key == leading,
                "level": result.level,
                "interval": result.interval,
                "details": result.details,
                "tables": {
                    name: frame.to_dict("records")
                    for name, frame in result.tables.items()
                    if name != "replicates"
                },
                "notices": [warning.summary() for warning in result.warnings],
                "statement": asdict(analysis.statement) if key == leading else None,
            }
            for row, (key, result) in zip(rows, analysis.results.items(), strict=True)
        ]
    )


def plain(value: Any) -> Any:
    """With Python's own types throughout, and None for a number that JSON cannot hold."""
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    return (
        None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value
    )
