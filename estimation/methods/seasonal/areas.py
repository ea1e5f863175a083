"""The sea that each tow of a season's cruise stands for: its part of a survey grid, or else its station area."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import Counts, mapped_eggs_per_m2
from estimation.methods.daily.grid.placing import grid_in_use, place_in_grid
from estimation.methods.daily.settings import Settings as DailySettings
from estimation.methods.daily.stations import Stations, place_stations, refuse_far_places
from estimation.methods.geometry.layout import station_layout
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import BoolArray
from surveys.domain.cruise import CruiseTables


def season_stations(
    cruise: CruiseTables,
    counts: Counts,
    has_rate: BoolArray,
    settings: DailySettings,
    land_within: LandSource,
    warning_log: WarningLog,
) -> Stations:
    """Give each tow its area. Raises EstimateError if that cannot be done.

    On a grid, a tow without a rate is no sample, so that its cell can be filled. Without a grid it keeps its area.
    """
    refuse_far_places(cruise.tows, "tow")
    grid = grid_in_use(cruise, settings, land_within, warning_log)
    if grid is None:
        without_grid = replace(cruise, grid=cruise.grid[:0])
        return place_stations(without_grid, counts, np.ones(len(has_rate), bool), settings, land_within, warning_log)

    # No polygons are drawn, because a season has no use for them on a grid, and they take most of the time.
    tows = cruise.tows.assign(station_area_km2=0.0)
    filled = place_in_grid(grid, tows, has_rate, mapped_eggs_per_m2(cruise, counts), warning_log)
    tows.loc[has_rate, "station_area_km2"] = filled.tow_own_km2() + filled.tow_lent_km2()
    return Stations(
        tows=tows,
        trawl_regions=cruise.trawls.region,
        layout=station_layout(tows.latitude.to_numpy(), tows.longitude.to_numpy()),
        polygons=None,
        has_polygon=has_rate,
        grid=filled,
        generated_cell_degrees=settings.grid_cell_degrees,
    )


def outline_of(stations: Stations) -> shapely.Geometry:
    """Return the sampled and filled cells, or else the station polygons, in degrees. It is empty for a single line."""
    if stations.grid:
        return shapely.union_all(stations.grid.grid.boxes[~stations.grid.is_empty])
    if stations.polygons:
        return stations.polygons.outline(stations.has_polygon)
    return shapely.Polygon()


def within_grid(spawning: pd.DataFrame, stations: Stations) -> pd.DataFrame:
    """Return the table without the values of any tows outside the grid, so that no way of weighting uses them."""
    within = spawning.copy()
    within.loc[stations.is_outside_grid] = np.nan
    return within
