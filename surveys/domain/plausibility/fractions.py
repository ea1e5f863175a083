"""The check of how much of each jar was sorted."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, listed, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import where
from surveys.domain.plausibility.robust import MIN_RECORDS
from surveys.domain.plausibility.survey import Survey

# A splitter rarely goes below 1/256.
MIN_FRACTION = 0.003
MIN_USUAL_FRACTION = 0.02
# A fraction below that is doubtful if it is also this many times smaller than any other.
MAX_STEP = 4
# A fraction as small as this is doubtful if nearly every other jar, even with more eggs, was sorted whole.
LONE_FRACTION = 0.125
MIN_WHOLE_SHARE = 0.95
# It is also doubtful that this many jars were split to a tenth or less, and then gave so few eggs.
MIN_NEEDLESS = 3
TENTH = 0.1
FEW_EGGS = 5

TINY_FRACTION = message_type(
    "fraction_sorted.tiny",
    "“Fraction sorted” (fraction_sorted) is {fraction:.10g}, so each egg stands for {eggs:,.0f}. A whole jar is 1.",
)
NEEDLESS_SPLITS = message_type(
    "fraction_sorted.needless",
    "“Fraction sorted” (fraction_sorted) is 0.1 or less in {count:,} tows ({names}), and several of them have hardly "
    "any eggs. Other jars were sorted whole. Check the decimal mark.",
)
LONE_SPLIT = message_type(
    "fraction_sorted.lone",
    "“Fraction sorted” (fraction_sorted) is {fraction:.10g}, but nearly every other jar was sorted whole, "
    "even those with more eggs.",
)


def _doubtful_fractions(survey: Survey) -> Iterator[Flag]:
    tows = survey.tows
    fractions = tows["fraction_sorted"]
    is_known = fractions > 0
    is_column_tiny = survey.is_most(is_known & (fractions < MIN_USUAL_FRACTION), is_known)
    is_tiny = is_known & (fractions < (MIN_USUAL_FRACTION if is_column_tiny else MIN_FRACTION))
    # One jar that was split far more than any other has probably lost a decimal place.
    if is_known.sum() >= MIN_RECORDS:
        is_smallest = is_known & (fractions * MAX_STEP < np.partition(fractions[is_known], 1)[1])
        is_tiny |= is_smallest & (fractions < MIN_USUAL_FRACTION)
    flags = [
        tows.flag(index, ["fraction_sorted"], TINY_FRACTION(fraction=fractions[index], eggs=1 / fractions[index]))
        for index in where(is_tiny)
    ]
    yield from survey.one_or_each(flags, is_known.sum())

    # A jar is split because it holds many eggs or much plankton. In the second case, some empty jars are halved too.
    is_small = is_known & (fractions <= TENTH)
    is_empty = survey.eggs == 0
    has_mild_splits = (is_empty & (fractions > TENTH) & (fractions < 1)).any()
    is_needless = is_small & (survey.eggs < FEW_EGGS)
    if survey.is_whole and is_needless.sum() >= MIN_NEEDLESS and not has_mild_splits and (fractions == 1).any():
        message = NEEDLESS_SPLITS(count=is_small.sum(), names=listed(tows["tow"][is_small]))
        yield tows.column_flag(["fraction_sorted"], message, spoils=True)

    is_whole = fractions == 1
    is_nearly_always_whole = is_whole.sum() >= max(MIN_RECORDS, MIN_WHOLE_SHARE * is_known.sum())
    # A laboratory that splits jars has halves and quarters too.
    if is_nearly_always_whole and not ((fractions > LONE_FRACTION) & (fractions < 1)).any():
        most_eggs = np.nan_to_num(survey.eggs[is_whole]).max()
        for index in where((fractions <= LONE_FRACTION) & ~is_tiny & (survey.eggs > 0)):
            declaration = LONE_SPLIT if survey.eggs[index] < most_eggs else TINY_FRACTION
            message = declaration(fraction=fractions[index], eggs=1 / fractions[index])
            yield tows.flag(index, ["fraction_sorted"], message)


FRACTIONS = Check(
    "fraction_sorted",
    gettext_lazy("Doubtful fractions sorted"),
    gettext_lazy("The fraction of some jars that was sorted is doubtful."),
    _doubtful_fractions,
    at_entry=("tows",),
)
