"""From values as registers write them to records that can be compared. See docs/cleaning.md."""

from linkage.cleaning.cases import select
from linkage.cleaning.cleaner import FIELDS, IDENTIFYING_FIELDS, CleanList, clean
from linkage.cleaning.heaps import Heap
from linkage.cleaning.shared_ids import drop_shared_ids

__all__ = [
    "FIELDS",
    "IDENTIFYING_FIELDS",
    "CleanList",
    "Heap",
    "clean",
    "drop_shared_ids",
    "select",
]
