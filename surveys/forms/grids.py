"""What the forms with a grid of rows share. The field in column `length_mm` of the third row is `length_mm-2`."""

import re
from collections.abc import Mapping


def cell_name(column_name: str, row: int) -> str:
    """Return the name of the field in a column and a row. Rows are numbered from 0."""
    return f"{column_name}-{row}"


def count_rows(posted: Mapping[str, str], column_name: str, stored_rows: int, min_rows: int, max_rows: int) -> int:
    """Return how many rows a grid needs.

    A page that has just been opened has a blank row after the stored ones. The browser may add more rows, so a
    submitted form has as many as were posted in the column `column_name`, up to `max_rows`.
    """
    cell_pattern = re.compile(rf"{column_name}-[0-9]+")
    posted_rows = sum(1 for name in posted if cell_pattern.fullmatch(name))
    if not posted_rows:
        return max(stored_rows + 1, min_rows)
    return max(stored_rows, min_rows, min(posted_rows, max_rows))
