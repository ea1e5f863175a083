"""The map of a survey: coast, stations, egg density and strata."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.methods.daily.plot_data import rings_of
from estimation.reports.figures.parts import rows_in
from estimation.reports.figures.shapes import (
    BLUE,
    GREY,
    INK,
    LAND,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    SHORE,
    Area,
    Axis,
    Figure,
    Label,
    Line,
    Points,
)
from estimation.reports.numbers import rounded
from surveys.domain.cruise import Row
from surveys.domain.positions import unwrapped
from surveys.domain.shoreline import land_within

WIDTH_OVER_HEIGHT = 1.2


def map_figure(chart: dict[str, Any], survey: dict[str, Any]) -> Figure:
    tows, trawls = rows_in(chart["tows"]), rows_in(chart["trawls"])
    by_clock = survey["has_daily_peak"]
    x, y, aspect = frame_around(tows + _near(trawls, tows))
    seen = [trawl for trawl in trawls if x[0] < trawl["longitude"] < x[1] and y[0] < trawl["latitude"] < y[1]]
    layers: list[Area | Points] = [
        *(_stratum(chart["outlines"], stratum) for stratum in (0, 1)),
        land_layer(x, y),
        *_tow_layers(tows),
        points_at("Trawl", seen, INK, 6, "triangle", "trawl"),
    ]
    caption = (
        f"{'Eggs' if by_clock else 'Stage 1 eggs'} under each m² of sea at {len(tows):,} tows. "
        "Stratum 1 is the spawning ground"
        + (": production is P₀ times its area." if by_clock else ", but production sums the tows of both strata.")
    )
    if len(seen) < survey["trawls"]:
        caption += f" Trawls off the map, left out or with no position: {survey['trawls'] - len(seen):,}."
    return Figure(
        "map",
        "Stations, eggs and strata",
        caption + " Shoreline: GSHHG.",
        degree_axis("Longitude", x, "EW"),
        degree_axis("Latitude", y, "NS"),
        [layer for layer in layers if (layer.rings if isinstance(layer, Area) else layer.x)],
        _region_labels(tows),
        aspect,
    )


def chart_around(
    places: Sequence[Row],
    words: tuple[str, str, str],
    below: list[Area],
    above: Sequence[Points | Line],
    labels: Sequence[Label] = (),
) -> Figure:
    """A map with its key, title and caption, and layers below and above the land."""
    x, y, aspect = frame_around(places)
    layers: list[Area | Points | Line] = [
        *(area for area in (*below, land_layer(x, y)) if area.rings),
        *(points for points in above if points.x),
    ]
    axes = degree_axis("Longitude", x, "EW"), degree_axis("Latitude", y, "NS")
    return Figure(*words[:2], f"{words[2]} Shoreline: GSHHG.", *axes, layers, labels, aspect)


def drawing_board(x: tuple[float, float] = (-180, 180), y: tuple[float, float] = (-70, 80)) -> Figure:
    """Only the land, in a view that the user has chosen."""
    middle, reach = (x[0] + x[1]) / 2, min((x[1] - x[0]) / 2, 180)
    south, north = min(max(y[0], -90), 89), max(min(y[1], 90), -89)
    land = land_layer((middle - reach, middle + reach), (south, north))
    return Figure("area", "", "", Axis("Longitude (°E)", x), Axis("Latitude (°N)", y), [land], [], 1)


def frame_around(places: Sequence[Row]) -> tuple[tuple[float, float], tuple[float, float], float]:
    """Ranges of longitude and latitude that hold the places with a margin, and the map's aspect."""
    longitude, latitude = (np.array([place[key] for place in places]) for key in ("longitude", "latitude"))
    x, y = (float(degrees.min() + degrees.max()) / 2 for degrees in (longitude, latitude))
    aspect = 1 / math.cos(math.radians(min(abs(y), 85)))
    reach = 0.58 * float(max(np.ptp(latitude), np.ptp(longitude) / aspect / WIDTH_OVER_HEIGHT, 0.2))
    reach_x = min(reach * aspect * WIDTH_OVER_HEIGHT, 179)
    return (x - reach_x, x + reach_x), (max(y - reach, -90), min(y + reach, 90)), aspect


def land_layer(x: tuple[float, float], y: tuple[float, float]) -> Area:
    margin = (y[1] - y[0]) / 20
    resolution = "c" if margin > 4 else "l" if margin > 1.5 else "i"
    land = land_within(x[0] - margin, y[0] - margin, x[1] + margin, y[1] + margin, resolution).simplify(margin / 60)
    return Area("Land", [ring for polygon in rings_of(land) for ring in polygon], LAND, SHORE, in_legend=False)


def degree_axis(title: str, span: tuple[float, float], hemispheres: str) -> Axis:
    step = next(step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 60) if (span[1] - span[0]) / step <= 7)
    ticks = {}
    for index in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1):
        degrees = round(unwrapped(index * step, 0), 1)
        ticks[index * step] = f"{abs(degrees):g}°" + ("" if abs(degrees) in (0, 180) else hemispheres[degrees < 0])
    return Axis(title, span, ticks)


def points_at(name: str, places: Sequence[Row], colour: str, size: float, marker: str, kind: str) -> Points:
    x, y = ([place[key] for place in places] for key in ("longitude", "latitude"))
    hover, records = [_hover(kind, place) for place in places], [(kind, place[kind]) for place in places]
    return Points(name, x, y, colour, size, marker, 1 if marker == "triangle" else 0.6, hover, records)


def _near(trawls: list[Row], tows: list[Row]) -> list[Row]:
    for key in ("longitude", "latitude") if tows else ():
        low, high = (extreme(tow[key] for tow in tows) for extreme in (min, max))
        trawls = [trawl for trawl in trawls if low - 1 < trawl[key] < high + 1]
    return trawls


def _stratum(outlines: list[dict[str, Any]], stratum: int) -> Area:
    polygons = [polygon for outline in outlines if outline["stratum"] == stratum for polygon in outline["polygons"]]
    rings = [ring for polygon in polygons for ring in polygon]
    return Area(f"Stratum {stratum}", rings, *((PALE_BLUE, BLUE) if stratum else (PALE_GREY, GREY)))


def _tow_layers(tows: list[Row]) -> list[Points]:
    """Four classes of density, each ten times the last."""
    highest = max((tow["eggs_per_m2"] or 0 for tow in tows), default=0)
    limits = [10.0 ** (math.floor(math.log10(highest or 1)) - power) for power in (2, 1, 0)]
    a, b, c = (f"{limit:,.10g}" for limit in limits)
    classes = [
        ("Not counted, or left out", INK, 5.0, "cross"),
        ("No eggs", GREY, 2.5, "circle"),
        (f"Under {a} eggs/m²", ORANGE, 3.0, "circle"),
        (f"{a}–{b} eggs/m²", ORANGE, 4.5, "circle"),
        (f"{b}–{c} eggs/m²", ORANGE, 7.0, "circle"),
        (f"{c} or more eggs/m²", ORANGE, 11.5, "circle"),
    ]
    members: list[list[Row]] = [[] for _ in classes]
    for tow in tows:
        eggs = tow["eggs_per_m2"]
        members[0 if eggs is None else (eggs > 0) + 1 + sum(eggs >= limit for limit in limits)].append(tow)
    return [
        points_at(name, chosen, colour, size, marker, "tow")
        for (name, colour, size, marker), chosen in zip(classes, members, strict=True)
    ]


def _hover(kind: str, place: Row) -> str:
    facts = []
    if place.get("left_out"):
        facts.append("left out")
    elif kind == "tow":
        facts.append("not counted" if place["eggs_per_m2"] is None else f"{rounded(place['eggs_per_m2'])} eggs/m²")
    if place.get("stratum") is not None:
        facts.append(f"stratum {place['stratum']:.0f}")
    if place.get("station_area_km2") is not None:
        facts.append(f"{rounded(place['station_area_km2'])} km²")
    if place.get("region") not in (None, WHOLE_SURVEY):
        facts.append(place["region"])
    return f"{kind.capitalize()} {place[kind]}{': ' if facts else ''}{', '.join(facts)}"


def _region_labels(tows: list[Row]) -> list[Label]:
    return [
        Label(name, *np.median([(t["longitude"], t["latitude"]) for t in tows if t["region"] == name], axis=0).tolist())
        for name in dict.fromkeys(tow["region"] for tow in tows)
        if name not in (None, WHOLE_SURVEY)
    ]
