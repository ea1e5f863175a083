"""Read a cruise folder: its files, a zip of them, or a workbook with a sheet for each file."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from epmsite.text import message_type, quoted
from surveys.domain.cruise import CruiseTables, frames_of, layout_for
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.documents import Document, read_key_sheet, read_toml
from surveys.files.header import HEADER_FILE, read_header
from surveys.files.mapping.drafts import StoredKeys
from surveys.files.mapping.headings import sheet_of
from surveys.files.mapping.layouts import layouts_for
from surveys.files.mapping.matching import known_headings
from surveys.files.mapping.reading import read_parts
from surveys.files.mapping.result import Reading
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.suggest import exact_part
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import KEY_SHEETS, Grid, GridReader, file_stem
from surveys.files.sheets.spreadsheets import is_spreadsheet, may_have_sheet
from surveys.files.sheets.uploads import NamedContent, files_at, is_table, unpacked
from surveys.files.writing import GUIDE_SHEET

NOT_A_FOLDER = message_type("folder.not_a_folder", "Give the cruise's folder, a zip of it, or a workbook.")
FILE_MISSING = message_type("folder.file_missing", "This file is missing.")
NO_TOWS = message_type("folder.no_tows", "This file has no tows.")
REPEATED_TABLE = message_type("folder.repeated_table", "Another file holds the same table. Keep only one of them.")
FILE_NOT_READ = message_type("folder.file_not_read", "This is not one of a cruise's files, so it was not read.")

# The names, normalised, of a file that lists the counts of the tows with a row for each stage.
_COUNT_LIST_STEMS = ("eggs", "eggcounts", "stages", "counts")
_TOWS_FILE = "tows.csv"


def read_cruise(path: str | PathLike[str], reading: Mapping[str, object] | None = None) -> CruiseTables:
    """Return the cruise in a folder, a zip or a workbook.

    Args:
        path: Where the cruise is.
        reading: Reading settings, which resolve what is ambiguous in the files. They overrule those in cruise.toml.

    Raises:
        CruiseFileError: With every fault that was found.

    Example:
        cruise = read_cruise("surveys/8402", reading={"date_order": "day_first"})
    """
    path = Path(path)
    if path.is_file() and not (path.suffix.lower() == ".zip" or is_spreadsheet(path.suffix)):
        raise CruiseFileError([Problem(str(path), NOT_A_FOLDER())])
    return read_files(files_at([path]), reading)


def read_files(named_contents: Iterable[NamedContent], answers: Mapping[str, object] | None = None) -> CruiseTables:
    """Return the cruise in some files, each given as its name and content. Otherwise it is like `read_cruise`."""
    (cruise,) = cruises_of(read_folder(unpacked(named_contents), answers or {}))
    return cruise


def cruises_of(reading: Reading) -> list[CruiseTables]:
    """Return the cruises of a reading as tables. Raises CruiseFileError if the reading has any problem."""
    if reading.problems:
        raise CruiseFileError(reading.problems)
    notes = tuple(note.to_message() for note in reading.notes)
    cruises = []
    for draft in reading.drafts:
        rows = {table.name: draft.new_rows(table) for table in layout_for(draft.species)}
        frames = frames_of(draft.species, rows)
        cruises.append(CruiseTables(code=draft.code, species=draft.species, notes=notes, **draft.header, **frames))
    return cruises


def is_folder(files: Mapping[str, bytes]) -> bool:
    """Return whether some files are a cruise folder: they have a cruise.toml, or one workbook with a sheet "cruise"."""
    return _has_header_file(files) or _cruise_workbook(files) is not None


def _has_header_file(files: Mapping[str, bytes]) -> bool:
    return HEADER_FILE in map(str.lower, files)


def _cruise_workbook(files: Mapping[str, bytes]) -> str | None:
    """Return the name of the only workbook, if it has a sheet in place of cruise.toml."""
    workbooks = list(filter(is_spreadsheet, files))
    if len(workbooks) == 1 and may_have_sheet(files[workbooks[0]], "cruise"):
        return workbooks[0]
    return None


def read_folder(
    files: Mapping[str, bytes],
    answers: Mapping[str, object],
    code: str = "",
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
    stored_species: Mapping[str, Species] | None = None,
) -> Reading:
    """Read a cruise folder. Faults in rows are returned, but one that leaves nothing to read raises CruiseFileError.

    Args:
        files: The content of each file, by its name.
        answers: Reading settings, which overrule those in cruise.toml.
        code: The code to give the cruise, in place of the one in cruise.toml.
        stored_keys: Gives the records that the cruise already has, which the files may refer to or add to.
        on_progress: Is told how far the reading has come.
        stored_species: The species that cruise.toml may name, apart from the built-in ones.
    """
    findings = Findings()
    folder = _Folder(files, findings)
    header = read_header(folder.take_document, findings, stored_species or {})
    template = replace(header.draft, code=code or header.draft.code)
    sheets = folder.take_sheets(template.species)
    if findings.problems:
        raise CruiseFileError(findings.problems)

    reading = read_parts(sheets, template, {**header.answers, **answers}, findings, stored_keys, on_progress)
    has_samples = any(draft.tables["tows"] or draft.tables["cufes"] for draft in reading.drafts)
    if not reading.problems and not has_samples:
        raise CruiseFileError([Problem(_TOWS_FILE, NO_TOWS())])
    return reading


class _Folder:
    """The files and sheets of a cruise folder. It keeps track of those that nothing has read, so as to note them."""

    def __init__(self, files: Mapping[str, bytes], findings: Findings) -> None:
        self.findings = findings
        self.unread_files = dict(files)
        self.grid_reader = GridReader(findings)
        self.grids: list[Grid] = []
        workbook = None if _has_header_file(files) else _cruise_workbook(files)
        if workbook:
            self.grids = self.grid_reader.read(workbook, self.unread_files.pop(workbook))

    def take_document(self, stem: str) -> Document | None:
        """Return the TOML file of this name, or the sheet that stands for it, or None."""
        for name in self.unread_files:
            if name.lower() == f"{stem}.toml":
                return Document(read_toml(self.unread_files.pop(name), name, self.findings), name)
        for grid in self.grids:
            if grid.stem == stem and stem in KEY_SHEETS:
                return Document(read_key_sheet(grid), grid.name)
        return None

    def take_sheets(self, species: Species) -> list[MappedSheet]:
        """Return each of the cruise's tables with its mapping, and note every other file and sheet."""
        layout_names = {normalised_heading(table.name): table.name for table in layout_for(species)}
        layout_names |= dict.fromkeys(_COUNT_LIST_STEMS, "tows")
        for name in list(self.unread_files):
            if is_table(name) and normalised_heading(file_stem(name)) in layout_names:
                self._read_table_file(name)
        table_grids = [grid for grid in self.grids if normalised_heading(grid.stem) in layout_names]
        sheets = self._mapped_sheets(table_grids, layout_names, species)

        expected_stems = (*layout_names, *KEY_SHEETS, GUIDE_SHEET)
        unread_names = [quoted(name) for name in self.unread_files]
        unread_names += [grid.name for grid in self.grids if normalised_heading(grid.stem) not in expected_stems]
        self.findings.notes += [Problem(name, FILE_NOT_READ()) for name in unread_names]
        return sheets

    def _read_table_file(self, name: str) -> None:
        """Add a file's grids. If it is a workbook, its first sheet is the table that the file is named for."""
        try:
            grids = self.grid_reader.read(name, self.unread_files.pop(name))
        except CruiseFileError as error:
            self.findings.problems += error.problems
            return
        first_grid = grids[0] if grids else Grid(name, stem="", rows=[])
        self.grids.append(replace(first_grid, stem=file_stem(name)))
        self.grids += [replace(grid, stem="") for grid in grids[1:]]

    def _mapped_sheets(self, grids: list[Grid], layout_names: dict[str, str], species: Species) -> list[MappedSheet]:
        problems = self.findings.problems
        stems = [normalised_heading(grid.stem) for grid in grids]
        # If a file could not be read, it may be the tows, so they are not also reported as missing.
        if "tows" not in stems and "cufes" not in stems and not problems:
            problems.append(Problem(_TOWS_FILE, FILE_MISSING()))

        layouts = layouts_for(species)
        sheets = []
        # Lists of counts come last, so that each tow's first row is the one that describes it.
        for grid in sorted(grids, key=lambda grid: normalised_heading(grid.stem) in _COUNT_LIST_STEMS):
            stem = normalised_heading(grid.stem)
            if stems.count(stem) > 1:
                problems.append(Problem(grid.name, REPEATED_TABLE()))
                continue
            layout = layouts[layout_names[stem]]
            try:
                sheet = sheet_of(grid, known_headings([layout]), must_match=layout)
                sheets.append(MappedSheet(sheet, exact_part(sheet, layout, species)))
            except CruiseFileError as error:
                problems += error.problems
        return sheets
