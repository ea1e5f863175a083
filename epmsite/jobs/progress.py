"""A running job's progress, and the heartbeats that show that its worker is alive.

These are files in the data folder, because a job inside a transaction cannot show others what it writes to the
database. A heartbeat is the time at which a file was last touched.
"""

import json
import math
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from epmsite.jobs.files import job_file_path

# A task may report thousands of times a second. Only this often is a report written, or a cancellation seen.
MIN_REPORT_INTERVAL_S = 0.2


class CancelledError(Exception):
    """The user has cancelled the job. It is raised inside the task, so that its transaction is rolled back."""


class ProgressReport(NamedTuple):
    """How far a job has come."""

    # The share of the work that is done, from 0 to 1.
    share: float
    # What is being done, already in words.
    text: str


def worker_heartbeat_file() -> Path:
    """Return the file that every worker touches, whether it is busy or idle."""
    return job_file_path("worker")


def seconds_since_touched(file: Path) -> float:
    """Return the age of a heartbeat, which is infinite if its file does not exist."""
    try:
        return time.time() - file.stat().st_mtime
    except OSError:
        return math.inf


class Progress:
    """The two files through which one job and its page talk to each other."""

    def __init__(self, job_id: int) -> None:
        # Holds the latest report, and is also the job's heartbeat.
        self.report_file = job_file_path(f"{job_id}.json")
        # Exists once the user has asked to cancel the job.
        self.cancel_file = job_file_path(f"{job_id}.stop")
        self._last_report_time = 0.0

    def on_progress(self, share: float, text: str) -> None:
        """Record a task's progress. Raises CancelledError if the user has asked to cancel the job."""
        now = time.monotonic()
        if now - self._last_report_time <= MIN_REPORT_INTERVAL_S:
            return
        self._last_report_time = now
        if self.cancel_file.exists():
            raise CancelledError
        self.report_file.write_text(json.dumps({"share": share, "text": str(text)}))

    def read(self) -> ProgressReport | None:
        """Return the latest report. There is none before the first, or in the instant that one is being written."""
        try:
            return ProgressReport(**json.loads(self.report_file.read_text()))
        except (OSError, ValueError):
            return None

    def request_cancellation(self) -> None:
        """Make the task stop when it next reports its progress."""
        self.cancel_file.touch()

    def clear(self) -> None:
        """Delete the files of a job that has ended."""
        for file in (self.report_file, self.cancel_file):
            with suppress(OSError):
                file.unlink()
