"""The map of how far a cruise's samples have come."""

from collections.abc import Sequence

from estimation.reports.figures.map import chart_around
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Figure, Points
from surveys.domain.cruise import Row
from surveys.domain.positions import middle_longitude, unwrapped

# State -> name, colour, size, marker. Shapes differ as well as colours.
STATES = {
    "to_sort": ("To sort", GREY, 4, "circle"),
    "to_stage": ("To stage", ORANGE, 6, "diamond"),
    "done": ("Done", BLUE, 5.5, "circle"),
    "failed": ("Failed", INK, 6, "cross"),
    "trawl_open": ("Trawl, unfinished", ORANGE, 7, "triangle"),
    "trawl_done": ("Trawl, done", INK, 7, "triangle"),
}


def progress_figure(places: Sequence[Row]) -> Figure:
    centre = middle_longitude([place["longitude"] for place in places])
    places = [place | {"longitude": unwrapped(place["longitude"], centre)} for place in places]
    layers = []
    for state, (name, colour, size, marker) in STATES.items():
        if chosen := [place for place in places if place["state"] == state]:
            longitude, latitude, names = ([place[key] for place in chosen] for key in ("longitude", "latitude", "name"))
            layers.append(Points(name, longitude, latitude, colour, size, marker, hover=names))
    return chart_around(places, ("progress", "Progress", ""), [], layers)
