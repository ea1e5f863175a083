"""One cruise of a season: its dates, its sea, and its daily production by each measure."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.warnings import EstimateError, WarningLog, counted, named
from estimation.methods.daily.eggs.densities import Counts, tow_counts
from estimation.methods.daily.eggs.production import warn_of_extrapolation
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations, place_stations
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.spawning import daily_spawning, with_gaps_filled
from estimation.methods.statistics.sampling import UnitMean, weighted_mean
from surveys.domain.cruise import CruiseTables

# A tow this far in time from the middle of its cruise has a slip in its date.
FARTHEST_DAYS = 180
MAX_INFERRED = 0.05


@dataclass(frozen=True)
class Survey:
    cruise: CruiseTables
    first_day: date
    last_day: date
    stations: Stations
    counts: Counts
    spawning: pd.DataFrame
    # What the tows with eggs lack, in words.
    gaps: str

    @property
    def area_km2(self) -> float:
        return float(self.stations.tows.station_area_km2.sum())

    def mean(self, measure: str, weights: str, spawning: pd.DataFrame | None = None) -> UnitMean | None:
        """Eggs per m² and day. The sea of an uncounted tow takes the mean of the others."""
        areas_km2 = self.stations.tows.station_area_km2.to_numpy()
        values = (self.spawning if spawning is None else spawning)[measure].to_numpy()
        return weighted_mean(values, areas_km2 if weights == "polygon" else np.ones(len(values)))


def survey_of(
    cruise: CruiseTables, settings: SeasonalSettings, land_within: LandSource, warning_log: WarningLog
) -> Survey:
    cruise = records_in_use(replace(cruise, trawls=cruise.trawls[:0], fish=cruise.fish[:0]), warning_log)
    if len(cruise.tows) < 2:
        raise EstimateError(f"It has {len(cruise.tows)} sound tows, and needs at least 2.")
    # Strata play no part, and need not be computed.
    cruise = replace(cruise, tows=cruise.tows.assign(stratum=1.0))
    if settings.temperature_c is not None:
        blank = cruise.tows.tow[cruise.tows.temperature_c.isna()]
        warning_log.warn_about_text(
            "assumed_temperature", "tow", blank, f"{settings.temperature_c:g} °C was assumed for {{}}."
        )
        cruise = replace(cruise, tows=cruise.tows.fillna({"temperature_c": settings.temperature_c}))
    daily, tows = Settings(station_areas=settings.station_areas, regions="pooled"), cruise.tows
    counts = tow_counts(cruise, daily, warning_log)
    stations = place_stations(cruise, counts, np.ones(len(tows), bool), daily, land_within, warning_log)
    spawning = daily_spawning(cruise, counts, settings, settings.z_per_day or 0, warning_log)
    if cruise.species.development.form != "none":
        warn_of_extrapolation(tows[counts.has_eggs], cruise.species, warning_log)
    filled = with_gaps_filled(spawning, cruise, counts)
    return Survey(
        cruise,
        *_dates(cruise),
        stations,
        counts,
        filled,
        _report_gaps(tows, counts, spawning, filled, settings, warning_log),
    )


def _report_gaps(
    tows: pd.DataFrame,
    counts: Counts,
    measured: pd.DataFrame,
    filled: pd.DataFrame,
    settings: SeasonalSettings,
    warning_log: WarningLog,
) -> str:
    """Gives in words what the tows with eggs lack."""
    lacks = {
        "stage counts": ~counts.is_counted,
        "a temperature": tows.temperature_c.isna(),
        "a fraction sorted or sampled area": np.isnan(counts.effective_area_m2),
    }
    found = [f"{n:,} lack {what}" for what, lacking in lacks.items() if (n := int((lacking & counts.has_eggs).sum()))]
    gaps = f"Of {counted(int(counts.has_eggs.sum()), 'tow')} with eggs, {' and '.join(found)}." * bool(found)
    values = filled[settings.measure]
    if values.notna().any():
        uncounted = tows.tow[values.isna() & ~counts.set_aside]
        warning_log.leave_out("tow", uncounted, "the total", "It was not counted.")
        warning_log.warn_about_text(
            "tows_left_out", "tow", uncounted, "There is no count for {}, whose sea takes the mean of the others."
        )
        inferred = measured[settings.measure].isna() & (values > 0)
        share = values[inferred].sum() / (values.sum() or 1)
        message = (
            f"Daily spawning was inferred for {{}}, from their eggs and those of the others. "
            f"That is {share:.0%} of the cruise's. {gaps}"
        )
        warning_log.warn_about_text(
            "much_inferred" if share > MAX_INFERRED else "inferred", "tow", tows.tow[inferred], message.strip()
        )
    return gaps


def _dates(cruise: CruiseTables) -> tuple[date, date]:
    timed = cruise.tows[cruise.tows.time.notna()]
    days = np.array([time.toordinal() for time in timed.time])
    if not (cruise.start_date and cruise.end_date):
        if not len(days):
            raise EstimateError("It has no dates. Give its first and last day, or its tows' times.")
        if len(stray := timed.tow[np.abs(days - np.median(days)) > FARTHEST_DAYS]):
            raise EstimateError(
                f"The date of {named('tow', list(stray))} is months from the rest. "
                "Correct it, or give the cruise's first and last day."
            )
    return cruise.start_date or date.fromordinal(days.min()), cruise.end_date or date.fromordinal(days.max())
