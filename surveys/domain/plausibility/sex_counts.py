"""The check of the females and males that were counted in each trawl for the sex ratio."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, listed, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.ranges import Range
from surveys.domain.plausibility.records import FloatArray, IntArray, Records, where
from surveys.domain.plausibility.robust import differs_by, is_outlying_ratio, median
from surveys.domain.plausibility.survey import Survey

COLUMNS = ("females_counted", "males_counted")
# The share of females in a typical trawl. One school may be nearly all of one sex.
USUAL_FEMALE_SHARE = Range(0.2, 0.8)
MIN_TRAWLS = 6
# Swapping the counts must resolve at least this many trawls.
MIN_SWAPPED_TRAWLS = 2
# A subsample is doubtful if it is this many times the usual size, and the others are close to that size.
MIN_OUTLIER_FACTOR = 2
# The weighed fish may be another subsample, but it would not have this many times as many of one sex.
MAX_SAMPLED_FACTOR = 4
# They are of the same subsample if the two numbers of a sex are equal in this many trawls, and this share of them.
MIN_EXACT_FITS = 3
MIN_EXACT_SHARE = 0.2
# The subsample has a fixed size if this share of the trawls are within this factor of the median size.
FIXED_SIZE_SHARE = 0.8
FIXED_SIZE_FACTOR = 1.03
# A column holds that size by mistake if it does in this many trawls, and in this share of those of another size.
MIN_TRAWLS_WITH_TOTAL = 2
MIN_SHARE_WITH_TOTAL = 0.5

COUNTS_SWAPPED = message_type(
    "fish_state.counts_swapped",
    "“Females counted” (females_counted) and “Males counted” (males_counted) look swapped. In {count:,} trawls, more "
    "fish of one sex were sampled than were counted. With the columns swapped, that is so in none.",
)
ONE_SEX = message_type(
    "sex_counts.one_sex",
    "In a typical trawl, {share:.0%} of the fish that were counted are female. "
    "Check “Females counted” (females_counted) and “Males counted” (males_counted).",
)
IS_TOTAL = message_type(
    "sex_counts.is_total",
    "{column} is about {size:,.0f} in nearly every trawl, and never less than {other}. "
    "It may be the number of all the fish that were counted.",
)
IS_TOTAL_IN_SOME = message_type(
    "sex_counts.is_total_in_some",
    "{column} is {size:,.0f} in {count:,} trawls ({names}). In most other trawls, {size:,.0f} is the number of females "
    "and males together. In these it may be the number of all the fish that were counted.",
)
IS_PERCENT = message_type(
    "sex_counts.is_percent",
    "{column} looks like a percentage. Read as one, it gives about {size:,.0f} fish counted in nearly every trawl. "
    "It must be the number of fish.",
)
FEWER_THAN_SAMPLED = message_type(
    "sex_counts.fewer",
    "{column} is {counted:,.10g}, but {sampled:,} fish of that sex were sampled at random from the trawl.",
)
LARGE_SUBSAMPLE = message_type(
    "sex_counts.large", "{column} is {counted:,.10g}, but a trawl usually has {usual:,.10g} fish counted in all."
)


def _sampled(survey: Survey, sex: str) -> IntArray:
    """Return how many fish of one sex were sampled at random from each trawl."""
    is_sampled = (survey.fish["random_sample"] != 0) & (survey.fish["sex"] == sex) & (survey.trawl_of_fish >= 0)
    return np.bincount(survey.trawl_of_fish[is_sampled], minlength=len(survey.trawls))


def _share_of_one_size(sizes: FloatArray) -> float:
    return float((np.abs(np.log(sizes / median(sizes))) < np.log(FIXED_SIZE_FACTOR)).mean())


def _misread_columns(trawls: Records) -> Iterator[Flag]:
    """Flag a column that gives the subsamples a fixed size only if it is read as their total, or as a percentage."""
    is_counted = sum(trawls[name] for name in COLUMNS) > 0
    for name, other_name in (COLUMNS, COLUMNS[::-1]):
        values = trawls[name][is_counted]
        others = trawls[other_name][is_counted]
        if len(values) < MIN_TRAWLS or _share_of_one_size(values + others) >= FIXED_SIZE_SHARE:
            return
        sizes_if_percent = others / (1 - values / 100)
        if _share_of_one_size(values) >= FIXED_SIZE_SHARE and (values >= others).all():
            message = IS_TOTAL(column=trawls.label(name), other=trawls.label(other_name), size=median(values))
            yield trawls.column_flag([name, other_name], message, spoils=True)
        elif _share_of_one_size(sizes_if_percent) >= FIXED_SIZE_SHARE and np.ptp(others) > 0:
            message = IS_PERCENT(column=trawls.label(name), size=median(sizes_if_percent))
            yield trawls.column_flag([name, other_name], message, spoils=True)


def _totals_in_some_trawls(trawls: Records) -> Iterator[Flag]:
    """Flag the trawls in which one sex alone has the number of fish that the other trawls have in all."""
    totals = trawls[COLUMNS[0]] + trawls[COLUMNS[1]]
    counted_count = (totals > 0).sum()
    sizes, frequencies = np.unique(totals[totals > 0], return_counts=True)
    for size in sizes[frequencies >= MIN_EXACT_FITS]:
        fits = (totals > 0) & ~differs_by(totals / size, FIXED_SIZE_FACTOR)
        for name, other_name in (COLUMNS, COLUMNS[::-1]):
            is_total = (trawls[name] == size) & (trawls[other_name] <= size) & ~fits
            # Twice the size, evenly divided, may be a larger subsample.
            is_telling = is_total & (trawls[other_name] < size)
            is_fixed = (fits | is_total).sum() >= FIXED_SIZE_SHARE * counted_count
            min_count = max(MIN_TRAWLS_WITH_TOTAL, MIN_SHARE_WITH_TOTAL * (counted_count - fits.sum()))
            if is_fixed and is_telling.sum() >= min_count:
                names = listed(trawls["trawl"][is_total])
                message = IS_TOTAL_IN_SOME(column=trawls.label(name), size=size, count=is_total.sum(), names=names)
                yield trawls.column_flag([name, other_name], message, spoils=True)


def _doubtful_counts(survey: Survey) -> Iterator[Flag]:
    trawls = survey.trawls
    counted = np.column_stack([trawls[name] for name in COLUMNS])
    totals = counted.sum(axis=1)
    if np.isnan(totals).all():
        return
    if survey.is_whole:
        yield from _misread_columns(trawls)
        yield from _totals_in_some_trawls(trawls)
    sampled = np.column_stack([_sampled(survey, sex) for sex in "FM"])
    is_misfit = (sampled > counted).any(axis=1)
    share = median(counted[:, 0] / totals, MIN_TRAWLS)
    if survey.is_whole and USUAL_FEMALE_SHARE.excludes(share):
        yield trawls.column_flag(COLUMNS if share > 1 / 2 else COLUMNS[::-1], ONE_SEX(share=share), spoils=True)
    elif survey.is_whole and is_misfit.sum() >= MIN_SWAPPED_TRAWLS and not (sampled > counted[:, ::-1]).any():
        yield trawls.column_flag(COLUMNS, COUNTS_SWAPPED(count=is_misfit.sum()), spoils=True)

    usual = median(totals, MIN_TRAWLS)
    for index in where(is_outlying_ratio(totals / usual, MIN_OUTLIER_FACTOR) & (totals > usual)):
        sex = counted[index].argmax()
        message = LARGE_SUBSAMPLE(column=trawls.label(COLUMNS[sex]), counted=counted[index, sex], usual=usual)
        yield trawls.flag(index, [COLUMNS[sex], COLUMNS[1 - sex]], message)
    # Some laboratories count one subsample and weigh another. A misfit is then no fault, and is common.
    exact_fits = ((sampled == counted) & (counted > 0)).any(axis=1).sum()
    is_one_subsample = exact_fits >= max(MIN_EXACT_FITS, MIN_EXACT_SHARE * len(trawls))
    if is_one_subsample or is_misfit.sum() <= np.isfinite(totals).sum() / 2:
        limits = counted + 1 if is_one_subsample else MAX_SAMPLED_FACTOR * (counted + 1)
        for index, sex in np.argwhere(sampled > limits).tolist():
            message = FEWER_THAN_SAMPLED(
                column=trawls.label(COLUMNS[sex]), counted=counted[index, sex], sampled=sampled[index, sex]
            )
            yield trawls.flag(index, [COLUMNS[sex]], message)


SEX_COUNTS = Check(
    "sex_counts",
    gettext_lazy("Doubtful counts of females and males"),
    gettext_lazy("The numbers of females and males that were counted are doubtful."),
    _doubtful_counts,
    at_entry=("trawls",),
)
