"""Settle the meaning of all the columns of a sheet. This is the entry point of the package."""

from surveys.files.mapping.answers import Answers
from surveys.files.mapping.layouts import Layout
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.meanings.splits import settle_splits
from surveys.files.mapping.model import Part
from surveys.files.mapping.rows import SheetRows


def settle_columns(rows: SheetRows, part: Part, layout: Layout, answers: Answers) -> ColumnReview:
    """Return the review of a sheet, whose `part` is the one to read it by. Some of the rows may be dropped."""
    review = ColumnReview(rows, part, layout, answers)
    settle_splits(review)
    return review
