"""The map of a cruise's stations, egg densities and strata."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.map_data import MapTows, MapTrawls, StratumOutline, SurveyMap
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.reports.figures.map import frame_around, map_figure
from estimation.reports.figures.shapes import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    Area,
    Figure,
    Label,
    Marker,
    Points,
)
from estimation.reports.numbers import rounded

# A trawl that lies further than this beyond the tows does not widen the map.
_MAX_TRAWL_DISTANCE_DEGREES = 1
_DENSITY_CLASS_SIZES_PT = (3.0, 4.5, 7.0, 11.5)


@dataclass(frozen=True)
class _Haul:
    """A tow or a trawl on the map."""

    kind: RecordKind
    code: str
    longitude: float
    latitude: float
    region: str | None
    is_excluded: bool
    eggs_per_m2: float | None = None
    stratum: float | None = None
    station_area_km2: float | None = None


def survey_map_figure(survey_map: SurveyMap, trawl_count: int, *, has_daily_peak: bool) -> Figure:
    """Return the map of a cruise.

    Args:
        survey_map: The tows, trawls and strata.
        trawl_count: All of the cruise's trawls, so that the caption can say how many are not shown.
        has_daily_peak: Whether the species spawns at one time of day. If not, the densities are of stage 1.
    """
    tows = _tows_of(survey_map.tows)
    trawls = _trawls_of(survey_map.trawls)
    framed = tows + _trawls_near(trawls, tows)
    frame = frame_around([haul.longitude for haul in framed], [haul.latitude for haul in framed])
    shown_trawls = [trawl for trawl in trawls if frame.holds(trawl.longitude, trawl.latitude)]
    return map_figure(
        frame,
        key="map",
        title=_("Stations, eggs and strata"),
        caption=_caption(len(tows), trawl_count - len(shown_trawls), has_daily_peak=has_daily_peak),
        below_land=[
            _stratum_area(survey_map.outlines, stratum=0, colour=PALE_GREY, edge=GREY),
            _stratum_area(survey_map.outlines, stratum=1, colour=PALE_BLUE, edge=BLUE),
        ],
        above_land=[*_tow_layers(tows), _points(_("Trawl"), shown_trawls, INK, size=6, marker="triangle")],
        labels=_region_labels(tows),
    )


def _tows_of(table: MapTows) -> list[_Haul]:
    return [
        _Haul(
            kind=RecordKind.TOW,
            code=code,
            longitude=table.longitude[row],
            latitude=table.latitude[row],
            region=table.region[row],
            is_excluded=bool(table.left_out and table.left_out[row]),
            eggs_per_m2=table.eggs_per_m2[row],
            stratum=table.stratum[row],
            station_area_km2=table.station_area_km2[row],
        )
        for row, code in enumerate(table.tow)
    ]


def _trawls_of(table: MapTrawls) -> list[_Haul]:
    return [
        _Haul(
            kind=RecordKind.TRAWL,
            code=table.trawl[row],
            longitude=longitude,
            latitude=table.latitude[row],
            region=table.region[row] if table.region else None,
            is_excluded=bool(table.left_out and table.left_out[row]),
        )
        for row, longitude in enumerate(table.longitude)
        if longitude is not None
    ]


def _trawls_near(trawls: list[_Haul], tows: list[_Haul]) -> list[_Haul]:
    if not tows:
        return trawls
    west = min(tow.longitude for tow in tows) - _MAX_TRAWL_DISTANCE_DEGREES
    east = max(tow.longitude for tow in tows) + _MAX_TRAWL_DISTANCE_DEGREES
    south = min(tow.latitude for tow in tows) - _MAX_TRAWL_DISTANCE_DEGREES
    north = max(tow.latitude for tow in tows) + _MAX_TRAWL_DISTANCE_DEGREES
    return [trawl for trawl in trawls if west < trawl.longitude < east and south < trawl.latitude < north]


def _caption(tow_count: int, hidden_trawls: int, *, has_daily_peak: bool) -> Text:
    if has_daily_peak:
        shown = ngettext(
            "The map shows the eggs under each m² of sea at {count:,} tow.",
            "The map shows the eggs under each m² of sea at {count:,} tows.",
            tow_count,
        )
        stratum = _("Stratum 1 is the spawning ground. Production is P₀ multiplied by its area.")
    else:
        shown = ngettext(
            "The map shows the stage 1 eggs under each m² of sea at {count:,} tow.",
            "The map shows the stage 1 eggs under each m² of sea at {count:,} tows.",
            tow_count,
        )
        stratum = _("Stratum 1 is the spawning ground, but production is summed over the tows of both strata.")
    parts = [shown.format(count=tow_count), stratum]
    if hidden_trawls > 0:
        hidden = ngettext(
            "{count:,} trawl is not shown, because it is outside the map, is excluded or has no position.",
            "{count:,} trawls are not shown, because they are outside the map, are excluded or have no position.",
            hidden_trawls,
        )
        parts.append(hidden.format(count=hidden_trawls))
    return sentences(*parts)


def _stratum_area(outlines: Sequence[StratumOutline], stratum: int, colour: str, edge: str) -> Area:
    polygons = [polygon for outline in outlines if outline.stratum == stratum for polygon in outline.polygons]
    rings = [ring for polygon in polygons for ring in polygon]
    return Area(_("Stratum {number}").format(number=stratum), rings, colour, edge)


def _tow_layers(tows: list[_Haul]) -> list[Points]:
    """Return the uncounted tows, the empty tows, and four classes of density, each ten times the one before."""
    highest = max((tow.eggs_per_m2 or 0 for tow in tows), default=0)
    highest_exponent = math.floor(math.log10(highest or 1))
    limits = [10.0**exponent for exponent in range(highest_exponent - 2, highest_exponent + 1)]
    names = [
        _("Under {high:,.10g} eggs/m²").format(high=limits[0]),
        _("{low:,.10g}–{high:,.10g} eggs/m²").format(low=limits[0], high=limits[1]),
        _("{low:,.10g}–{high:,.10g} eggs/m²").format(low=limits[1], high=limits[2]),
        _("{low:,.10g} or more eggs/m²").format(low=limits[2]),
    ]
    classes: list[list[_Haul]] = [[] for _name in names]
    for tow in tows:
        if tow.eggs_per_m2:
            classes[bisect_right(limits, tow.eggs_per_m2)].append(tow)

    uncounted = [tow for tow in tows if tow.eggs_per_m2 is None]
    empty = [tow for tow in tows if tow.eggs_per_m2 == 0]
    layers = [
        _points(_("Not counted, or excluded"), uncounted, INK, size=5, marker="cross"),
        _points(_("No eggs"), empty, GREY, size=2.5),
    ]
    for name, members, size in zip(names, classes, _DENSITY_CLASS_SIZES_PT, strict=True):
        layers.append(_points(name, members, ORANGE, size))
    return layers


def _points(name: str, hauls: list[_Haul], colour: str, size: float, marker: Marker = "circle") -> Points:
    return Points(
        name=name,
        x=[haul.longitude for haul in hauls],
        y=[haul.latitude for haul in hauls],
        colour=colour,
        size=size,
        marker=marker,
        opacity=1 if marker == "triangle" else 0.6,
        hover=[_hover(haul) for haul in hauls],
        records=[(haul.kind.value, haul.code) for haul in hauls],
    )


def _hover(haul: _Haul) -> str:
    is_tow = haul.kind == RecordKind.TOW
    facts = []
    if haul.is_excluded:
        facts.append(_("excluded"))
    elif haul.eggs_per_m2 is not None:
        facts.append(_("{eggs} eggs/m²").format(eggs=rounded(haul.eggs_per_m2)))
    elif is_tow:
        facts.append(_("not counted"))
    if haul.stratum is not None:
        facts.append(_("stratum {number:.0f}").format(number=haul.stratum))
    if haul.station_area_km2 is not None:
        facts.append(f"{rounded(haul.station_area_km2)} km²")
    if haul.region and haul.region != WHOLE_SURVEY:
        facts.append(haul.region)
    pattern = _("Tow {code}") if is_tow else _("Trawl {code}")
    name = pattern.format(code=haul.code)
    return f"{name}: {', '.join(facts)}" if facts else name


def _region_labels(tows: list[_Haul]) -> list[Label]:
    """Return the name of each region, at the median position of its tows."""
    tows_by_region: dict[str, list[_Haul]] = {}
    for tow in tows:
        if tow.region and tow.region != WHOLE_SURVEY:
            tows_by_region.setdefault(tow.region, []).append(tow)
    return [
        Label(region, median(tow.longitude for tow in members), median(tow.latitude for tow in members))
        for region, members in tows_by_region.items()
    ]
