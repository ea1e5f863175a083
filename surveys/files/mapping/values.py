"""A sheet's rows, filtered and read by its mapping, with every fault placed by row and column."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from epmsite.text import quoted
from surveys.domain.cells import MISSING_TEXT, NUMBER
from surveys.domain.cruise import Row
from surveys.domain.problems import AmbiguousError, Findings, Problem
from surveys.files.mapping.declared import heed_declared
from surveys.files.mapping.fields import NUMERIC, FieldReader, shows_decimal_comma
from surveys.files.mapping.formulas import same_value
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.model import Part

# The share done, and what is being done.
OnProgress = Callable[[float, str], None]
BLANK = "(blank)"


@dataclass
class Values:
    sheet: Sheet
    part: Part
    layout: Layout
    # The file's numbers of the rows that were kept.
    numbers: list[int] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    # What messages call each field's column.
    places: dict[str, str] = field(default_factory=dict)
    # For each row, the value that it shares its station area by.
    sharing: list[str] = field(default_factory=list)
    filtered_out: int = 0

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Without their blanks."""
        names = list(self.columns)
        for number, *values in zip(self.numbers, *self.columns.values(), strict=True):
            yield number, {name: value for name, value in zip(names, values, strict=True) if value is not None}


class _Cells:
    """The kept rows' cells by heading, among them those looked up in other files."""

    def __init__(self, sheet: Sheet, lookups: list[tuple[Sheet, Part]], findings: Findings) -> None:
        self.sheet, self.findings = sheet, findings
        self.lookups = [(other, part) for other, part in lookups if sheet.find(part.matches) and other.find(part.key)]
        self.rows = {n: row for n, row in enumerate(sheet.grid.rows[sheet.skipped :], sheet.skipped + 1) if row}
        self.used: set[str] = set()

    def has(self, heading: str) -> bool:
        return any(sheet.find(heading) for sheet in (self.sheet, *(other for other, _ in self.lookups)))

    def of(self, heading: str) -> list[str]:
        if own := self.sheet.find(heading):
            self.used.add(own)
            index = self.sheet.headings.index(own)
            return [row[index] if index < len(row) else "" for row in self.rows.values()]
        other, part = next((other, part) for other, part in self.lookups if other.find(heading))
        table, found = _Cells(other, [], self.findings), dict[str, str]()
        table.keep(part.keep)
        for number, key, value in zip(table.rows, table.of(part.key), table.of(heading), strict=True):
            if key and found.setdefault(key, value) != value:
                message = f"{quoted(key)} is here twice, with different values. Filter the rows, or correct one."
                self.findings.problems.append(Problem(other.name, message, number, part.key, is_fatal=True))
        keys = self.of(part.matches)
        if absent := [key or BLANK for key in keys if key not in found]:
            message = f"{len(absent):,} rows, such as {quoted(absent[0])}, are not in {other.name}."
            message += f" Their {heading} is blank."
            self.findings.notes.append(Problem(self.sheet.name, message, column=part.matches))
        return [found.get(key, "") for key in keys]

    def keep(self, filters: Mapping[str, str]) -> None:
        for heading, wanted in filters.items():
            if not self.has(heading):
                self.findings.problems.append(
                    Problem(self.sheet.name, f"There is no column {quoted(heading)} to filter by.")
                )
                continue
            cells, test = self.of(heading), _filter(wanted)
            passes = {cell: test(cell) for cell in set(cells)}
            self.rows = {n: row for (n, row), cell in zip(self.rows.items(), cells, strict=True) if passes[cell]}
            if cells and not self.rows:
                seen = ", ".join(quoted(cell or BLANK) for cell, _ in Counter(cells).most_common(10))
                message = f"No row is left by the filter {quoted(wanted)}. The column holds {seen}."
                self.findings.problems.append(Problem(self.sheet.name, message, column=heading))


def _filter(wanted: str) -> Callable[[str], bool]:
    """Values with commas between them, or ranges as "2 to 5"; after "not", all but those."""
    negated = wanted.lower().startswith("not ")
    entries = [entry.strip() for entry in wanted[4 * negated :].split(",")]
    values = {same_value("" if entry.lower() == BLANK else entry) for entry in entries}
    ranges = [(float(m[1]), float(m[2])) for e in entries if (m := re.fullmatch(r"(-?\d+\.?\d*) to (-?\d+\.?\d*)", e))]

    def test(cell: str) -> bool:
        within = bool(NUMBER.fullmatch(cell)) and any(low <= float(cell) <= high for low, high in ranges)
        return (within or same_value(cell) in values or (cell in MISSING_TEXT and "" in values)) != negated

    return test


def read_values(
    sheet: Sheet,
    part: Part,
    layout: Layout,
    lookups: list[tuple[Sheet, Part]],
    zone: tzinfo,
    answers: Mapping[str, str],
    findings: Findings,
    on_progress: OnProgress,
) -> Values:
    cells, values = _Cells(sheet, lookups, findings), Values(sheet, part, layout)
    everything = len(cells.rows)
    findings.notes += sheet.notes
    ragged = _ragged(cells, findings)
    cells.keep(part.keep)
    values.numbers, values.filtered_out = list(cells.rows), everything - len(cells.rows) - len(ragged)
    readers = _readers(cells, part, layout, zone, answers, findings)
    inputs = {name: [cells.of(heading) for heading in reader.columns] for name, reader in readers.items()}
    numeric = (
        cell for name in readers if readers[name].column.kind in NUMERIC for c in inputs[name] for cell in set(c)
    )
    if answers.get("decimal_mark") == "comma" or (
        "decimal_mark" not in answers and any(map(shows_decimal_comma, numeric))
    ):
        for reader in readers.values():
            reader.decimal_marks = ".," if sheet.grid.is_spreadsheet else ","
    for done, (name, reader) in enumerate(readers.items()):
        on_progress(done / len(readers), f"Reading {sheet.name}")
        values.places[name] = ", ".join(dict.fromkeys(reader.columns)) or name
        rows = list(zip(*inputs[name], strict=True)) if inputs[name] else [()] * len(values.numbers)
        values.columns[name] = _read_field(reader, rows, values, findings)
    if part.share_by and cells.has(part.share_by):
        values.sharing = cells.of(part.share_by)
    elif part.share_by:
        findings.problems.append(Problem(sheet.name, f"There is no column {quoted(part.share_by)} to share areas by."))
    _note_unread(cells, findings)
    return values


def _ragged(cells: _Cells, findings: Findings) -> list[int]:
    """A row with a cell too many or too few may have all the later ones in the wrong columns."""
    sheet, width = cells.sheet, len(cells.sheet.headings)
    last = max((n for n, heading in enumerate(sheet.headings) if heading not in sheet.unnamed), default=width - 1)
    ragged = [n for n, row in cells.rows.items() if len(row) <= last or any(row[width:])]
    for number in ragged:
        count = len(cells.rows.pop(number))
        message = f"It has {count} cell{'s' * (count > 1)}, but the header has {width}."
        findings.problems.append(Problem(sheet.name, message, number))
    return ragged


def _readers(
    cells: _Cells, part: Part, layout: Layout, zone: tzinfo, answers: Mapping[str, str], findings: Findings
) -> dict[str, FieldReader]:
    readers, sheet = {}, cells.sheet

    def refuse(name: str, message: str) -> None:
        findings.problems.append(Problem(sheet.name, message, sheet.header_row or None, name, is_fatal=True))

    for name, rule in part.rules.items():
        try:
            if not (column := layout.field(name)):
                raise ValueError(f"{layout.name} has no such field.")
            reader = FieldReader(column, rule, zone, answers)
            if absent := [heading for heading in reader.columns if not cells.has(heading)]:
                raise ValueError(f"There is no column {quoted(absent[0])}.")
            heed_declared(reader, sheet)
            readers[name] = reader
        except ValueError as error:
            refuse(name, str(error))
    for column in layout.fields:
        if column.required and column.name not in part.rules:
            refuse(column.name, "This required column is missing.")
    return readers


def _read_field(reader: FieldReader, rows: list[tuple[str, ...]], values: Values, findings: Findings) -> list[Any]:
    """Each different cell is read once."""
    read: dict[tuple[str, ...], Any] = dict.fromkeys(rows)
    file, place, faults = values.sheet.name, values.places[reader.column.name], {}
    if reader.column.kind == "time":
        reader.prepare_times(list(read), values.sheet.grid.is_spreadsheet)
    for cells in read:
        try:
            read[cells] = reader.read(cells)
        except ValueError as error:
            faults[cells] = str(error), error.setting if isinstance(error, AmbiguousError) else ""
    if faults:
        findings.problems += [
            Problem(file, fault[0], number, place, fault[1])
            for number, cells in zip(values.numbers, rows, strict=True)
            if (fault := faults.get(cells))
        ]
    findings.notes += [Problem(file, note, column=place) for note in _assumed(reader, read, set(faults), rows)]
    return [read[cells] for cells in rows]


def _assumed(reader: FieldReader, read: dict[tuple[str, ...], Any], faults: set[Any], rows: list[Any]) -> Iterator[str]:
    blanked = {cells for cells, value in read.items() if value is None and any(cells)} - faults
    if reader.times and reader.times.found_order:
        yield f"The dates were read {reader.times.found_order.replace('_', ' ')}, which is the only way that all fit."
    if reader.times and reader.times.midnights:
        yield f"Dates without a time of day were read as midnight: {reader.times.midnights:,}."
    if reader.times and (partial := {cells for cells in blanked if set(cells) - MISSING_TEXT - {""}}):
        yield f"Part of the time is missing, so it was left blank. Rows: {sum(cells in partial for cells in rows):,}."
    if reader.column.name in ("region", "gear", "ship") and ("NA",) in blanked:
        yield "NA was read as a blank. If it is a name, write it as 'NA."
    if coded := {c for c in blanked if any(NUMBER.fullmatch(x) and float(x) in reader.missing for x in c)}:
        yield f"A code for missing was read as a blank. Rows: {sum(cells in coded for cells in rows):,}."
    if reader.convert:
        yield f"It was converted from {reader.rule.unit}."


def _note_unread(cells: _Cells, findings: Findings) -> None:
    sheet = cells.sheet
    unread = [heading for heading in sheet.headings if heading not in cells.used]
    for heading in (heading for heading in unread if heading in sheet.unnamed and sheet.header_row):
        if any(cells.of(heading)):
            findings.notes.append(
                Problem(sheet.name, "It has no heading and was not read.", column=heading.split()[-1])
            )
    if named := [quoted(heading) for heading in unread if heading not in sheet.unnamed or not sheet.header_row]:
        findings.notes.append(Problem(sheet.name, f"These columns were not read: {', '.join(named)}."))
