"""The data that a survey's map is drawn from, and the base of any table that a result holds column by column."""

from typing import Self, TypeAlias

import pandas as pd
import shapely
from pydantic import SerializerFunctionWrapHandler, model_serializer

from estimation.methods.common.results import ResultModel

# Polygons as GeoJSON nests them. Each is a list of rings, and each ring is a list of [longitude, latitude].
Polygons: TypeAlias = list[list[list[list[float]]]]

# Four decimals of a degree are about 10 m.
COORDINATE_DECIMALS = 4


class ColumnTable(ResultModel):
    """A table with a list for each column. A column that is None is absent, and is not written."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """Return the declared columns of a data frame. A missing cell becomes None."""
        names = [name for name in cls.model_fields if name in frame]
        return cls.model_validate(columns_of(frame[names]))

    @model_serializer(mode="wrap")
    def _without_absent_columns(self, serialise: SerializerFunctionWrapHandler) -> dict[str, object]:
        return {name: cells for name, cells in serialise(self).items() if cells is not None}


class MapTows(ColumnTable):
    """The tows on a map. The region, stratum and area may be blank in a cruise that cannot be estimated yet."""

    tow: list[str]
    latitude: list[float]
    longitude: list[float]
    region: list[str | None]
    stratum: list[float | None]
    station_area_km2: list[float | None]
    eggs_per_m2: list[float | None]
    # The justification of each tow that a biologist excluded. The oldest saved runs lack this column.
    left_out: list[str | None] | None = None


class MapTrawls(ColumnTable):
    """The trawls that have a position."""

    trawl: list[str]
    latitude: list[float]
    longitude: list[float | None]
    # The oldest saved runs lack these two columns.
    region: list[str | None] | None = None
    left_out: list[str | None] | None = None


class StratumOutline(ResultModel):
    """The outline of one stratum of one region."""

    region: str
    stratum: int
    polygons: Polygons


class SurveyMap(ResultModel):
    """A survey's tows, trawls and strata. Longitudes run on past ±180° where the survey crosses that meridian."""

    tows: MapTows
    trawls: MapTrawls
    outlines: list[StratumOutline]


def rings_of(shape: shapely.Geometry) -> Polygons:
    """Return the polygons of a shape. Each has its outer ring first, and then its holes, wound the other way."""
    polygons = []
    for part in shapely.get_parts(shape):
        if part.geom_type == "Polygon" and not part.is_empty:
            rings = shapely.get_rings(shapely.orient_polygons(part))
            polygons.append([shapely.get_coordinates(ring).round(COORDINATE_DECIMALS).tolist() for ring in rings])
    return polygons


def columns_of(frame: pd.DataFrame) -> dict[str, list]:
    """Return each column of a data frame as a list of plain values, with None for a missing cell."""
    return {str(name): cells.astype(object).where(cells.notna(), None).tolist() for name, cells in frame.items()}
