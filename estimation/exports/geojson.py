"""Stations and their polygons as GeoJSON."""

import json
from typing import Any

import shapely

from estimation.methods.daily.eggs.densities import mapped_eggs_per_m2
from estimation.methods.daily.plot_data import survey_stations
from surveys.domain.cells import format_value
from surveys.domain.cruise import CruiseTables, Row, rows_of
from surveys.domain.shoreline import land_within

_OF_TOW = ("tow", "time", "temperature_c", "region", "stratum", "station_area_km2", "eggs_per_m2", "left_out")


def stations_geojson(cruise: CruiseTables) -> bytes:
    """`kind` tells the features apart: tow, polygon, trawl or cufes. Failed tows are not among them."""
    features = []
    if not cruise.tows.failed.fillna(False).all():
        used, counts, stations = survey_stations(cruise, land_within)
        tows = rows_of(stations.tows.assign(eggs_per_m2=mapped_eggs_per_m2(used, counts)))
        features += [_feature("tow", _point(tow), tow, _OF_TOW) for tow in tows]
        if polygons := stations.polygons:
            degrees = shapely.transform(polygons.shapes, polygons.layout.map.to_degrees)
            for tow, station, area_km2 in zip(
                tows, polygons.layout.station_of_tow, polygons.tow_areas_km2, strict=True
            ):
                tow["polygon_share_km2"] = round(float(area_km2), 3)
                features.append(
                    _feature("polygon", _within_180(degrees[station]), tow, (*_OF_TOW, "polygon_share_km2"))
                )
    placed = (row for row in rows_of(cruise.trawls) if row["latitude"] is not None)
    features += [_feature("trawl", _point(row), row, ("trawl", "time", "region", "catch_kg")) for row in placed]
    names = ("sample", "time", "transect", "eggs_at_sea", "total_eggs")
    features += [_feature("cufes", _point(row), row, names) for row in rows_of(cruise.cufes)]
    about = {"name": cruise.code, "simulated": cruise.simulated}
    return json.dumps({"type": "FeatureCollection", **about, "features": features}, allow_nan=False).encode()


def _point(row: Row) -> shapely.Geometry:
    return shapely.Point(row["longitude"], row["latitude"])


def _within_180(shape: shapely.Geometry) -> shapely.Geometry:
    """Cut at the date line, and wound as RFC 7946 asks."""
    shape = shapely.make_valid(shape)
    pieces = [
        shapely.transform(
            shape.intersection(shapely.box(west, -90, west + 360, 90)), lambda xy, by=west + 180: xy - [by, 0]
        )
        for west in (-540, -180, 180)
    ]
    parts = [part for part in shapely.get_parts(shapely.get_parts(pieces)) if part.geom_type == "Polygon" and part.area]
    return shapely.orient_polygons(shapely.set_precision(shapely.MultiPolygon(parts), 1e-6, mode="pointwise"))


def _feature(kind: str, shape: shapely.Geometry, row: Row, names: tuple[str, ...]) -> dict[str, Any]:
    values = {name: row[name] for name in names} | {"time": format_value(row["time"]).replace(" ", "T") or None}
    return {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {"kind": kind, **values}}
