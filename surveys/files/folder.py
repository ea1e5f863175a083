"""Read a cruise folder: its files, a zip of them, or a workbook with a sheet for each."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from epmsite.text import quoted
from surveys.domain.columns import plain
from surveys.domain.cruise import CruiseTables, frames_of, layout_for
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.files.header import HEADER, read_header, read_key_sheet, read_toml
from surveys.files.mapping.assembly import Reading, StoredKeys
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.headings import Sheet, sheet_of
from surveys.files.mapping.layouts import layouts_for
from surveys.files.mapping.model import Part
from surveys.files.mapping.reading import read_parts
from surveys.files.mapping.suggest import exact_part, known_headings
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets import spreadsheets
from surveys.files.sheets.grids import KEY_SHEETS, Grid, GridReader, files_at, is_table, unpacked
from surveys.files.writing import GUIDE

# Files that list the tows' counts with a row for each stage.
BY_ROW = ("eggs", "eggcounts", "stages", "counts")


def read_cruise(path: str | PathLike[str], reading: Mapping[str, Any] | None = None) -> CruiseTables:
    """The cruise in a folder, a zip or a workbook. Raises CruiseFileError with every fault found."""
    path = Path(path)
    if path.is_file() and path.suffix.lower() not in (".zip", *spreadsheets.ENDINGS):
        raise CruiseFileError([Problem(str(path), "Give the cruise's folder, a zip of it, or a workbook.")])
    return read_files(files_at([path]), reading)


def read_files(named_contents: Iterable[tuple[str, bytes]], answers: Mapping[str, Any] | None = None) -> CruiseTables:
    (cruise,) = cruises_of(read_folder(unpacked(named_contents), answers or {}))
    return cruise


def cruises_of(reading: Reading) -> list[CruiseTables]:
    if reading.problems:
        raise CruiseFileError(reading.problems)
    return [
        CruiseTables(
            code=draft.code,
            species=draft.species,
            **draft.header,
            **frames_of(draft.species, {table.name: draft.new_rows(table) for table in layout_for(draft.species)}),
            notes=tuple(note.to_message() for note in reading.notes),
        )
        for draft in reading.drafts
    ]


def is_folder(files: Mapping[str, bytes]) -> bool:
    if HEADER in map(str.lower, files):
        return True
    books = [name for name in files if name.lower().endswith(spreadsheets.ENDINGS)]
    return len(books) == 1 and "cruise" in map(spreadsheets.sheet_stem, spreadsheets.sheet_names(files[books[0]]))


def read_folder(
    files: Mapping[str, bytes],
    answers: Mapping[str, Any],
    code: str = "",
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
    stored_species: Mapping[str, Species] | None = None,
) -> Reading:
    """Faults in the rows are returned. Those that leave nothing to read raise CruiseFileError."""
    findings, unread = Findings(), dict(files)
    reader, grids = GridReader(findings), list[Grid]()
    if HEADER not in map(str.lower, files) and is_folder(files):
        book = next(name for name in files if name.lower().endswith(spreadsheets.ENDINGS))
        grids = reader.read(book, unread.pop(book))

    def document(stem: str) -> tuple[dict[str, Any], str] | None:
        for name in (name for name in unread if name.lower() == f"{stem}.toml"):
            return read_toml(unread.pop(name), name, findings), name
        return next(((read_key_sheet(grid), grid.name) for grid in grids if grid.stem == stem in KEY_SHEETS), None)

    header, own_answers = read_header(document, findings, stored_species or {})
    species, code = header.pop("species"), code or header["code"]
    del header["code"]
    stems = {plain(table.name): table.name for table in layout_for(species)} | dict.fromkeys(BY_ROW, "tows")
    for name in [name for name in unread if is_table(name) and plain(name.rpartition(".")[0]) in stems]:
        try:
            first, *others = reader.read(name, unread.pop(name)) or [Grid(name, "", [])]
            grids += [replace(first, stem=name.rpartition(".")[0]), *(replace(grid, stem="") for grid in others)]
        except CruiseFileError as error:
            findings.problems += error.problems
    skipped = [*map(quoted, unread), *(g.name for g in grids if plain(g.stem) not in (*stems, *KEY_SHEETS, GUIDE))]
    parts = _parts([(grid, stems[plain(grid.stem)]) for grid in grids if plain(grid.stem) in stems], species, findings)
    if findings.problems:
        raise CruiseFileError(findings.problems)
    findings.notes += [Problem(name, "It is not a cruise file and was not read.") for name in skipped]
    reading = read_parts(
        parts, Draft(code, species, header), {**own_answers, **answers}, findings, stored_keys, on_progress
    )
    if not reading.problems and not any(draft.tables["tows"] or draft.tables["cufes"] for draft in reading.drafts):
        raise CruiseFileError([Problem("tows.csv", "It has no tows.")])
    return reading


def _parts(grids: list[tuple[Grid, str]], species: Species, findings: Findings) -> list[tuple[Sheet, Part]]:
    stems, parts = [plain(grid.stem) for grid, _ in grids], []
    if not {"tows", "cufes"} & set(stems) and not findings.problems:
        findings.problems.append(Problem("tows.csv", "This file is missing."))
    for grid, name in sorted(grids, key=lambda pair: plain(pair[0].stem) in BY_ROW):
        layout = layouts_for(species)[name]
        try:
            if stems.count(plain(grid.stem)) > 1:
                raise CruiseFileError([Problem(grid.name, "Another file holds the same table. Keep one of them.")])
            sheet = sheet_of(grid, known_headings([layout]), must_match=layout)
            parts.append((sheet, exact_part(sheet, layout, species)))
        except CruiseFileError as error:
            findings.problems += error.problems
    return parts
