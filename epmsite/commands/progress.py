"""A line of progress on the terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_line() -> Iterator[Callable[[float, str], None]]:
    """Nothing shows for quick work. In a log, there is a line every few seconds."""
    is_terminal, due, shown = sys.stderr.isatty(), time.monotonic() + 2, False

    def on_progress(share: float, text: str) -> None:
        nonlocal due, shown
        if time.monotonic() > due:
            due, shown = time.monotonic() + (0.2 if is_terminal else 3), True
            print(f"{share:4.0%} {text[:70]:<70}", end="\r" if is_terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield on_progress
    finally:
        if shown and is_terminal:
            print(" " * 76, end="\r", file=sys.stderr)
