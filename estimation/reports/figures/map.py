"""What every map has: its frame, its axes in degrees, and the land."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epmsite.text import Text, gettext_lazy, sentences
from estimation.methods.common.map_data import rings_of
from estimation.reports.figures.shapes import LAND, SHORE, Area, Axis, Figure, Label, Layer, Line, Points
from surveys.domain.positions import unwrapped
from surveys.domain.shoreline import land_within

WIDTH_OVER_HEIGHT = 1.2
_MIN_SPAN_DEGREES = 0.2
# Half of a map's height, as a share of the span of its places. The excess over 0.5 is the margin.
_HALF_HEIGHT_SHARE = 0.58
_MAX_TICKS = 7
_TICK_STEPS_DEGREES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 60)

_SHORELINE_CREDIT = gettext_lazy("The shoreline is from GSHHG.")
_EAST = gettext_lazy("{degrees:g}°E")
_WEST = gettext_lazy("{degrees:g}°W")
_NORTH = gettext_lazy("{degrees:g}°N")
_SOUTH = gettext_lazy("{degrees:g}°S")


class Frame(NamedTuple):
    """The part of the world that a map shows, in degrees."""

    west: float
    east: float
    south: float
    north: float

    @property
    def middle_latitude(self) -> float:
        return (self.south + self.north) / 2

    def holds(self, longitude: float, latitude: float) -> bool:
        return self.west < longitude < self.east and self.south < latitude < self.north


def frame_around(longitudes: Sequence[float], latitudes: Sequence[float]) -> Frame:
    """Return a frame that holds these places with a margin, and has the proportions of every other map."""
    middle_longitude = (min(longitudes) + max(longitudes)) / 2
    middle_latitude = (min(latitudes) + max(latitudes)) / 2
    # On the map, this many degrees of longitude go with each degree of latitude.
    longitude_per_latitude = _aspect(middle_latitude) * WIDTH_OVER_HEIGHT
    span = float(max(np.ptp(latitudes), np.ptp(longitudes) / longitude_per_latitude, _MIN_SPAN_DEGREES))
    half_height = _HALF_HEIGHT_SHARE * span
    half_width = min(half_height * longitude_per_latitude, 179)
    return Frame(
        west=middle_longitude - half_width,
        east=middle_longitude + half_width,
        south=max(middle_latitude - half_height, -90),
        north=min(middle_latitude + half_height, 90),
    )


def _aspect(latitude: float) -> float:
    """Return how many times longer a degree of latitude is than a degree of longitude."""
    return 1 / math.cos(math.radians(min(abs(latitude), 85)))


def map_figure(
    frame: Frame,
    *,
    key: str,
    title: Text,
    caption: Text = "",
    below_land: Sequence[Area] = (),
    above_land: Sequence[Points | Line] = (),
    labels: Sequence[Label] = (),
) -> Figure:
    """Return a map with the land and these layers. Empty layers are skipped, so that the legend does not list them."""
    layers: list[Layer] = [area for area in (*below_land, _land_layer(frame)) if area.rings]
    layers += [layer for layer in above_land if layer.x]
    return Figure(
        key=key,
        title=title,
        caption=sentences(caption, _SHORELINE_CREDIT),
        x=_degree_axis(gettext_lazy("Longitude"), frame.west, frame.east, _EAST, _WEST),
        y=_degree_axis(gettext_lazy("Latitude"), frame.south, frame.north, _NORTH, _SOUTH),
        layers=layers,
        labels=labels,
        aspect=_aspect(frame.middle_latitude),
    )


def drawing_board(x: tuple[float, float] = (-180, 180), y: tuple[float, float] = (-70, 80)) -> Figure:
    """Return a map of the land alone, for the user to draw on. `x` and `y` are the ranges that the user has chosen."""
    middle_longitude = (x[0] + x[1]) / 2
    half_width = min((x[1] - x[0]) / 2, 180)
    frame = Frame(
        west=middle_longitude - half_width,
        east=middle_longitude + half_width,
        south=min(max(y[0], -90), 89),
        north=max(min(y[1], 90), -89),
    )
    x_axis = Axis(gettext_lazy("Longitude (°E)"), x)
    y_axis = Axis(gettext_lazy("Latitude (°N)"), y)
    return Figure("area", "", "", x_axis, y_axis, [_land_layer(frame)], aspect=1)


# The maps of a season share one frame, and cutting out a long coast takes a second or more.
@lru_cache(maxsize=8)
def _land_layer(frame: Frame) -> Area:
    margin = (frame.north - frame.south) / 20
    # GSHHG's crude, low and intermediate resolutions. A wide map needs less detail.
    if margin > 4:
        resolution = "c"
    elif margin > 0.9:
        resolution = "l"
    else:
        resolution = "i"
    land = land_within(frame.west - margin, frame.south - margin, frame.east + margin, frame.north + margin, resolution)
    rings = [ring for polygon in rings_of(land.simplify(margin / 60)) for ring in polygon]
    return Area(gettext_lazy("Land"), rings, LAND, edge=SHORE, in_legend=False)


def _degree_axis(title: Text, low: float, high: float, positive: str, negative: str) -> Axis:
    """Return an axis with round degrees. `positive` and `negative` are the patterns for the two hemispheres."""
    step = next(step for step in _TICK_STEPS_DEGREES if (high - low) / step <= _MAX_TICKS)
    ticks = {}
    for index in range(math.ceil(low / step), math.floor(high / step) + 1):
        degrees = round(unwrapped(index * step, 0), 1)
        if abs(degrees) in (0, 180):
            ticks[index * step] = f"{abs(degrees):g}°"
        else:
            pattern = positive if degrees > 0 else negative
            ticks[index * step] = pattern.format(degrees=abs(degrees))
    return Axis(title, (low, high), ticks)
