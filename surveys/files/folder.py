"""Read a cruise folder: its files, a zip of them, or a workbook with a sheet for each file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import replace
from os import PathLike
from pathlib import Path

from epmsite.text import message_type, quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of, layout_for
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.domain.species_columns import SPECIES_COLUMNS
from surveys.domain.table_types import normalised_heading
from surveys.files.as_written import answers_for_written_files, marked_if_saved_run
from surveys.files.documents import Document, read_key_sheet, read_toml
from surveys.files.folder_tables import COUNT_LIST_STEMS, TOWS_OR_TRAWLS, TableFinder, is_result_table
from surveys.files.further_species import (
    NO_FILES,
    REPEATED_SPECIES,
    UNLISTED_SPECIES,
    FolderReading,
    complete_from_first,
    further_header,
    notes_of,
)
from surveys.files.header import HEADER_FILE, read_header
from surveys.files.mapping.destinations import Destinations
from surveys.files.mapping.drafts import Draft, Key, StoredKeys
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import CRUISE_FIELD
from surveys.files.mapping.model import Rule
from surveys.files.mapping.reading import read_parts
from surveys.files.mapping.result import Reading
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.sheet_words import DATA_CELL, telling_words, words_of
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import KEY_SHEETS, Grid, GridReader, file_stem
from surveys.files.sheets.spreadsheets import is_spreadsheet, may_have_sheet
from surveys.files.sheets.uploads import NamedContent, files_at, is_table, unpacked
from surveys.files.writing import GUIDE_SHEET

NOT_A_FOLDER = message_type("folder.not_a_folder", "Give the cruise's folder, a zip of it, or a workbook.")
FILE_MISSING = message_type("folder.file_missing", "This file is missing.")
NO_TOWS = message_type("folder.no_tows", "This file has no tows.")
UNREADABLE_TABLE = message_type(
    "doubtful_reading.unreadable_table",
    "By its name this may hold {table}, but it does not have their headings. It was not read.",
)
FILE_NOT_READ = message_type("folder.file_not_read", "This is not one of a cruise's files, so it was not read.")

# A sheet with more rows than this is not a read-me.
_MAX_READ_ME_ROWS = 100
# A narrower sheet with the name of a table is more likely a summary or a plan than a part of that table.
_MIN_COLUMNS_OF_TABLE = 5
_MAX_DIGITS = 10
_TOWS_FILE = "tows.csv"
# A folder needs one of these.
_SAMPLE_TABLES = ("tows", "cufes", "fecundity_females")


def read_cruise(path: str | PathLike[str], reading: Mapping[str, object] | None = None) -> CruiseTables:
    """Return the cruise in a folder, a zip or a workbook. The tables of its further species are in `further`.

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
    species_by_code: dict[str, list[CruiseTables]] = defaultdict(list)
    for draft in reading.drafts:
        notes = tuple(note.to_message() for note in notes_of(reading, draft))
        rows = {table.name: draft.new_rows(table) for table in layout_for(draft.species)}
        frames = frames_of(draft.species, rows)
        tables = CruiseTables(code=draft.code, species=draft.species, notes=notes, **draft.header, **frames)
        species_by_code[draft.code].append(tables)
    return [replace(first, further=tuple(further)) for first, *further in species_by_code.values()]


def is_folder(files: Mapping[str, bytes]) -> bool:
    """Return whether some files are a cruise folder: they have a cruise.toml, or one workbook with a sheet "cruise"."""
    return _has_header_file(files) or _cruise_workbook(files) is not None


def _has_header_file(files: Mapping[str, bytes]) -> bool:
    return HEADER_FILE in map(str.lower, files)


def _cruise_workbook(files: Mapping[str, bytes]) -> str | None:
    """Return the name of the workbook that has a sheet in place of cruise.toml, if exactly one has."""
    workbooks = [name for name in files if is_spreadsheet(name) and may_have_sheet(files[name], "cruise")]
    return workbooks[0] if len(workbooks) == 1 else None


def read_folder(
    files: Mapping[str, bytes],
    answers: Mapping[str, object],
    code: str = "",
    stored_keys_of: Callable[[Species], StoredKeys] | None = None,
    on_progress: OnProgress | None = None,
    stored_species: Mapping[str, Species] | None = None,
) -> Reading:
    """Read a cruise folder. Faults in rows are returned, but one that leaves nothing to read raises CruiseFileError.

    Args:
        files: The content of each file, by its name.
        answers: Reading settings, which overrule those in cruise.toml.
        code: The code to give the cruise, in place of the one in cruise.toml.
        stored_keys_of: Gives the records that the cruise has for a species, which the files may refer to or add to.
        on_progress: Is told how far the reading has come.
        stored_species: The species that cruise.toml may name, apart from the built-in ones.
    """
    findings = Findings()
    folder = _Folder(files, findings)
    header = read_header(folder.take_document, findings, stored_species or {})
    template = replace(marked_if_saved_run(header.draft, files), code=code or header.draft.code)
    answers = {**answers_for_written_files(files, folder.grids, template.species), **header.answers, **answers}
    further_folders = {name: folder.split_off(name) for name in header.further_species}
    folder.refuse_other_species({*built_in_species(), *(stored_species or ())} - {template.species.key})
    sheets = folder.take_sheets(template.species)
    sample_tables = (*_SAMPLE_TABLES, "fish") if header.is_fish_only else _SAMPLE_TABLES
    has_sheet_of_samples = any(part.holds in sample_tables and not _lists_counts(sheet) for sheet, part in sheets)
    # If a file could not be read, it may be the tows, so they are not also reported as missing.
    if not has_sheet_of_samples and not findings.problems:
        findings.problems.append(Problem(_TOWS_FILE, FILE_MISSING()))
    if findings.problems:
        raise CruiseFileError(findings.problems)

    stored_keys = stored_keys_of(template.species) if stored_keys_of else None
    reading = read_parts(sheets, template, answers, findings, stored_keys, on_progress)
    has_samples = any(draft.tables[name] for draft in reading.drafts for name in sample_tables)
    if not reading.problems and not has_samples:
        raise CruiseFileError([Problem(_TOWS_FILE, NO_TOWS())])
    if not further_folders or not reading.drafts:
        return reading

    whole = FolderReading(drafts=[], problems=[], dependants=[], notes=[], values=[])
    whole.add(reading)
    for name, further_folder in further_folders.items():
        further = _read_further_species(name, further_folder, whole, answers, stored_keys_of, stored_species or {})
        whole.add(further)
    return whole


def _read_further_species(
    name: str,
    folder: "_Folder",
    earlier: Reading,
    answers: Mapping[str, object],
    stored_keys_of: Callable[[Species], StoredKeys] | None,
    stored_species: Mapping[str, Species],
) -> Reading:
    """Read the files of one further species, as additions to the tows, trawls and samples of the first."""
    if not folder.unread_files and not folder.grids:
        raise CruiseFileError([Problem(HEADER_FILE, NO_FILES(name=name))])
    first = earlier.drafts[0]
    document = further_header(name, folder.take_document("cruise"), first)
    header = read_header(
        lambda stem: document if stem == "cruise" else folder.take_document(stem), folder.findings, stored_species
    )
    template = header.draft
    if any(draft.species.key == template.species.key for draft in earlier.drafts):
        raise CruiseFileError([Problem(document.name, REPEATED_SPECIES(species=template.species.name))])
    sheets = folder.take_sheets(template.species)
    if folder.findings.problems:
        raise CruiseFileError(folder.findings.problems)

    known_keys: dict[str, Set[Key]] = dict(stored_keys_of(template.species)(first.code)) if stored_keys_of else {}
    known_keys |= {table: first.tables[table].keys() for table in SPECIES_COLUMNS}
    reading = Reading(drafts=[], problems=[], dependants=[], notes=folder.findings.notes, values=[])
    if sheets:
        reading = read_parts(sheets, template, {**answers, **header.answers}, folder.findings, lambda _code: known_keys)
    reading.drafts = reading.drafts or [template]
    reading.problems += complete_from_first(reading.drafts[0], first)
    return reading


def read_loose_tables(
    files: Mapping[str, bytes],
    template: Draft,
    answers: Mapping[str, object],
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
    *,
    may_split: bool = False,
) -> Reading | None:
    """Read some of a cruise folder's tables, with an empty draft in place of its cruise.toml.

    Returns None if no file holds such a table. Otherwise it is like `read_folder`. With `may_split`, a column `cruise`
    that names several cruises divides the rows among them.
    """
    findings = Findings()
    sheets = _Folder(files, findings).take_sheets(template.species)
    if findings.problems:
        raise CruiseFileError(findings.problems)
    if not sheets:
        return None
    destinations = None
    if may_split and any(_names_several_cruises(sheet) for sheet, _part in sheets):
        for sheet, part in sheets:
            if heading := sheet.find(CRUISE_FIELD.name):
                part.rules[CRUISE_FIELD.name] = Rule.for_column(heading)
        destinations = Destinations(default_code=template.code)
        template = replace(template, code="")
    return read_parts(sheets, template, answers, findings, stored_keys, on_progress, destinations)


def _names_several_cruises(sheet: Sheet) -> bool:
    heading = sheet.find(CRUISE_FIELD.name)
    if heading is None:
        return False
    index = sheet.headings.index(heading)
    return len({row[index] for row in sheet.data_rows if index < len(row)} - {"", heading}) > 1


class _Folder:
    """The files and sheets of a cruise folder. It keeps track of those that nothing has read, so as to note them."""

    def __init__(self, files: Mapping[str, bytes], findings: Findings) -> None:
        self.findings = findings
        self.unread_files = dict(files)
        self.grid_reader = GridReader(findings)
        # The files that are read only to look at their headings have limits of their own.
        self.trial_reader = GridReader(Findings())
        self.read_me: list[str] = []
        self.undecided_grids: list[Grid] = []
        self.grids: list[Grid] = []
        # For a further species, what the names of its files begin with.
        self.prefix = ""
        workbook = None if _has_header_file(files) else _cruise_workbook(files)
        if workbook:
            self.grids = self.grid_reader.read(workbook, self.unread_files.pop(workbook))

    def split_off(self, name: str) -> "_Folder":
        """Take out the files and sheets of the further species of this name, and return them as a folder."""
        further = _Folder({}, Findings())
        further.prefix = f"{name.lower()}."
        for file in [file for file in self.unread_files if file.lower().startswith(further.prefix)]:
            further.unread_files[file] = self.unread_files.pop(file)
        own_grids = [grid for grid in self.grids if grid.stem.startswith(further.prefix)]
        further.grids = [replace(grid, stem=grid.stem.removeprefix(further.prefix)) for grid in own_grids]
        self.grids = [grid for grid in self.grids if not grid.stem.startswith(further.prefix)]
        return further

    def refuse_other_species(self, other_keys: Set[str]) -> None:
        """Raise CruiseFileError if a table is named as a further species' is. It would be taken for the first's."""
        stems = {name: file_stem(name) for name in self.unread_files} | {grid.name: grid.stem for grid in self.grids}
        for name, stem in stems.items():
            prefix, _, rest = stem.partition(".")
            if rest and (prefix in other_keys or f"{prefix}.cruise" in stems.values()):
                raise CruiseFileError([Problem(name, UNLISTED_SPECIES(name=prefix))])

    def _stem(self, name: str) -> str:
        return file_stem(name).removeprefix(self.prefix)

    def take_document(self, stem: str) -> Document | None:
        """Return the TOML file of this name, or the sheet that stands for it, or None."""
        for name in self.unread_files:
            if name.lower() == f"{self.prefix}{stem.removeprefix(self.prefix)}.toml":
                return Document(read_toml(self.unread_files.pop(name), name, self.findings), name)
        for grid in self.grids:
            if grid.stem == stem.removeprefix(self.prefix) and grid.stem in KEY_SHEETS:
                return Document(read_key_sheet(grid), grid.name)
        return None

    def take_sheets(self, species: Species) -> list[MappedSheet]:
        """Return each sheet that may hold one of the cruise's tables with its mapping, and note every other."""
        finder = TableFinder(species)
        sheets = []
        for grid in self.grids:
            if grid.stem not in (*KEY_SHEETS, GUIDE_SHEET):
                sheets += self._sheets_of([grid], grid.stem, finder)
        names = sorted(filter(is_table, self.unread_files), key=_natural_order)
        for name in sorted(names, key=lambda name: not finder.table_named(self._stem(name))):
            if grids := self._read_table_file(name, finder):
                del self.unread_files[name]
                sheets += self._sheets_of(grids, self._stem(name), finder)
        sheets += self._undecided_sheets(sheets, finder)
        self.findings.notes += [Problem(quoted(name), FILE_NOT_READ()) for name in self.unread_files]
        for sheet, _part in sheets:
            sheet.read_me = self.read_me

        # Lists of counts come last, so that each tow's first row is the one that describes it.
        return sorted(sheets, key=lambda mapped: _lists_counts(mapped.sheet) or "stage" in mapped.part.rules)

    def _read_table_file(self, name: str, finder: TableFinder) -> list[Grid]:
        """Return a file's grids. A fault in it is a problem only if its name suggests one of the cruise's tables."""
        stem = self._stem(name)
        content = self.unread_files[name]
        if finder.table_hinted(stem):
            try:
                return self.grid_reader.read(name, content) or [Grid(name, stem, rows=[])]
            except CruiseFileError as error:
                self.findings.problems += error.problems
                return []
        trial_findings = self.trial_reader.findings = Findings()
        try:
            grids = self.trial_reader.read(name, content)
        except CruiseFileError:
            return []
        if not any(finder.table_by_headings(grid, [grid.stem]) for grid in grids if grid.stem not in KEY_SHEETS):
            for grid in grids:
                self._keep_if_read_me(grid)
            return []
        self.findings.problems += trial_findings.problems
        self.findings.notes += trial_findings.notes
        return grids

    def _sheets_of(self, grids: list[Grid], stem: str, finder: TableFinder) -> list[MappedSheet]:
        """Return the tables among the grids of one file, whose name without its ending is `stem`."""
        named_table = finder.table_named(stem)
        if named_table and len(grids) == 1:
            # A file called counts lists egg counts, unless its headings show that they are counts of oocytes.
            may_be_females = normalised_heading(stem) in COUNT_LIST_STEMS
            is_of_females = may_be_females and finder.table_by_headings(grids[0], []) == "fecundity_females"
            tables: list[str | None] = ["fecundity_females" if is_of_females else named_table]
        else:
            tables = [
                None if grid.stem in KEY_SHEETS else finder.table_by_headings(grid, [grid.stem, stem]) for grid in grids
            ]
        if named_table and named_table not in tables and not tables[0]:
            # Reading the first sheet as the table that the file is named for will report what it lacks.
            tables[0] = named_table

        sheets = []
        for grid, table in zip(grids, tables, strict=True):
            if table == TOWS_OR_TRAWLS and named_table not in ("tows", "trawls"):
                self.undecided_grids.append(grid)
                continue
            table = named_table if table == TOWS_OR_TRAWLS else table
            if not table:
                self._note_unread(grid, stem, finder)
                continue
            is_only_one = table == named_table and tables.count(table) == 1
            try:
                mapped = finder.mapped_as(replace(grid, stem=stem) if is_only_one else grid, table)
            except CruiseFileError as error:
                self._report(grid, error, is_only_one=is_only_one)
                continue
            mapped.sheet.is_certain = is_only_one
            sheets.append(mapped)
        return sheets

    def _undecided_sheets(self, sheets: list[MappedSheet], finder: TableFinder) -> list[MappedSheet]:
        """Return the grids that could hold tows or trawls: as the trawls if some fish lack those, else as tows."""
        tables = {part.holds for _sheet, part in sheets}
        table = "trawls" if "fish" in tables and "trawls" not in tables else "tows"
        undecided_sheets = []
        for grid in self.undecided_grids:
            try:
                undecided_sheets.append(finder.mapped_as(grid, table))
                undecided_sheets[-1].sheet.is_certain = False
            except CruiseFileError as error:
                self._report(grid, error, is_only_one=False)
        return undecided_sheets

    def _report(self, grid: Grid, error: CruiseFileError, *, is_only_one: bool) -> None:
        if grid.is_hidden and not is_only_one:
            self.findings.notes.append(Problem(grid.name, FILE_NOT_READ()))
        else:
            self.findings.problems += error.problems

    def _note_unread(self, grid: Grid, file_name: str, finder: TableFinder) -> None:
        table = finder.table_hinted(grid.stem) or finder.table_hinted(file_name)
        is_wide = max(map(len, grid.rows), default=0) >= _MIN_COLUMNS_OF_TABLE
        is_something_else = self._keep_if_read_me(grid) or is_result_table(grid) or telling_words(grid.stem)
        if table and is_wide and not (is_something_else or grid.is_hidden):
            self.findings.notes.append(Problem(grid.name, UNREADABLE_TABLE(table=table)))
        else:
            self.findings.notes.append(Problem(grid.name, FILE_NOT_READ()))

    def _keep_if_read_me(self, grid: Grid) -> bool:
        """Keep the lines of a sheet that holds only a little text, and return whether it is such a sheet."""
        rows = [row for row in grid.rows if row]
        if len(rows) > _MAX_READ_ME_ROWS or grid.stem in KEY_SHEETS:
            return False
        cells = [cell for row in rows for cell in row if cell]
        if 2 * sum(bool(DATA_CELL.fullmatch(cell)) for cell in cells) >= len(cells) > 0:
            return False
        if not grid.is_hidden and len(self.read_me) < _MAX_READ_ME_ROWS:
            self.read_me += [" ".join(filter(None, row)) for row in rows]
        return True


def _lists_counts(sheet: Sheet) -> bool:
    return normalised_heading(sheet.grid.stem) in COUNT_LIST_STEMS


def _natural_order(name: str) -> list[str]:
    """Return a key by which leg2 comes before leg10."""
    return [word.zfill(_MAX_DIGITS) if word.isdigit() else word for word in words_of(file_stem(name))]
