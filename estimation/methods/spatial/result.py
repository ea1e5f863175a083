"""The result of the spatial model. Every kriged total stands beside its design-based one."""

from estimation.methods.common.map_data import ColumnTable, Polygons
from estimation.methods.common.results import MethodResult, Quantity, ResultModel, Total
from estimation.methods.spatial.settings import SpatialSettings


class AreaTotals(ResultModel):
    """The eggs spawned each day in one area, by both estimators."""

    # None if too few tows stand for a drawn area.
    design_based: Quantity | None
    # The sum of the station areas. It differs from the mapped sea where those areas were given.
    design_area_km2: float
    kriged: Quantity
    kriged_area_km2: float
    # The kriged total over the design-based one, less 1. None if that is missing or zero.
    difference: float | None
    differs_much: bool
    # The tows with a rate that lie in it.
    tows: int
    tows_with_eggs: int


class RegionTotals(AreaTotals):
    """The totals of one region."""

    name: str


class DrawnTotals(AreaTotals):
    """The totals of the surveyed sea within the area that the settings draw."""

    # Of the sea within the drawn area.
    surveyed_share: float


class SpatialTotal(Total):
    """The total for the whole survey. It has no biomass, and its egg production is the design-based one."""

    daily_egg_production: Quantity


class Centre(ResultModel):
    """The mean position of the kriged production."""

    latitude: float
    longitude: float
    north_se_km: float
    east_se_km: float


class SpawningArea(ResultModel):
    """The extent of spawning."""

    # The least areas that hold 95% and 50% of the kriged production.
    with_95_percent_km2: float
    with_50_percent_km2: float
    # The area of the stations of stratum 1.
    stratum_1_km2: float


class VariogramFit(ResultModel):
    """The exponential variogram of the rates' square roots. Its variances are in eggs/m² per day."""

    nugget: float
    partial_sill: float
    range_km: float
    # The number of places that were kriged from.
    stations: int
    # The share of the variance between them that is explained when each is kriged from the others.
    explained_share: float


class VariogramLags(ColumnTable):
    """The observed variogram."""

    distance_km: list[float]
    semivariance: list[float]
    pairs: list[int]


class KrigedCells(ColumnTable):
    """The map. A position is the middle of the whole cell, and runs on past ±180° where the survey crosses it."""

    longitude: list[float]
    latitude: list[float]
    sea_km2: list[float]
    eggs_per_m2_per_day: list[float]
    se: list[float]


class KrigedTows(ColumnTable):
    """The tows that were kriged from."""

    tow: list[str]
    longitude: list[float]
    latitude: list[float]
    eggs_per_m2_per_day: list[float]


class SpatialEvidence(ResultModel):
    """The data for the figures."""

    cells: KrigedCells
    cell_width_degrees: float
    cell_height_degrees: float
    tows: KrigedTows
    lags: VariogramLags
    sea: Polygons
    drawn_area: Polygons


class SpatialResult(MethodResult):
    """The kriged daily egg production of one cruise."""

    settings: SpatialSettings
    total: SpatialTotal
    cruise: str
    preset: str
    has_daily_peak: bool
    # Whether a Z was used, whose error is then in every total.
    has_z: bool
    whole_survey: AreaTotals
    # Empty unless there are several.
    regions: list[RegionTotals]
    drawn_area: DrawnTotals | None
    centre: Centre
    spawning_area: SpawningArea
    variogram: VariogramFit
    evidence: SpatialEvidence

    @property
    def preset_name(self) -> str:
        return self.preset
