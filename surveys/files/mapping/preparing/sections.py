"""Find the headers that are repeated further down a sheet, as after a page break or above a leg that was pasted in."""

from dataclasses import replace

from epmsite.text import LazyMessage, message_type, plural_message_type, quoted
from surveys.domain.problems import Problem
from surveys.domain.species import Species
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.headings import TITLE_SKIPPED, Sheet, sheet_of
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.matching import known_headings
from surveys.files.mapping.model import Part
from surveys.files.mapping.preparing.editing import row_numbers, rule_headings
from surveys.files.mapping.rows import MappedSheet
from surveys.files.mapping.sheet_words import DATA_CELL
from surveys.files.mapping.suggest import exact_part

HEADERS_SKIPPED = plural_message_type(
    "import.headers_skipped",
    "Row {rows} repeats the header, so it was not read as a record.",
    "These rows repeat the header, so they were not read as records: {rows}.",
)
OWN_HEADER = message_type("import.own_header", "Row {row} is another header. The rows below it were read by that one.")
SECTION_LACKS_COLUMNS = plural_message_type(
    "doubtful_reading.section_lacks_columns",
    "This part lacks the column {headings}, which the first part has. Its values are blank here.",
    "This part lacks these columns, which the first part has: {headings}. Their values are blank here.",
)
_SECTION_NAME = message_type("grid.section_name", "{sheet}, from row {row}")

_MIN_SHARED_HEADINGS = 2
# A header is found from this many of the rows below it.
_ROWS_SAMPLED = 30
_MAX_SECTIONS = 200


def split_at_headers(mapped: MappedSheet, layout: Layout, species: Species) -> list[MappedSheet]:
    """Return a sheet without its repeated headers. A header that differs from the first begins a sheet of its own.

    Raises CruiseFileError if such a header has two columns for one field.
    """
    sheet, part = mapped
    starts = _header_indices(sheet)
    if not starts or part.width:
        return [mapped]
    known = known_headings([layout])
    rows = list(sheet.grid.rows)
    sections = [replace(sheet, notes=list(sheet.notes))]
    repeated_rows: list[int] = []
    end_of_header = 0
    for start in starts:
        if start < end_of_header:
            continue
        header = sheet_of(replace(sheet.grid, rows=sheet.grid.rows[start : start + _ROWS_SAMPLED]), known, header_row=1)
        end_of_header = start + header.rows_before_data
        if _is_same_header(header, sections[-1]):
            # The title or the wide headings above the header may be repeated with it.
            if sheet.header_row > 1 and rows[start - 1] == rows[sheet.header_row - 2]:
                start -= 1
            repeated_rows += [index for index in range(start, end_of_header) if rows[index]]
            rows[start:end_of_header] = [[] for _ in range(start, end_of_header)]
        elif len(sections) < _MAX_SECTIONS:
            note = Problem(sheet.name, OWN_HEADER(row=start + 1))
            sections.append(replace(header, header_row=start + 1, rows_before_data=end_of_header, notes=[note]))
    if repeated_rows:
        message = HEADERS_SKIPPED(count=len(repeated_rows), rows=row_numbers(repeated_rows))
        sections[0].notes.append(Problem(sheet.name, message))
    _give_rows(sections, replace(sheet, grid=replace(sheet.grid, rows=rows)))
    later_sections = [MappedSheet(section, _part_for(section, mapped, layout, species)) for section in sections[1:]]
    return [MappedSheet(sections[0], part), *later_sections]


def _header_indices(sheet: Sheet) -> list[int]:
    """Return the rows below the header that have most of its headings, and no date or measurement."""
    if not sheet.header_row:
        return []
    rows = sheet.grid.rows
    headings = [cell for cell in rows[sheet.header_row - 1] if cell and not DATA_CELL.fullmatch(cell)]
    spellings = {spelling for cell in headings for spelling in (cell, cell.lower(), cell.upper(), cell.capitalize())}
    normalised = set(map(normalised_heading, headings))
    indices = []
    for index, row in enumerate(sheet.data_rows, sheet.rows_before_data):
        if spellings.isdisjoint(row):
            continue
        shared_count = len(normalised.intersection(map(normalised_heading, row)))
        number_count = sum(bool(DATA_CELL.fullmatch(cell)) and cell not in rows[sheet.header_row - 1] for cell in row)
        if shared_count >= max(_MIN_SHARED_HEADINGS, len(normalised) / 3) and not number_count:
            indices.append(index)
    return indices


def _is_same_header(header: Sheet, earlier: Sheet) -> bool:
    """Return whether a header repeats an earlier one. It need not repeat the row of units."""
    is_named_alike = _names(header) == _names(earlier)
    units = zip(header.units, earlier.units, strict=False)
    return is_named_alike and all(unit in ("", earlier_unit) for unit, earlier_unit in units)


def _names(sheet: Sheet) -> dict[int, str]:
    named = {column: heading for column, heading in enumerate(sheet.headings) if heading not in sheet.unnamed}
    return {column: normalised_heading(heading) for column, heading in named.items()}


def _give_rows(sections: list[Sheet], whole: Sheet) -> None:
    """Give each section a grid in which the rows of the other sections are blank."""
    rows = whole.grid.rows
    ends = [section.header_row - 1 for section in sections[1:]] + [len(rows)]
    sections[0].grid = replace(whole.grid, rows=rows[: ends[0]])
    for previous, section, end in zip(sections, sections[1:], ends[1:], strict=False):
        start = section.header_row - 1
        name = LazyMessage.of(_SECTION_NAME(sheet=whole.name, row=section.header_row))
        blank_row: list[str] = []
        section.grid = replace(whole.grid, name=name, rows=[blank_row] * start + rows[start:end])
        section.remarks = list(whole.remarks)
        section.is_certain = whole.is_certain
        # A lone cell just above a header is the title of the rows below it.
        title_row = previous.grid.rows[start - 1]
        if start > previous.rows_before_data and len(title_row) - title_row.count("") == 1:
            section.remarks.append("".join(title_row))
            previous.grid.rows[start - 1] = []
            section.notes.append(Problem(name, TITLE_SKIPPED(row=section.header_row, text=quoted("".join(title_row)))))


def _part_for(section: Sheet, first: MappedSheet, layout: Layout, species: Species) -> Part:
    """Return the mapping of a later section: by its own headings where they are certain, and else as the first's."""
    own_rules = exact_part(section, layout, species).rules
    certain_rules = exact_part(first.sheet, layout, species).rules if first.part.rules else {}
    rules = {name: rule for name, rule in own_rules.items() if name not in certain_rules}
    lacking: list[str] = []
    for name, rule in first.part.rules.items():
        has_columns = all(map(section.find, rule_headings(rule)))
        if name in own_rules and (rule == certain_rules.get(name) or not has_columns):
            rules[name] = own_rules[name]
        elif has_columns:
            rules[name] = rule
        else:
            lacking += map(quoted, rule_headings(rule))
    if lacking:
        section.notes.append(Problem(section.name, SECTION_LACKS_COLUMNS(count=len(lacking), headings=lacking)))
    return replace(first.part, rules=rules)
