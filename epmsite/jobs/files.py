"""The jobs' folder, which holds their uploads, their downloads and their progress. Its files last for a day."""

import hashlib
import secrets
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

FILE_LIFETIME_S = 24 * 3600


def jobs_folder() -> Path:
    """Return the jobs' folder, which is made if it does not exist."""
    folder = Path(settings.DATA_DIR) / "jobs"
    folder.mkdir(exist_ok=True)
    return folder


def job_file_path(name: str) -> Path:
    """Return the path of a file in the jobs' folder. The file may not exist."""
    return jobs_folder() / name


def store_job_file(content: bytes) -> str:
    """Store a file that a job will read or has made, and return its name for `job_file_path`.

    The name is the hash of the content, so the same upload gives a job the same arguments.
    """
    _delete_expired_files()
    name = hashlib.sha256(content).hexdigest()
    # It is moved into place whole, so that no other process reads half of it.
    draft = job_file_path(secrets.token_hex(16))
    draft.write_bytes(content)
    draft.replace(job_file_path(name))
    return name


def _delete_expired_files() -> None:
    for file in jobs_folder().iterdir():
        # Another process may have deleted it meanwhile.
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > FILE_LIFETIME_S:
                file.unlink()
