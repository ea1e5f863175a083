"""Collect the files of one import, from paths, from an upload or from a zip."""

import os
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path, PurePosixPath

from epmsite.text import gettext_lazy, message_type, quoted
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.sheets import limits, spreadsheets
from surveys.files.sheets.archives import check_unpacked_size, open_zip, read_member

NO_SUCH_PATH = message_type("file.no_such_path", "There is no such folder or file.")
CANNOT_OPEN = message_type("file.cannot_open", "This file cannot be opened: {reason}.")
REPEATED_NAME = message_type("file.repeated_name", "There are two files of this name. Give only one cruise.")
THE_UPLOAD = gettext_lazy("The upload")

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".csvp")
TABLE_ENDINGS = (*TEXT_ENDINGS, *spreadsheets.ENDINGS)
READABLE_ENDINGS = (*TABLE_ENDINGS, ".toml", ".zip")
_MAX_NAME_LENGTH = 60
_MAX_FOLDER_DEPTH = 3
_HEADER_FILE = "cruise.toml"
# Dot files, the resource forks that macOS adds to a zip, and the lock files of Microsoft Office.
_HIDDEN_PREFIXES = (".", "__MACOSX", "~$")

# A file's name or path, and its content.
NamedContent = tuple[str, bytes]


def is_table(name: str) -> bool:
    """Return whether a file of this name is delimited text or a spreadsheet."""
    return name.lower().endswith(TABLE_ENDINGS)


def files_at(paths: Iterable[Path]) -> list[NamedContent]:
    """Read these files, the files inside these folders, and the tables in their sub-folders. Raises CruiseFileError.

    A table in a sub-folder is named by its path, such as leg2/tows.csv.
    A file of a kind that EPM does not read is listed with no content, so that a note can name it.
    """
    try:
        files = _visible_files(paths)
        # A zip is opened only if it comes alone.
        files_to_read = [file for _, file in files if _is_readable(file.name) and not file.is_dir()]
        if len(files) > 1:
            files_to_read = [file for file in files_to_read if file.suffix != ".zip"]
        if sum(file.stat().st_size for file in files_to_read) > limits.MAX_BYTES:
            raise CruiseFileError([Problem(str(files_to_read[0].parent), limits.TOO_LARGE)])
        return [(name, file.read_bytes() if file in files_to_read else b"") for name, file in files]
    except OSError as error:
        raise CruiseFileError([Problem(str(error.filename), CANNOT_OPEN(reason=error.strerror))]) from None


def _visible_files(paths: Iterable[Path]) -> list[tuple[str, Path]]:
    files: list[tuple[str, Path]] = []
    for path in paths:
        if not path.exists():
            raise CruiseFileError([Problem(str(path), NO_SUCH_PATH())])
        if path.is_dir():
            files += [(file.name, file) for file in sorted(path.iterdir()) if file.is_file()]
            files += _in_sub_folders(path, [file for _, file in files])
        else:
            files.append((path.name, path))
    return [(name, file) for name, file in files if not _is_hidden(name)]


def _in_sub_folders(folder: Path, other_files: list[Path]) -> list[tuple[str, Path]]:
    """Return the tables in a folder's sub-folders, or the sub-folders themselves if there is too much to read.

    Such sub-folders hold something else, such as an instrument's files, and must not keep the cruise from being read.
    """
    tables = {file.relative_to(folder).as_posix(): file for file in _tables_below(folder, _MAX_FOLDER_DEPTH)}
    files = [*other_files, *tables.values()]
    size = sum(file.stat().st_size for file in files if _is_readable(file.name))
    if len(files) <= limits.MAX_FILES and size <= limits.MAX_BYTES:
        return list(tables.items())
    return [(name, folder / name) for name in dict.fromkeys(path.partition("/")[0] for path in tables)]


def _tables_below(folder: Path, depth: int) -> Iterator[Path]:
    """Yield the tables in a folder's sub-folders. One that has a cruise.toml is another cruise, and is left out."""
    for inner_folder in sorted(folder.iterdir()):
        if not inner_folder.is_dir() or _is_hidden(inner_folder.name) or not os.access(inner_folder, os.R_OK):
            continue
        files = [file for file in sorted(inner_folder.iterdir()) if file.is_file()]
        if any(file.name.lower() == _HEADER_FILE for file in files):
            continue
        yield from (file for file in files if is_table(file.name))
        if depth > 1:
            yield from _tables_below(inner_folder, depth - 1)


def unpacked(named_contents: Iterable[NamedContent]) -> dict[str, bytes]:
    """Return the files by name. A zip that comes alone is opened. Raises CruiseFileError.

    A table is named by its path below the folder that all the files share. Any other file is named without a folder.
    """
    visible_files = [(path, content) for path, content in named_contents if not _is_hidden(path)]
    if len(visible_files) == 1:
        path, content = visible_files[0]
        if _is_zip(path):
            visible_files = _unzipped(_printable_name(path), content)
    if len(visible_files) > limits.MAX_FILES:
        raise CruiseFileError([Problem(THE_UPLOAD, limits.TOO_MANY_FILES)])

    files: dict[str, bytes] = {}
    for name, (_, content) in zip(_names([path for path, _ in visible_files]), visible_files, strict=True):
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
        return [
            (member.filename, read_member(archive, member) if member in members_to_read else b"") for member in members
        ]


def _names(paths: list[str]) -> list[str]:
    """Return the name by which each of some files is known."""
    all_parts = [
        [part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")] or [""] for path in paths
    ]
    # The top folder is the one with cruise.toml, or else the one that holds all the tables.
    folders = [parts[:-1] for parts in all_parts if parts[-1].lower() == _HEADER_FILE]
    folders = folders or [parts[:-1] for parts in all_parts if is_table(parts[-1])]
    top = [names[0] for names in takewhile(lambda names: len(set(names)) == 1, zip(*folders, strict=False))]
    names = []
    for parts in all_parts:
        parts_below_top = parts[len(top) :] if parts[: len(top)] == top else parts[-1:]
        kept_parts = parts_below_top[-_MAX_FOLDER_DEPTH - 1 :] if is_table(parts[-1]) else parts[-1:]
        names.append("/".join(map(_printable_name, kept_parts)))
    return names


def _printable_name(name: str) -> str:
    """Return a name without control characters. A long one loses its start, so that it keeps its ending."""
    return "".join(letter if letter.isprintable() else "?" for letter in name[-_MAX_NAME_LENGTH:])


def _is_hidden(path: str) -> bool:
    names = [part for part in PurePosixPath(path).parts if part not in (".", "..")]
    return any(name.startswith(_HIDDEN_PREFIXES) for name in names)


def _is_readable(name: str) -> bool:
    return name.lower().endswith(READABLE_ENDINGS)


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")
