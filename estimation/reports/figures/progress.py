"""The map of how far a cruise's samples have come."""

from collections.abc import Sequence
from typing import NamedTuple

from epmsite.text import gettext_lazy as _
from estimation.reports.figures.map import frame_around, map_figure
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Figure, Marker, Points
from surveys.domain.positions import middle_longitude, unwrapped


class Place(NamedTuple):
    """A tow or a trawl on the map."""

    name: str
    latitude: float
    longitude: float
    # A key of `_STYLES_BY_STATE`.
    state: str


class _Style(NamedTuple):
    name: str
    colour: str
    size: float
    marker: Marker


# The shapes differ as well as the colours, for readers who cannot tell the colours apart.
_STYLES_BY_STATE = {
    "to_sort": _Style(_("To sort"), GREY, 4, "circle"),
    "to_stage": _Style(_("To stage"), ORANGE, 6, "diamond"),
    "done": _Style(_("Done"), BLUE, 5.5, "circle"),
    "failed": _Style(_("Failed"), INK, 6, "cross"),
    "trawl_open": _Style(_("Trawl, unfinished"), ORANGE, 7, "triangle"),
    "trawl_done": _Style(_("Trawl, done"), INK, 7, "triangle"),
}


def progress_figure(places: Sequence[Place]) -> Figure:
    """Return the map of some tows and trawls."""
    centre = middle_longitude([place.longitude for place in places])
    places = [place._replace(longitude=unwrapped(place.longitude, centre)) for place in places]
    layers = []
    for state, style in _STYLES_BY_STATE.items():
        in_state = [place for place in places if place.state == state]
        points = Points(
            name=style.name,
            x=[place.longitude for place in in_state],
            y=[place.latitude for place in in_state],
            colour=style.colour,
            size=style.size,
            marker=style.marker,
            hover=[place.name for place in in_state],
        )
        layers.append(points)
    frame = frame_around([place.longitude for place in places], [place.latitude for place in places])
    return map_figure(frame, key="progress", title=_("Progress"), above_land=layers)
