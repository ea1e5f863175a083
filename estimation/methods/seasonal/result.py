"""The result of a season's total. `analysis.py` makes it.

The surveyed period is the days that the cruises stand for. The season also has the spawning before and after it, if
the settings allow for that. Otherwise the two totals are the same.
"""

from estimation.methods.common.map_data import ColumnTable, Polygons
from estimation.methods.common.results import MethodResult, Quantity, ResultModel, Total
from estimation.methods.seasonal.settings import Measure, SeasonalSettings, Weights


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
    # In order of time.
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

    @property
    def surveyed_days(self) -> float:
        """The length of the surveyed period."""
        return sum(cruise.days for cruise in self.cruises)
