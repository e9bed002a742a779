"""From persons to count tables, the last step that sees a record."""

from linkage.covariates import (
    NO_VALUE,
    POOLED,
    Coded,
    banded,
    in_order,
    read_ages,
    read_field,
    read_periods,
)
from linkage.tables.counts import ADJUSTED, MOST_CAPTURES, Counts, history_bits
from linkage.tables.tally import count_persons, episodes_by_list, first_values

__all__ = [
    "ADJUSTED",
    "MOST_CAPTURES",
    "NO_VALUE",
    "POOLED",
    "Coded",
    "Counts",
    "banded",
    "count_persons",
    "episodes_by_list",
    "first_values",
    "history_bits",
    "in_order",
    "read_ages",
    "read_field",
    "read_periods",
]
