"""The columns of a survey grid: the rectangles that a survey's tows stand for."""

from epmsite.text import gettext_lazy
from surveys.domain.table_types import Column, Table


def _longitude(name: str, label: str, alias: str) -> Column:
    return Column(name, label, "degrees", unit="°E", low=-180, high=360, required=True, aliases=(alias,))


def _latitude(name: str, label: str, alias: str) -> Column:
    return Column(name, label, "degrees", unit="°N", low=-90, high=90, required=True, aliases=(alias,))


GRID = Table(
    "grid",
    (
        Column("cell", gettext_lazy("Cell"), "text", required=True),
        _longitude("west", gettext_lazy("Western edge"), "lon_min"),
        _longitude("east", gettext_lazy("Eastern edge"), "lon_max"),
        _latitude("south", gettext_lazy("Southern edge"), "lat_min"),
        _latitude("north", gettext_lazy("Northern edge"), "lat_max"),
        Column("area_km2", gettext_lazy("Area with land"), unit="km²", high=1e6, above_low=True),
        # A ratio of two calculated areas can be a little above 1, through rounding.
        Column("sea_ratio", gettext_lazy("Share of sea"), high=1.0001),
    ),
    key=("cell",),
    label=gettext_lazy("Grid cell"),
)
