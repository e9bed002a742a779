"""How a run tells its caller what it is doing."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from notices import Notice


class Observer:
    """Hears of progress and warnings. This one says nothing; the command line's does."""

    def progress(self, stage: str, share_done: float) -> None:
        """A stage has got so far, from 0 to 1."""

    def warn(self, message: str) -> None:
        """Something that the user must be told. It holds no person's values."""


class Journal:
    """Passes progress and notices on to an observer, and keeps the notes for the results."""

    def __init__(self, observer: Observer) -> None:
        self.progress, self.warn = observer.progress, observer.warn
        self.notes: tuple[Notice, ...] = ()

    def note(self, *notices: Notice, aloud: bool = True) -> None:
        """Keep these for the manifest and the report and, if `aloud`, tell the user now."""
        for notice in notices:
            if notice not in self.notes:
                self.notes += (notice,)
                if aloud:
                    self.warn(notice)
