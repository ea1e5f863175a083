"""Collect the files of one import, from paths, from an upload or from a zip."""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from epmsite.text import gettext_lazy, message_type, quoted
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.sheets import limits, spreadsheets
from surveys.files.sheets.archives import check_unpacked_size, open_zip

NO_SUCH_PATH = message_type("file.no_such_path", "There is no such folder or file.")
CANNOT_OPEN = message_type("file.cannot_open", "This file cannot be opened: {reason}.")
REPEATED_NAME = message_type("file.repeated_name", "There are two files of this name. Give only one cruise.")
THE_UPLOAD = gettext_lazy("The upload")

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".csvp")
TABLE_ENDINGS = (*TEXT_ENDINGS, *spreadsheets.ENDINGS)
READABLE_ENDINGS = (*TABLE_ENDINGS, ".toml", ".zip")
_MAX_NAME_LENGTH = 60
# Dot files, the resource forks that macOS adds to a zip, and the lock files of Microsoft Office.
_HIDDEN_PREFIXES = (".", "__MACOSX", "~$")

# A file's name or path, and its content.
NamedContent = tuple[str, bytes]


def is_table(name: str) -> bool:
    """Return whether a file of this name is delimited text or a spreadsheet."""
    return name.lower().endswith(TABLE_ENDINGS)


def files_at(paths: Iterable[Path]) -> list[NamedContent]:
    """Read these files, and the files directly inside these folders. Raises CruiseFileError.

    A file of a kind that EPM does not read is listed with no content, so that a note can name it.
    """
    try:
        files = _visible_files(paths)
        # A zip is opened only if it comes alone.
        files_to_read = [file for file in files if _is_readable(file.name)]
        if len(files) > 1:
            files_to_read = [file for file in files_to_read if file.suffix != ".zip"]
        if sum(file.stat().st_size for file in files_to_read) > limits.MAX_BYTES:
            raise CruiseFileError([Problem(str(files_to_read[0].parent), limits.TOO_LARGE)])
        return [(file.name, file.read_bytes() if file in files_to_read else b"") for file in files]
    except OSError as error:
        raise CruiseFileError([Problem(str(error.filename), CANNOT_OPEN(reason=error.strerror))]) from None


def _visible_files(paths: Iterable[Path]) -> list[Path]:
    files: list[Path] = []
    for path in paths:
        if not path.exists():
            raise CruiseFileError([Problem(str(path), NO_SUCH_PATH())])
        if path.is_dir():
            files += [file for file in sorted(path.iterdir()) if file.is_file()]
        else:
            files.append(path)
    return [file for file in files if not _is_hidden(file.name)]


def unpacked(named_contents: Iterable[NamedContent]) -> dict[str, bytes]:
    """Return the files by name, without their folders. A zip that comes alone is opened. Raises CruiseFileError."""
    visible_files = [(path, content) for path, content in named_contents if not _is_hidden(path)]
    if len(visible_files) == 1:
        path, content = visible_files[0]
        if _is_zip(path):
            visible_files = _unzipped(path, content)
    if len(visible_files) > limits.MAX_FILES:
        raise CruiseFileError([Problem(THE_UPLOAD, limits.TOO_MANY_FILES)])

    files: dict[str, bytes] = {}
    for path, content in visible_files:
        name = _printable_name(path)
        if _is_readable(name) and name.lower() in map(str.lower, files):
            raise CruiseFileError([Problem(quoted(name), REPEATED_NAME())])
        files[name] = content
    return files


def _unzipped(name: str, content: bytes) -> list[NamedContent]:
    with open_zip(name, content) as archive:
        members = [member for member in archive.infolist() if not (member.is_dir() or _is_hidden(member.filename))]
        if len(members) > limits.MAX_FILES:
            raise CruiseFileError([Problem(name, limits.TOO_MANY_FILES)])
        members_to_read = [
            member for member in members if _is_readable(member.filename) and not _is_zip(member.filename)
        ]
        check_unpacked_size(name, members_to_read)
        return [(member.filename, archive.read(member) if member in members_to_read else b"") for member in members]


def _printable_name(path: str) -> str:
    """Return the last part of a path. A long name loses its start, so that it keeps its ending."""
    name = PurePosixPath(path.replace("\\", "/")).name[-_MAX_NAME_LENGTH:]
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def _is_hidden(path: str) -> bool:
    names = [part for part in PurePosixPath(path).parts if part not in (".", "..")]
    return any(name.startswith(_HIDDEN_PREFIXES) for name in names)


def _is_readable(name: str) -> bool:
    return name.lower().endswith(READABLE_ENDINGS)


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")
