"""The observations that a mortality curve is fitted to. An egg day is one night's eggs in one tow."""

from datetime import timedelta

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import EstimateError, WarningLog, counted, named
from estimation.methods.daily.eggs.ageing import AGEING, egg_days
from estimation.methods.daily.eggs.cohorts import hatched_share, nights_by_probability, stage_densities
from estimation.methods.daily.eggs.densities import Counts, with_disintegrated_shared
from estimation.methods.daily.eggs.mortality import EggsAtAge
from estimation.methods.daily.eggs.production import usable_tows, warn_of_extrapolation
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.clock import hour_on, standard_offset, zone_named
from surveys.domain.cruise import CruiseTables
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.positions import middle_longitude
from surveys.domain.species import Species

CLOCK_FROM_SUN_H = 3.0
# Of a night's eggs. Below this, dividing by the share would make a stray egg count for a great many.
LEAST_PRESENT = 0.05


def observations(
    cruise: CruiseTables, tows: pd.DataFrame, counts: Counts, settings: Settings, warning_log: WarningLog
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What is fitted, and the same tows by stage. `tows` have their regions, strata and areas."""
    species = cruise.species
    usable, eggs_per_m2 = _tows_in_fit(tows, species, counts, warning_log)
    clock_h = spawning_clock_h(cruise, tows, warning_log)
    used = tows.assign(clock_h=clock_h, effective_area_m2=counts.effective_area_m2)[usable]
    temperature_c, clock_h = used.temperature_c.to_numpy(), clock_h[usable]

    def with_tows(days: pd.DataFrame) -> pd.DataFrame:
        names = ["tow", "region", "station_area_km2", "effective_area_m2", "temperature_c", "clock_h"]
        return used[names].iloc[days.row].reset_index(drop=True).join(days.reset_index(drop=True).iloc[:, 1:])

    by_stage = with_tows(stage_densities(species, temperature_c, eggs_per_m2))
    if settings.mortality_fit == "stage_density":
        return by_stage, by_stage
    if settings.ageing == "probability":
        days = nights_by_probability(species, temperature_c, clock_h, eggs_per_m2)
    else:
        assert species.spawning_half_width_h is not None
        age_h = AGEING[settings.ageing](species, temperature_c, clock_h)
        days = egg_days(age_h, eggs_per_m2, species.spawning_half_width_h)
        days = days.assign(present=1.0, hatched=hatched_share(species, temperature_c[days.row], days.age_h.to_numpy()))
        _warn_of_limits(species, temperature_c, settings, warning_log)
    return _within_limits(with_tows(days), species, settings, warning_log), by_stage


def youngest_h(species: Species, settings: Settings) -> float:
    return (species.spawning_half_width_h or 0) if settings.min_age_h is None else settings.min_age_h


def eggs_at_age(days: pd.DataFrame, regions: list[str]) -> EggsAtAge:
    """Of these regions. Tows are numbered in the order of `days.tow.unique()`."""
    days = days[days.region.isin(regions)]
    return EggsAtAge(
        days.age_h.to_numpy() / 24,
        days.eggs_per_m2.to_numpy(),
        (days.station_area_km2 * days.present).to_numpy(),
        pd.Index(regions).get_indexer(days.region),
        pd.factorize(days.tow)[0],
    )


def day_names(days: pd.DataFrame) -> list[str]:
    ages = (f"at {age_h:.0f} h" if age_h >= 0 else "before the peak" for age_h in days.age_h.tolist())
    return [f"tow {tow} {age}" for tow, age in zip(days.tow.tolist(), ages, strict=True)]


def spawning_clock_h(cruise: CruiseTables, tows: pd.DataFrame, warning_log: WarningLog) -> FloatArray:
    """Each tow's hour on the clock of the species' spawning hour, which daylight saving never shifts."""
    clock, times = cruise.species.spawning_clock, tows.time.dropna()
    offset = standard_offset(zone_named(cruise.timezone), min(times)) if len(times) else timedelta()
    from_sun_h = abs((offset.total_seconds() / 3600 - middle_longitude(tows.longitude) / 15 + 12) % 24 - 12)
    if clock == "standard" and from_sun_h > CLOCK_FROM_SUN_H:
        warning_log.warn_text(
            "clock_far_from_sun",
            f"Eggs are aged on the standard time of {cruise.timezone}, which is {from_sun_h:.0f} h from solar time "
            "at the tows. The ages are wrong unless the spawning hour is given on that clock. Set the cruise's "
            "timezone to the local one, and write times in UTC with a Z.",
        )
    places = zip(tows.time.tolist(), tows.longitude.tolist(), strict=True)
    return np.array([hour_on(clock, time, offset, east) if pd.notna(time) else np.nan for time, east in places])


def _tows_in_fit(
    tows: pd.DataFrame, species: Species, counts: Counts, warning_log: WarningLog
) -> tuple[BoolArray, FloatArray]:
    """Which tows are used, and their eggs per m² by stage."""
    on_ground = (tows.stratum == 1).to_numpy()
    stray = tows.tow[~on_ground & counts.has_eggs]
    if not (on_ground & counts.has_eggs).any():
        raise EstimateError(
            f"No tow of stratum 1 has an egg, but {counted(len(stray), 'tow')} of stratum 0 did. "
            "Correct the strata, or have them computed (strata=computed)."
        )
    warning_log.leave_out("tow", stray, "egg production", "It has eggs, but was put in stratum 0.")
    warning_log.warn_about_text(
        "eggs_in_stratum_0", "tow", stray, "Stratum 0 counts as having no eggs, but there are some in {}."
    )
    warning_log.leave_out(
        "tow",
        tows.tow[~on_ground & ~counts.has_eggs & ~counts.set_aside],
        "the mortality curve",
        "Stratum 0: beyond the spawning ground.",
    )
    at_sea = (tows.station_area_km2 > 0).to_numpy()
    warning_log.leave_out("tow", tows.tow[on_ground & ~at_sea], "egg production", "Its whole polygon is on land.")
    usable = usable_tows(tows, counts, on_ground & at_sea, warning_log)
    warning_log.warn_about_text(
        "tows_left_out",
        "tow",
        tows.tow[on_ground & ~usable & ~counts.set_aside],
        "The mortality curve leaves out {} of stratum 1. The area is kept, and takes the P₀ of the other tows.",
    )
    warn_of_extrapolation(tows[usable], species, warning_log)

    stratum_total = counts.staged[on_ground & counts.is_counted].sum(axis=0)
    if not stratum_total.any():
        blank = list(tows.tow[on_ground & ~counts.is_counted])
        hint = f" A stage is blank in {named('tow', blank)}; write 0 where it had no eggs." if blank else ""
        raise EstimateError(f"No tow of stratum 1 has both a staged egg and a count for every stage.{hint}")
    eggs = with_disintegrated_shared(counts.staged[usable], counts.disintegrated[usable], stratum_total)
    return usable, eggs / counts.effective_area_m2[usable, None]


def _within_limits(days: pd.DataFrame, species: Species, settings: Settings, warning_log: WarningLog) -> pd.DataFrame:
    youngest, oldest, hatched = youngest_h(species, settings), settings.max_age_h, settings.max_hatched_share
    kept = np.ones(len(days), bool)
    for beyond, reason in (
        (days.age_h < youngest, f"Younger than {youngest:g} h."),
        (days.age_h > (oldest or np.inf), f"Older than {oldest or 0:g} h."),
        (days.hatched > (hatched or 1), f"Over {100 * (hatched or 0):g}% hatched, at the tow's temperature."),
        (days.present < LEAST_PRESENT, "Nearly all of that night's eggs are unspawned or have hatched."),
    ):
        warning_log.leave_out("egg day", day_names(days[kept & beyond]), "the mortality curve", reason)
        kept &= ~beyond.to_numpy()
    return days[kept]


def _warn_of_limits(species: Species, temperature_c: FloatArray, settings: Settings, warning_log: WarningLog) -> None:
    """Lo's rules allow neither for unfinished spawning nor for hatching, so the age limits must."""
    if youngest_h(species, settings) < (species.spawning_half_width_h or 0):
        warning_log.warn_text(
            "unfinished_spawning",
            f"Eggs from {settings.min_age_h:g} h are fitted, but spawning goes on for "
            f"{species.spawning_half_width_h:g} h after its peak. The youngest are then undersampled, "
            "which understates Z and biomass.",
        )
    last_stage_h = float(np.median(mean_stage_ages_h(species, temperature_c)[:, -1]))
    if last_stage_h < (settings.max_age_h or np.inf) - 3 and (settings.max_hatched_share or 1) > 0.3:
        fitted = f"up to {settings.max_age_h:g} h" if settings.max_age_h else "of any age"
        warning_log.warn_text(
            "hatching_within_age_limits",
            f"At the median temperature the last stage is {last_stage_h:.0f} h old, but eggs {fitted} are fitted. "
            "Hatching is then read as death, which overstates Z and biomass. "
            "Lower the oldest age (max_age_h), or use the recommended preset.",
        )
