"""A sheet and its mapping, while they are being made into a plain table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from epmsite.text import Message, listed
from surveys.domain.problems import Findings, Problem
from surveys.domain.questions.sheets import sheet_setting
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.headings import Sheet, numbered_heading
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.model import Rule
from surveys.files.mapping.rows import MappedSheet

_MAX_ROW_NUMBERS_SHOWN = 30


class SheetEditor:
    """A copy of a sheet and of its part of the mapping, which can be changed. Rows and columns go by their indices.

    Its questions and notes are kept apart, in `findings`, because the sheet may turn out not to be read.
    """

    def __init__(self, mapped: MappedSheet, layout: Layout, answers: Answers) -> None:
        sheet = mapped.sheet
        self.rows = list(sheet.grid.rows)
        self.sheet = replace(
            sheet,
            grid=replace(sheet.grid, rows=self.rows),
            headings=list(sheet.headings),
            units=list(sheet.units),
            remarks=list(sheet.remarks),
        )
        self.part = replace(mapped.part, rules=dict(mapped.part.rules))
        self.layout = layout
        self.answers = answers
        self.findings = Findings()
        # The text of each title and footnote below the header, by its row.
        self.text_rows: dict[int, str] = {}

    @property
    def mapped(self) -> MappedSheet:
        """The sheet and its part as they are now."""
        return MappedSheet(self.sheet, self.part)

    @property
    def is_plain(self) -> bool:
        """Whether every row is known to be a record, and every cell a value."""
        return self.answers.get("table_layout") == "plain"

    @property
    def key_fields(self) -> tuple[str, ...]:
        """The fields that identify a row, the parent's first. Some may have no rule."""
        if self.layout.name == "tows":
            return ("tow", *(name for name in ("species", "stage", "length_mm") if name in self.part.rules))
        return self.layout.table.key or ("trawl", "fish")

    def filled_rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the index and the cells of each row below the header that is not blank."""
        start = self.sheet.rows_before_data
        return ((index, row) for index, row in enumerate(self.rows[start:], start) if row)

    def columns_of(self, *fields: str) -> list[int]:
        """Return the columns that some fields are read from."""
        rules = [self.part.rules[name] for name in fields if name in self.part.rules]
        return list(dict.fromkeys(column for rule in rules for column in rule_columns(rule, self.sheet)))

    def fields_of_kind(self, *kinds: str) -> list[str]:
        """Return the fields of these kinds that have a rule."""
        return [name for name in self.part.rules if (field := self.layout.field(name)) and field.kind in kinds]

    def cell(self, index: int, column: int) -> str:
        """Return a cell, which is blank if its row stops before it."""
        row = self.rows[index]
        return row[column] if column < len(row) else ""

    def set_cell(self, index: int, column: int, text: str) -> None:
        """Change a cell. The grid that the sheet was copied from keeps its own."""
        row = self.rows[index]
        if column < len(row):
            self.rows[index] = [*row[:column], text, *row[column + 1 :]]

    def add_column(self, field: str, cells: Mapping[int, str]) -> None:
        """Read a field from a new column, with these cells by row. Its blanks are left to any earlier rule."""
        sheet = self.sheet
        width = len(sheet.headings)
        min_width = sheet.min_row_width
        for index, row in self.filled_rows():
            # A row with too few or too many cells must still have, so that it is refused.
            if len(row) >= min_width:
                self.rows[index] = [*row[:width], *[""] * (width - len(row)), cells.get(index, ""), *row[width:]]
        heading = numbered_heading(width + 1) if sheet.find(field) else field
        sheet.headings.append(heading)
        sheet.units.append("")
        earlier = self.part.rules.get(field)
        source = f"[{heading}]"
        self.part.rules[field] = replace(earlier, source=f"{source} | {earlier.source}") if earlier else Rule(source)

    def remarks(self) -> tuple[list[str], list[str]]:
        """Return the texts about the whole table, and those that may be about only some rows or another table."""
        remarks = list(self.sheet.remarks)
        unsure_remarks = list(self.sheet.read_me)
        if self.text_rows:
            indices = [index for index, _row in self.filled_rows()]
            for index, text in self.text_rows.items():
                is_between_records = bool(indices) and indices[0] < index < indices[-1]
                (unsure_remarks if is_between_records else remarks).append(text)
        return remarks, unsure_remarks

    def drop_rows(self, indices: Iterable[int]) -> None:
        """Make some rows blank."""
        for index in indices:
            self.rows[index] = []

    def note(self, message: Message, column: int | None = None) -> None:
        """Add a note about the sheet, or about one of its columns."""
        self.findings.notes.append(Problem(self.sheet.name, message, column=self._heading(column)))

    def answer(self, topic: str, doubt: Message, column: int | None = None) -> str:
        """Return the answer to a question about the sheet or one of its columns. Without one, ask and return ""."""
        answer = self.given_answer(topic, column)
        if not answer:
            self.findings.problems.append(self.question(topic, doubt, column))
        return answer

    def given_answer(self, topic: str, column: int | None = None) -> str:
        """Return the answer that was given for this sheet or column, or else for all sheets, or else ""."""
        setting = sheet_setting(topic, self.sheet.name, self._heading(column))
        return self.answers.get(setting) or self.answers.get(topic, "")

    def question(self, topic: str, doubt: Message, column: int | None = None) -> Problem:
        """Return the problem that asks a question about the sheet or one of its columns."""
        heading = self._heading(column)
        return Problem(self.sheet.name, doubt, column=heading, setting=sheet_setting(topic, self.sheet.name, heading))

    def _heading(self, column: int | None) -> str | None:
        return None if column is None else self.sheet.headings[column]


def rule_headings(rule: Rule) -> list[str]:
    """Return the headings that a rule names. A faulty rule names none, and is reported when it is used."""
    try:
        return [heading for formula in formulas_of(rule.source) for heading in formula.columns]
    except ValueError:
        return []


def rule_columns(rule: Rule, sheet: Sheet) -> list[int]:
    """Return the index of each of a sheet's columns that a rule reads."""
    return [sheet.headings.index(heading) for heading in map(sheet.find, rule_headings(rule)) if heading]


def row_numbers(indices: Iterable[int]) -> Message:
    """Return the numbers of some rows as a list, such as "4, 9–12, 20"."""
    stretches: list[list[int]] = []
    for index in sorted(indices):
        if stretches and stretches[-1][-1] == index:
            stretches[-1][1:] = [index + 1]
        else:
            stretches.append([index + 1])
    return listed(("–".join(map(str, stretch)) for stretch in stretches), _MAX_ROW_NUMBERS_SHOWN)
