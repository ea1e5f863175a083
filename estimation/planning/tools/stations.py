"""The tool that plans a cruise's stations, and how it shows the plan."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import shapely

from epmsite.text import LazyText, Message, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.map_data import rings_of
from estimation.planning.cruise_plan import POSITION_DECIMALS, CruisePlan, ShipHours, plan_cruise
from estimation.planning.settings import PlanSettings
from estimation.reports.blocks import KeyFigure, Paragraph, Paragraphs, TextTable, numbers_table
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.map import frame_around, map_figure
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, PALE_BLUE, Area, Figure, Label, Line, Points
from estimation.studies.input_tables import example_text, input_table
from estimation.studies.outcome import Outcome, StudyBlock
from estimation.studies.tool import Inputs, Tool
from surveys.domain.columns import LATITUDE, LONGITUDE
from surveys.domain.cruise import rows_of
from surveys.domain.positions import unwrapped

_FREE_TEXT_SETTINGS = ("objectives", "personnel", "equipment", "port_calls")
_LINES_LABELLED = 8
_TENTHS_OF_MINUTES_PER_DEGREE = 600

REGULAR_LAYOUT = message_type(
    "plan.regular_layout",
    "The lines are {line_nmi:g} nmi apart and run {bearing_deg:.0f}° from north, "
    "with a station every {station_nmi:g} nmi.",
)
CALCOFI_LAYOUT = message_type(
    "plan.calcofi_layout",
    "The grid has CalCOFI lines {first_line:g} to {last_line:g} in steps of {line_step:g}, "
    "and stations {first_station:g} to {last_station:g} in steps of {station_step:g}.",
)
STATIONS_ON_LAND = plural_message_type(
    "plan.stations_on_land",
    "{count:,} station was excluded, because it is on land or within {offshore_km:g} km of land.",
    "{count:,} stations were excluded, because they are on land or within {offshore_km:g} km of land.",
)
TRACK_AT_SEA = message_type(
    "plan.track_at_sea",
    "The track avoids land, by a shoreline that is accurate to about 1 km. It takes no account of depth. "
    "Do not use it for navigation.",
)
TRACK_CROSSES_LAND = message_type(
    "plan.track_crosses_land",
    "The track crosses land where no route around the land was found, so the ship days are underestimated. "
    "Do not use it for navigation.",
)
NO_ROUTE = plural_message_type(
    "plan.no_route",
    "No route around the land was found at {count:,} station ({names}), so the track crosses land and is too short.",
    "No route around the land was found at {count:,} stations ({names}), so the track crosses land and is too short.",
)
DATES = message_type("plan.dates", "The cruise runs from {start} to about {end}.")
STATIONS_AND_LINES = plural_message_type(
    "plan.stations_and_lines", "{stations:,} on {count:,} line", "{stations:,} on {count:,} lines"
)
NAUTICAL_MILES = message_type("plan.nautical_miles", "{nmi:,.0f} nmi")
SHIP_TIME_NOTE = message_type(
    "plan.ship_time_note", "The ship steams at {speed_kn:g} knots, and stays {station_min:g} min on each station."
)
STATION_NAME = message_type("plan.station_name", "Station {number}")


def _plan_stations(inputs: Inputs[PlanSettings]) -> Outcome:
    settings = inputs.settings
    plan = plan_cruise(inputs.rows, settings, inputs.on_progress)
    inputs.warning_log.warn_about(NO_ROUTE, map(str, plan.unreachable_stations))
    station_count = STATIONS_AND_LINES(stations=len(plan.stations), count=plan.stations.line.nunique())
    return Outcome(
        figures=[
            KeyFigure(_("Ship days"), f"{plan.hours.total / 24:,.1f}"),
            KeyFigure(_("Stations"), station_count),
            KeyFigure(_("Track"), NAUTICAL_MILES(nmi=plan.track_nmi)),
        ],
        points=_summary_points(plan, settings),
        blocks=[
            *_free_texts(settings),
            _map(plan),
            _ship_time_table(plan.hours, settings),
            _stations_table(plan.stations),
        ],
        data=_data(plan),
    )


def _summary_points(plan: CruisePlan, settings: PlanSettings) -> list[Paragraph]:
    on_land = STATIONS_ON_LAND(count=plan.stations_on_land, offshore_km=settings.offshore_km)
    points = [
        Paragraph(_("Stations"), sentences(_layout(plan, settings), on_land)),
        Paragraph(_("Track"), TRACK_CROSSES_LAND() if plan.unreachable_stations else TRACK_AT_SEA()),
    ]
    if settings.start_date:
        end = date.fromisoformat(settings.start_date) + timedelta(days=int(plan.hours.total / 24))
        points.append(Paragraph(_("Dates"), DATES(start=settings.start_date, end=end)))
    return points


def _layout(plan: CruisePlan, settings: PlanSettings) -> Message:
    if settings.grid == "regular":
        return REGULAR_LAYOUT(
            line_nmi=settings.line_nmi, station_nmi=settings.station_nmi, bearing_deg=plan.grid.bearing_deg
        )
    return CALCOFI_LAYOUT(
        first_line=settings.first_line,
        last_line=settings.last_line,
        line_step=settings.line_step,
        first_station=settings.first_station,
        last_station=settings.last_station,
        station_step=settings.station_step,
    )


def _free_texts(settings: PlanSettings) -> list[StudyBlock]:
    """Return what the user typed for the printed plan as one block, or no block if nothing was typed."""
    options = settings.options()
    values = settings.as_dict()
    paragraphs = [Paragraph(options[name].label, str(values[name])) for name in _FREE_TEXT_SETTINGS if values[name]]
    return [Paragraphs(paragraphs)] if paragraphs else []


def _hours_by_activity(hours: ShipHours) -> dict[LazyText, float]:
    return {
        _("Steaming"): hours.steaming,
        _("Plankton stations"): hours.plankton_stations,
        _("Trawls"): hours.trawls,
        _("Hours not worked"): hours.not_worked,
        _("Allowance for weather"): hours.weather,
    }


def _ship_time_table(ship_hours: ShipHours, settings: PlanSettings) -> TextTable:
    shown = {activity: hours for activity, hours in _hours_by_activity(ship_hours).items() if hours}
    shown[_("Total")] = ship_hours.total
    return numbers_table(
        title=_("Ship time"),
        headings=[_("Activity"), _("Hours"), _("Days")],
        rows=[[activity, f"{hours:,.1f}", f"{hours / 24:,.1f}"] for activity, hours in shown.items()],
        note=SHIP_TIME_NOTE(speed_kn=settings.speed_kn, station_min=settings.station_min),
        with_total=True,
    )


def _stations_table(stations: pd.DataFrame) -> TextTable:
    is_calcofi = "calcofi_line" in stations
    rows = []
    for station in rows_of(stations):
        line = f"{station['calcofi_line']:g} / {station['calcofi_station']:g}" if is_calcofi else str(station["line"])
        rows.append(
            [
                station["station"],
                line,
                _degrees_and_minutes(station["latitude"], positive="N", negative="S"),
                _degrees_and_minutes(station["longitude"], positive="E", negative="W"),
                f"{station['from_last_nmi']:,.1f}",
                f"{station['arrival_days']:.2f}",
            ]
        )
    headings = [
        _("Station"),
        _("CalCOFI line / station") if is_calcofi else _("Line"),
        _("Latitude"),
        _("Longitude"),
        _("From the previous stop (nmi)"),
        _("Arrival (days from the start)"),
    ]
    return numbers_table(_("Stations in order"), headings, rows)


def _degrees_and_minutes(degrees: float, positive: str, negative: str) -> str:
    """Write a coordinate as a ship's instruments show it in every language, such as "32° 42.6′ N"."""
    degrees = unwrapped(degrees, 0)
    whole_degrees, tenths = divmod(round(abs(degrees) * _TENTHS_OF_MINUTES_PER_DEGREE), _TENTHS_OF_MINUTES_PER_DEGREE)
    hemisphere = negative if degrees < 0 else positive
    return f"{whole_degrees}° {tenths / 10:04.1f}′ {hemisphere}"


def _map(plan: CruisePlan) -> Figure:
    rings = []
    if plan.grid.area_km is not None:
        area = shapely.transform(plan.grid.area_km, plan.grid.projection.to_degrees)
        rings = [ring for polygon in rings_of(area) for ring in polygon]
    framed_longitudes, framed_latitudes = np.vstack([plan.track_degrees, *rings]).T.tolist()
    track_longitudes, track_latitudes = plan.track_degrees.T.tolist()
    longitudes = plan.stations.longitude.tolist()
    latitudes = plan.stations.latitude.tolist()
    names = [STATION_NAME(number=number) for number in plan.stations.station]
    return map_figure(
        frame_around(framed_longitudes, framed_latitudes),
        key="plan",
        title=_("Stations and track"),
        caption=_("The numbers mark the first station of some of the lines."),
        below_land=[Area(_("Area"), rings, PALE_BLUE, edge=BLUE)],
        above_land=[
            Line(_("Track"), track_longitudes, track_latitudes, GREY),
            Points(_("Station"), longitudes, latitudes, INK, size=3.5, hover=names),
            Points(_("First station"), longitudes[:1], latitudes[:1], ORANGE, size=10, marker="diamond"),
        ],
        labels=_line_labels(plan.stations),
    )


def _line_labels(stations: pd.DataFrame) -> list[Label]:
    line_starts = rows_of(stations.groupby("line").head(1))
    step = max(len(line_starts) // _LINES_LABELLED, 1)
    # The first line starts at the first station, which has a marker of its own.
    return [Label(start["station"], start["longitude"], start["latitude"]) for start in line_starts[1::step]]


def _data(plan: CruisePlan) -> dict[str, list[DataRow]]:
    track = pd.DataFrame({"latitude": plan.track_degrees[:, 1], "longitude": plan.track_degrees[:, 0]})
    hours_by_activity = _hours_by_activity(plan.hours)
    return {
        "stations": _rows_within_180_degrees(plan.stations),
        "track": _rows_within_180_degrees(track),
        "time": [{"work": activity.english, "hours": float(hours)} for activity, hours in hours_by_activity.items()],
    }


def _rows_within_180_degrees(places: pd.DataFrame) -> list[DataRow]:
    return rows_of(places.assign(longitude=unwrapped(places.longitude, 0).round(POSITION_DECIMALS)))


def _example() -> str:
    corners = pd.DataFrame({"latitude": [34.7, 32.7, 31.6, 33.6], "longitude": [-120.3, -116.9, -119.0, -122.4]})
    return example_text(corners, is_simulated=False)


STATIONS = Tool(
    title=_("Stations and ship days"),
    about=_(
        "Lays out stations at sea, in an area or on the CalCOFI grid. "
        "It gives their order, the track and the ship days."
    ),
    calculate=_plan_stations,
    settings_class=PlanSettings,
    table=input_table(replace(LATITUDE, required=True), replace(LONGITUDE, required=True)),
    table_help=_(
        "Give the corners of the area, in order. Click them on the map, type them, or upload a table or a GeoJSON "
        "polygon. The CalCOFI grid does not need an area."
    ),
    needs_data=False,
    example=_example,
    example_source=_("The Southern California Bight"),
    example_settings={"port_latitude": 32.71, "port_longitude": -117.2},
    table_is_area=True,
    plans_stations=True,
    pdf_title=_("Cruise plan"),
)
