"""The check of how much of each jar was sorted."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import where
from surveys.domain.plausibility.robust import MIN_RECORDS
from surveys.domain.plausibility.survey import Survey

# A splitter rarely goes below 1/256.
MIN_FRACTION = 0.003
MIN_USUAL_FRACTION = 0.02
# A fraction as small as this is doubtful if nearly every other jar, even with more eggs, was sorted whole.
LONE_FRACTION = 0.125
MIN_WHOLE_SHARE = 0.95

TINY_FRACTION = message_type(
    "fraction_sorted.tiny",
    "“Fraction sorted” (fraction_sorted) is {fraction:.10g}, so each egg stands for {eggs:,.0f}. A whole jar is 1.",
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
    flags = [
        tows.flag(index, ["fraction_sorted"], TINY_FRACTION(fraction=fractions[index], eggs=1 / fractions[index]))
        for index in where(is_tiny)
    ]
    yield from survey.one_or_each(flags, is_known.sum())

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
