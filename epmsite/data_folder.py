"""Where an installation keeps its database and its secret key."""

import os
import secrets
import tempfile
from pathlib import Path

PACKAGE_DIR = Path(__file__).resolve().parent
# Whether EPM runs from a clone of its repository, and not from an installed wheel.
IS_CHECKOUT = (PACKAGE_DIR.parent / "manage.py").exists()
SQLITE_FILE = "epm.sqlite3"
OWNER_ONLY = 0o700
SECRET_KEY_RANDOM_BYTES = 50


def data_folder() -> Path:
    """Return the folder that EPM_DATA_DIR names, or else the default one. It is made if it does not exist."""
    folder = _data_folder_path()
    folder.mkdir(mode=OWNER_ONLY, parents=True, exist_ok=True)
    return folder


def _data_folder_path() -> Path:
    default = PACKAGE_DIR.parent / "data" if IS_CHECKOUT else Path.home() / "epm-data"
    return Path(os.environ.get("EPM_DATA_DIR") or default).expanduser().resolve()


def has_database() -> bool:
    """Return whether DATABASE_URL names a database, or the data folder holds one. Nothing is made."""
    return bool(os.environ.get("DATABASE_URL")) or (_data_folder_path() / SQLITE_FILE).is_file()


def secret_key(folder: Path) -> str:
    """Return the installation's secret key. It is made at first use, in a file that only its owner can read."""
    key_file = folder / "secret_key"
    if not _holds_a_key(key_file):
        _write_new_key(key_file)
    return key_file.read_text().strip()


def _holds_a_key(key_file: Path) -> bool:
    return key_file.exists() and bool(key_file.read_text().strip())


def _write_new_key(key_file: Path) -> None:
    # The key is put in place whole, so that no other process reads half of it.
    with tempfile.NamedTemporaryFile("w", dir=key_file.parent, delete=False) as draft_file:
        draft_file.write(secrets.token_urlsafe(SECRET_KEY_RANDOM_BYTES))
    draft = Path(draft_file.name)
    try:
        # This fails if the file exists. So if two processes start together, both use the first one's key.
        key_file.hardlink_to(draft)
    except OSError:
        # It also fails if the file is there but empty, or if the file system has no hard links.
        if not _holds_a_key(key_file):
            draft.replace(key_file)
    draft.unlink(missing_ok=True)
