"""Give every tow its area, its stratum and its region, and every trawl its region."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from epmsite.text import listed, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import Counts, mapped_eggs_per_m2
from estimation.methods.daily.grid.placing import grid_in_use, place_in_grid
from estimation.methods.daily.regions import assign_regions
from estimation.methods.daily.settings import Settings
from estimation.methods.geometry.grid_filling import FilledGrid
from estimation.methods.geometry.layout import Layout, station_layout
from estimation.methods.geometry.polygons import LandSource, StationPolygons, station_polygons
from estimation.methods.geometry.strata import spawning_ground
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import middle_longitude, unwrapped

# No survey is this wide, and the projection fails toward the far side of the globe.
MAX_DEGREES_FROM_MIDDLE = 60
MAX_SHARE_ON_LAND = 0.5
# Areas beyond these limits are used, but with a warning.
MIN_SHARE_OF_SPAN = 0.25
MAX_GIVEN_TO_CALCULATED_RATIO = 3
MAX_MULTIPLE_OF_MEDIAN_AREA = 20
# Given areas leave gaps if they cover less than this share of their polygons, both by area and by eggs.
MIN_SHARE_COVERED = 0.9

FAR_TOWS = plural_message_type(
    "far_position.tow",
    "The position of {count:,} tow ({names}) is more than {degrees}° from the middle of the survey. "
    "Check the signs of latitude and longitude: south and west are negative.",
    "The positions of {count:,} tows ({names}) are more than {degrees}° from the middle of the survey. "
    "Check the signs of latitude and longitude: south and west are negative.",
)
FAR_SAMPLES = plural_message_type(
    "far_position.sample",
    "The position of {count:,} sample ({names}) is more than {degrees}° from the middle of the survey. "
    "Check the signs of latitude and longitude: south and west are negative.",
    "The positions of {count:,} samples ({names}) are more than {degrees}° from the middle of the survey. "
    "Check the signs of latitude and longitude: south and west are negative.",
)
TOWS_ON_LAND = plural_message_type(
    "tow_on_land",
    "The position of {count:,} tow ({names}) is on land, according to a shoreline that is accurate to about 1 km. "
    "Check the latitude and longitude, and their signs.",
    "The positions of {count:,} tows ({names}) are on land, according to a shoreline that is accurate to about 1 km. "
    "Check the latitudes and longitudes, and their signs.",
)
STRATA_CALCULATED = plural_message_type(
    "stratum_computed",
    "The stratum is blank in {count:,} tow ({names}), so EPM calculated it.",
    "The stratum is blank in {count:,} tows ({names}), so EPM calculated it.",
)
SURVEY_HAS_NO_WIDTH = plural_message_type(
    "station_areas.no_width",
    "Station areas cannot be calculated, because the tows lie on one line or at one place. "
    "Give station_area_km2 for {count:,} tow ({names}).",
    "Station areas cannot be calculated, because the tows lie on one line or at one place. "
    "Give station_area_km2 for {count:,} tows ({names}).",
)
SURVEY_ON_LAND = message_type(
    "station_areas.on_land",
    "Station areas cannot be calculated, because most of the survey lies on land. "
    "Check the signs of latitude and longitude: south and west are negative.",
)
SPARSE_AREAS = message_type(
    "sparse_areas",
    "The calculated station areas cover less than a quarter of the sea between the outermost tows. "
    "Check them on the map.",
)
AREAS_CALCULATED = plural_message_type(
    "area_computed",
    "The station area is blank in {count:,} tow ({names}), so EPM calculated it.",
    "The station area is blank in {count:,} tows ({names}), so EPM calculated it.",
)
AREAS_DIFFER = message_type(
    "areas_differ",
    "The given station areas add up to {given_km2:,.0f} km², but the polygons of those stations add up to "
    "{calculated_km2:,.0f} km². EPM used the given areas. Check that they are in km².",
)
AREAS_LEAVE_GAPS = message_type(
    "areas_leave_gaps",
    "The given station areas leave about {area_share:.0%} of the sea between the stations uncovered, which counts as "
    "empty. With the eggs of the nearest stations, it would add about {egg_share:.0%}. To fill the gaps, give the "
    "cruise a survey grid, or let EPM calculate the station areas ({setting}).",
)
LARGE_AREAS = plural_message_type(
    "large_station_area",
    "The calculated area of {count:,} tow ({names}) is more than {multiple} times the median area. "
    "Check the positions on the map.",
    "The calculated areas of {count:,} tows ({names}) are more than {multiple} times the median area. "
    "Check the positions on the map.",
)


@dataclass(frozen=True)
class Stations:
    """A cruise's tows and trawls, placed in the survey's design."""

    # The cruise's tows, with `region` and `stratum` filled in, and `station_area_km2` for each that has a polygon.
    tows: pd.DataFrame
    trawl_regions: pd.Series
    # The layout of all the tows.
    layout: Layout
    # None if the stations lie on one line.
    polygons: StationPolygons | None
    # For each tow, whether it is among those that `polygons` were drawn for.
    has_polygon: BoolArray
    # The grid that the station areas come from, if any. Its tows are those that have a polygon.
    grid: FilledGrid | None = None
    # The size of its cells, if the settings generated it.
    generated_cell_degrees: float | None = None

    @property
    def is_outside_grid(self) -> BoolArray:
        """For each tow, whether it would stand for an area, but lies outside the grid."""
        is_outside = np.zeros(len(self.tows), bool)
        if self.grid:
            is_outside[self.has_polygon] = self.grid.is_outside
        return is_outside

    @property
    def centre_longitude(self) -> float:
        """The longitude at the middle of the survey."""
        return self.layout.map.centre_longitude

    @property
    def regions(self) -> list[str]:
        """The names of the regions, in the order of their first tows."""
        return list(self.tows.region.unique())


def place_stations(
    cruise: CruiseTables,
    counts: Counts,
    has_polygon: BoolArray,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    earlier: Stations | None = None,
) -> Stations:
    """Return the cruise's stations. An area, stratum or region that the cruise lacks is calculated.

    With a grid, each tow's area is its part of its own cell and of the cells that it fills. A tow that has no polygon,
    or lies outside the grid, then has an area of zero.

    Args:
        cruise: It has at least one tow, and no failed tow.
        counts: The tows' eggs, which decide the strata.
        has_polygon: For each tow, whether it stands for an area of sea.
        settings: They say whether to use the grid, areas, strata and regions that the cruise gives.
        land_within: The source of the shoreline.
        warning_log: It is told what was calculated, and what looks wrong.
        earlier: The same tows placed under other settings. Their geometry is reused, because it is slow to draw.

    Raises:
        EstimateError: If a position is impossible, if a blank area cannot be calculated, or if the grid is unusable.
    """
    tows = cruise.tows.copy()
    refuse_far_places(tows, "tow")
    layout = earlier.layout if earlier else _layout_of(tows)
    if earlier and (earlier.has_polygon == has_polygon).all():
        polygons = earlier.polygons
    else:
        polygon_layout = layout if has_polygon.all() else _layout_of(tows[has_polygon])
        polygons = station_polygons(polygon_layout, land_within) if polygon_layout.has_width else None
    if polygons:
        is_on_land = polygons.on_land[polygons.layout.station_of_tow]
        warning_log.warn_about(TOWS_ON_LAND, tows.tow[has_polygon][is_on_land])

    grid = grid_in_use(cruise, settings, land_within, warning_log)
    eggs_per_m2 = mapped_eggs_per_m2(cruise, counts)
    filled = place_in_grid(grid, tows, has_polygon, eggs_per_m2, warning_log) if grid else None
    if filled:
        tows["station_area_km2"] = 0.0
        tows.loc[has_polygon, "station_area_km2"] = filled.tow_own_km2() + filled.tow_lent_km2()
    else:
        if settings.station_areas == "computed":
            tows["station_area_km2"] = np.nan
        tows.loc[has_polygon, "station_area_km2"] = _station_areas_km2(tows[has_polygon], polygons, warning_log)
        if polygons:
            areas_km2 = tows.station_area_km2.to_numpy()
            _warn_of_gaps(areas_km2[has_polygon], polygons, eggs_per_m2[has_polygon], warning_log)

    if settings.strata == "computed":
        tows["stratum"] = np.nan
    if tows.stratum.isna().any():
        tows["stratum"] = _completed_strata(tows, layout, counts, warning_log)

    trawls = cruise.trawls.copy()
    assign_regions(tows, trawls, layout.map, settings, warning_log)
    return Stations(tows, trawls.region, layout, polygons, has_polygon, filled, settings.grid_cell_degrees)


def refuse_far_places(places: pd.DataFrame, identifier_column: str) -> None:
    """Raise EstimateError if any position is so far from the others that it must be a mistake.

    Args:
        places: The tows, or the CUFES samples.
        identifier_column: "tow" or "sample".
    """
    longitude = unwrapped(places.longitude, middle_longitude(places.longitude))
    is_far_east_or_west = (longitude - longitude.median()).abs() > MAX_DEGREES_FROM_MIDDLE
    is_far_north_or_south = (places.latitude - places.latitude.median()).abs() > MAX_DEGREES_FROM_MIDDLE
    far_places = list(places[identifier_column][is_far_east_or_west | is_far_north_or_south])
    if far_places:
        error = {"tow": FAR_TOWS, "sample": FAR_SAMPLES}[identifier_column]
        raise EstimateError(error(count=len(far_places), names=listed(far_places), degrees=MAX_DEGREES_FROM_MIDDLE))


def _layout_of(tows: pd.DataFrame) -> Layout:
    return station_layout(tows.latitude.to_numpy(), tows.longitude.to_numpy())


def _completed_strata(tows: pd.DataFrame, layout: Layout, counts: Counts, warning_log: WarningLog) -> pd.Series:
    """Return each tow's given stratum, or its calculated one where that is blank."""
    is_given = tows.stratum.notna()
    if is_given.any():
        warning_log.warn_about(STRATA_CALCULATED, tows.tow[~is_given])
    is_on_ground = spawning_ground(layout, counts.has_eggs, counts.is_counted)
    return tows.stratum.where(is_given, is_on_ground.astype(float))


def _station_areas_km2(tows: pd.DataFrame, polygons: StationPolygons | None, warning_log: WarningLog) -> pd.Series:
    """Return each tow's given area, or that of its polygon where the area is blank."""
    given_km2 = tows.station_area_km2
    is_blank = given_km2.isna()
    if polygons is None:
        if is_blank.any():
            blank_tows = list(tows.tow[is_blank])
            raise EstimateError(SURVEY_HAS_NO_WIDTH(count=len(blank_tows), names=listed(blank_tows)))
        return given_km2

    calculated_km2 = pd.Series(polygons.tow_areas_km2, tows.index)
    if is_blank.any():
        _check_polygons(polygons, calculated_km2, warning_log)
    if not is_blank.all():
        warning_log.warn_about(AREAS_CALCULATED, tows.tow[is_blank])
        _compare_total_areas(given_km2.sum(), calculated_km2[~is_blank].sum(), warning_log)
    is_large = calculated_km2 > MAX_MULTIPLE_OF_MEDIAN_AREA * calculated_km2[calculated_km2 > 0].median()
    warning_log.warn_about(LARGE_AREAS, tows.tow[is_blank & is_large], multiple=MAX_MULTIPLE_OF_MEDIAN_AREA)
    return given_km2.fillna(calculated_km2)


def _check_polygons(polygons: StationPolygons, calculated_km2: pd.Series, warning_log: WarningLog) -> None:
    """Refuse polygons that are mostly on land, and warn of ones that cover little of the survey."""
    if polygons.on_land.mean() > MAX_SHARE_ON_LAND:
        raise EstimateError(SURVEY_ON_LAND())
    span_km2 = shapely.multipoints(polygons.layout.xy_km).convex_hull.area
    if calculated_km2.sum() < MIN_SHARE_OF_SPAN * span_km2:
        warning_log.warn(SPARSE_AREAS())


def _compare_total_areas(given_km2: float, calculated_km2: float, warning_log: WarningLog) -> None:
    """Warn if the given areas are so unlike their polygons that they are probably in another unit."""
    if not calculated_km2:
        return
    ratio = given_km2 / calculated_km2
    if not 1 / MAX_GIVEN_TO_CALCULATED_RATIO < ratio < MAX_GIVEN_TO_CALCULATED_RATIO:
        warning_log.warn(AREAS_DIFFER(given_km2=given_km2, calculated_km2=calculated_km2))


def _warn_of_gaps(
    areas_km2: FloatArray, polygons: StationPolygons, eggs_per_m2: FloatArray, warning_log: WarningLog
) -> None:
    """Warn if the areas in use leave much of the surveyed sea uncovered, where there are eggs."""
    eggs_per_m2 = np.nan_to_num(eggs_per_m2)
    counted_eggs = areas_km2 @ eggs_per_m2
    polygon_eggs = polygons.tow_areas_km2 @ eggs_per_m2
    if not 0 < counted_eggs < MIN_SHARE_COVERED * polygon_eggs:
        return
    covered_share = areas_km2.sum() / polygons.tow_areas_km2.sum()
    # Areas that are smaller still have the warning about their unit.
    if 1 / MAX_GIVEN_TO_CALCULATED_RATIO < covered_share < MIN_SHARE_COVERED:
        egg_share = polygon_eggs / counted_eggs - 1
        setting = setting_name("station_areas")
        warning_log.warn(AREAS_LEAVE_GAPS(area_share=1 - covered_share, egg_share=egg_share, setting=setting))
