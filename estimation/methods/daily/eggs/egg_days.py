"""The observations that a mortality curve is fitted to. An egg day is one night's eggs in one tow."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import Message, gettext_lazy, listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import EGG_PRODUCTION
from estimation.methods.common.results import RecordKind
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.ageing import AGEING_RULES, egg_days
from estimation.methods.daily.eggs.cohorts import hatched_share, nights_by_probability, stage_densities
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.eggs.mortality import EggsAtAge
from estimation.methods.daily.eggs.spawning_clock import (
    spawning_clock_h,
)
from estimation.methods.daily.eggs.staging import Staging, staged_eggs
from estimation.methods.daily.eggs.usable_tows import usable_tows, warn_of_extrapolation, warn_of_unusable_tows
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import Species

# The least share of a night's eggs that must be present. Dividing by less would make a stray egg count for very many.
MIN_SHARE_PRESENT = 0.05
# Hatching distorts Lo's rules if the oldest fitted age is this far beyond the mean age of the last stage, unless the
# settings also limit the share that has hatched to at most SAFE_HATCHED_SHARE.
HATCHING_MARGIN_H = 3
SAFE_HATCHED_SHARE = 0.3

# The columns that each observation takes from its tow.
TOW_COLUMNS = ["tow", "region", "station_area_km2", "effective_area_m2", "temperature_c", "clock_h"]

MORTALITY_CURVE = gettext_lazy("the mortality curve")

EGGS_ONLY_IN_STRATUM_0 = plural_message_type(
    "stratum_1.no_eggs",
    "No tow of stratum 1 has an egg, but {count:,} tow of stratum 0 has eggs. "
    "Correct the strata, or let EPM calculate them: set {setting} to computed.",
    "No tow of stratum 1 has an egg, but {count:,} tows of stratum 0 have eggs. "
    "Correct the strata, or let EPM calculate them: set {setting} to computed.",
)
NO_STAGED_EGGS = message_type(
    "stratum_1.no_staged_eggs", "No tow of stratum 1 has both a staged egg and a count for every stage."
)
STAGES_BLANK = plural_message_type(
    "stratum_1.stages_blank",
    "A stage is blank in {count:,} tow ({names}). Write 0 for a stage that had no eggs.",
    "A stage is blank in {count:,} tows ({names}). Write 0 for a stage that had no eggs.",
)
EGGS_IN_STRATUM_0 = plural_message_type(
    "eggs_in_stratum_0",
    "Stratum 0 is assumed to have no eggs, but there are eggs in {count:,} tow ({names}) of that stratum.",
    "Stratum 0 is assumed to have no eggs, but there are eggs in {count:,} tows ({names}) of that stratum.",
)
TOWS_NOT_FITTED = plural_message_type(
    "tows_left_out.mortality_curve",
    "The mortality curve excludes {count:,} tow ({names}) of stratum 1. "
    "Its area still counts, with the P₀ of the other tows.",
    "The mortality curve excludes {count:,} tows ({names}) of stratum 1. "
    "Their area still counts, with the P₀ of the other tows.",
)
UNFINISHED_SPAWNING = message_type(
    "unfinished_spawning",
    "Eggs are fitted from an age of {youngest_h:g} h, but spawning continues for {half_width_h:g} h after its peak. "
    "The youngest eggs are therefore undersampled, which makes Z and biomass too low.",
)
HATCHING_BEFORE_OLDEST_AGE = message_type(
    "hatching_within_age_limits.oldest_age",
    "At the median temperature, the last stage is {last_stage_h:.0f} h old, but eggs up to {oldest_h:g} h are fitted. "
    "Hatching is then mistaken for death, which makes Z and biomass too high. "
    "Lower the oldest age ({setting}), or use the recommended preset.",
)
HATCHING_WITHOUT_OLDEST_AGE = message_type(
    "hatching_within_age_limits.no_limit",
    "At the median temperature, the last stage is {last_stage_h:.0f} h old, but eggs of any age are fitted. "
    "Hatching is then mistaken for death, which makes Z and biomass too high. "
    "Set an oldest age ({setting}), or use the recommended preset.",
)

HAS_EGGS_IN_STRATUM_0 = message_type("unused.eggs_in_stratum_0", "It has eggs, but it was put in stratum 0.")
OFF_SPAWNING_GROUND = message_type("unused.stratum_0", "It is in stratum 0, outside the spawning ground.")
POLYGON_ON_LAND = message_type("unused.polygon_on_land", "Its whole polygon is on land.")
TOO_YOUNG = message_type("unused.too_young", "The eggs are younger than {age_h:g} h.")
TOO_OLD = message_type("unused.too_old", "The eggs are older than {age_h:g} h.")
TOO_MANY_HATCHED = message_type(
    "unused.hatched", "More than {percent:g}% of the eggs have hatched, at the temperature of the tow."
)
TOO_FEW_PRESENT = message_type(
    "unused.not_present", "Nearly all of that night's eggs are not yet spawned, or have already hatched."
)


class EggObservations(NamedTuple):
    """The eggs of the usable tows of stratum 1, by age.

    Both tables have the columns in TOW_COLUMNS, and `age_h`, `eggs_per_m2` and `present`.
    """

    # What the curve is fitted to: the egg days within the age limits, or `by_stage` for the fit by stage densities.
    to_fit: pd.DataFrame
    # A row for each tow and stage.
    by_stage: pd.DataFrame
    staging: Staging


def egg_observations(
    cruise: CruiseTables,
    tows: pd.DataFrame,
    counts: Counts,
    settings: Settings,
    warning_log: WarningLog,
    is_outside_grid: BoolArray | None = None,
) -> EggObservations:
    """Age the eggs of a species that spawns at one time of day.

    Args:
        cruise: It gives the species and the time zone.
        tows: The cruise's tows, with their regions, strata and station areas filled in.
        counts: Their eggs.
        settings: They choose the way of ageing, and the age limits.
        warning_log: It is told of each tow and egg day that is not used.
        is_outside_grid: The tows that lie outside the survey grid, which are logged already.

    Raises:
        EstimateError: If stratum 1 has no usable tow, or no staged egg.
    """
    species = cruise.species
    is_in_survey = np.ones(len(tows), bool) if is_outside_grid is None else ~is_outside_grid
    is_used = _tows_to_fit(species, tows, counts, is_in_survey, warning_log)
    warn_of_extrapolation(tows[is_used], species, warning_log)
    stratum_total = _stratum_total(tows, counts)
    clock_h = spawning_clock_h(cruise, tows, warning_log)
    eggs, read_as, staging = staged_eggs(cruise, counts, is_used, clock_h, stratum_total, settings, warning_log)
    eggs_per_m2 = eggs / counts.effective_area_m2[is_used, None]
    used_tows = tows.assign(clock_h=clock_h, effective_area_m2=counts.effective_area_m2)[is_used]
    temperature_c = used_tows.temperature_c.to_numpy()

    by_stage = _with_tow_columns(stage_densities(species, temperature_c, eggs_per_m2), used_tows)
    if settings.mortality_fit == "stage_density":
        return EggObservations(to_fit=by_stage, by_stage=by_stage, staging=staging)
    if settings.ageing == "probability":
        days = nights_by_probability(species, temperature_c, clock_h[is_used], eggs_per_m2, read_as)
    else:
        days = _days_by_los_rules(species, temperature_c, clock_h[is_used], eggs_per_m2, settings)
        _warn_of_unfinished_spawning(species, settings, warning_log)
        _warn_of_hatching(species, temperature_c, settings, warning_log)
    days = _within_age_limits(_with_tow_columns(days, used_tows), species, settings, warning_log)
    return EggObservations(to_fit=days, by_stage=by_stage, staging=staging)


def youngest_age_h(species: Species, settings: Settings) -> float:
    """Return the youngest age that is fitted: that of the settings, or else the age at which spawning has ended."""
    if settings.min_age_h is not None:
        return settings.min_age_h
    return species.spawning_half_width_h or 0


def eggs_at_age(days: pd.DataFrame, regions: list[str]) -> EggsAtAge:
    """Return the observations of these regions as the arrays that a fit takes.

    Groups are numbered in the order of `regions`, and tows in the order in which they first appear.
    """
    days = days[days.region.isin(regions)]
    tow_numbers, _tows = pd.factorize(days.tow)
    return EggsAtAge(
        age_days=days.age_h.to_numpy() / 24,
        eggs_per_m2=days.eggs_per_m2.to_numpy(),
        weights=(days.station_area_km2 * days.present).to_numpy(),
        group=pd.Index(regions).get_indexer(days.region),
        tow=tow_numbers,
        z_weights=days.z_weight.to_numpy() if "z_weight" in days else None,
    )


def egg_day_identifiers(days: pd.DataFrame) -> list[str]:
    """Return an identifier for each egg day, such as "tow 12 at 79 h". Results store these, untranslated."""
    return [
        f"tow {tow} at {age_h:.0f} h" if age_h >= 0 else f"tow {tow} before the peak"
        for tow, age_h in zip(days.tow.tolist(), days.age_h.tolist(), strict=True)
    ]


def _tows_to_fit(
    species: Species, tows: pd.DataFrame, counts: Counts, is_in_survey: BoolArray, warning_log: WarningLog
) -> BoolArray:
    """Return which tows are fitted: the usable ones of stratum 1. The others are logged."""
    in_stratum_1 = (tows.stratum == 1).to_numpy() & is_in_survey
    in_stratum_0 = ~in_stratum_1 & is_in_survey
    stray_tows = tows.tow[in_stratum_0 & counts.has_eggs]
    if not (in_stratum_1 & counts.has_eggs).any():
        raise EstimateError(EGGS_ONLY_IN_STRATUM_0(count=len(stray_tows), setting=setting_name("strata")))
    warning_log.exclude(RecordKind.TOW, stray_tows, EGG_PRODUCTION, HAS_EGGS_IN_STRATUM_0())
    warning_log.warn_about(EGGS_IN_STRATUM_0, stray_tows)

    empty_tows = tows.tow[in_stratum_0 & ~counts.has_eggs & ~counts.is_excluded]
    warning_log.exclude(RecordKind.TOW, empty_tows, MORTALITY_CURVE, OFF_SPAWNING_GROUND())
    has_sea = (tows.station_area_km2 > 0).to_numpy()
    warning_log.exclude(RecordKind.TOW, tows.tow[in_stratum_1 & ~has_sea], EGG_PRODUCTION, POLYGON_ON_LAND())

    is_usable = usable_tows(species, tows, counts, in_stratum_1 & has_sea, warning_log)
    is_unusable = in_stratum_1 & ~is_usable & ~counts.is_excluded
    warn_of_unusable_tows(TOWS_NOT_FITTED, species, tows, counts, is_unusable, warning_log)
    return is_usable


def _stratum_total(tows: pd.DataFrame, counts: Counts) -> FloatArray:
    """Return stratum 1's count of each stage. Raises EstimateError if it has no staged egg."""
    in_stratum_1 = (tows.stratum == 1).to_numpy()
    stratum_total = counts.staged[in_stratum_1 & counts.is_counted].sum(axis=0)
    if not stratum_total.any():
        uncounted = list(tows.tow[in_stratum_1 & ~counts.is_counted])
        advice = STAGES_BLANK(count=len(uncounted), names=listed(uncounted)) if uncounted else None
        raise EstimateError(sentences(NO_STAGED_EGGS(), advice))
    return stratum_total


def _days_by_los_rules(
    species: Species, temperature_c: FloatArray, clock_h: FloatArray, eggs_per_m2: FloatArray, settings: Settings
) -> pd.DataFrame:
    """Return the egg days by one of the rules of Lo (1985), in which all of a night's eggs count as present."""
    assert species.spawning_half_width_h is not None
    age_h = AGEING_RULES[settings.ageing](species, temperature_c, clock_h)
    days = egg_days(age_h, eggs_per_m2, first_day_starts_h=species.spawning_half_width_h)
    hatched = hatched_share(species, temperature_c[days.row], days.age_h.to_numpy())
    return days.assign(present=1.0, hatched=hatched)


def _with_tow_columns(days: pd.DataFrame, used_tows: pd.DataFrame) -> pd.DataFrame:
    """Return the observations, with the columns of each one's tow in place of its `row`."""
    tow_columns = used_tows[TOW_COLUMNS].iloc[days.row].reset_index(drop=True)
    return tow_columns.join(days.drop(columns="row").reset_index(drop=True))


def _within_age_limits(
    days: pd.DataFrame, species: Species, settings: Settings, warning_log: WarningLog
) -> pd.DataFrame:
    """Return the egg days that are fitted. Each of the others is logged, with the first limit that it breaks."""
    is_fitted = np.ones(len(days), bool)

    def exclude(is_beyond_limit: pd.Series, reason: Message) -> None:
        is_newly_excluded = is_fitted & is_beyond_limit.to_numpy()
        warning_log.exclude(RecordKind.EGG_DAY, egg_day_identifiers(days[is_newly_excluded]), MORTALITY_CURVE, reason)
        is_fitted[is_newly_excluded] = False

    youngest_h = youngest_age_h(species, settings)
    exclude(days.age_h < youngest_h, TOO_YOUNG(age_h=youngest_h))
    if settings.max_age_h:
        exclude(days.age_h > settings.max_age_h, TOO_OLD(age_h=settings.max_age_h))
    if settings.max_hatched_share:
        exclude(days.hatched > settings.max_hatched_share, TOO_MANY_HATCHED(percent=100 * settings.max_hatched_share))
    exclude(days.present < MIN_SHARE_PRESENT, TOO_FEW_PRESENT())
    return days[is_fitted]


def _warn_of_unfinished_spawning(species: Species, settings: Settings, warning_log: WarningLog) -> None:
    """Warn if the youngest age lets in a spawning that is still under way, which Lo's rules do not allow for."""
    youngest_h = youngest_age_h(species, settings)
    half_width_h = species.spawning_half_width_h or 0
    if youngest_h < half_width_h:
        warning_log.warn(UNFINISHED_SPAWNING(youngest_h=youngest_h, half_width_h=half_width_h))


def _warn_of_hatching(species: Species, temperature_c: FloatArray, settings: Settings, warning_log: WarningLog) -> None:
    """Warn if the limits let in eggs that are hatching, which Lo's rules do not allow for."""
    if settings.max_hatched_share and settings.max_hatched_share <= SAFE_HATCHED_SHARE:
        return
    last_stage_h = float(np.median(mean_stage_ages_h(species, temperature_c)[:, -1]))
    setting = setting_name("max_age_h")
    if not settings.max_age_h:
        warning_log.warn(HATCHING_WITHOUT_OLDEST_AGE(last_stage_h=last_stage_h, setting=setting))
    elif last_stage_h < settings.max_age_h - HATCHING_MARGIN_H:
        warning = HATCHING_BEFORE_OLDEST_AGE(last_stage_h=last_stage_h, oldest_h=settings.max_age_h, setting=setting)
        warning_log.warn(warning)
