"""A cruise's stations and their polygons as GeoJSON (RFC 7946)."""

import json
from collections.abc import Sequence
from typing import Literal, TypedDict

import shapely

from estimation.methods.daily.eggs.densities import mapped_eggs_per_m2
from estimation.methods.daily.plot_data.maps import survey_stations
from estimation.methods.geometry.polygons import StationPolygons
from surveys.domain.cells import format_value
from surveys.domain.cruise import CruiseTables, Row, rows_of
from surveys.domain.shoreline import land_within

# The columns that become the properties of each kind of feature.
_TOW_COLUMNS = ("tow", "time", "temperature_c", "region", "stratum", "station_area_km2", "eggs_per_m2", "left_out")
_TRAWL_COLUMNS = ("trawl", "time", "region", "catch_kg")
_CUFES_COLUMNS = ("sample", "time", "transect", "eggs_at_sea", "total_eggs")
# About 10 cm.
_PRECISION_DEGREES = 1e-6


class _Feature(TypedDict):
    type: Literal["Feature"]
    geometry: object
    properties: Row


def stations_geojson(cruise: CruiseTables) -> bytes:
    """Return a point and a polygon for each tow that did not fail, and a point for each trawl and CUFES sample.

    A feature's property `kind` is "tow", "polygon", "trawl" or "cufes". A trawl with no position is omitted.
    """
    features = _tow_features(cruise)
    for trawl in rows_of(cruise.trawls):
        if trawl["latitude"] is not None:
            features.append(_feature("trawl", _point(trawl), trawl, _TRAWL_COLUMNS))
    for sample in rows_of(cruise.cufes):
        features.append(_feature("cufes", _point(sample), sample, _CUFES_COLUMNS))
    collection = {"type": "FeatureCollection", "name": cruise.code, "simulated": cruise.simulated, "features": features}
    return json.dumps(collection, allow_nan=False).encode()


def _tow_features(cruise: CruiseTables) -> list[_Feature]:
    """Return the tows' points, and then their polygons if those can be drawn."""
    if cruise.tows.failed.fillna(False).all():
        return []
    survey = survey_stations(cruise, land_within)
    eggs_per_m2 = mapped_eggs_per_m2(survey.cruise, survey.counts)
    tows = rows_of(survey.stations.tows.assign(eggs_per_m2=eggs_per_m2))
    features = [_feature("tow", _point(tow), tow, _TOW_COLUMNS) for tow in tows]
    if survey.stations.polygons:
        features += _polygon_features(tows, survey.stations.polygons)
    return features


def _polygon_features(tows: Sequence[Row], polygons: StationPolygons) -> list[_Feature]:
    """Return its station's polygon for each tow. Tows at one station have the same polygon, and share its area."""
    shapes_in_degrees = shapely.transform(polygons.shapes, polygons.layout.map.to_degrees)
    features = []
    for tow, station, share_km2 in zip(tows, polygons.layout.station_of_tow, polygons.tow_areas_km2, strict=True):
        feature = _feature("polygon", _cut_at_date_line(shapes_in_degrees[station]), tow, _TOW_COLUMNS)
        feature["properties"]["polygon_share_km2"] = round(float(share_km2), 3)
        features.append(feature)
    return features


def _point(record: Row) -> shapely.Geometry:
    return shapely.Point(record["longitude"], record["latitude"])


def _cut_at_date_line(shape: shapely.Geometry) -> shapely.Geometry:
    """Return a shape whose longitudes may run past ±180° as polygons within that range, wound as RFC 7946 asks."""
    shape = shapely.make_valid(shape)
    pieces = [_piece_moved_into_range(shape, centre_longitude) for centre_longitude in (-360, 0, 360)]
    # A piece may be a collection that holds a multipolygon, so it is taken apart twice.
    parts = shapely.get_parts(shapely.get_parts(pieces))
    polygons = shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and part.area])
    return shapely.orient_polygons(shapely.set_precision(polygons, _PRECISION_DEGREES, mode="pointwise"))


def _piece_moved_into_range(shape: shapely.Geometry, centre_longitude: float) -> shapely.Geometry:
    """Return the part of a shape within 180° of a longitude, moved so that this longitude is at 0°."""
    piece = shape.intersection(shapely.box(centre_longitude - 180, -90, centre_longitude + 180, 90))
    return shapely.transform(piece, lambda positions: positions - [centre_longitude, 0])


def _feature(kind: str, shape: shapely.Geometry, record: Row, columns: Sequence[str]) -> _Feature:
    properties: Row = {"kind": kind}
    properties |= {name: record[name] for name in columns}
    iso_time = format_value(record["time"]).replace(" ", "T")
    properties["time"] = iso_time or None
    return _Feature(type="Feature", geometry=shape.__geo_interface__, properties=properties)
