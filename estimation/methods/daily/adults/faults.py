"""The faults in a region's adult samples that make a parameter doubtful, or prevent it."""

import math

import pandas as pd

from epmsite.text import Message, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.samples import TrawlSamples
from estimation.methods.daily.adults.spawning_fraction import RULES_WITH_DAY_2, DayCounts
from estimation.methods.daily.adults.trawl_values import WEIGHTING_COLUMNS
from estimation.methods.daily.adults.wording import ADULT_ESTIMATES
from estimation.methods.daily.parameters import F, Parameter, R, S, W
from estimation.methods.daily.settings import Settings

# The numbers of day-1 and day-2 females differ if they are this many Poisson standard errors apart.
MAX_DAY_DIFFERENCE_IN_SE = 3
# Rounding can leave a sex ratio of 1 this far below it.
SEX_RATIO_TOLERANCE = 1e-12

TOO_FEW_TRAWLS = message_type(
    "too_few_trawls.any",
    "The variances of the adult parameters need at least 2 trawls, but the number of trawls is {count}. "
    "Biomass cannot be estimated.",
)
TOO_FEW_TRAWLS_FOR = {
    W: message_type(
        "too_few_trawls.weight",
        "The female weight needs at least 2 trawls with a weighed mature female, "
        "but the number of such trawls is {count}. Biomass cannot be estimated.",
    ),
    F: message_type(
        "too_few_trawls.fecundity",
        "The batch fecundity needs at least 2 trawls with a mature female of known ovary-free weight, "
        "but the number of such trawls is {count}. Biomass cannot be estimated.",
    ),
    S: message_type(
        "too_few_trawls.spawning",
        "The spawning fraction needs at least 2 trawls with a mature female whose POF age was read, "
        "but the number of such trawls is {count}. Biomass cannot be estimated.",
    ),
    R: message_type(
        "too_few_trawls.sex_ratio",
        "The sex ratio needs at least 2 trawls with weighed fish of known sex, "
        "but the number of such trawls is {count}. Biomass cannot be estimated.",
    ),
}
# By the value of the setting `spawning_fraction`.
NO_SPAWNING_FEMALES = {
    "day_0": plural_message_type(
        "no_spawning_females.day_0",
        "The POF age of {count:,} mature female was read, and she is not a day-0 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
        "The POF ages of {count:,} mature females were read, and none is a day-0 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
    ),
    "day_1": plural_message_type(
        "no_spawning_females.day_1",
        "The POF age of {count:,} mature female was read, and she is not a day-1 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
        "The POF ages of {count:,} mature females were read, and none is a day-1 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
    ),
    "days_1_2": plural_message_type(
        "no_spawning_females.days_1_2",
        "The POF age of {count:,} mature female was read, and she is not a day-1 or day-2 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
        "The POF ages of {count:,} mature females were read, and none is a day-1 or day-2 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
    ),
    "days_0_1": plural_message_type(
        "no_spawning_females.days_0_1",
        "The POF age of {count:,} mature female was read, and she is not a day-0 or day-1 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
        "The POF ages of {count:,} mature females were read, and none is a day-0 or day-1 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
    ),
    "wgmegs": message_type(
        "no_spawning_females.wgmegs",
        "Apart from hydrated females, none of the {count:,} that were read is a day-1 or day-2 female. "
        "Neither the spawning fraction nor biomass can be estimated.",
    ),
}
DAY_0_OR_1_ABSENT = message_type(
    "no_spawning_females.day_0_or_1",
    "There is no day-{day} female, so days 0 and 1 cannot be averaged. "
    "Neither the spawning fraction nor biomass can be estimated.",
)
ONE_DAY_ABSENT = message_type(
    "no_spawning_females.one_day",
    "No female has day-{day} POFs, so days 1 and 2 cannot be averaged. "
    "Neither the spawning fraction nor biomass can be estimated.",
)
NO_MALES = message_type(
    "one_sex_only.no_males",
    "No male was both sampled at random and weighed. Neither the sex ratio nor biomass can be estimated.",
)
NO_FEMALES = message_type(
    "one_sex_only.no_females",
    "No female was both sampled at random and weighed. Neither the sex ratio nor biomass can be estimated.",
)
NOT_POSITIVE = message_type(
    "not_positive",
    "The mean of “{parameter}” is {value:.3g}, but it must be above 0. Check the weights of the fish. "
    "Neither this parameter nor biomass can be estimated.",
)
DAYS_DIFFER = message_type(
    "days_differ",
    "The number of day-1 females is {day_1:,}, and the number of day-2 females is {day_2:,}. "
    "Their average assumes that the two numbers are about equal.",
)
WEIGHTING_NEEDS_COLUMN = message_type(
    "adults.weighting_needs_column", "Trawl weighting {weighting} needs {column} in trawls.csv."
)
CATCH_UNKNOWN = message_type("unused.catch_unknown", "Its {column} is blank or zero.")
TRAWLS_WITHOUT_CATCH = plural_message_type(
    "trawls_left_out",
    "The trawl weighting needs {column}, so it excludes {count:,} trawl ({names}).",
    "The trawl weighting needs {column}, so it excludes {count:,} trawls ({names}).",
)
FEW_FISH = message_type("unused.few_fish", "Its random sample has fewer than {minimum:,} mature fish.")
FEW_FEMALES = message_type("unused.few_females", "Its random sample has fewer than {minimum:,} mature females.")
TRAWLS_WITH_FEW_FISH = plural_message_type(
    "small_trawls.fish",
    "The adult parameters exclude {count:,} trawl ({names}) with fewer than {minimum:,} mature fish.",
    "The adult parameters exclude {count:,} trawls ({names}) with fewer than {minimum:,} mature fish.",
)
TRAWLS_WITH_FEW_FEMALES = plural_message_type(
    "small_trawls.females",
    "The female weight excludes {count:,} trawl ({names}) with enough fish, but fewer than {minimum:,} mature females.",
    "The female weight excludes {count:,} trawls ({names}) with enough fish, but fewer than {minimum:,} mature "
    "females.",
)


def why_unusable(parameter: Parameter, mean: float, settings: Settings, days: DayCounts) -> Message | None:
    """Return the warning that says why a parameter's mean cannot be used, or None if it can."""
    rule = settings.spawning_fraction
    if parameter == S and mean == 0 and settings.s_source == "series":
        # With few females this happens by chance, and the other surveys then keep S above zero.
        return None
    if parameter == S and mean <= 0:
        return NO_SPAWNING_FEMALES[rule](count=days.read)
    if parameter == S and rule in RULES_WITH_DAY_2 and not (days.day_1 and days.day_2):
        return ONE_DAY_ABSENT(day="2" if days.day_1 else "1")
    if parameter == S and rule == "days_0_1" and not (days.day_0 and days.day_1):
        return DAY_0_OR_1_ABSENT(day="1" if days.day_0 else "0")
    if parameter == R and not 0 < mean < 1 - SEX_RATIO_TOLERANCE:
        return NO_MALES() if mean > 0 else NO_FEMALES()
    if mean <= 0:
        return NOT_POSITIVE(parameter=parameter.label, value=mean)
    return None


def warn_if_days_differ(days: DayCounts, region: str, warning_log: WarningLog) -> None:
    """Warn if there are females of both day 1 and day 2, but in numbers too different to average."""
    day_1 = round(days.day_1)
    day_2 = round(days.day_2)
    if day_1 and day_2 and abs(day_1 - day_2) > MAX_DAY_DIFFERENCE_IN_SE * math.sqrt(day_1 + day_2):
        warning_log.warn(DAYS_DIFFER(day_1=day_1, day_2=day_2), region)


def log_small_trawls(samples: TrawlSamples, settings: Settings, warning_log: WarningLog) -> None:
    """Name the trawls that have fewer fish, or fewer females, than the settings ask for."""
    is_large_enough = samples.is_large_enough(settings)
    small_trawls = samples.trawls.trawl[~is_large_enough]
    minimum = settings.min_fish_per_trawl
    if minimum:
        warning_log.exclude(RecordKind.TRAWL, small_trawls, ADULT_ESTIMATES, FEW_FISH(minimum=minimum))
        warning_log.warn_about(TRAWLS_WITH_FEW_FISH, small_trawls, minimum=minimum)
    small_trawls = samples.trawls.trawl[is_large_enough & ~samples.has_enough_females(settings)]
    minimum = settings.min_females_per_trawl
    if minimum:
        warning_log.exclude(RecordKind.TRAWL, small_trawls, W.symbol, FEW_FEMALES(minimum=minimum))
        warning_log.warn_about(TRAWLS_WITH_FEW_FEMALES, small_trawls, minimum=minimum)


def check_catches(trawls: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> None:
    """Log the trawls that lack a value which the trawl weighting needs. Raises EstimateError if all of them do."""
    for column in WEIGHTING_COLUMNS.get(settings.trawl_weighting, ()):
        is_unknown = ~(trawls[column] > 0)
        if is_unknown.all():
            raise EstimateError(WEIGHTING_NEEDS_COLUMN(weighting=settings.trawl_weighting, column=column))
        unusable_trawls = trawls.trawl[is_unknown]
        warning_log.exclude(RecordKind.TRAWL, unusable_trawls, ADULT_ESTIMATES, CATCH_UNKNOWN(column=column))
        warning_log.warn_about(TRAWLS_WITHOUT_CATCH, unusable_trawls, column=column)
