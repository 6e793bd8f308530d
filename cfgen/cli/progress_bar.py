"""A line of progress, on a terminal only."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cfgen import progress

_QUIET_SECONDS = 0.5  # quick work shows nothing
_REFRESH_SECONDS = 0.1
_BAR = 24
_ERASE = "\r\x1b[K"


class _Bar:
    def __init__(self) -> None:
        self.next_time = time.monotonic() + _QUIET_SECONDS
        self.is_shown = False

    def __call__(self, what: str, done: int, total: int) -> None:
        if time.monotonic() >= self.next_time:
            self.next_time, self.is_shown = time.monotonic() + _REFRESH_SECONDS, True
            amount = (
                f"[{'#' * (_BAR * done // total):<{_BAR}}] {100 * done // total:3}%"
                if total
                else f"[{done}]"
            )
            sys.stderr.write(_ERASE + f"{amount} {what}"[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show what the enclosed work reports, and wipe it afterwards."""
    bar = _Bar()
    try:
        with progress.listening(bar if sys.stderr.isatty() else None):
            yield
    finally:
        if bar.is_shown:
            sys.stderr.write(_ERASE)
