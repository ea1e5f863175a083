"""Files on their way to or from a job. They are named by their content, and last a day."""

import hashlib
import secrets
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

KEPT_S = 24 * 3600


def kept(name: str) -> Path:
    folder = Path(settings.DATA_DIR) / "jobs"
    folder.mkdir(exist_ok=True)
    return folder / name


def keep(content: bytes) -> str:
    file, draft = kept(hashlib.sha256(content).hexdigest()), kept(secrets.token_hex(16))
    for old in file.parent.iterdir():
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > KEPT_S:
                old.unlink()
    draft.write_bytes(content)
    draft.replace(file)
    return file.name
