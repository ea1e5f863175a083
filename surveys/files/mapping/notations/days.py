"""Read a column of days, such as the first day of each cruise."""

from collections.abc import Iterable, Iterator
from datetime import UTC

from epmsite.text import Message, message_type, quoted
from surveys.domain.cells import Value, parse_cell
from surveys.domain.clock import BAD_YEAR, FIRST_YEAR, LAST_YEAR
from surveys.files.mapping.notations.dates import Dates
from surveys.files.mapping.notations.notation import WholeColumn
from surveys.files.mapping.notations.time_text import split_time

NOT_A_DAY = message_type("import.not_a_day", "{text} is not a date. Write it as 2019-04-15.")


class DayNotation:
    """A column of days. `sheet_texts` are all the sheet's dates, which together show the order of day and month."""

    def __init__(self, whole: WholeColumn, sheet_texts: Iterable[str]) -> None:
        self._column = whole.column
        self._dates = Dates([parts.date for parts in map(split_time, sheet_texts) if parts], whole.answers)

    def read(self, text: str) -> Value:
        """Return a time on the day that a text names. Raises ValueError, or AmbiguousError to ask a question."""
        if not text:
            return parse_cell(text, self._column, UTC)
        parts = split_time(text)
        if not parts:
            raise ValueError(NOT_A_DAY(text=quoted(text)))
        day = self._dates.read(text, parts.date)
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise ValueError(BAD_YEAR(text=quoted(text), first_year=FIRST_YEAR, last_year=LAST_YEAR))
        return day.replace(tzinfo=UTC)

    def notes(self) -> Iterator[Message]:
        """Yield the order of day and month, if it was inferred."""
        return self._dates.notes()
