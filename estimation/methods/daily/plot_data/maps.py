"""The map of a cruise's tows, trawls and strata, with or without an estimate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from estimation.methods.common.errors import EstimateError
from estimation.methods.common.map_data import MapTows, MapTrawls, StratumOutline, SurveyMap, rings_of
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import Counts, mapped_eggs_per_m2, tow_counts
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.stations import Stations, place_stations
from estimation.methods.geometry.grid_filling import FilledGrid
from estimation.methods.geometry.layout import station_layout
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import unwrapped


class PlacedSurvey(NamedTuple):
    """A cruise without its failed tows, with the egg counts and the stations of the tows that remain."""

    cruise: CruiseTables
    counts: Counts
    stations: Stations


def survey_map(cruise: CruiseTables, stations: Stations, eggs_per_m2: FloatArray) -> SurveyMap:
    """Return the map of a cruise whose stations are placed. `eggs_per_m2` is the density to show for each tow."""
    tows = stations.tows.assign(eggs_per_m2=eggs_per_m2)
    trawls = cruise.trawls.assign(region=stations.trawl_regions).dropna(subset="latitude")
    return SurveyMap(
        tows=MapTows.from_frame(_with_continuous_longitudes(tows, stations)),
        trawls=MapTrawls.from_frame(_with_continuous_longitudes(trawls, stations)),
        outlines=_stratum_outlines(stations),
    )


def _with_continuous_longitudes(places: pd.DataFrame, stations: Stations) -> pd.DataFrame:
    return places.assign(longitude=unwrapped(places.longitude, stations.centre_longitude))


def _stratum_outlines(stations: Stations) -> list[StratumOutline]:
    if stations.grid:
        return _outlines_of_cells(stations.grid, stations)
    if stations.polygons is None:
        return []
    tows = stations.tows[stations.has_polygon]
    outlines = []
    for (region, stratum), members in tows.groupby(["region", "stratum"]):
        shape = stations.polygons.outline(tows.index.isin(members.index))
        outlines.append(StratumOutline(region=region, stratum=int(stratum), polygons=rings_of(shape)))
    return outlines


def _outlines_of_cells(filled: FilledGrid, stations: Stations) -> list[StratumOutline]:
    """Return the strata as grid cells. A cell that strata share is drawn in the one that has most of it."""
    tows = stations.tows[stations.has_polygon]
    strata = list(tows.groupby(["region", "stratum"]))
    shares = [filled.cell_rates(tows.index.isin(members.index).astype(float)) for _key, members in strata]
    stratum_of_cell = np.argmax(shares, axis=0)
    shift_degrees = unwrapped(filled.grid.centre_longitude, stations.centre_longitude) - filled.grid.centre_longitude
    outlines = []
    for number, ((region, stratum), _members) in enumerate(strata):
        cells = filled.grid.boxes[(stratum_of_cell == number) & ~filled.is_empty]
        shape = translate(shapely.union_all(cells).simplify(0), shift_degrees)
        outlines.append(StratumOutline(region=region, stratum=int(stratum), polygons=rings_of(shape)))
    return outlines


def preview_map(cruise: CruiseTables, land_within: LandSource) -> SurveyMap:
    """Return the map of a cruise that has not been estimated."""
    placed = survey_stations(cruise, land_within)
    return survey_map(placed.cruise, placed.stations, mapped_eggs_per_m2(placed.cruise, placed.counts))


def survey_stations(cruise: CruiseTables, land_within: LandSource) -> PlacedSurvey:
    """Place the tows that did not fail, as the next estimate would.

    If that is not possible yet, the tows keep the regions, strata and areas that they were given, and have no polygons.
    """
    has_failed = cruise.tows.failed.fillna(False).astype(bool)
    tows = cruise.tows[~has_failed].reset_index(drop=True)
    cruise = replace(cruise, tows=tows)
    settings = Settings()
    counts = tow_counts(cruise, settings, WarningLog())
    every_tow = np.ones(len(tows), bool)
    try:
        stations = place_stations(cruise, counts, every_tow, settings, land_within, WarningLog())
    except EstimateError:
        layout = station_layout(tows.latitude.to_numpy(), tows.longitude.to_numpy())
        stations = Stations(tows, cruise.trawls.region, layout, polygons=None, has_polygon=every_tow)
    return PlacedSurvey(cruise, counts, stations)
