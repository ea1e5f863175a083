"""The diagnostics of the adult samples."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.daily.adults.batches import MAX_DAY_0_PROBABILITY
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.spawning_fraction import RULES_WITH_DAY_2, allows_for_day_0, day_counts
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.by_hour import HourComparison, compare_hours
from estimation.methods.daily.diagnostics.verdict import SIGNIFICANCE_LEVEL, Details, Outcome, p_value, two_decimals
from estimation.methods.daily.parameters import F, Parameter, R, S
from estimation.methods.daily.result import Verdict
from estimation.methods.statistics.significance import one_sample_t_test

# Hunter, Lo and Leong (1985): this many keep the CV of anchovy's mean fecundity under 10%.
MIN_HYDRATED_FEMALES = 50
MIN_PAIRED_TRAWLS = 3
# Alheit (1985) combines days 1 and 2 only if they do not differ even at this level.
COMBINING_LEVEL = 0.05

NOT_MEASURED = {
    F: message_type("not_measured.fecundity", "The batch fecundity is not measured on this cruise's fish."),
    S: message_type("not_measured.spawning", "The spawning fraction is not measured on this cruise's fish."),
    R: message_type("not_measured.sex_ratio", "The sex ratio is not measured on this cruise's fish."),
}
ENTER_FISH = message_type("not_measured.enter_fish", "Enter the cruise's fish, or take adult values from elsewhere.")

FEMALES_IN_REGRESSION = plural_message_type(
    "hydrated.females",
    "The batch fecundity regression uses {count:,} female.",
    "The batch fecundity regression uses {count:,} females.",
)
TRAWLS_IN_REGRESSION = plural_message_type(
    "hydrated.trawls", "Its data come from {count:,} trawl.", "Its data come from {count:,} trawls."
)
FEMALES_RECOMMENDED = message_type("hydrated.recommended", "Hunter, Lo and Leong (1985) recommend {minimum} females.")
COUNT_OR_BORROW = plural_message_type(
    "hydrated.count_or_borrow",
    "Count the batch of the {count:,} other hydrated female. "
    "Or take weight and fecundity from another cruise, and compare the results.",
    "Count the batches of the {count:,} other hydrated females. "
    "Or take weight and fecundity from another cruise, and compare the results.",
)
BORROW = message_type("hydrated.borrow", "Take weight and fecundity from another cruise, and compare the results.")

TOO_FEW_READ = message_type("day_0.too_few_read", "Fewer than {minimum} trawls have females whose POF age was read.")
READ_MORE = message_type("day_0.read_more", "Read more slides.")
DAY_0_AND_DAY_1 = message_type(
    "day_0.counts", "The number of day-0 females is {day_0:,.0f}, and that of day-1 females is {day_1:,.0f} ({p})."
)
NO_TEST_BY_HOUR = message_type("day_0.no_test_by_hour", "The times of the trawls do not allow a test by hour.")
ALREADY_CORRECTED = message_type(
    "day_0.corrected", "None needed, because the day-0 correction allows for the uneven sampling."
)
USE_DAY_1 = message_type("day_0.use_day_1", "Take the spawning fraction from day 1, with the day-0 correction.")

NEEDS_SEXES_AND_HOURS = message_type(
    "sex_ratio.needs_hours", "The test needs both sexes, in trawls at two or more known hours."
)
ENTER_TIMES = message_type("sex_ratio.enter_times", "Enter the times of the trawls to allow this test.")
ONE_TRAWL_AN_HOUR = message_type(
    "sex_ratio.one_trawl_an_hour",
    "No hour has two trawls, so a difference between hours cannot be separated from a difference between schools.",
)
COMPARE_OTHER_HOURS = message_type(
    "sex_ratio.compare_other_hours",
    "Catches at the spawning hour tend to contain more males. Compare with a run that is given R from the other hours.",
)

NEEDS_DAY_2 = message_type(
    "days.needs_day_2", "The test needs females with day-2 POFs, and {minimum} trawls whose slides were read."
)
FINE_WITH_DAY_1 = message_type("days.fine_with_day_1", "None needed, as long as the spawning fraction is from day 1.")
DAY_1_AND_DAY_2 = message_type(
    "days.counts", "The number of day-1 females is {day_1:,.0f}, and that of day-2 females is {day_2:,.0f}."
)
PAIRED_TEST = plural_message_type(
    "days.paired_test", "Paired over {count:,} trawl, t is {t} ({p}).", "Paired over {count:,} trawls, t is {t} ({p})."
)
USE_DAY_1_ALONE = message_type(
    "days.use_day_1_alone", "Use day 1 alone, and ask a second reader to read the POF age of some of the slides."
)
KEEP_DAYS_APART = message_type(
    "days.keep_apart", "Do not combine the days, and ask a second reader to read the POF age of some of the slides."
)
DO_NOT_COMBINE = message_type(
    "days.do_not_combine", "None needed, because S is from one day. Do not change to using both days."
)
COMBINE_DAYS = message_type("days.combine", "Using both days would make S more precise.")


class _PairedTest(NamedTuple):
    t: float
    p_value: float
    trawls: int


def _is_measured(analysis: Analysis, parameter: Parameter) -> bool:
    return analysis.adults is not None and parameter not in given_parameters(analysis.settings)


def _not_measured(analysis: Analysis, parameter: Parameter) -> Outcome:
    return Outcome(Verdict.UNTESTED, NOT_MEASURED[parameter](), None if analysis.total else ENTER_FISH())


def _trawl_samples(analysis: Analysis) -> TrawlSamples:
    assert analysis.adults
    return TrawlSamples(analysis.cruise.trawls, analysis.adults.fish)


def _paired_test(samples: TrawlSamples, first: pd.Series, second: pd.Series) -> _PairedTest | None:
    """Compare two classes' shares of the females read in each trawl (Alheit 1985). None if the trawls are too few.

    `first` and `second` are each fish's probability of belonging to the class.
    """
    differences = samples.mean(samples.fish.read, first - second)
    differences = differences[np.isfinite(differences)]
    if len(differences) < MIN_PAIRED_TRAWLS:
        return None
    test = one_sample_t_test(differences)
    return _PairedTest(test.t, test.p_value, trawls=len(differences))


def check_hydrated_females(analysis: Analysis) -> Outcome:
    """Judge whether the batch fecundity regression has enough females."""
    if not _is_measured(analysis, F):
        return _not_measured(analysis, F)
    assert analysis.adults
    fish = analysis.adults.fish
    batches = analysis.adults.batches
    trawl_count = batches.trawl.nunique()
    finding = sentences(FEMALES_IN_REGRESSION(count=len(batches)), TRAWLS_IN_REGRESSION(count=trawl_count))
    details = Details({"females": len(batches), "trawls": trawl_count})
    if len(batches) >= MIN_HYDRATED_FEMALES:
        return Outcome(Verdict.PASS, finding, details=details)

    has_whole_batch = fish.hydrated & (fish.day_0_pofs <= MAX_DAY_0_PROBABILITY)
    uncounted = int(has_whole_batch.drop(batches.index).sum())
    finding = sentences(finding, FEMALES_RECOMMENDED(minimum=MIN_HYDRATED_FEMALES))
    return Outcome(Verdict.CHECK, finding, COUNT_OR_BORROW(count=uncounted) if uncounted else BORROW(), details)


def check_day_0_oversampling(analysis: Analysis) -> Outcome:
    """Test whether the share of day-0 females differs from that of day 1, or changes with the hour."""
    if not _is_measured(analysis, S):
        return _not_measured(analysis, S)
    samples = _trawl_samples(analysis)
    day_1 = samples.fish.day_1
    # A hydrated female with day-1 POFs counts as day 1 alone.
    day_0 = samples.fish.day_0.clip(upper=1 - day_1)
    paired = _paired_test(samples, day_0, day_1)
    if paired is None:
        return Outcome(Verdict.UNTESTED, TOO_FEW_READ(minimum=MIN_PAIRED_TRAWLS), READ_MORE())

    classes = (day_0, day_1, 1 - day_1 - day_0)
    counts = np.column_stack([samples.total(samples.fish.read, probability) for probability in classes])
    hours = compare_hours(analysis.cruise, counts, [_("Day 0"), _("Day 1"), _("Other")], _("Share of day 0"))
    if hours is None:
        hours = HourComparison(NO_TEST_BY_HOUR(), p_value=None, details=Details())
    totals = DAY_0_AND_DAY_1(day_0=counts[:, 0].sum(), day_1=counts[:, 1].sum(), p=p_value(paired.p_value))
    finding = sentences(totals, hours.finding)
    details = replace(hours.details, statistics=hours.details.statistics | {"p_against_day_1": paired.p_value})

    differs_by_hour = hours.p_value is not None and hours.p_value < SIGNIFICANCE_LEVEL
    if paired.p_value >= SIGNIFICANCE_LEVEL and not differs_by_hour:
        return Outcome(Verdict.PASS, finding, details=details)
    if allows_for_day_0(analysis.settings):
        return Outcome(Verdict.PASS, finding, ALREADY_CORRECTED(), details)
    return Outcome(Verdict.CHECK, finding, USE_DAY_1(), details)


def check_sex_ratio_by_hour(analysis: Analysis) -> Outcome:
    """Test whether the share of females changes with the hour."""
    if not _is_measured(analysis, R):
        return _not_measured(analysis, R)
    samples = _trawl_samples(analysis)
    counted = samples.trawls[["females_counted", "males_counted"]].to_numpy()
    sampled = np.column_stack([samples.total(samples.fish.female), samples.total(samples.fish.male)])
    lacks_a_count = np.isnan(counted).any(axis=1, keepdims=True)
    counts = np.where(lacks_a_count, sampled, counted)
    hours = compare_hours(analysis.cruise, counts, [_("Females"), _("Males")], _("Share of females"))
    if hours is None:
        return Outcome(Verdict.UNTESTED, NEEDS_SEXES_AND_HOURS(), ENTER_TIMES())
    if hours.p_value is None:
        return Outcome(Verdict.UNTESTED, hours.finding, ONE_TRAWL_AN_HOUR(), hours.details)
    if hours.p_value < SIGNIFICANCE_LEVEL:
        return Outcome(Verdict.CHECK, hours.finding, COMPARE_OTHER_HOURS(), hours.details)
    return Outcome(Verdict.PASS, hours.finding, details=hours.details)


def check_day_1_against_day_2(analysis: Analysis) -> Outcome:
    """Test whether day-1 and day-2 females are equally common, as they must be if they are to be averaged."""
    if not _is_measured(analysis, S):
        return _not_measured(analysis, S)
    samples = _trawl_samples(analysis)
    days = day_counts(samples)
    paired = _paired_test(samples, samples.fish.day_1, samples.fish.day_2)
    if not days.day_2 or paired is None:
        return Outcome(Verdict.UNTESTED, NEEDS_DAY_2(minimum=MIN_PAIRED_TRAWLS), FINE_WITH_DAY_1())

    finding = sentences(
        DAY_1_AND_DAY_2(day_1=days.day_1, day_2=days.day_2),
        PAIRED_TEST(count=paired.trawls, t=two_decimals(paired.t), p=p_value(paired.p_value)),
    )
    details = Details({"t": paired.t, "freedom": paired.trawls - 1, "p": paired.p_value})
    if analysis.settings.spawning_fraction in RULES_WITH_DAY_2:
        if paired.p_value < COMBINING_LEVEL:
            return Outcome(Verdict.CHECK, finding, USE_DAY_1_ALONE(), details)
        return Outcome(Verdict.PASS, finding, details=details)
    if paired.p_value < SIGNIFICANCE_LEVEL:
        return Outcome(Verdict.CHECK, finding, KEEP_DAYS_APART(), details)
    if paired.p_value < COMBINING_LEVEL:
        return Outcome(Verdict.PASS, finding, DO_NOT_COMBINE(), details)
    return Outcome(Verdict.PASS, finding, COMBINE_DAYS(), details)
