"""The result of a season's total. `analysis.py` makes it.

The surveyed period is the days that the cruises stand for. The season also has the spawning before and after it, if
the settings allow for that. Otherwise the two totals are the same.
"""

from typing import Any

from estimation.methods.common.grid_data import GridSummary
from estimation.methods.common.map_data import ColumnTable, Polygons
from estimation.methods.common.results import MethodResult, Quantity, ResultModel, Total
from estimation.methods.seasonal.settings import Measure, SeasonalSettings, Variance, Weights


class SeasonalTotal(Total):
    """The eggs of the season, and the biomass that spawned them if the settings give the adult parameters."""

    season_eggs: Quantity


class CruiseResult(ResultModel):
    """One cruise's part of the season, by the measure and the weights in use."""

    # The cruise's code.
    cruise: str
    # ISO dates.
    first_day: str
    last_day: str
    # The days that the cruise stands for. They start `from_day` days after 1 January of the first cruise's year.
    from_day: float
    days: float
    tows: int
    # The sum of its station areas.
    area_km2: float
    # What that area is multiplied by to give the common area. It is 1 if each cruise has its own area.
    area_factor: float
    daily_egg_production: Quantity
    # The eggs spawned in its days.
    eggs: float
    component: str = ""
    # Whether its first and last day were stated, and not taken from its tows.
    has_stated_dates: bool | None = None
    # None if it uses no survey grid.
    grid: GridSummary | None = None
    # The CV of one tow, in the variance of WGMEGS.
    wgmegs_tow_cv: float | None = None


class GapResult(ResultModel):
    """Days that no cruise stands for, whose production is read from the lines between the cruises' midpoints."""

    # As in `CruiseResult`. The days are negative where two cruises overlap.
    from_day: float
    days: float
    daily_egg_production: float
    eggs: float


class InterpolatedShares(ResultModel):
    """The shares of the season's eggs that were not observed. An egg can be in both of the first two."""

    # In cells of a grid that were filled from their neighbours. None if no cruise uses a grid.
    in_space: float | None
    # On days when no cruise ran.
    in_time: float
    in_space_or_time: float


class StandardErrors(ResultModel):
    """The standard error of the season's eggs, by each variance."""

    stations: float
    # None without a grid that has repeated tows.
    wgmegs: float | None


class ComponentResult(ResultModel):
    """One component of the stock, integrated over its own season."""

    # Empty if the cruises name no component.
    component: str
    # ISO dates: the limits that spawning was counted to. None on a side that has none.
    season_start: str | None
    season_end: str | None
    season_eggs: Quantity
    biomass_t: Quantity | None
    standard_errors: StandardErrors
    # None if the component has no eggs.
    interpolated: InterpolatedShares | None
    # Empty unless the gaps follow the rule of WGMEGS.
    gaps: list[GapResult]


class EggTotals(ResultModel):
    """The eggs spawned, by one way of calculating them."""

    # In the days of each cruise, in the order of `SeasonalResult.cruises`.
    cruises: list[float]
    # In the surveyed period.
    survey_eggs: float
    season_eggs: float


class MeasureTotals(EggTotals):
    """The eggs spawned, by one measure of daily spawning and one way of weighting the tows."""

    measure: Measure
    weights: Weights


class IsolineBand(ResultModel):
    """The sea between one isoline and the next."""

    from_per_m2: float
    area_km2: float
    eggs: float


class Isolines(ResultModel):
    """The integral of the isoline map, which is another estimate of the eggs of the surveyed period."""

    eggs: float
    # From the lowest density to the highest.
    bands: list[IsolineBand]


class HaulError(ResultModel):
    """The error in the eggs of the surveyed period that is due only to the variation between hauls at one place."""

    # The standard deviation of the log₁₀ of one haul's catch.
    sd_log10: float
    se: float
    cv: float


class Alternates(ResultModel):
    """The eggs that half of the stations, or half of the lines, would have given.

    Each list of eggs has a value for each cruise, and then their sum. A value is None if that half has no counted tow.
    """

    # The number of lines in each cruise.
    lines: list[int]
    all: list[float | None]
    stations_1: list[float | None]
    stations_2: list[float | None]
    lines_1: list[float | None]
    lines_2: list[float | None]


class StationTable(ColumnTable):
    """The tows of all the cruises. Longitudes run on past ±180° where the isoline map crosses that meridian."""

    cruise: list[str]
    tow: list[str]
    latitude: list[float]
    longitude: list[float]
    station_area_km2: list[float | None]
    # The eggs spawned per m² and day, by each measure.
    youngest: list[float | None]
    second: list[float | None]
    complete: list[float | None]
    all_eggs: list[float | None]


class PlotData(ResultModel):
    """What the isoline map is drawn from."""

    # For each band, the sea with at least its density. None if there is no map.
    outlines: list[Polygons] | None
    stations: StationTable


class SeasonalResult(MethodResult):
    """The eggs of a season, by every measure that its cruises allow (Sette and Ahlstrom 1948)."""

    settings: SeasonalSettings
    total: SeasonalTotal
    # The eggs of the surveyed period.
    survey_eggs: float
    # By component, and then in order of time.
    cruises: list[CruiseResult]
    # One of them has the measure and the weights in use.
    estimates: list[MeasureTotals]
    # From each cruise's mean catch at its mean temperature.
    shortcut: EggTotals | None
    # The eggs of the season if every cruise is adjusted to the cruises' mean area.
    at_mean_area: float
    isolines: Isolines | None
    haul_error: HaulError | None
    alternates: Alternates
    # Whether the species spawns at one time of day.
    has_daily_peak: bool
    evidence: PlotData
    # Release 1 saved none of the following.
    preset: str = ""
    components: list[ComponentResult] = []
    interpolated: InterpolatedShares | None = None
    standard_errors: StandardErrors | None = None
    # The variance that the intervals use. It differs from the setting if the data do not allow that one.
    variance_in_use: Variance = "stations"
    # The eggs of the season if the days between the cruises follow the rule that the settings did not choose.
    by_other_gap_rule: float | None = None
    # The realised fecundity of the cruises' own females, if it was used.
    measured_fecundity_per_g: Quantity | None = None
    # Whether the species has the curve that the setting `mackerel_curve` can round.
    has_mackerel_curve: bool = False

    @property
    def preset_name(self) -> str:
        """The preset that the settings started from."""
        return self.preset

    @property
    def uses_grid(self) -> bool:
        """Whether any cruise uses a survey grid."""
        return any(cruise.grid for cruise in self.cruises)

    @property
    def counts_outer_days(self) -> bool:
        """Whether the total includes spawning before the first cruise's days, or after the last one's."""
        has_limit = any(component.season_start or component.season_end for component in self.components)
        return has_limit or self.settings.outside in ("shares", "dates")

    @property
    def exceeds_surveyed_period(self) -> bool:
        """Whether the total includes any day that no cruise stands for."""
        return self.counts_outer_days or self.settings.gaps == "midpoints"

    @property
    def surveyed_days(self) -> float:
        """The sum of the days that the cruises stand for."""
        return sum(cruise.days for cruise in self.cruises)

    def cruises_of(self, component: str) -> list[CruiseResult]:
        """Return the cruises of one component, in order of time."""
        return [cruise for cruise in self.cruises if cruise.component == component]

    def to_public_record(self) -> dict[str, Any]:
        """Return the record that the commands and the API give: without the data that only the figures need."""
        record = super().to_public_record()
        for cruise in record["cruises"]:
            if cruise["grid"]:
                del cruise["grid"]["map"]
        return record
