"""Read the values of every field in a sheet, and place each fault by its row and column."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo

from epmsite.text import Message, message_type, plural_message_type, quoted
from surveys.domain.cells import Value, is_missing
from surveys.domain.cruise import Row
from surveys.domain.problems import AmbiguousError, Findings, Problem
from surveys.domain.units import unit_label
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.declared import apply_declared_units
from surveys.files.mapping.densities import convert_densities
from surveys.files.mapping.fields import Cells, FieldReader
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.meanings.settling import settle_columns
from surveys.files.mapping.model import Part, Rule
from surveys.files.mapping.notations.choosing import NOTATION_KINDS, choose_notations
from surveys.files.mapping.rows import MappedSheet, SheetRows
from surveys.files.mapping.stages import is_stage_field
from surveys.files.mapping.thousands import choose_separators

NO_SUCH_FIELD = message_type("rule.no_such_field", "A file that holds {layout} has no field of this name.")
NO_SUCH_COLUMN = message_type("rule.no_such_column", "There is no column {heading}.")
REQUIRED_COLUMN = message_type("import.required_column", "This required column is missing.")
NO_SHARING_COLUMN = message_type("import.no_sharing_column", "There is no column {heading} to share areas by.")
STAGES_OF_ONE_COLUMN = message_type(
    "doubtful_reading.stages_of_one_column",
    "The mapping reads both {first} and {second} from this column, so its eggs are counted twice.",
)

NA_READ_AS_BLANK = message_type("import.na_read_as_blank", "NA was read as a blank. If it is a name, write it as 'NA.")
CODES_READ_AS_BLANK = plural_message_type(
    "import.codes_read_as_blank",
    "In {count:,} row, a code for a missing value was read as a blank.",
    "In {count:,} rows, a code for a missing value was read as a blank.",
)
SECOND_CHOICE = plural_message_type(
    "import.second_choice",
    "In {count:,} row, {heading} is blank, so {other_heading} was read.",
    "In {count:,} rows, {heading} is blank, so {other_heading} was read.",
)
CONVERTED = message_type("import.converted", "This column was converted from {unit}.")

# Is told the share of the work that is done, from 0 to 1, and what is being done.
OnProgress = Callable[[float, str], None]
# In these fields, NA could well be a name, such as that of the North Atlantic.
_NAME_FIELDS = ("region", "gear", "ship")


@dataclass(frozen=True)
class ReadingContext:
    """What all the sheets of one import are read with."""

    zone: tzinfo
    answers: Answers
    # Receives the problems and the notes.
    findings: Findings
    lookups: Sequence[MappedSheet] = ()


@dataclass
class SheetValues:
    """The values that were read from one sheet. Each list has an item for each row that passed the filters."""

    sheet: Sheet
    part: Part
    layout: Layout
    # The number in the file of each row, counted from 1.
    row_numbers: list[int]
    # How many rows did not pass the filters.
    filtered_out: int = 0
    # The values of each field, by its name. A blank or faulty cell gives None.
    columns: dict[str, list[Value]] = field(default_factory=dict)
    # What problems call the column of each field: the headings that the field was read from.
    source_headings: dict[str, str] = field(default_factory=dict)
    # The cells under `Part.share_by`, if it is set.
    area_groups: list[str] = field(default_factory=list)

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Yield each row's number, and a new dictionary of its values that are not blank."""
        names = list(self.columns)
        for number, *values in zip(self.row_numbers, *self.columns.values(), strict=True):
            yield number, {name: value for name, value in zip(names, values, strict=True) if value is not None}


def read_values(
    sheet: Sheet,
    part: Part,
    layout: Layout,
    context: ReadingContext,
    on_share_done: Callable[[float], None] | None = None,
) -> SheetValues:
    """Read a sheet by its part of a mapping. Problems and notes go to `context.findings`, and nothing is raised."""
    if part.date_order:
        context = replace(context, answers={"date_order": part.date_order, **context.answers})
    findings = context.findings
    findings.notes += sheet.notes
    rows = SheetRows(sheet, context.lookups, findings, context.answers)
    rows.drop_ragged_rows()
    unfiltered_count = len(rows)
    rows.apply_filters(part.keep)
    filtered_out = unfiltered_count - len(rows)
    review = settle_columns(rows, part, layout, context.answers)
    values = SheetValues(sheet, review.part, layout, rows.row_numbers, filtered_out)

    fields = [
        _FieldInput(reader, [rows.column(heading) for heading in reader.headings])
        for reader in _field_readers(review, context)
    ]
    choose_separators({field.reader: field.columns for field in fields}, review)
    with_notation = [field for field in fields if field.reader.column.kind in NOTATION_KINDS]
    choose_notations({field.reader: field.cells_by_row(len(rows)) for field in with_notation}, sheet, layout)
    for fields_done, field_input in enumerate(fields):
        if on_share_done:
            on_share_done(fields_done / len(fields))
        _read_field(field_input, values, findings)
    convert_densities(values.columns, review)
    review.overrule(values.columns)
    values.source_headings = {name: values.source_headings.get(name, name) for name in values.columns}

    if part.share_by and rows.has_column(part.share_by):
        values.area_groups = rows.column(part.share_by)
    elif part.share_by:
        findings.problems.append(Problem(sheet.name, NO_SHARING_COLUMN(heading=quoted(part.share_by))))
    rows.note_unread_columns()
    return values


@dataclass(frozen=True)
class _FieldInput:
    """A field's reader, and the cells under each of the headings that it reads."""

    reader: FieldReader
    columns: list[list[str]]

    def cells_by_row(self, row_count: int) -> list[Cells]:
        """Return the cells of each row. A field with a fixed value has none."""
        if not self.columns:
            return [()] * row_count
        return list(zip(*self.columns, strict=True))


def _field_readers(review: ColumnReview, context: ReadingContext) -> list[FieldReader]:
    """Return a reader for each rule that can be used. A wrong rule or a missing one is a fatal problem."""
    rows = review.rows
    part = review.part
    readers = []
    faults: dict[str, Message | ValueError] = {}
    for name, rule in part.rules.items():
        try:
            readers.append(_field_reader(name, rule, review, context))
        except ValueError as error:
            faults[name] = error
    for column in review.layout.fields:
        if column.required and column.name not in part.rules:
            faults[column.name] = REQUIRED_COLUMN()
    header_row = rows.sheet.header_row or None
    _note_stages_of_one_column(readers, rows.sheet, context.findings)
    for name, fault in faults.items():
        context.findings.problems.append(Problem(rows.sheet.name, fault, header_row, name, is_fatal=True))
    return readers


def _note_stages_of_one_column(readers: Sequence[FieldReader], sheet: Sheet, findings: Findings) -> None:
    """Add a Check for each stage that has the rule of another, as a line of a mapping does when it is copied."""
    first_stages: dict[Rule, str] = {}
    for reader in readers:
        name = reader.column.name
        if is_stage_field(name) and reader.headings and (first := first_stages.setdefault(reader.rule, name)) != name:
            message = STAGES_OF_ONE_COLUMN(first=first, second=name)
            findings.notes.append(Problem(sheet.name, message, column=reader.headings[0]))


def _field_reader(name: str, rule: Rule, review: ColumnReview, context: ReadingContext) -> FieldReader:
    rows = review.rows
    layout = review.layout
    column = layout.field(name)
    if not column:
        raise ValueError(NO_SUCH_FIELD(layout=layout.name))
    reader = FieldReader(column, rule, context.zone, context.answers)
    for heading in reader.headings:
        if not rows.has_column(heading):
            raise ValueError(NO_SUCH_COLUMN(heading=quoted(heading)))
    if name not in review.settled_units:
        apply_declared_units(reader, rows.sheet)
    return reader


def _read_field(field_input: _FieldInput, values: SheetValues, findings: Findings) -> None:
    """Read one field in every row, and add it to `values`."""
    reader = field_input.reader
    name = reader.column.name
    file = values.sheet.name
    headings = ", ".join(dict.fromkeys(reader.headings)) or name
    rows = field_input.cells_by_row(len(values.row_numbers))

    # Most cells repeat, so each different one is read only once.
    value_of: dict[Cells, Value] = dict.fromkeys(rows)
    error_of: dict[Cells, ValueError] = {}
    for cells in value_of:
        try:
            value_of[cells] = reader.read(cells)
        except ValueError as error:
            error_of[cells] = error.with_traceback(None)
    values.columns[name] = [value_of[cells] for cells in rows]
    values.source_headings[name] = headings

    if error_of:
        for number, cells in zip(values.row_numbers, rows, strict=True):
            if fault := error_of.get(cells):
                findings.problems.append(Problem(file, fault, number, headings, setting=setting_of(fault)))
    blanked = {cells for cells, value in value_of.items() if value is None and any(cells)} - error_of.keys()
    findings.notes += [Problem(file, note, column=headings) for note in _assumptions(reader, rows, blanked)]


def setting_of(error: ValueError) -> str:
    """Return the reading setting that would resolve an error, or "" if the error is not an ambiguity."""
    return error.setting if isinstance(error, AmbiguousError) else ""


def _assumptions(reader: FieldReader, rows: list[Cells], blanked: set[Cells]) -> Iterator[Message]:
    """Yield a note for each thing that was assumed or converted. `blanked` holds the filled cells read as blank."""
    if reader.notation:
        yield from reader.notation.notes()
    if reader.column.name in _NAME_FIELDS and ("NA",) in blanked:
        yield NA_READ_AS_BLANK()
    coded = {cells for cells in blanked if any(map(reader.is_missing_code, cells))}
    if coded:
        yield CODES_READ_AS_BLANK(count=sum(cells in coded for cells in rows))
    if reader.convert:
        yield CONVERTED(unit=unit_label(reader.rule.unit))
    if reader.column.kind == "number" and len(reader.formulas) > 1:
        yield from _second_choice_notes(reader, rows)


def _second_choice_notes(reader: FieldReader, rows: list[Cells]) -> Iterator[Message]:
    """Yield a note for each column that stood in for the first one of a rule such as "[Temp20m] | [Temp5m]"."""
    if not all(formula.is_one_column for formula in reader.formulas):
        return
    used_indexes = Counter(
        next((index for index, cell in enumerate(cells) if not is_missing(cell, reader.column)), 0) for cells in rows
    )
    headings = [quoted(heading) for heading in reader.headings]
    for index, count in sorted(used_indexes.items()):
        if index:
            yield SECOND_CHOICE(count=count, heading=headings[0], other_heading=headings[index])
