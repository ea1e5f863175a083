"""A running job's progress and sign of life.

They are files in the data folder, because a job inside a transaction cannot show others what it writes to the database.
"""

import json
import time
from contextlib import suppress
from pathlib import Path

from epmsite.jobs.files import kept


class CancelledError(Exception):
    pass


def worker_beat() -> Path:
    """Every worker touches it, busy or idle."""
    return kept("worker")


def silence_s(file: Path) -> float:
    with suppress(OSError):
        return time.time() - file.stat().st_mtime
    return float("inf")


class Progress:
    def __init__(self, job_id: int) -> None:
        self.file, self.stop = kept(f"{job_id}.json"), kept(f"{job_id}.stop")
        self.told_at = 0.0

    def on_progress(self, share: float, text: str) -> None:
        """Raises CancelledError once someone has asked for that."""
        if time.monotonic() - self.told_at > 0.2:
            self.told_at = time.monotonic()
            if self.stop.exists():
                raise CancelledError
            self.file.write_text(json.dumps({"share": share, "text": text}))

    def read(self) -> dict[str, float | str]:
        """Empty before the first word, and in the instant of writing."""
        with suppress(OSError, ValueError):
            return dict(json.loads(self.file.read_text()))
        return {}

    def clear(self) -> None:
        for file in (self.file, self.stop):
            with suppress(OSError):
                file.unlink()
