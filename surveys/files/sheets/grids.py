"""Whatever was uploaded, as named grids of text."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from epmsite.text import quoted
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.sheets import limits, spreadsheets
from surveys.files.sheets.delimited import read_rows

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".csvp")
READABLE = (*TEXT_ENDINGS, *spreadsheets.ENDINGS, ".toml", ".zip")
# Sheets that hold keys and values, whose cells keep their types.
KEY_SHEETS = ("cruise", "species")


@dataclass
class Grid:
    # As messages name it.
    name: str
    # The file's name without its ending, or the sheet's, in lower case.
    stem: str
    rows: list[list[Any]] = field(repr=False)
    is_spreadsheet: bool = False


def files_at(paths: Iterable[Path]) -> list[tuple[str, bytes]]:
    """Files, and the files directly in folders."""
    try:
        found: list[Path] = []
        for path in paths:
            if not path.exists():
                raise CruiseFileError([Problem(str(path), "There is no such folder or file.")])
            found += [file for file in sorted(path.iterdir()) if file.is_file()] if path.is_dir() else [path]
        found = [file for file in found if not _is_hidden(file.name)]
        wanted = [file for file in found if _is_readable(file.name) and (len(found) == 1 or file.suffix != ".zip")]
        if sum(file.stat().st_size for file in wanted) > limits.MAX_BYTES:
            raise CruiseFileError([Problem(str(wanted[0].parent), limits.TOO_LARGE)])
        return [(file.name, file.read_bytes() if file in wanted else b"") for file in found]
    except OSError as error:
        raise CruiseFileError([Problem(str(error.filename), f"{error.strerror}.")]) from None


def unpacked(named_contents: Iterable[tuple[str, bytes]]) -> dict[str, bytes]:
    """By name, without folders. A zip that comes alone is opened."""
    pairs = [(name, content) for name, content in named_contents if not _is_hidden(name)]
    if len(pairs) == 1 and pairs[0][0].lower().endswith(".zip"):
        pairs = _unzipped(*pairs[0])
    if len(pairs) > limits.MAX_FILES:
        raise CruiseFileError([Problem("The upload", limits.TOO_MANY_FILES)])
    files: dict[str, bytes] = {}
    for path, content in pairs:
        name = quoted(PurePosixPath(path.replace("\\", "/")).name[-60:])[1:-1]
        if _is_readable(name) and name.lower() in map(str.lower, files):
            raise CruiseFileError([Problem(quoted(name), "There are two files of this name. Give one cruise only.")])
        files[name] = content
    return files


class GridReader:
    """Holds one import to the limits, however many files it has."""

    def __init__(self, findings: Findings) -> None:
        self.findings, self.rows, self.cells, self.grids = findings, 0, 0, 0

    def read(self, file: str, content: bytes) -> list[Grid]:
        stem = file.lower().rpartition(".")[0]
        if file.lower().endswith(TEXT_ENDINGS):
            # Counting line ends is far quicker than reading them.
            if max(content.count(b"\n"), content.count(b"\r")) > 4 * limits.MAX_ROWS:
                raise CruiseFileError([Problem(file, limits.TOO_MANY_CELLS)])
            return [Grid(file, stem, self._kept(file, read_rows(content, file, self.findings)))]
        grids = []
        for sheet, rows in spreadsheets.read_sheets(file, content, self.findings):
            name, own_stem = f"{file}, sheet {quoted(sheet)}", spreadsheets.sheet_stem(sheet)
            cells = list(rows) if own_stem in KEY_SHEETS else self._kept(name, spreadsheets.as_text(rows))
            grids.append(Grid(name, own_stem, cells, is_spreadsheet=True))
        return [Grid(file, stem, grids[0].rows, True)] if len(grids) == 1 and grids[0].stem not in KEY_SHEETS else grids

    def _kept(self, name: str, rows: Iterable[list[str]]) -> list[list[str]]:
        # Most cells repeat, and are stored once.
        seen: dict[str, str] = {}
        kept = []
        for cells in rows:
            cells = [seen.setdefault(text, text) for text in map(str.strip, cells)]
            kept.append(cells if any(cells) else [])
            self.rows, self.cells = self.rows + bool(kept[-1]), self.cells + len(cells)
            if self.rows > limits.MAX_ROWS + 100 or len(kept[-1]) > limits.MAX_COLUMNS or self.cells > limits.MAX_CELLS:
                raise CruiseFileError([Problem(name, limits.TOO_MANY_CELLS)])
        self.grids += 1
        if self.grids > limits.MAX_FILES:
            raise CruiseFileError([Problem(name, limits.TOO_MANY_FILES)])
        return kept


def is_table(name: str) -> bool:
    return name.lower().endswith((*TEXT_ENDINGS, *spreadsheets.ENDINGS))


def _is_hidden(path: str) -> bool:
    return any(
        part.startswith((".", "__MACOSX", "~$")) and part not in (".", "..") for part in PurePosixPath(path).parts
    )


def _is_readable(name: str) -> bool:
    return name.lower().endswith(READABLE)


def _unzipped(name: str, content: bytes) -> list[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if not m.is_dir() and not _is_hidden(m.filename)]
            if len(members) > limits.MAX_FILES:
                raise CruiseFileError([Problem(name, limits.TOO_MANY_FILES)])
            wanted = [m for m in members if _is_readable(m.filename) and not m.filename.lower().endswith(".zip")]
            if sum(member.file_size for member in wanted) > limits.MAX_UNPACKED_BYTES:
                raise CruiseFileError([Problem(name, limits.UNPACKS_TOO_LARGE)])
            return [(m.filename, archive.read(m) if m in wanted else b"") for m in members]
    except CruiseFileError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise CruiseFileError([Problem(name, "It is not a zip, or it is damaged or has a password.")]) from None
