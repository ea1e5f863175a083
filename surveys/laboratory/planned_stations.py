"""A cruise's planned stations, and how they prefill the form for a new tow."""

from collections.abc import Sequence

from epmsite.accounts.models import User
from epmsite.text import plural_message_type
from surveys.domain.cruise import Row
from surveys.domain.positions import calcofi_position
from surveys.history.log import editing
from surveys.models import Cruise, PlannedStation, Tow

_POSITION_FIELDS = ("latitude", "longitude", "calcofi_line", "calcofi_station")

STATIONS_PLANNED = plural_message_type(
    "planned_stations.set", "Planned {count:,} station, from “{name}”.", "Planned {count:,} stations, from “{name}”."
)


def set_plan(cruise: Cruise, stations: Sequence[Row], user: User, name: str) -> None:
    """Replace the cruise's planned stations with these, which come from the study called `name`.

    Each row has its code as "station", and a position. Raises EditError if the cruise is locked.
    """
    with editing(cruise, user, STATIONS_PLANNED(count=len(stations), name=name)) as edit:
        edit.delete(list(cruise.planned_stations.all()))
        edit.create_all(PlannedStation, (_planned_station(cruise, row) for row in stations))


def _planned_station(cruise: Cruise, row: Row) -> PlannedStation:
    position = {field: row.get(field) for field in _POSITION_FIELDS}
    return PlannedStation(cruise=cruise, code=row["station"], **position)


class Plan:
    """Which planned station the next tow is for. A station is open until a tow has its code."""

    def __init__(self, cruise: Cruise, last: Tow | None, asked_for: str) -> None:
        """Choose the open station whose code is `asked_for`, or else the one that follows the `last` tow."""
        stations = cruise.planned_stations.order_by("pk")
        self.total = stations.count()
        # How many stations are open.
        self.left = 0
        self.station: PlannedStation | None = None
        # The code that was asked for, if no open station has it.
        self.unknown = ""
        if not self.total:
            return

        requested_code = asked_for.strip().replace("\0", "")
        open_stations = stations.exclude(code__in=cruise.tows.values("code"))
        self.left = open_stations.count()
        self.station = open_stations.filter(code=requested_code).first()
        if self.station:
            return

        self.unknown = requested_code
        # The ship goes on from where it is, and not back to a station that it skipped.
        current = stations.filter(code=_first_attempt(last).code).first() if last else None
        stations_ahead = open_stations.filter(pk__gt=current.pk) if current else open_stations
        self.station = stations_ahead.first() or open_stations.first()

    def prefill(self, tow: Tow) -> None:
        """Give a new tow the code and position of the chosen station."""
        if self.total and tow.repeat_of:
            # A repeat cannot take the next number, which belongs to the next station.
            tow.code = f"{tow.repeat_of.code}R"
            return
        station = self.station
        if not station:
            return
        for field in ("code", *_POSITION_FIELDS):
            setattr(tow, field, getattr(station, field))
        if station.calcofi_line is not None and station.calcofi_station is not None:
            tow.latitude, tow.longitude = calcofi_position(station.calcofi_line, station.calcofi_station)


def _first_attempt(tow: Tow) -> Tow:
    """Return the first tow at a repeated station, which is the one that has the station's code."""
    # Comparing the keys stops the loop even if two tows name each other.
    while tow.repeat_of and tow.repeat_of.pk < tow.pk:
        tow = tow.repeat_of
    return tow
