"""Give every tow its area, stratum and region, and every trawl its region."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from estimation.methods.common.warnings import WHOLE_SURVEY, EstimateError, WarningLog, named
from estimation.methods.daily.eggs.densities import Counts
from estimation.methods.daily.settings import Settings
from estimation.methods.geometry.layout import EqualAreaMap, Layout, station_layout
from estimation.methods.geometry.polygons import LandSource, StationPolygons, station_polygons
from estimation.methods.geometry.strata import spawning_ground
from estimation.methods.statistics.estimates import BoolArray
from surveys.domain.cruise import CruiseTables
from surveys.domain.positions import middle_longitude, unwrapped

# No survey is this wide, and the projection fails toward the far side of the globe.
FARTHEST_TOW_DEGREES = 60


@dataclass(frozen=True)
class Stations:
    # The cruise's tows, with `region`, `stratum` and `station_area_km2` complete.
    tows: pd.DataFrame
    trawl_regions: pd.Series
    layout: Layout
    polygons: StationPolygons | None
    # The tows that `polygons` were drawn for.
    has_polygon: BoolArray

    @property
    def centre_longitude(self) -> float:
        return self.layout.map.centre_longitude

    @property
    def regions(self) -> list[str]:
        return list(self.tows.region.unique())


def place_stations(
    cruise: CruiseTables,
    counts: Counts,
    has_polygon: BoolArray,
    settings: Settings,
    land_within: LandSource,
    warning_log: WarningLog,
    like: Stations | None = None,
) -> Stations:
    """`like` is the same tows under other settings, whose geometry need not be drawn again."""
    tows = cruise.tows.copy()
    refuse_far_places(tows, "tow")
    latitude, longitude = tows.latitude.to_numpy(), tows.longitude.to_numpy()
    layout = like.layout if like else station_layout(latitude, longitude)
    if like and (like.has_polygon == has_polygon).all():
        polygons = like.polygons
    else:
        drawn = layout if has_polygon.all() else station_layout(latitude[has_polygon], longitude[has_polygon])
        polygons = station_polygons(drawn, land_within) if drawn.has_breadth else None
    if polygons:
        warning_log.warn_about_text(
            "tow_on_land",
            "tow",
            tows.tow[has_polygon][polygons.on_land[polygons.layout.station_of_tow]],
            "The position of {} is on land, by a shoreline that is good to about 1 km. Check it and its signs.",
        )

    if settings.station_areas == "computed":
        tows["station_area_km2"] = np.nan
    tows.loc[has_polygon, "station_area_km2"] = _areas_km2(tows[has_polygon], polygons, warning_log)
    if settings.strata == "computed":
        tows["stratum"] = np.nan
    if tows.stratum.isna().any():
        if tows.stratum.notna().any():
            blank = tows.tow[tows.stratum.isna()]
            warning_log.warn_about_text(
                "stratum_computed", "tow", blank, "The stratum is blank in {}, and was computed."
            )
        computed = spawning_ground(layout, counts.has_eggs, counts.is_counted)
        tows["stratum"] = tows.stratum.where(tows.stratum.notna(), computed.astype(float))

    trawls = cruise.trawls.copy()
    _assign_regions(tows, trawls, layout.map, settings, warning_log)
    return Stations(tows, trawls.region, layout, polygons, has_polygon)


def refuse_far_places(places: pd.DataFrame, noun: str) -> None:
    """`noun` is also the column of their identifiers."""
    longitude = unwrapped(places.longitude, middle_longitude(places.longitude))
    far = ((longitude - longitude.median()).abs() > FARTHEST_TOW_DEGREES) | (
        (places.latitude - places.latitude.median()).abs() > FARTHEST_TOW_DEGREES
    )
    if far.any():
        raise EstimateError(
            f"The position of {named(noun, list(places[noun][far]))} is more than {FARTHEST_TOW_DEGREES}° from "
            "the middle of the survey. Check the signs of latitude and longitude: south and west are negative."
        )


def _areas_km2(tows: pd.DataFrame, polygons: StationPolygons | None, warning_log: WarningLog) -> pd.Series:
    given_km2 = tows.station_area_km2
    blank = given_km2.isna()
    if polygons is None:
        if blank.any():
            raise EstimateError(
                "Station areas cannot be computed, because the tows lie on one line or at one place. "
                f"Give station_area_km2 for {named('tow', list(tows.tow[blank]))}."
            )
        return given_km2

    computed_km2 = pd.Series(polygons.tow_areas_km2, tows.index)
    if blank.any() and polygons.on_land.mean() > 0.5:
        raise EstimateError(
            "Station areas cannot be computed, because most of the survey lies on land. "
            "Check the signs of latitude and longitude: south and west are negative."
        )
    if blank.any() and computed_km2.sum() < shapely.multipoints(polygons.layout.xy_km).convex_hull.area / 4:
        warning_log.warn_text(
            "sparse_areas",
            "The computed station areas cover under a quarter of the sea that the tows span. Check them on the map.",
        )
    if not blank.all():
        warning_log.warn_about_text(
            "area_computed", "tow", tows.tow[blank], "The station area is blank in {}, and was computed."
        )
        given, computed = given_km2.sum(), computed_km2[~blank].sum()
        if computed and not 1 / 3 < given / computed < 3:
            warning_log.warn_text(
                "areas_differ",
                f"The given station areas come to {given:,.0f} km², but the stations' polygons to "
                f"{computed:,.0f} km². The given ones were used. Check that they are in km².",
            )
    warning_log.warn_about_text(
        "large_station_area",
        "tow",
        tows.tow[blank & (computed_km2 > 20 * computed_km2[computed_km2 > 0].median())],
        "The computed area of {} is over 20 times the median. Check the positions on the map.",
    )
    return given_km2.fillna(computed_km2)


def _assign_regions(
    tows: pd.DataFrame, trawls: pd.DataFrame, projection: EqualAreaMap, settings: Settings, warning_log: WarningLog
) -> None:
    if settings.regions == "pooled" or tows.region.isna().all():
        if settings.regions != "pooled" and trawls.region.nunique() > 1:
            warning_log.warn_text(
                "regions_pooled", "The trawls have regions but the tows have none, so all were pooled."
            )
        tows["region"] = trawls["region"] = WHOLE_SURVEY
        return

    anchors = tows[tows.region.notna()]
    if len(anchors) < 0.9 * len(tows):
        warning_log.warn_text(
            "regions_unfinished", f"Only {len(anchors):,} of {len(tows):,} tows have a region. Give the rest theirs."
        )
    nearest = KDTree(projection.to_km(anchors[["longitude", "latitude"]].to_numpy()))
    for records, noun in ((tows, "tow"), (trawls, "trawl")):
        blank = records.region.isna()
        if anchors.region.nunique() == 1:
            records.loc[blank, "region"] = anchors.region.iloc[0]
        elif (blank := blank & records.latitude.notna()).any():
            xy_km = np.nan_to_num(projection.to_km(records.loc[blank, ["longitude", "latitude"]].to_numpy()), posinf=0)
            records.loc[blank, "region"] = anchors.region.to_numpy()[nearest.query(xy_km)[1]]
        warning_log.warn_about_text(
            "region_assigned", noun, records[noun][blank], "The region is blank in {}; the nearest tow's was used."
        )
    stray = ~trawls.region.isin(tows.region)
    for chosen, reason in (
        (trawls.region.isna(), "No region, and no position to find one by."),
        (stray & trawls.region.notna(), "Its region has no tows."),
    ):
        warning_log.leave_out("trawl", trawls.trawl[chosen], "adult parameters", reason)
    warning_log.warn_about_text(
        "trawl_without_region",
        "trawl",
        trawls.trawl[stray],
        "The adults of {} belong to no region that has tows, and were left out. Check the regions' spelling.",
    )
