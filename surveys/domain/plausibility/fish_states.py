"""Checks of each fish's sex, maturity, hydration and postovulatory follicles (POFs)."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import BoolArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS
from surveys.domain.plausibility.survey import Survey

# A female is hydrated, or has day-0 POFs, for only some hours of each spawning. More than this share is doubtful.
MAX_SPAWNING_SHARE = 0.65
# Fewer females cannot show a share.
MIN_FEMALES = 20

SEXES_SWAPPED = message_type(
    "fish_state.sexes_swapped",
    "Most fish that have POFs, hydrated oocytes or a batch are recorded as male. "
    "The codes in “Sex” (sex) look swapped.",
)
MATURITY_INVERTED = message_type(
    "fish_state.maturity_inverted",
    "Most females that are hydrated or have POFs are recorded as not mature. "
    "Yes and no may be swapped in “Mature” (mature), or that column may be swapped with “Hydrated” (hydrated).",
)
MOSTLY_HYDRATED = message_type(
    "fish_state.mostly_hydrated",
    "{share:.0%} of the females that were sampled at random are hydrated. Yes and no may be swapped in “Hydrated” "
    "(hydrated) or in “Random sample” (random_sample), or “Hydrated” may be swapped with “Mature” (mature).",
)
MOSTLY_DAY_0 = message_type(
    "fish_state.mostly_day_0",
    "“POF age” (pof) is 0 in {share:.0%} of the females that were read. "
    "0 means that she spawned on that day. Write “none” if a slide shows no POFs.",
)
SPAWNING_MALE = message_type(
    "fish_state.spawning_male", "The sex is male, but the fish has POFs, hydrated oocytes or a batch fecundity."
)
NO_FEMALE_WITHOUT_POFS = message_type(
    "no_female_without_follicles",
    "Every female that was read has postovulatory follicles (POFs). A blank POF age means that the slide was not read. "
    "Write “none” if a slide shows no POFs. Otherwise the spawning fraction is far too high, and the biomass too low.",
)


def _is_read(survey: Survey) -> BoolArray:
    return survey.fish["pof"].astype(bool)


def _contradictory_states(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    is_female = survey.is_female
    is_spawning = (_is_read(survey) & (fish["pof"] != "none")) | (fish["hydrated"] == 1)
    has_ovary = is_spawning | (fish["batch_fecundity"] > 0)
    is_spawning_male = has_ovary & (fish["sex"] == "M")
    if survey.is_most(is_spawning_male, has_ovary):
        yield fish.column_flag(["sex"], SEXES_SWAPPED(), spoils=True)
    for index in where(is_spawning_male):
        yield fish.flag(index, ["sex", "pof", "hydrated", "batch_fecundity"], SPAWNING_MALE())
    if not survey.is_whole:
        return

    if survey.is_most(is_female & is_spawning & (fish["mature"] == 0), is_female & is_spawning):
        yield fish.column_flag(["mature", "hydrated"], MATURITY_INVERTED(), spoils=True)
    is_random_female = is_female & (fish["random_sample"] != 0)
    # Some laboratories write only the yes, so a blank counts as no.
    hydrated_share = _share(fish["hydrated"] == 1, is_random_female)
    if hydrated_share > MAX_SPAWNING_SHARE:
        message = MOSTLY_HYDRATED(share=hydrated_share)
        yield fish.column_flag(["hydrated", "random_sample", "mature"], message, spoils=True)
    day_0_share = _share(fish["pof"] == "0", is_random_female & _is_read(survey))
    if day_0_share > MAX_SPAWNING_SHARE:
        yield fish.column_flag(["pof"], MOSTLY_DAY_0(share=day_0_share), spoils=True)


def _share(is_counted: BoolArray, is_among: BoolArray) -> float:
    return float(is_counted[is_among].mean()) if is_among.sum() >= MIN_FEMALES else np.nan


def _blanks_for_no_pofs(survey: Survey) -> Iterator[Flag]:
    is_read = _is_read(survey)[survey.is_female]
    has_none = (survey.fish["pof"][survey.is_female] == "none").any()
    if is_read.sum() >= MIN_RECORDS and not is_read.all() and not has_none:
        yield survey.fish.column_flag(["pof"], NO_FEMALE_WITHOUT_POFS())


STATES = Check(
    "fish_state",
    gettext_lazy("Sex, maturity and spawning state that do not agree"),
    gettext_lazy("The sex or the spawning state of some fish seems to be recorded wrongly."),
    _contradictory_states,
    at_entry=("fish",),
)
BLANK_POFS = Check(
    "no_female_without_follicles",
    gettext_lazy("No female without POFs"),
    gettext_lazy("Slides that have no POFs seem to have been left blank."),
    _blanks_for_no_pofs,
)
