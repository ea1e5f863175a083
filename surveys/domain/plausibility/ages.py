"""Checks of the age and the otolith number of each adult fish."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import where
from surveys.domain.plausibility.robust import OUTLIER_SDS, median, robust_sd, rounded
from surveys.domain.plausibility.survey import Survey

# With fewer aged fish, there is no usual age or length for one of them to differ from.
MIN_AGED_FISH = 30
# An age is isolated if no fish is aged in this many years below it, and it is this many times the next younger age.
MIN_GAP_YEARS = 4
MIN_GAP_FACTOR = 1.5
# An age needs this many fish to have a usual length.
MIN_FISH_OF_AGE = 5
# A length is never an outlier if it is within this factor of the usual one for the age.
MIN_LENGTH_RATIO = 1.35
# If more of the otolith numbers than this occur in several trawls, each trawl has its own numbering.
MAX_SHARE_REPEATED = 0.2
# If more of the aged fish than this may have another fish's age, the numbers at age are in doubt.
MAX_SHARE_MISPLACED = 0.05

ISOLATED_AGE = message_type(
    "age.isolated",
    "The age is {age:g} years, but most fish are {limit:g} years old or less, and none is aged in between. "
    "It may be a year of birth, or a code for an otolith that could not be read.",
)
AGE_FOR_LENGTH = message_type(
    "age.for_length", "The fish is {length_mm:,.10g} mm long, but a fish of age {age:g} is usually {usual_mm:,.10g} mm."
)
WITHOUT_OTOLITH = message_type(
    "age.without_otolith",
    "The fish has an age but no otolith number, while otolith {otolith} of its trawl has no age. "
    "The age may be in the wrong row.",
)
REPEATED_OTOLITH = message_type("age.repeated_otolith", "Otolith {otolith} is also that of trawl {trawl}, fish {fish}.")


def _isolated_ages(survey: Survey) -> Iterator[Flag]:
    age = survey.fish["age_years"]
    ages = np.unique(age[age >= median(age, MIN_AGED_FISH)])
    is_after_gap = (np.diff(ages) > MIN_GAP_YEARS) & (ages[1:] >= MIN_GAP_FACTOR * ages[:-1])
    if is_after_gap.any():
        limit = ages[is_after_gap.argmax()]
        for index in where(age > limit):
            yield survey.fish.flag(index, ["age_years"], ISOLATED_AGE(age=age[index], limit=limit))


def _ages_without_otoliths(survey: Survey) -> Iterator[Flag]:
    """Flag each aged fish that has no otolith number, if a numbered otolith of its trawl still waits for its age."""
    fish = survey.fish
    is_aged = np.isfinite(fish["age_years"])
    is_numbered = fish["otolith"].astype(bool)
    # Reversed, so that each trawl keeps its first.
    waiting = {fish["trawl"][index]: fish["otolith"][index] for index in where(is_numbered & ~is_aged)[::-1]}
    misplaced = [index for index in where(is_aged & ~is_numbered) if fish["trawl"][index] in waiting]
    are_many = bool(len(misplaced) > MAX_SHARE_MISPLACED * is_aged.sum())
    for index in misplaced:
        message = WITHOUT_OTOLITH(otolith=waiting[fish["trawl"][index]])
        yield fish.flag(index, ["age_years", "otolith"], message, affects_estimate=are_many)


def _ages_unlike_lengths(survey: Survey) -> Iterator[Flag]:
    """Flag the fish whose length is far from that of the other fish of their age."""
    fish = survey.fish
    age = fish["age_years"]
    log_length = np.log(fish["length_mm"])
    is_judged = np.isfinite(age + log_length)
    ages, counts = np.unique(age[is_judged], return_counts=True)
    usual_ages = ages[counts >= MIN_FISH_OF_AGE]
    if is_judged.sum() < MIN_AGED_FISH or not len(usual_ages):
        return
    usual = np.interp(age, usual_ages, [median(log_length[age == usual_age]) for usual_age in usual_ages])
    residuals = log_length - usual
    limit = max(OUTLIER_SDS * robust_sd(residuals), np.log(MIN_LENGTH_RATIO))
    # A fish that is younger than the usual ages may well be smaller, and an older one larger.
    is_too_small = (residuals < -limit) & (age >= usual_ages[0])
    is_too_large = (residuals > limit) & (age <= usual_ages[-1])
    for index in where(is_too_small | is_too_large):
        length_mm = fish["length_mm"][index]
        message = AGE_FOR_LENGTH(length_mm=length_mm, age=age[index], usual_mm=rounded(np.exp(usual[index])))
        yield fish.flag(index, ["age_years", "length_mm"], message, affects_estimate=False)


def _repeated_otoliths(survey: Survey) -> Iterator[Flag]:
    """Flag each fish that has the otolith number of another: in the cruise or, if the trawls share numbers, its own."""
    fish = survey.fish
    numbered = where(fish["otolith"].astype(bool))
    otoliths_of_trawls = {(fish["trawl"][index], fish["otolith"][index]) for index in numbered}
    trawl_counts = Counter(otolith for _trawl, otolith in otoliths_of_trawls)
    repeated_count = sum(count > 1 for count in trawl_counts.values())
    is_by_trawl = repeated_count > max(MAX_SHARE_REPEATED * len(trawl_counts), 1)
    first_index: dict[tuple[str, str], int] = {}
    for index in numbered:
        otolith = fish["otolith"][index]
        first = first_index.setdefault((fish["trawl"][index] if is_by_trawl else "", otolith), index)
        if first == index:
            continue
        # At entry, either of the two may be the one that was just typed.
        pairs = [(index, first)] if survey.is_whole else [(index, first), (first, index)]
        for flagged, other in pairs:
            message = REPEATED_OTOLITH(otolith=otolith, trawl=fish["trawl"][other], fish=fish["fish"][other])
            yield fish.flag(flagged, ["otolith"], message, affects_estimate=False)


ISOLATED_AGES = Check(
    "isolated_age",
    gettext_lazy("Ages far above the others"),
    gettext_lazy("Some ages are far above the others, which puts the numbers at age in doubt."),
    _isolated_ages,
    at_entry=("fish",),
)
AGES_WITHOUT_OTOLITHS = Check(
    "age_without_otolith",
    gettext_lazy("Ages of fish that have no otolith number"),
    gettext_lazy("Some ages may be beside the wrong fish, which puts the numbers at age in doubt."),
    _ages_without_otoliths,
    at_entry=("fish",),
)
AGES_FOR_LENGTHS = Check(
    "age_for_length",
    gettext_lazy("Ages that do not fit the lengths"),
    gettext_lazy("The ages of some fish do not fit their lengths."),
    _ages_unlike_lengths,
    at_entry=("fish",),
)
OTOLITHS = Check(
    "repeated_otolith",
    gettext_lazy("Repeated otolith numbers"),
    gettext_lazy("Some fish have the same otolith number."),
    _repeated_otoliths,
    at_entry=("fish",),
)
