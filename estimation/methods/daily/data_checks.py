"""Readable values that are probably slips, and would move the estimate. They are used as given, with a warning."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.parameters import PARAMETERS, name_of
from estimation.methods.daily.settings import GIVEN, OPTIONS, Settings
from estimation.methods.statistics.estimates import conflict
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import sphere_km

# Too few records have no "usual" to stand out from.
FEWEST = 10
AREA_FACTOR, WEIGHT_FACTOR, DISTANCE_FACTOR, LONELY_KM = 20, 10, 10, 200


def warn_of_doubtful_tows(cruise: CruiseTables, counts: Counts, warning_log: WarningLog) -> None:
    tows = cruise.tows
    if len(tows) < FEWEST:
        return
    if cruise.species.has_daily_peak and len({time.time() for time in tows.time}) == 1:
        warning_log.warn_text(
            "one_clock_time",
            f"Every tow's time is {tows.time[0]:%H:%M}, as when a spreadsheet keeps only the date. "
            "Eggs are aged by the clock, so check the times.",
        )
    area_m2 = counts.effective_area_m2 / tows.fraction_sorted
    usual_m2 = area_m2.groupby(tows.gear.fillna("")).transform("median")
    warning_log.warn_about_text(
        "odd_sampled_area",
        "tow",
        tows.tow[np.abs(np.log(area_m2 / usual_m2)) > np.log(AREA_FACTOR)],
        f"The sampled area of {{}} is over {AREA_FACTOR} times larger or smaller than is usual. Check it.",
    )
    places, place = np.unique(sphere_km(tows.latitude, tows.longitude), axis=0, return_inverse=True)
    if len(places) >= FEWEST:
        nearest_km = KDTree(places).query(places, 2)[0][:, 1]
        warning_log.warn_about_text(
            "lonely_tow",
            "tow",
            tows.tow[nearest_km[place] > max(LONELY_KM, DISTANCE_FACTOR * np.median(nearest_km))],
            "The position of {} is far from every other tow. Check it and its signs.",
        )


def warn_of_doubtful_fish(cruise: CruiseTables, warning_log: WarningLog) -> None:
    fish = cruise.fish
    if fish.weight_g.count() >= FEWEST:
        heavy = fish[fish.weight_g > WEIGHT_FACTOR * fish.weight_g.median()]
        warning_log.warn_about_text(
            "odd_weight",
            "fish",
            (f"{trawl}/{code}" for trawl, code in zip(heavy.trawl, heavy.fish, strict=True)),
            f"The weight of {{}} is over {WEIGHT_FACTOR} times the median. Check it.",
        )
    follicles = fish.pof[fish.sex == "F"]
    if follicles.count() >= FEWEST and follicles.isna().any() and not (follicles == "none").any():
        warning_log.warn_text(
            "no_female_without_follicles",
            "Every female that was read has follicles. A blank means unread: write none where a slide shows no "
            "follicles, or the spawning fraction is far too high and biomass too low.",
        )


def warn_of_doubtful_given(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> None:
    """Values from elsewhere against what the cruise's own fish give, all regions together."""
    if not (given := given_parameters(settings)) or cruise.fish.empty:
        return
    blanks: dict[str, Any] = {name: None for name, option in OPTIONS.items() if option.group == GIVEN}
    own = replace(settings, **blanks, trawl_weighting="subsample")
    measured = adult_parameters(
        prepare_adults(cruise, own, WarningLog()), cruise.trawls, WHOLE_SURVEY, own, WarningLog()
    )
    for key, value in given.items():
        if (found := measured.estimate(key)) and conflict(found, value):
            warning_log.warn_text(
                "given_conflicts",
                f"The {name_of(key)} from elsewhere is {value.value:,.6g} {PARAMETERS[key][2]}, but this cruise's "
                f"fish give {float(f'{found.value:.3g}'):,.10g} (CV {found.cv:.0%}). Check the value.",
            )
