"""The state of one sheet while the meaning of its columns is settled."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from epmsite.text import Message, message_type
from surveys.domain.cells import Value, is_missing
from surveys.domain.columns import TOTAL_EGGS
from surveys.domain.numbers import NUMBER
from surveys.domain.problems import Problem
from surveys.domain.questions.numbers import column_setting, setting_word
from surveys.domain.vocabulary import folded, meanings
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.matching import Heading, parse_headings
from surveys.files.mapping.model import Part, Rule
from surveys.files.mapping.rows import SheetRows

READ_AS_FIELD = message_type("import.read_as_field", "This column was read as “{label}”.")

_MAX_WORDS = 8
_BETWEEN_JOINED_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])")


class ColumnReview:
    """A sheet with a copy of its rules, which may be changed, and the means to ask about a column."""

    def __init__(self, rows: SheetRows, part: Part, layout: Layout, answers: Answers) -> None:
        self.rows = rows
        self.sheet = rows.sheet
        self.findings = rows.findings
        self.layout = layout
        self.answers = answers
        self.rules = dict(part.rules)
        self.part = replace(part, rules=self.rules)
        self.headings = {heading.text: heading for heading in parse_headings(self.sheet)}
        self.can_ask = layout.species is not None
        # Whether EPM made the rules from the headings, so that they may have missed or mistaken a column.
        self.is_guessed = part.ask_about_unread and self.can_ask
        # The fields whose unit is settled here, whatever the sheet declares.
        self.settled_units: set[str] = set()
        # The fields whose rule comes from an answer.
        self.chosen_fields: set[str] = set()
        # The columns that one module has dealt with, so that no other asks about them.
        self.claimed: set[str] = set()
        # By field and then by row number, the values that replace what the cells give.
        self.overruled: dict[str, dict[int, Value]] = {}
        self._counts_by_heading: dict[tuple[str, int], Counter[str]] = {}
        self._numbers_by_heading: dict[tuple[str, int], list[float | None]] = {}
        self._sums_by_headings: dict[tuple[tuple[str, ...], int], list[float]] = {}

    def unread(self, is_wanted: Callable[[Heading], object] = bool) -> Iterator[Heading]:
        """Yield each column that has values, and that no rule, filter or earlier question has used.

        `is_wanted` chooses among them by the heading alone, which saves looking at the cells of the others.
        """
        used = {self.sheet.find(self.part.share_by), *self.claimed}
        for rule in self.rules.values():
            used.update(map(self.sheet.find, _headings_in(rule.source)))
        for heading in self.rows.unread_headings:
            if heading not in used and is_wanted(self.headings[heading]) and self.filled_cells(heading):
                yield self.headings[heading]

    def filled_cells(self, heading: str) -> Counter[str]:
        """Return how many rows have each cell of a column, apart from the cells that stand for a missing value."""
        key = (heading, len(self.rows))
        if key not in self._counts_by_heading:
            counts = Counter(self.rows.peek(heading))
            filled = {cell: count for cell, count in counts.items() if not is_missing(cell, TOTAL_EGGS)}
            self._counts_by_heading[key] = Counter(filled)
        return self._counts_by_heading[key]

    def numbers(self, heading: str) -> list[float | None]:
        """Return each row's number under a heading, or None where the cell is not a plain number."""
        key = (heading, len(self.rows))
        if key not in self._numbers_by_heading:
            texts = {cell: cell.replace(",", ".") for cell in self.filled_cells(heading)}
            numbers = {cell: float(text) for cell, text in texts.items() if NUMBER.fullmatch(text)}
            self._numbers_by_heading[key] = list(map(numbers.get, self.rows.peek(heading)))
        return self._numbers_by_heading[key]

    def sums(self, names: Iterable[str]) -> list[float]:
        """Return each row's sum of the numbers in the columns of these fields. An absent field adds nothing."""
        headings = tuple(heading for name in names if name in self.rules for heading in self.headings_of(name))
        key = (headings, len(self.rows))
        if key not in self._sums_by_headings:
            rows = zip(*map(self.numbers, headings), strict=True)
            self._sums_by_headings[key] = [sum(filter(None, row)) for row in rows] or [0] * len(self.rows)
        return self._sums_by_headings[key]

    def headings_of(self, name: str) -> list[str]:
        """Return the headings of this sheet that a field's rule names."""
        return list(dict.fromkeys(filter(None, map(self.sheet.find, _headings_in(self.rules[name].source)))))

    def heading_of(self, name: str) -> str | None:
        """Return the heading that a field is read from, if its rule is one column of this sheet and nothing more."""
        source = self.rules[name].source if name in self.rules else ""
        headings = _headings_in(source)
        return self.sheet.find(headings[0]) if headings and source == f"[{headings[0]}]" else None

    def setting(self, topic: str, heading: str, detail: str | None = None) -> str:
        """Return the name of the setting that answers a question about a column."""
        return column_setting(topic, self.layout.table.name, heading, detail)

    def ask(self, setting: str, heading: str, message: Message) -> None:
        """Ask a question about a column."""
        self.claimed.add(heading)
        self.findings.problems.append(Problem(self.sheet.name, message, None, heading, setting))

    def note(self, heading: str | None, message: Message) -> None:
        """Note how a column, or the whole sheet, was read."""
        self.findings.notes.append(Problem(self.sheet.name, message, column=heading))

    def overrule(self, columns: dict[str, list[Value]]) -> None:
        """Put the `overruled` values into the columns that have been read."""
        for name, values_by_row in self.overruled.items():
            self.rules.setdefault(name, Rule(""))
            as_read = columns.get(name, [None] * len(self.rows))
            columns[name] = list(map(values_by_row.get, self.rows.row_numbers, as_read))


def heading_words(heading: str) -> list[str]:
    """Return the first words of a heading, in lower case and without accents: "HaulVal2" has haul, val and 2."""
    spaced = _BETWEEN_JOINED_WORDS.sub(" ", heading.replace("²", "2").replace("³", "3"))
    return setting_word(spaced).replace("v_2", "v2").split("_")[:_MAX_WORDS]


def yes_or_no(cell: str) -> bool | None:
    """Return whether a cell says yes, or None if it says neither yes nor no."""
    if cell in ("0", "1", "0.0", "1.0"):
        return cell[0] == "1"
    meaning = "yes" if cell.lower() in ("o", "x", "✓", "✔") else meanings("yes_no").get(folded(cell))
    return None if meaning is None else meaning == "yes"


def _headings_in(source: str) -> list[str]:
    try:
        return [heading for formula in formulas_of(source) for heading in formula.columns]
    except ValueError:
        # The fault is reported when the rule is used.
        return []
