"""The version of EPM, which names the code that is running.

    0.2.20261221+g1a2b3c4d5e          a commit: its date in UTC, then the start of its hash
    0.2.20261221+g1a2b3c4d5e.dirty    that commit, with changes to the program that are not committed
    0.2.0+unknown.h9f8e7d6c5b         source that names no commit, then a digest of the program's files

Tags and the length of the history play no part, so every copy of a commit has one version, even a shallow clone.
Each form fits the 32 characters that a run has for it.

The build loads this file by its path (see pyproject.toml), so it may import only the standard library.
"""

import hashlib
import os
import re
import subprocess
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path

SERIES = "0.2"
HASH_LENGTH = 10
ROOT = Path(__file__).resolve().parent.parent
# What goes into a wheel. A change elsewhere, as in the docs or the tests, cannot change a result.
PROGRAM_PATHS = ("epmsite", "estimation", "surveys", "locale", "static", "templates", "pyproject.toml")
# Git sets these for its hooks. They would point our own commands at another repository.
GIT_LOCATION_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
GIT_TIMEOUT_SECONDS = 30


@cache
def program_version() -> str:
    """Return the version of the running program, such as "0.2.20261221+g1a2b3c4d5e".

    An installed wheel has the version that it was built with. A checkout is asked afresh by each process, because
    the metadata of an editable install goes stale at the next commit. The answer is then kept, as the loaded code is.
    """
    is_checkout = (ROOT / "manage.py").exists()
    if is_checkout:
        return _source_version(ROOT)
    return metadata.version("epmsite")


def _source_version(root: Path) -> str:
    """Find the version of a source tree, from the best evidence that it has."""
    return _from_git(root) or _from_sdist(root) or _from_git_archive(root) or _from_contents(root)


def _commit_version(description: str) -> str | None:
    """Turn git's format "%ct %H", a commit's time and hash, into a version. Return None for any other text."""
    match = re.fullmatch(r"(\d+) ([0-9a-f]{40,})", description.strip())
    if match is None:
        return None
    timestamp, commit_hash = match.groups()
    committed_at = datetime.fromtimestamp(int(timestamp), UTC)
    return f"{SERIES}.{committed_at:%Y%m%d}+g{commit_hash[:HASH_LENGTH]}"


def _git(root: Path, *arguments: str) -> str:
    """Run git in `root` and return what it prints."""
    environment = {name: value for name, value in os.environ.items() if name not in GIT_LOCATION_VARIABLES}
    # A source tree may lie inside some other project's repository, whose commits say nothing about it.
    environment["GIT_CEILING_DIRECTORIES"] = str(root.parent)
    return subprocess.run(
        ["git", "--no-optional-locks", *arguments],
        cwd=root,
        env=environment,
        capture_output=True,
        check=True,
        encoding="utf-8",
        errors="replace",
        timeout=GIT_TIMEOUT_SECONDS,
    ).stdout


def _from_git(root: Path) -> str | None:
    """Ask git. Return None if this is no clone, or if git is missing or will not read it."""
    if not (root / ".git").exists():
        return None
    try:
        description = _git(root, "log", "-1", "--no-show-signature", "--format=%ct %H")
        changes = _git(root, "status", "--porcelain", "--untracked-files=normal", "--", *PROGRAM_PATHS)
    except (OSError, subprocess.SubprocessError):
        return None
    version = _commit_version(description)
    if version and changes:
        return f"{version}.dirty"
    return version


def _from_sdist(root: Path) -> str | None:
    """Read the version that an unpacked source distribution was built with."""
    file = root / "PKG-INFO"
    if not file.exists():
        return None
    match = re.search(r"^Version: (\S+)$", file.read_text(encoding="utf-8"), re.MULTILINE)
    return match[1] if match else None


def _from_git_archive(root: Path) -> str | None:
    """Read the commit that `git archive` writes into a download, as .gitattributes asks it to."""
    file = root / ".git_archival.txt"
    if not file.exists():
        return None
    return _commit_version(file.read_text(encoding="utf-8"))


def _from_contents(root: Path) -> str:
    """Name source of unknown origin by a digest, so that two different copies still have different versions."""
    digest = hashlib.sha256()
    for name in _program_files(root):
        digest.update(name.encode())
        digest.update(hashlib.sha256((root / name).read_bytes()).digest())
    # Packaging tools drop the leading zeros of a part that is all digits, so the part starts with a letter.
    return f"{SERIES}.0+unknown.h{digest.hexdigest()[:HASH_LENGTH]}"


def _program_files(root: Path) -> list[str]:
    """List the program's files relative to `root`, in the same order on every system."""
    paths = []
    for name in PROGRAM_PATHS:
        paths.append(root / name)
        paths.extend((root / name).rglob("*"))
    files = [path.relative_to(root) for path in paths if path.is_file()]
    return sorted(file.as_posix() for file in files if "__pycache__" not in file.parts)
