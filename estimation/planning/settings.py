"""The settings of a cruise plan: its grid, its ship, and the texts for the printed plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import MethodSettings, Option, read_date, setting
from estimation.planning.stations import MAX_LATITUDE, NumberRange

GRID = _("Grid")
SHIP = _("Ship")
PRINTED_PLAN = _("For the printed plan")
NO_PORT = _("No port")

LINES_REVERSED = message_type("plan.lines_reversed", "The last line should not be lower than the first line.")
STATIONS_REVERSED = message_type(
    "plan.stations_reversed", "The last station should not be lower than the first station."
)


def _regular_option(label: str, help: str, *, low: float, high: float, blank: str = "") -> Option:
    return Option(GRID, label, help, low=low, high=high, blank=blank, only_if=("grid", ("regular",)))


def _calcofi_option(label: str, help: str = "", *, low: float = 0, high: float) -> Option:
    return replace(_regular_option(label, help, low=low, high=high), only_if=("grid", ("calcofi",)))


def _text_option(label: str, help: str = "", reader: Callable[[str], object] = str) -> Option:
    return Option(PRINTED_PLAN, label, help, blank=_("None"), kind=str, reader=reader)


@dataclass(frozen=True)
class PlanSettings(MethodSettings):
    """How the stations are laid out, and how fast the ship works."""

    grid: Literal["regular", "calcofi"] = setting(
        "regular",
        Option(
            GRID,
            _("Kind of grid"),
            choices={"regular": _("Parallel lines in the area"), "calcofi": _("The CalCOFI grid")},
        ),
    )
    line_nmi: float = setting(
        20,
        _regular_option(_("Between lines (nmi)"), _("The anchovy surveys used 10 or 20 nmi."), low=0.1, high=600),
    )
    station_nmi: float = setting(
        4, _regular_option(_("Between stations (nmi)"), _("The anchovy surveys used 4 nmi."), low=0.1, high=600)
    )
    bearing_deg: float | None = setting(
        None,
        _regular_option(
            _("Bearing of the lines (°)"),
            _("If you leave this blank, the lines run across the longer side of the area."),
            low=0,
            high=360,
            blank=_("Across the longer side"),
        ),
    )
    first_line: float = setting(76.7, _calcofi_option(_("First line"), high=160))
    last_line: float = setting(93.3, _calcofi_option(_("Last line"), high=160))
    line_step: float = setting(
        3.3, _calcofi_option(_("Step between lines"), _("A step of 3.3 is 40 nmi."), low=0.1, high=100)
    )
    first_station: float = setting(30, _calcofi_option(_("First station"), high=200))
    last_station: float = setting(120, _calcofi_option(_("Last station"), high=200))
    station_step: float = setting(
        10, _calcofi_option(_("Step between stations"), _("A step of 1 is 4 nmi."), low=0.1, high=100)
    )
    offshore_km: float = setting(2, Option(GRID, _("Minimum distance from land (km)"), low=0.1, high=200))

    speed_kn: float = setting(
        10,
        Option(SHIP, _("Speed (knots)"), _("These values are only examples. Enter your ship's own."), low=1, high=40),
    )
    station_min: float = setting(15, Option(SHIP, _("Time on station (min)"), high=1440))
    trawls: int = setting(0, Option(SHIP, _("Trawls"), high=5000, kind=int))
    trawl_h: float = setting(2, Option(SHIP, _("Time for a trawl (h)"), high=48))
    hours_a_day: float = setting(24, Option(SHIP, _("Hours worked each day"), low=1, high=24))
    weather_percent: float = setting(0, Option(SHIP, _("Allowance for weather (%)"), high=300))
    port_latitude: float | None = setting(
        None,
        Option(
            SHIP,
            _("Latitude of the port (°N)"),
            _("The track starts and ends at the port."),
            low=-MAX_LATITUDE,
            high=MAX_LATITUDE,
            blank=NO_PORT,
        ),
    )
    port_longitude: float | None = setting(
        None, Option(SHIP, _("Longitude of the port (°E)"), low=-180, high=360, blank=NO_PORT)
    )

    start_date: str | None = setting(None, _text_option(_("Sailing date"), _("Write it as 2027-03-01."), read_date))
    objectives: str | None = setting(None, _text_option(_("Objectives")))
    personnel: str | None = setting(None, _text_option(_("Personnel")))
    equipment: str | None = setting(None, _text_option(_("Equipment")))
    port_calls: str | None = setting(None, _text_option(_("Port calls")))

    @property
    def calcofi_lines(self) -> NumberRange:
        return NumberRange(self.first_line, self.last_line, self.line_step)

    @property
    def calcofi_stations(self) -> NumberRange:
        return NumberRange(self.first_station, self.last_station, self.station_step)

    def check(self) -> None:
        """Raise SettingError if the port has only one coordinate, or if a CalCOFI range runs backwards."""
        self.require_together("port_latitude", "port_longitude")
        if self.grid != "calcofi":
            return
        if self.last_line < self.first_line:
            raise SettingError("last_line", LINES_REVERSED())
        if self.last_station < self.first_station:
            raise SettingError("last_station", STATIONS_REVERSED())
