"""The command line: parse, run one command, and turn its failure into a message and a status."""

from __future__ import annotations

import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from uncounted.cli.arguments import parse
from uncounted.cli.console import Console, tolerate_any_text
from uncounted.cli.failures import Terminated, explain

__all__ = ["main"]

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's numbers for them
_KEPT_BYTES = 1 << 30


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `uncounted` with these arguments, and give its exit status."""
    tolerate_any_text()
    options = parse(arguments)
    _suit_process_to_arrays()
    with _stopping_once(), warnings.catch_warnings():
        # A library's warning may quote a cell.
        warnings.simplefilter("ignore")
        try:
            with Console(quiet=options.quiet) as console:
                from uncounted.cli.commands import COMMANDS

                COMMANDS[options.command](options, console)
                sys.stdout.flush()
        except (Exception, KeyboardInterrupt) as error:
            status, message = explain(error)
            if message:
                print(message, file=sys.stderr, flush=True)
            if isinstance(error, KeyboardInterrupt) and arguments is None:
                # The folder is tidy by now, and Python would wait for threads still at work.
                os._exit(status)
            return status
    return 0


def _suit_process_to_arrays() -> None:
    """Call before NumPy and Arrow are imported. A library must not do this to its caller."""
    # Our matrices are small, so the linear algebra library's own threads only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.platform != "linux":
        return
    # Large arrays come and go all the time. With one heap for all threads and libraries, each
    # reuses what another has freed, which spares both memory and the cost of fresh pages.
    import ctypes

    with suppress(OSError, AttributeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_ARENA_MAX, 1)
        mallopt(_MMAP_THRESHOLD, _KEPT_BYTES)
        mallopt(_TRIM_THRESHOLD, _KEPT_BYTES)
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


@contextmanager
def _stopping_once() -> Iterator[None]:
    """Stop on Ctrl-C or SIGTERM, and let no second one cut the tidying short."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {
        number: handler
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_main_thread and (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None)
    }

    def stop(received: int, frame: object) -> None:
        for number in handlers:
            signal.signal(number, signal.SIG_IGN)
        raise Terminated if received == signal.SIGTERM else KeyboardInterrupt

    for number in handlers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
