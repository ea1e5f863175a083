"""Join the rows that several files have for one female of realised fecundity.

A laboratory's sheets of counts, atresia and histology each repeat her size, and the copies do not always agree.
"""

import math

from epmsite.text import Message, message_type, quoted
from surveys.domain.cells import format_value
from surveys.domain.cruise import Row
from surveys.domain.fecundity_columns import FECUNDITY_FEMALES
from surveys.files.mapping.drafts import Origin

# Two numbers that differ by less than this share of their size are one number, rounded in two ways.
ROUNDING_TOLERANCE = 1e-3
# A row with one of these is her own analysis, and the other files only copy from it.
_ANALYSIS_COLUMNS = ("oocytes", "usable_points")

ROUNDED_DIFFERENTLY = message_type(
    "import.female_rounded",
    "Female {female}: “{label}” is {kept} in {kept_file}, row {kept_row}, but {other} in {other_file}, "
    "row {other_row}. They differ only by rounding, and {kept} was kept.",
)
VALUES_DIFFER = message_type(
    "doubtful_reading.female_differs",
    "Female {female}: “{label}” is {kept} in {kept_file}, row {kept_row}, but {other} in {other_file}, "
    "row {other_row}. The value {kept} was kept. Check that both rows are of the same fish.",
)


def reconcile_female(record: Row, row: Row, first_origin: Origin, origin: Origin) -> list[Message]:
    """Make a female's record and another file's row agree, and return a note of each value in which they differed.

    The one that holds her count or her stereology prevails, so that the order of the files does not matter. If both or
    neither do, the record prevails.
    """
    if _is_analysis(row) and not _is_analysis(record):
        return _overruled(row, origin, record, first_origin)
    return _overruled(record, first_origin, row, origin)


def _overruled(kept: Row, kept_origin: Origin, other: Row, other_origin: Origin) -> list[Message]:
    notes = []
    for name in [name for name in kept if name in other and kept[name] != other[name]]:
        note = ROUNDED_DIFFERENTLY if _is_rounding(kept[name], other[name]) else VALUES_DIFFER
        notes.append(
            note(
                female=quoted(kept["female"]),
                label=FECUNDITY_FEMALES[name].heading_message,
                kept=quoted(format_value(kept[name])),
                kept_file=kept_origin.file,
                kept_row=kept_origin.row,
                other=quoted(format_value(other[name])),
                other_file=other_origin.file,
                other_row=other_origin.row,
            )
        )
        other[name] = kept[name]
    return notes


def _is_analysis(row: Row) -> bool:
    return any(name in row for name in _ANALYSIS_COLUMNS)


def _is_rounding(first: object, second: object) -> bool:
    if not (isinstance(first, float) and isinstance(second, float)):
        return False
    # Whole numbers, such as two years, are not rounded.
    if first.is_integer() and second.is_integer():
        return False
    return math.isclose(first, second, rel_tol=ROUNDING_TOLERANCE)
