"""Checks for valid values that are probably mistakes and would change the estimate. They are used, with a warning."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.given import given_parameters, without_given_values
from estimation.methods.daily.adults.wording import warn_about_fish
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import differ_significantly
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import sphere_km

# With fewer records, there is no usual value for one of them to differ from.
MIN_RECORDS = 10
# A value is doubtful if it is this many times the median. A sampled area is also doubtful if it is as much smaller.
MAX_AREA_FACTOR = 20
MAX_WEIGHT_FACTOR = 10
MAX_DISTANCE_FACTOR = 10
# A tow within this distance of another is never doubtful.
MIN_ISOLATED_KM = 200

ONE_CLOCK_TIME = message_type(
    "one_clock_time",
    "The time of every tow is {time}. This happens when a spreadsheet keeps only the date. "
    "The ages of the eggs depend on the time of day, so check the times.",
)
ODD_SAMPLED_AREA = plural_message_type(
    "odd_sampled_area",
    "The sampled area of {count:,} tow ({names}) is over {factor} times larger or smaller than usual. Check it.",
    "The sampled areas of {count:,} tows ({names}) are over {factor} times larger or smaller than usual. Check them.",
)
ISOLATED_TOW = plural_message_type(
    "lonely_tow",
    "{count:,} tow ({names}) is far from every other tow. Check its latitude and longitude, and their signs.",
    "{count:,} tows ({names}) are far from every other tow. Check their latitudes and longitudes, and the signs.",
)
ODD_WEIGHT = plural_message_type(
    "odd_weight",
    "The weight of {count:,} fish ({names}) is over {factor} times the median. Check it.",
    "The weights of {count:,} fish ({names}) are over {factor} times the median. Check them.",
)
NO_FEMALE_WITHOUT_POFS = message_type(
    "no_female_without_follicles",
    "Every female that was read has postovulatory follicles (POFs). A blank POF age means that the slide was not read. "
    "Write “none” if a slide shows no POFs. Otherwise the spawning fraction is far too high, and the biomass too low.",
)
GIVEN_VALUE_CONFLICTS = message_type(
    "given_conflicts",
    "The value of “{parameter}” from elsewhere is {given:,.6g} {unit}, but this cruise's fish give "
    "{measured:,.10g} (CV {cv:.0%}). Check the value.",
)


def warn_of_doubtful_tows(cruise: CruiseTables, counts: Counts, warning_log: WarningLog) -> None:
    """Warn if all tows have the same time of day, and of tows with an unusual sampled area or position."""
    tows = cruise.tows
    if len(tows) < MIN_RECORDS:
        return
    # The tows of a species that has no daily peak may have no times.
    if cruise.species.has_daily_peak:
        times_of_day = {time.time() for time in tows.time.dropna()}
        if len(times_of_day) == 1:
            warning_log.warn(ONE_CLOCK_TIME(time=f"{min(times_of_day):%H:%M}"))

    sampled_m2 = counts.effective_area_m2 / tows.fraction_sorted
    median_of_gear_m2 = sampled_m2.groupby(tows.gear.fillna("")).transform("median")
    has_odd_area = np.abs(np.log(sampled_m2 / median_of_gear_m2)) > np.log(MAX_AREA_FACTOR)
    warning_log.warn_about(ODD_SAMPLED_AREA, tows.tow[has_odd_area], factor=MAX_AREA_FACTOR)
    _warn_of_isolated_tows(tows, warning_log)


def _warn_of_isolated_tows(tows: pd.DataFrame, warning_log: WarningLog) -> None:
    positions, position_of_tow = np.unique(sphere_km(tows.latitude, tows.longitude), axis=0, return_inverse=True)
    if len(positions) < MIN_RECORDS:
        return
    distances_km, _ = KDTree(positions).query(positions, k=2)
    # The nearest position to each one is itself.
    neighbour_km = distances_km[:, 1]
    limit_km = max(MIN_ISOLATED_KM, MAX_DISTANCE_FACTOR * np.median(neighbour_km))
    warning_log.warn_about(ISOLATED_TOW, tows.tow[neighbour_km[position_of_tow] > limit_km])


def warn_of_doubtful_fish(cruise: CruiseTables, warning_log: WarningLog) -> None:
    """Warn of very heavy fish, and if blanks seem to have been used for females without POFs."""
    fish = cruise.fish
    if fish.weight_g.count() >= MIN_RECORDS:
        is_too_heavy = fish.weight_g > MAX_WEIGHT_FACTOR * fish.weight_g.median()
        warn_about_fish(warning_log, ODD_WEIGHT, fish, is_too_heavy, factor=MAX_WEIGHT_FACTOR)
    pof_ages = fish.pof[fish.sex == "F"]
    if pof_ages.count() >= MIN_RECORDS and pof_ages.isna().any() and not (pof_ages == "none").any():
        warning_log.warn(NO_FEMALE_WITHOUT_POFS())


def warn_of_doubtful_given(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> None:
    """Warn of each value from elsewhere that the cruise's own fish contradict, with all its regions together."""
    given = given_parameters(settings)
    if not given or cruise.fish.empty:
        return
    # Weighting by subsample needs no catches, so it cannot fail.
    measuring = replace(without_given_values(settings), trawl_weighting="subsample")
    adults = prepare_adults(cruise, measuring, WarningLog())
    measured_parameters = adult_parameters(adults, cruise.trawls, WHOLE_SURVEY, measuring, WarningLog())
    for parameter, given_estimate in given.items():
        measured = measured_parameters.estimate(parameter)
        if measured and differ_significantly(measured, given_estimate):
            message = GIVEN_VALUE_CONFLICTS(
                parameter=parameter.label,
                given=given_estimate.value,
                unit=parameter.unit,
                measured=float(f"{measured.value:.3g}"),
                cv=measured.cv,
            )
            warning_log.warn(message)
