"""Complete and check the counts of stage 1 by a column that has them raised to the whole jar."""

from collections import defaultdict
from typing import cast

from epmsite.text import listed, plural_message_type
from epmsite.text.messages import MessageType
from surveys.domain.problems import Findings
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.destinations import CruiseNote
from surveys.files.mapping.layouts import RAISED_STAGE_1
from surveys.files.mapping.source_cells import has_empty_cells
from surveys.files.mapping.values import SheetValues

COUNT_FROM_RAISED = plural_message_type(
    "import.count_from_raised",
    "In row {rows}, stage 1 or its raising factor is blank, so it was taken from the raised count.",
    "In {count:,} rows, stage 1 or its raising factor is blank, so it was taken from the raised count: {rows}.",
)
BLANK_AS_NO_EGGS = plural_message_type(
    "doubtful_reading.blank_as_no_eggs",
    "In row {rows}, stage 1 and its raised count are both blank. The layout takes that as no eggs. "
    "If the jar was not examined, take “| 0” out of the formula, or set blank_counts to uncounted.",
    "In {count:,} rows, stage 1 and its raised count are both blank: {rows}. The layout takes that as no eggs. "
    "If the jars were not examined, take “| 0” out of the formula, or set blank_counts to uncounted.",
)
EGGS_WITHOUT_FACTOR = plural_message_type(
    "doubtful_reading.eggs_without_factor",
    "Row {rows} has eggs of stage 1, no raising factor, and a raised count that is too low for those eggs. "
    "They were read as the count of the whole jar.",
    "Rows {rows} have eggs of stage 1, no raising factor, and a raised count that is too low for those eggs. "
    "They were read as the counts of whole jars.",
)
RAISED_DIFFERS = plural_message_type(
    "import.raised_count_differs",
    "In row {rows}, the raised count is not quite stage 1 times its raising factor. The raised count was not used.",
    "In rows {rows}, the raised count is not quite stage 1 times its raising factor. The raised count was not used.",
)
RAISED_IS_FAR = plural_message_type(
    "doubtful_reading.raised_count_differs",
    "In row {rows}, the raised count is far from stage 1 times its raising factor. The raised count was not used.",
    "In rows {rows}, the raised count is far from stage 1 times its raising factor. The raised count was not used.",
)

# A raised count is often rounded to whole eggs, and a factor to a few digits.
_ROUNDING_EGGS = 0.51
_ROUNDING_SHARE = 0.005
# A gap of more than both of these could change an estimate. The thresholds are EPM's own.
_HARMLESS_EGGS = 5
_HARMLESS_SHARE = 0.1

_Numbers = list[float | None]


def resolve_raised_counts(values: SheetValues, answers: Answers, findings: Findings) -> None:
    """Fill the blank counts and fractions that the raised counts give, and note each row where they disagree."""
    if RAISED_STAGE_1 not in values.columns:
        return
    is_unwritten = has_empty_cells(values, RAISED_STAGE_1)
    raised_counts = cast(_Numbers, values.columns.pop(RAISED_STAGE_1))
    if "stage_1" not in values.columns:
        return
    counts = cast(_Numbers, values.columns["stage_1"])
    # With no column of fractions, every jar was sorted whole.
    fractions = cast(_Numbers, values.columns.get("fraction_sorted", [1.0] * len(counts)))
    is_count_unwritten = has_empty_cells(values, "stage_1")

    indexes_by_note: dict[MessageType, list[int]] = defaultdict(list)
    for index, (count, fraction, raised) in enumerate(zip(counts, fractions, raised_counts, strict=True)):
        if raised is None:
            continue
        if is_unwritten[index]:
            # The raised count is a fixed value of the rule, such as the 0 of "[Raised] | 0".
            if is_count_unwritten[index] and raised == 0 and answers.get("blank_counts") != "uncounted":
                counts[index] = 0.0
                indexes_by_note[BLANK_AS_NO_EGGS].append(index)
        elif is_count_unwritten[index]:
            counts[index] = raised * (fraction or 1)
            fractions[index] = fraction or 1.0
            indexes_by_note[COUNT_FROM_RAISED].append(index)
        elif count and fraction is None:
            fractions[index] = count / max(raised, count)
            indexes_by_note[COUNT_FROM_RAISED if raised >= count else EGGS_WITHOUT_FACTOR].append(index)
        elif count is not None:
            gap = abs(count / (fraction or 1) - raised)
            if gap > max(_HARMLESS_EGGS, _HARMLESS_SHARE * raised):
                indexes_by_note[RAISED_IS_FAR].append(index)
            elif gap > _ROUNDING_EGGS + _ROUNDING_SHARE * raised:
                indexes_by_note[RAISED_DIFFERS].append(index)

    for declaration, indexes in indexes_by_note.items():
        rows = listed(str(values.row_numbers[index]) for index in indexes)
        codes = [str(values.columns["cruise"][index]) for index in indexes] if "cruise" in values.columns else None
        column = values.source_headings[RAISED_STAGE_1]
        findings.notes.append(CruiseNote(values.sheet.name, declaration(count=len(indexes), rows=rows), codes, column))
