"""Where an installation keeps its database and secret key."""

import os
import secrets
import tempfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
IS_CHECKOUT = (PACKAGE.parent / "manage.py").exists()


def data_folder() -> Path:
    default = PACKAGE.parent / "data" if IS_CHECKOUT else Path.home() / "epm-data"
    folder = Path(os.environ.get("EPM_DATA_DIR") or default).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    """Made on first use, and readable by its owner only."""
    file = folder / "secret_key"
    if not file.exists() or not file.read_text().strip():
        # Moved into place whole, so that no other process reads half a key.
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        try:
            # Of two processes that start together, the first one's key stands.
            file.hardlink_to(draft.name)
        except OSError:
            if not file.exists() or not file.read_text().strip():
                Path(draft.name).replace(file)
        Path(draft.name).unlink(missing_ok=True)
    return file.read_text().strip()
