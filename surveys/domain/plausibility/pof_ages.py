"""The check of the ages of postovulatory follicles (POFs), over the survey and trawl by trawl."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, listed, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import FloatArray, where
from surveys.domain.plausibility.robust import MIN_RECORDS
from surveys.domain.plausibility.survey import MIN_FOR_COLUMN, Survey

# POFs cannot be aged to the day for longer than this.
MAX_AGE_DAYS = 7
# An older one counts as a female that did not spawn. That is wrong only if it is in hours, or has gained a digit.
MIN_SERIOUS_AGE = 10
# Trawls are compared only if at least this share of the females have no POFs, in the trawls where any has none.
MIN_USUAL_NONE_SHARE = 0.4
# A trawl in which every female has POFs is doubtful below this chance. One or two may be spawning schools.
MAX_CHANCE = 0.003
MIN_DOUBTFUL_TRAWLS = 3
# Two are enough below this chance.
MAX_CHANCE_OF_TWO = 1e-6

TOO_OLD = message_type(
    "pof_age.too_old", "“POF age” (pof) is {age:g}, but POFs can be aged for only a few days. It must be in days."
)
MANY_TOO_OLD = message_type(
    "pof_age.many_too_old",
    "“POF age” (pof) is {age:g} or more in {count:,} females of these trawls: {names}. POFs can be aged for only a few "
    "days. The ages may be hours, or a code. They must be in days.",
)
NO_DAY_0 = message_type(
    "pof_age.no_day_0",
    "“POF age” (pof) is 1 in {count:,} females, but 0 in none. The days may have been counted from 1, or the ages may "
    "be stages. A female that spawned less than a day ago has age 0.",
)
TRAWLS_COUNTED_FROM_1 = message_type(
    "pof_age.trawls_from_1",
    "In {count:,} trawls ({names}), “POF age” (pof) runs from 1 to {oldest:g}, but in the others it starts at 0 and "
    "ends earlier. The days may have been counted from 1 in these trawls.",
)
TRAWLS_WITHOUT_NONE = message_type(
    "pof_age.trawls_without_none",
    "In {count:,} trawls ({names}), every female that was read has POFs, but in the other trawls {share:.0%} have "
    "none. “POF age” (pof) may be blank or 0 where it should be “none”.",
)


def _doubtful_ages(survey: Survey) -> Iterator[Flag]:
    ages = np.array([np.nan if pof in (None, "", "none") else pof for pof in survey.fish["pof"]], float)
    yield from _too_old(survey, ages)
    if not survey.is_whole:
        return
    if (ages == 1).sum() >= MIN_RECORDS and (ages == 2).any() and not (ages == 0).any():
        yield survey.fish.column_flag(["pof"], NO_DAY_0(count=(ages == 1).sum()))
    yield from _trawls_counted_from_1(survey, ages)
    yield from _trawls_without_none(survey)


def _too_old(survey: Survey, ages: FloatArray) -> Iterator[Flag]:
    fish = survey.fish
    is_old = ages > MAX_AGE_DAYS
    is_serious = ages >= MIN_SERIOUS_AGE
    if survey.is_whole and is_old.sum() >= MIN_FOR_COLUMN:
        names = listed(dict.fromkeys(fish["trawl"][is_old]))
        message = MANY_TOO_OLD(age=ages[is_old].min(), count=is_old.sum(), names=names)
        yield fish.column_flag(["pof"], message, bool(is_serious.any()))
        return
    for index in where(is_old):
        yield fish.flag(index, ["pof"], TOO_OLD(age=ages[index]), affects_estimate=bool(is_serious[index]))


def _trawls_counted_from_1(survey: Survey, ages: FloatArray) -> Iterator[Flag]:
    """Flag a group of trawls that alone have the oldest age, and have no day 0, although most of the others do."""
    is_aged = ages <= MAX_AGE_DAYS
    trawls, codes = pd.factorize(survey.fish["trawl"][is_aged], use_na_sentinel=False)
    days = ages[is_aged]
    oldest = days.max(initial=0)
    has_day_0, has_day_1, has_oldest = (np.bincount(trawls, days == day) > 0 for day in (0, 1, oldest))
    # Day-1 females in the group show that its lack of day 0 is not because its females all spawned long ago.
    has_enough = min(has_day_0.sum(), (has_oldest & has_day_1).sum()) >= MIN_FOR_COLUMN
    if oldest > 1 and has_enough and not (has_oldest & has_day_0).any():
        share_with_day_0 = has_day_0.sum() / (~has_oldest).sum()
        if (1 - share_with_day_0) ** has_oldest.sum() < MAX_CHANCE:
            message = TRAWLS_COUNTED_FROM_1(count=has_oldest.sum(), names=listed(codes[has_oldest]), oldest=oldest)
            yield survey.fish.column_flag(["pof"], message)


def _trawls_without_none(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    is_read = survey.is_female & fish["pof"].astype(bool) & (fish["random_sample"] != 0) & (fish["hydrated"] != 1)
    trawls, codes = pd.factorize(fish["trawl"][is_read], use_na_sentinel=False)
    read_counts = np.bincount(trawls)
    none_counts = np.bincount(trawls, fish["pof"][is_read] == "none")
    if none_counts.sum() < MIN_RECORDS:
        return
    usual_share = none_counts.sum() / read_counts[none_counts > 0].sum()
    # The added female keeps the chance above 0 if no other trawl has any POFs.
    chance_of_pofs = 1 - none_counts.sum() / (read_counts[none_counts > 0].sum() + 1)
    chances = chance_of_pofs ** read_counts[none_counts == 0]
    is_doubtful = (chances < MAX_CHANCE).sum() >= MIN_DOUBTFUL_TRAWLS or (chances < MAX_CHANCE_OF_TWO).sum() > 1
    if usual_share >= MIN_USUAL_NONE_SHARE and is_doubtful:
        lacking = codes[none_counts == 0]
        yield fish.column_flag(
            ["pof"], TRAWLS_WITHOUT_NONE(count=len(lacking), names=listed(lacking), share=usual_share)
        )


POF_AGES = Check(
    "pof_age",
    gettext_lazy("Doubtful POF ages"),
    gettext_lazy("Some POF ages seem to be recorded wrongly, so the spawning fraction is in doubt."),
    _doubtful_ages,
    at_entry=("fish",),
)
