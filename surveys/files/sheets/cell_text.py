"""Write a spreadsheet's typed cells as the text that a CSV file would hold."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache

# A cell, with the type that the spreadsheet gave it. A blank is "".
TypedCell = str | int | float | bool | datetime | date | time | timedelta

_NUMBERS_CACHED = 20_000


def as_text(rows: Iterable[list[TypedCell]]) -> Iterator[list[str]]:
    """Yield each row with its cells as text without spaces around it. A marked cell keeps its mark."""
    # Nearly every cell is text or a float, and most of the floats repeat.
    float_as_text = lru_cache(_NUMBERS_CACHED)(cell_as_text)
    for row in rows:
        texts = []
        for cell in row:
            if type(cell) is float:
                texts.append(float_as_text(cell))
            elif type(cell) is str:
                texts.append(cell.strip())
            else:
                texts.append(cell_as_text(cell))
        yield texts


def cell_as_text(cell: TypedCell) -> str:
    """Return a number with every digit, a date in ISO form, and a time or a duration as H:MM:SS."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, int | float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        # isoformat cuts off the fraction, so half a second more rounds to the nearest second.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    total_minutes, seconds = divmod(round(cell.total_seconds()), 60)
    hours, minutes = divmod(total_minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}"
