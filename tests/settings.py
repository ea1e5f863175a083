"""The product's settings, with a scratch data folder."""

import atexit
import os
import shutil
import tempfile

os.environ["EPM_DATA_DIR"] = tempfile.mkdtemp(prefix="epm-test-")
atexit.register(shutil.rmtree, os.environ["EPM_DATA_DIR"], ignore_errors=True)

from epmsite.settings import *  # noqa: E402, F403
from epmsite.settings import DATA_DIR, DATABASES  # noqa: E402

# A file, because the browser tests' server threads cannot share a database in memory.
_IS_SQLITE = DATABASES["default"]["ENGINE"].endswith("sqlite3")
DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3") if _IS_SQLITE else f"test_epm_{os.getpid()}"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
# Nothing in this database has to outlast a power cut. The tests that kill a server use the product's own settings.
_OPTIONS = DATABASES["default"].setdefault("OPTIONS", {})
if _IS_SQLITE:
    _OPTIONS["init_command"] += "; PRAGMA synchronous=OFF"
else:
    _OPTIONS["options"] = f"{_OPTIONS.get('options', '')} -c synchronous_commit=off"
# The second reads the released backups.
PASSWORD_HASHERS = [f"django.contrib.auth.hashers.{name}PasswordHasher" for name in ("MD5", "PBKDF2")]
WORKER = "inline"
