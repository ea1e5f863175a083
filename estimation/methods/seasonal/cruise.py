"""One cruise of a season: its dates, its area, and its daily spawning by each measure."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from epmsite.text import Message, gettext_lazy, listed, message_type, plural_message_type, sentences
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.grid_data import GridSummary
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import Counts, tow_counts
from estimation.methods.daily.eggs.usable_tows import warn_of_extrapolation
from estimation.methods.daily.grid.coverage import report_coverage
from estimation.methods.daily.settings import Settings as DailySettings
from estimation.methods.daily.stations import Stations
from estimation.methods.geometry.grid_filling import FilledGrid
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.seasonal.areas import outline_of, season_stations, within_grid
from estimation.methods.seasonal.settings import Measure, SeasonalSettings, Weights
from estimation.methods.seasonal.spawning import daily_spawning, with_gaps_filled
from estimation.methods.statistics.estimates import BoolArray
from estimation.methods.statistics.sampling import UnitMean, weighted_mean
from surveys.domain.cruise import CruiseTables

# A variance needs two tows.
MIN_TOWS = 2
# A tow that is further than this from the middle of its cruise has a mistake in its date.
MAX_DAYS_FROM_MIDDLE = 180
# If more than this share of a cruise's spawning is inferred, the warning is a serious one.
MAX_INFERRED_SHARE = 0.05

THE_TOTAL = gettext_lazy("the total")

TOO_FEW_TOWS = plural_message_type(
    "season.too_few_tows",
    "It has {count} tow that did not fail, but it needs at least {minimum}.",
    "It has {count} tows that did not fail, but it needs at least {minimum}.",
)
NO_DATES = message_type("season.no_dates", "It has no dates. Give its first and last day, or the times of its tows.")
STRAY_DATES = plural_message_type(
    "season.stray_dates",
    "The date of {count:,} tow ({names}) is months from the dates of the others. "
    "Correct it, or give the cruise's first and last day.",
    "The dates of {count:,} tows ({names}) are months from the dates of the others. "
    "Correct them, or give the cruise's first and last day.",
)
ASSUMED_TEMPERATURE = plural_message_type(
    "assumed_temperature.season",
    "A temperature of {temperature_c:g} °C was assumed for {count:,} tow ({names}).",
    "A temperature of {temperature_c:g} °C was assumed for {count:,} tows ({names}).",
)
NOT_COUNTED = message_type("season.tow_not_counted", "It was not counted.")
UNCOUNTED_TOWS = plural_message_type(
    "tows_left_out.season",
    "There is no count for {count:,} tow ({names}). Its area takes the mean of the other tows.",
    "There is no count for {count:,} tows ({names}). Their areas take the mean of the other tows.",
)
UNCOUNTED_IN_GRID = plural_message_type(
    "tows_left_out.season_grid",
    "There is no rate for {count:,} tow ({names}). Its cell counts as unsampled, unless it has another tow.",
    "There is no rate for {count:,} tows ({names}). Their cells count as unsampled, unless they have other tows.",
)
NO_RATE = message_type("season.tow_without_rate", "It has eggs, but lacks what its daily spawning needs.")
INFERRED_TOWS = plural_message_type(
    "season.inferred_tows",
    "Daily spawning was inferred for {count:,} tow ({names}), from its eggs and those of the other tows. "
    "That is {share:.0%} of the cruise's spawning.",
    "Daily spawning was inferred for {count:,} tows ({names}), from their eggs and those of the other tows. "
    "That is {share:.0%} of the cruise's spawning.",
)
# These two have the same words. Only their codes tell whether the warning is serious.
LITTLE_INFERRED = message_type("inferred", "{details}")
MUCH_INFERRED = message_type("much_inferred", "{details}")
LACK_STAGES = plural_message_type(
    "season.tows_lack_stages",
    "Of the tows with eggs, {count:,} out of {total:,} lacks stage counts.",
    "Of the tows with eggs, {count:,} out of {total:,} lack stage counts.",
)
LACK_TIME = plural_message_type(
    "season.tows_lack_time",
    "Of the tows with eggs, {count:,} out of {total:,} lacks a time.",
    "Of the tows with eggs, {count:,} out of {total:,} lack a time.",
)
LACK_TEMPERATURE = plural_message_type(
    "season.tows_lack_temperature",
    "Of the tows with eggs, {count:,} out of {total:,} lacks a temperature.",
    "Of the tows with eggs, {count:,} out of {total:,} lack a temperature.",
)
LACK_AREA = plural_message_type(
    "season.tows_lack_area",
    "Of the tows with eggs, {count:,} out of {total:,} lacks a fraction sorted or a sampled area.",
    "Of the tows with eggs, {count:,} out of {total:,} lack a fraction sorted or a sampled area.",
)


@dataclass(frozen=True)
class SeasonCruise:
    """One cruise, ready to be added to a season."""

    # Without its failed tows, and without its trawls and fish.
    tables: CruiseTables
    first_day: date
    last_day: date
    stations: Stations
    counts: Counts
    # The eggs spawned per m² and day, with a row for each tow and a column for each measure.
    spawning: pd.DataFrame
    # Says what the tows with eggs lack. It is empty, and so false, if they lack nothing.
    gaps: Message
    # How its tows cover its survey grid. None if it uses no grid.
    coverage: GridSummary | None = None

    @property
    def grid(self) -> FilledGrid | None:
        """The survey grid that gives its tows their areas, if any. It holds the tows with `stations.has_polygon`."""
        return self.stations.grid

    @property
    def has_stated_dates(self) -> bool:
        """Whether its first and last day are stated, and not taken from its tows."""
        return bool(self.tables.start_date and self.tables.end_date)

    @cached_property
    def sea(self) -> shapely.Geometry:
        """The outline of the sea that it stands for, in degrees."""
        return outline_of(self.stations)

    @property
    def code(self) -> str:
        """The cruise's code."""
        return self.tables.code

    @property
    def duration_days(self) -> int:
        """The number of days from the first to the last, with both included."""
        return (self.last_day - self.first_day).days + 1

    @property
    def area_km2(self) -> float:
        """The sum of the station areas."""
        return float(self.stations.tows.station_area_km2.sum())

    def mean_per_m2(self, measure: Measure, weights: Weights) -> UnitMean | None:
        """Return the mean eggs spawned per m² and day, or None if fewer than two tows give the measure.

        In effect, the area of an uncounted tow takes the mean of the others.
        """
        values = self.spawning[measure].to_numpy()
        if weights == "polygon":
            return weighted_mean(values, self.stations.tows.station_area_km2.to_numpy())
        return weighted_mean(values, np.ones(len(values)))

    def with_mortality(self, z_per_day: float, settings: SeasonalSettings) -> "SeasonCruise":
        """Return this cruise with its daily spawning calculated for another egg mortality."""
        measured = daily_spawning(self.tables, self.counts, settings, z_per_day, WarningLog())
        spawning = _completed(measured, self.tables, self.counts, settings)
        return replace(self, spawning=within_grid(spawning, self.stations))


class _Dates(NamedTuple):
    first_day: date
    last_day: date


def analyse_cruise(
    cruise: CruiseTables, settings: SeasonalSettings, land_within: LandSource, warning_log: WarningLog
) -> SeasonCruise:
    """Find one cruise's dates, station areas and daily spawning.

    Raises:
        EstimateError: If it has too few tows, or no dates or areas. The message does not name the cruise.
    """
    cruise = _tows_in_use(cruise, settings, warning_log)
    daily_settings = DailySettings(
        station_areas=settings.station_areas,
        grid=settings.grid,
        grid_cell_degrees=settings.grid_cell_degrees,
        regions="pooled",
    )
    counts = tow_counts(cruise, daily_settings, warning_log)
    measured = daily_spawning(cruise, counts, settings, settings.z_per_day or 0, warning_log)
    spawning = _completed(measured, cruise, counts, settings)
    has_rate = _tows_with_rate(spawning[settings.measure])
    stations = season_stations(cruise, counts, has_rate, daily_settings, land_within, warning_log)

    if cruise.species.development.form != "none":
        warn_of_extrapolation(cruise.tows[counts.has_eggs], cruise.species, warning_log)
    dates = _dates_of(cruise)
    analysed = SeasonCruise(
        tables=cruise,
        first_day=dates.first_day,
        last_day=dates.last_day,
        stations=stations,
        counts=counts,
        spawning=within_grid(spawning, stations),
        gaps=_gaps(cruise, counts),
        # The season warns of its grids as a whole, so a period with hardly any eggs raises no Check of its own.
        coverage=report_coverage(stations, spawning[settings.measure].to_numpy(), WarningLog()),
    )
    _warn_of_gaps(analysed, measured[settings.measure], spawning[settings.measure], warning_log)
    return analysed


def _completed(
    measured: pd.DataFrame, cruise: CruiseTables, counts: Counts, settings: SeasonalSettings
) -> pd.DataFrame:
    """Return the table of `daily_spawning`, with what the settings let EPM infer. An empty jar is always zero."""
    filled = with_gaps_filled(measured, cruise, counts)
    if settings.incomplete_tows == "infer":
        return filled
    return measured.mask(filled == 0, 0.0)


def _tows_with_rate(rates: pd.Series) -> BoolArray:
    """Return which tows have a rate. If too few do, all count, and the analysis then says what the measure needs."""
    return rates.notna().to_numpy() if rates.count() >= MIN_TOWS else np.ones(len(rates), bool)


def _tows_in_use(cruise: CruiseTables, settings: SeasonalSettings, warning_log: WarningLog) -> CruiseTables:
    """Return the cruise with only the tows that did not fail, and with what the settings assume filled in."""
    without_adults = replace(
        cruise, species=settings.applied_to(cruise.species), trawls=cruise.trawls[:0], fish=cruise.fish[:0]
    )
    cruise = records_in_use(without_adults, warning_log)
    if len(cruise.tows) < MIN_TOWS:
        raise EstimateError(TOO_FEW_TOWS(count=len(cruise.tows), minimum=MIN_TOWS))
    # Strata play no part here. Filling them in spares the work of calculating them.
    tows = cruise.tows.assign(stratum=1.0)
    if settings.temperature_c is not None:
        without_temperature = tows.tow[tows.temperature_c.isna()]
        warning_log.warn_about(ASSUMED_TEMPERATURE, without_temperature, temperature_c=settings.temperature_c)
        tows = tows.fillna({"temperature_c": settings.temperature_c})
    return replace(cruise, tows=tows)


def _gaps(cruise: CruiseTables, counts: Counts) -> Message:
    """Return a sentence for each thing that some of the tows with eggs lack."""
    tows = cruise.tows
    tows_lacking = {
        LACK_STAGES: ~counts.is_counted,
        LACK_TEMPERATURE: tows.temperature_c.isna().to_numpy(),
        LACK_TIME: tows.time.isna().to_numpy() & cruise.species.has_daily_peak,
        LACK_AREA: np.isnan(counts.effective_area_m2),
    }
    gaps = []
    for message, is_lacking in tows_lacking.items():
        count = int((is_lacking & counts.has_eggs).sum())
        if count:
            gaps.append(message(count=count, total=int(counts.has_eggs.sum())))
    return sentences(*gaps)


def _warn_of_gaps(cruise: SeasonCruise, measured: pd.Series, filled: pd.Series, warning_log: WarningLog) -> None:
    """Warn of the tows that have no value of the measure in use, and of those whose value was inferred."""
    if filled.isna().all():
        # The analysis will stop with an error that says what the measure needs.
        return
    tow_codes = cruise.tables.tows.tow
    lacks_rate = filled.isna() & ~cruise.counts.is_excluded
    warning_log.exclude(RecordKind.TOW, tow_codes[lacks_rate & ~cruise.counts.has_eggs], THE_TOTAL, NOT_COUNTED())
    warning_log.exclude(RecordKind.TOW, tow_codes[lacks_rate & cruise.counts.has_eggs], THE_TOTAL, NO_RATE())
    warning_log.warn_about(UNCOUNTED_IN_GRID if cruise.grid else UNCOUNTED_TOWS, tow_codes[lacks_rate])

    is_inferred = measured.isna() & (filled > 0)
    if not is_inferred.any():
        return
    share = filled[is_inferred].sum() / filled.sum()
    inferred = INFERRED_TOWS(count=is_inferred.sum(), names=listed(tow_codes[is_inferred]), share=share)
    warning = MUCH_INFERRED if share > MAX_INFERRED_SHARE else LITTLE_INFERRED
    warning_log.warn(warning(details=sentences(inferred, cruise.gaps)))


def _dates_of(cruise: CruiseTables) -> _Dates:
    """Return the cruise's stated first and last day. One that is not stated is taken from the tows."""
    if cruise.start_date and cruise.end_date:
        return _Dates(cruise.start_date, cruise.end_date)
    timed_tows = cruise.tows[cruise.tows.time.notna()]
    if timed_tows.empty:
        raise EstimateError(NO_DATES())
    days = np.array([time.toordinal() for time in timed_tows.time])
    stray_tows = timed_tows.tow[np.abs(days - np.median(days)) > MAX_DAYS_FROM_MIDDLE]
    if not stray_tows.empty:
        raise EstimateError(STRAY_DATES(count=len(stray_tows), names=listed(stray_tows)))
    return _Dates(
        first_day=cruise.start_date or date.fromordinal(days.min()),
        last_day=cruise.end_date or date.fromordinal(days.max()),
    )
