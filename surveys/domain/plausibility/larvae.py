"""The check of the larvae's lengths."""

from collections.abc import Iterator

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.ranges import Range
from surveys.domain.plausibility.records import where
from surveys.domain.plausibility.survey import Survey

# Few larvae hatch at less than 1 mm, and a plankton net rarely catches a young fish of over 100 mm.
LENGTH_MM = Range(1, 100)

IMPLAUSIBLE_LENGTH = message_type(
    "larva_length",
    "“Length” (length_mm) is {length_mm:,.10g} mm, but larvae are usually from {low:g} to {high:g} mm long.",
)


def _implausible_lengths(survey: Survey) -> Iterator[Flag]:
    larvae = survey.larvae
    low, high, _ = LENGTH_MM
    flags = []
    for index in where(LENGTH_MM.excludes(larvae["length_mm"])):
        message = IMPLAUSIBLE_LENGTH(length_mm=larvae["length_mm"][index], low=low, high=high)
        # Only the cruise's own species, which is left blank, is estimated.
        flags.append(larvae.flag(index, ["length_mm"], message, affects_estimate=not larvae["species"][index]))
    yield from survey.one_or_each(flags, len(larvae))


LENGTHS = Check(
    "larva_length",
    gettext_lazy("Implausible lengths of larvae"),
    gettext_lazy("Some larvae have a length that is not plausible."),
    _implausible_lengths,
    at_entry=("larvae",),
)
