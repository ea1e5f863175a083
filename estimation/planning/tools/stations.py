"""A cruise plan: its stations, their order, the track and the ship's days."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.settings import Option, SettingError, need_together, read_date
from estimation.methods.common.warnings import EstimateError, counted
from estimation.methods.daily.plot_data import rings_of
from estimation.methods.geometry.layout import EqualAreaMap
from estimation.methods.geometry.polygons import land_around
from estimation.methods.statistics.estimates import FloatArray
from estimation.planning import route
from estimation.planning.stations import KM_PER_NMI, area_in_degrees, calcofi_grid, in_order, on_map, regular_grid
from estimation.reports.figures.map import chart_around
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, PALE_BLUE, Area, Figure, Label, Line, Points
from estimation.reports.legacy import Block, numbers_table
from estimation.studies.tool import Inputs, Outcome, Tool, as_text, number, table_of
from surveys.domain.columns import LATITUDE, LONGITUDE
from surveys.domain.cruise import rows_of
from surveys.domain.positions import unwrapped
from surveys.domain.shoreline import land_within

GRID, SHIP, PLAN = "Grid", "Ship", "For the printed plan"
FARTHEST_PORT_KM, FARTHEST_DETOUR_KM, LONGEST_STEP_KM = 3000, 700, 80
_REGULAR: dict[str, Any] = {"group": GRID, "only_if": ("grid", ("regular",))}
_CALCOFI: dict[str, Any] = {"group": GRID, "only_if": ("grid", ("calcofi",))}
_TEXTS = {"objectives": "Objectives", "personnel": "Personnel", "equipment": "Equipment", "port_calls": "Port calls"}


def _grid(inputs: Inputs) -> tuple[pd.DataFrame, EqualAreaMap, shapely.Geometry | None, str]:
    values, rows = inputs.values, inputs.rows
    is_regular = values["grid"] == "regular"
    corners = (np.empty(0),) * 2 if rows is None else (rows.latitude.to_numpy(), rows.longitude.to_numpy())
    area = area_in_degrees(*corners) if is_regular or rows is not None else None
    if is_regular:
        chart = EqualAreaMap(*corners)
        area_km = shapely.transform(area, chart.to_km)
        spacing_km = values["line_nmi"] * KM_PER_NMI, values["station_nmi"] * KM_PER_NMI
        grid, bearing_deg = regular_grid(area_km, *spacing_km, values["bearing_deg"])
        return (
            grid,
            chart,
            area_km,
            f"Lines are {values['line_nmi']:g} nmi apart and run {bearing_deg:.0f}° from north, "
            f"with a station every {values['station_nmi']:g} nmi.",
        )
    spans = [(values[f"first_{kind}"], values[f"last_{kind}"], values[f"{kind}_step"]) for kind in ("line", "station")]
    for kind, (first, last, _) in zip(("line", "station"), spans, strict=True):
        if last < first:
            raise SettingError(f"last_{kind}", f"The last {kind} should not be below the first.")
    grid = calcofi_grid(*spans)
    chart = EqualAreaMap(grid.latitude.to_numpy(), grid.longitude.to_numpy())
    grid, area_km = on_map(grid, chart), area and shapely.transform(area, chart.to_km)
    grid = grid[shapely.contains_xy(area_km, grid.x_km, grid.y_km)] if area_km else grid
    return (
        grid,
        chart,
        area_km,
        "CalCOFI lines {:g} to {:g}, every {:g}; stations {:g} to {:g}, every {:g}.".format(*spans[0], *spans[1]),
    )


def _plan(inputs: Inputs) -> Outcome:
    values = inputs.values
    need_together(values, "port_latitude", "port_longitude")
    grid, chart, area_km, layout = _grid(inputs)
    if grid.empty:
        advice = "Narrow the spacing" if values["grid"] == "regular" else "Clear the table of corners"
        raise EstimateError(f"No station falls inside the area. {advice}, or enlarge the area.")
    ports_km = (
        chart.to_km(np.array([[values["port_longitude"], values["port_latitude"]]]))
        if values["port_latitude"] is not None
        else np.empty((0, 2))
    )
    if not (np.hypot(*ports_km.T) < FARTHEST_PORT_KM).all():
        raise SettingError(
            "port_longitude",
            f"The port is over {FARTHEST_PORT_KM:,} km from the stations. South and west are negative.",
        )
    around_km = shapely.multipoints(np.vstack([grid[["x_km", "y_km"]], ports_km])).envelope.buffer(
        FARTHEST_DETOUR_KM, 1
    )
    land_km = land_around(around_km, chart, land_within)
    shapely.prepare(land_km)
    at_sea = ~shapely.dwithin(land_km, shapely.points(grid[["x_km", "y_km"]].to_numpy()), values["offshore_km"])
    if not at_sea.any():
        raise EstimateError(
            f"All {len(grid):,} stations are on land or too near it. Check the signs: south and west are negative."
        )
    ports_km = np.array([route.nearest_sea_km(port, land_km) for port in ports_km]).reshape(-1, 2)
    stations = in_order(grid[at_sea], ports_km[0] if len(ports_km) else None)
    stops_km = np.vstack([ports_km, stations[["x_km", "y_km"]], ports_km])
    found = route.legs_km(stops_km, land_km, around_km, inputs.on_progress)
    blocked = (str(min(n + 2 - len(ports_km), len(stations))) for n, leg in enumerate(found) if leg is None)
    inputs.warning_log.warn_about_text(
        "no_way", "station", blocked, "No way round the land was found at {}, so the track crosses it and is too short."
    )
    legs = [stops_km[n : n + 2] if leg is None else leg for n, leg in enumerate(found)]
    legs_nmi = np.array([np.hypot(*np.diff(leg, axis=0).T).sum() / KM_PER_NMI for leg in legs])
    table, hours = _timetable(stations, chart, legs_nmi, len(ports_km), values)
    # A long leg is straight on the chart but not in degrees, so it gets points along its way.
    steps = ((a, b, int(np.hypot(*(b - a)) // LONGEST_STEP_KM) + 2) for leg in legs for a, b in pairwise(leg))
    parts = (np.linspace(*step)[1:] for step in steps)
    track = chart.to_degrees(np.vstack([stops_km[:1], *parts])).round(5)
    days = sum(hours.values()) / 24
    points = [
        (
            "Stations",
            f"{layout} {counted(int((~at_sea).sum()), 'station')} on land or within {values['offshore_km']:g} km of "
            "it were dropped.",
        )
    ]
    about_track = (
        "It crosses land where no way round was found, so the ship's days are too few."
        if any(leg is None for leg in found)
        else "It keeps off land by a shoreline good to about 1 km, and knows no depths."
    )
    points.append(("Track", f"{about_track} It is not for navigation."))
    if values["start_date"]:
        points.append(
            (
                "Dates",
                f"From {values['start_date']} to about "
                f"{date.fromisoformat(values['start_date']) + timedelta(int(days))}.",
            )
        )
    time_rows = [
        [name, f"{h:,.1f}", f"{h / 24:,.1f}"]
        for name, h in (*((n, h) for n, h in hours.items() if h), ("In all", 24 * days))
    ]
    texts = [(label, values[name]) for name, label in _TEXTS.items() if values[name]]
    blocks: list[Block] = [
        *[("paragraphs", texts)] * bool(texts),
        ("figure", _map(table, track, chart, area_km)),
        numbers_table(
            "Ship time",
            ["Work", "Hours", "Days"],
            time_rows,
            f"At {values['speed_kn']:g} knots, with {values['station_min']:g} min on each station.",
            True,
        ),
        _stations_table(table),
    ]
    return Outcome(
        [
            ("Ship days", f"{days:,.1f}"),
            ("Stations", f"{len(table):,} on {counted(table.line.nunique(), 'line')}"),
            ("Track", f"{legs_nmi.sum():,.0f} nmi"),
        ],
        points,
        blocks,
        {
            "stations": rows_of(table.assign(longitude=unwrapped(table.longitude, 0).round(5))),
            "track": rows_of(pd.DataFrame({"latitude": track[:, 1], "longitude": unwrapped(track[:, 0], 0).round(5)})),
            "time": [{"work": name, "hours": float(h)} for name, h in hours.items()],
        },
    )


def _timetable(
    stations: pd.DataFrame, chart: EqualAreaMap, legs_nmi: FloatArray, ports: int, values: Mapping[str, Any]
) -> tuple[pd.DataFrame, dict[str, float]]:
    """Trawls, rest and weather are spread evenly over the work, since their times are not known beforehand."""
    hours = {
        "Steaming": legs_nmi.sum() / values["speed_kn"],
        "Plankton stations": len(stations) * values["station_min"] / 60,
    }
    work_h = sum(hours.values())
    hours["Trawls"] = values["trawls"] * values["trawl_h"]
    hours["Hours not worked"] = sum(hours.values()) * (24 / values["hours_a_day"] - 1)
    hours["Allowance for weather"] = sum(hours.values()) * values["weather_percent"] / 100
    to_nmi = np.append([0.0] * (1 - ports), legs_nmi)[: len(stations)]
    arrival_h = np.cumsum(to_nmi) / values["speed_kn"] + np.arange(len(stations)) * values["station_min"] / 60
    longitude, latitude = chart.to_degrees(stations[["x_km", "y_km"]].to_numpy()).round(5).T
    table = {
        "station": np.arange(1, len(stations) + 1).astype(str),
        "line": stations.line,
        "latitude": latitude,
        "longitude": longitude,
    }
    table |= {name: stations[name] for name in ("calcofi_line", "calcofi_station") if name in stations}
    return pd.DataFrame(
        table
        | {
            "from_last_nmi": to_nmi.round(2),
            "arrival_days": (arrival_h * sum(hours.values()) / (work_h or 1) / 24).round(3),
        }
    ), hours


def _degrees_and_minutes(degrees: float, hemispheres: str) -> str:
    whole, tenths = divmod(round(abs(degrees := unwrapped(degrees, 0)) * 600), 600)
    return f"{whole}° {tenths / 10:04.1f}′ {hemispheres[degrees < 0]}"


def _stations_table(table: pd.DataFrame) -> Block:
    is_calcofi = "calcofi_line" in table
    rows = [
        [
            s["station"],
            f"{s['calcofi_line']:g} / {s['calcofi_station']:g}" if is_calcofi else str(s["line"]),
            _degrees_and_minutes(s["latitude"], "NS"),
            _degrees_and_minutes(s["longitude"], "EW"),
            f"{s['from_last_nmi']:,.1f}",
            f"{s['arrival_days']:.2f}",
        ]
        for s in rows_of(table)
    ]
    headings = [
        "Station",
        "CalCOFI line / station" if is_calcofi else "Line",
        "Latitude",
        "Longitude",
        "From the last (nmi)",
        "Arrival (days out)",
    ]
    return numbers_table("Stations in order", headings, rows)


def _map(table: pd.DataFrame, track: FloatArray, chart: EqualAreaMap, area_km: shapely.Geometry | None) -> Figure:
    rings = (
        [ring for polygon in rings_of(shapely.transform(area_km, chart.to_degrees)) for ring in polygon]
        if area_km
        else []
    )
    x, y, firsts = table.longitude.tolist(), table.latitude.tolist(), table.groupby("line").head(1)
    layers: list[Line | Points] = [
        Line("Track", track[:, 0].tolist(), track[:, 1].tolist(), GREY),
        Points("Station", x, y, INK, 3.5, hover=[f"Station {code}" for code in table.station]),
        Points("First station", x[:1], y[:1], ORANGE, 10, "diamond"),
    ]
    labels = [
        Label(s["station"], s["longitude"], s["latitude"]) for s in rows_of(firsts)[1 :: max(len(firsts) // 8, 1)]
    ]
    places = [
        {"longitude": east, "latitude": north}
        for east, north in (*track.tolist(), *(corner for ring in rings for corner in ring))
    ]
    return chart_around(
        places,
        ("plan", "Stations and track", "The numbers are the first stations of some lines."),
        [Area("Area", rings, PALE_BLUE, BLUE)],
        layers,
        labels,
    )


def _text(label: str, help: str = "", **more: Any) -> tuple[None, Option]:
    return None, Option(PLAN, label, help, blank="None", kind=str, **more)


STATIONS = Tool(
    "Stations and ship days",
    "Lays out stations at sea in an area or on the CalCOFI grid, with their order, the track and the ship's days.",
    _plan,
    {
        "grid": (
            "regular",
            Option(GRID, "Kind of grid", "", {"regular": "Parallel lines in the area", "calcofi": "The CalCOFI grid"}),
        ),
        "line_nmi": number("Between lines (nmi)", 20, 0.1, 600, "The anchovy surveys had 10 or 20.", **_REGULAR),
        "station_nmi": number("Between stations (nmi)", 4, 0.1, 600, "They had 4.", **_REGULAR),
        "bearing_deg": number(
            "Bearing of the lines (°)",
            None,
            0,
            360,
            "Blank runs them across the area's longer side.",
            blank="Across",
            **_REGULAR,
        ),
        "first_line": number("First line", 76.7, 0, 160, **_CALCOFI),
        "last_line": number("Last line", 93.3, 0, 160, **_CALCOFI),
        "line_step": number("Step between lines", 3.3, 0.1, 100, "3.3 is 40 nmi.", **_CALCOFI),
        "first_station": number("First station", 30, 0, 200, **_CALCOFI),
        "last_station": number("Last station", 120, 0, 200, **_CALCOFI),
        "station_step": number("Step between stations", 10, 0.1, 100, "1 is 4 nmi.", **_CALCOFI),
        "offshore_km": number("Least distance from land (km)", 2, 0.1, 200, group=GRID),
        "speed_kn": number("Speed (knots)", 10, 1, 40, "These are only starting values. Use your ship's.", group=SHIP),
        "station_min": number("Time on station (min)", 15, 0, 1440, group=SHIP),
        "trawls": number("Trawls", 0, 0, 5000, kind=int, group=SHIP),
        "trawl_h": number("Time for a trawl (h)", 2, 0, 48, group=SHIP),
        "hours_a_day": number("Hours worked a day", 24, 1, 24, group=SHIP),
        "weather_percent": number("Allowance for weather (%)", 0, 0, 300, group=SHIP),
        "port_latitude": number(
            "Port's latitude (°N)", None, -85, 85, "The track starts and ends there.", blank="No port", group=SHIP
        ),
        "port_longitude": number("Port's longitude (°E)", None, -180, 360, blank="No port", group=SHIP),
        "start_date": _text("Sailing date", "As 2027-03-01.", reader=read_date),
        **{name: _text(label, reader=str) for name, label in _TEXTS.items()},
    },
    table_of(replace(LATITUDE, required=True), replace(LONGITUDE, required=True)),
    "The area's corners, in order. Click them on the map, type them, or upload a table or a GeoJSON polygon. "
    "The CalCOFI grid needs none.",
    needs_data=False,
    example=lambda: as_text(
        pd.DataFrame({"latitude": [34.7, 32.7, 31.6, 33.6], "longitude": [-120.3, -116.9, -119.0, -122.4]}),
        simulated=False,
    ),
    example_settings={"port_latitude": 32.71, "port_longitude": -117.2},
    example_source="the Southern California Bight",
)
