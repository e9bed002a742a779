"""Notes, warnings and caveats as data, and the one catalogue that words them."""

from notices.catalogue import Severity
from notices.notice import Notice

__all__ = ["Notice", "Severity"]
