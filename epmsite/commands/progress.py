"""A line of progress on the terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Work that ends sooner than this shows no progress.
FIRST_REPORT_AFTER_S = 2
# A terminal's one line is overwritten often. A log gains a line each time, so it gets fewer reports.
TERMINAL_INTERVAL_S = 0.2
LOG_INTERVAL_S = 3
TEXT_WIDTH = 70
LINE_WIDTH = len("100% ") + TEXT_WIDTH


class _ProgressLine:
    def __init__(self) -> None:
        self.is_terminal = sys.stderr.isatty()
        self.next_report_time = time.monotonic() + FIRST_REPORT_AFTER_S
        self.has_printed = False

    def report(self, share: float, text: str) -> None:
        now = time.monotonic()
        if now <= self.next_report_time:
            return
        self.next_report_time = now + (TERMINAL_INTERVAL_S if self.is_terminal else LOG_INTERVAL_S)
        self.has_printed = True
        line = f"{share:4.0%} {str(text)[:TEXT_WIDTH]}"
        print(line.ljust(LINE_WIDTH), end="\r" if self.is_terminal else "\n", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self.has_printed and self.is_terminal:
            print(" " * LINE_WIDTH, end="\r", file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[float, str], None]]:
    """Give an `on_progress(share, text)` function that writes to standard error. Quick work shows nothing."""
    line = _ProgressLine()
    try:
        yield line.report
    finally:
        line.erase()
