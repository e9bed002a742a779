"""The name under which `linkage.comparison` was first released."""

from linkage.comparison import NAME_ORDER, ROUGHLY_BORN, Levels, compare, comparisons_for
from linkage.comparison.base import Comparison

__all__ = ["NAME_ORDER", "ROUGHLY_BORN", "Comparison", "Levels", "compare", "comparisons_for"]
