"""Give each field of a sheet the notation that its whole column shows."""

from collections.abc import Mapping

from surveys.files.mapping.fields import Cells, FieldReader
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import Layout

# The kinds of field that have a notation.
NOTATION_KINDS = ("time", "degrees", "sex", "yes_no")


def choose_notations(rows_by_reader: Mapping[FieldReader, list[Cells]], sheet: Sheet, layout: Layout) -> None:
    """Set the `notation` of each reader, given its cells in every row."""
