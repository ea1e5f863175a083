"""A cruise's planned stations, and how they prefill tow entry."""

from collections.abc import Sequence
from typing import Any

from surveys.domain.cruise import Row
from surveys.domain.positions import calcofi_position
from surveys.history.log import editing
from surveys.models import Cruise, PlannedStation, Tow

_PLACE = ("latitude", "longitude", "calcofi_line", "calcofi_station")


def set_plan(cruise: Cruise, stations: Sequence[Row], user: Any, name: str) -> None:
    """In place of any earlier plan. Raises EditError if the cruise is locked."""
    with editing(cruise, user, f"Planned {len(stations):,} stations, from “{name}”.") as edit:
        edit.delete(list(cruise.planned_stations.all()))
        edit.create_all(
            PlannedStation,
            (PlannedStation(cruise=cruise, code=row["station"], **{n: row.get(n) for n in _PLACE}) for row in stations),
        )


class Plan:
    """A station is done once a tow has its number."""

    def __init__(self, cruise: Cruise, last: Tow | None, asked_for: str) -> None:
        stations, asked_for = cruise.planned_stations.order_by("pk"), asked_for.strip().replace("\0", "")
        self.total, self.left, self.station, self.unknown = stations.count(), 0, None, ""
        if not self.total:
            return
        open_ones = stations.exclude(code__in=cruise.tows.values("code"))
        self.left, self.station = open_ones.count(), open_ones.filter(code=asked_for).first()
        if not self.station:
            self.unknown = asked_for
            while last and last.repeat_of and last.repeat_of.pk < last.pk:
                last = last.repeat_of
            # The ship goes on from where it is, and not back to a station that it skipped.
            here = stations.filter(code=last.code).first() if last else None
            self.station = open_ones.filter(pk__gt=here.pk if here else 0).first() or open_ones.first()

    def prefill(self, tow: Tow) -> None:
        if self.total and tow.repeat_of:
            # The next number is the next station's.
            tow.code = f"{tow.repeat_of.code}R"
        elif station := self.station:
            for name in ("code", *_PLACE):
                setattr(tow, name, getattr(station, name))
            if station.calcofi_line is not None and station.calcofi_station is not None:
                tow.latitude, tow.longitude = calcofi_position(station.calcofi_line, station.calcofi_station)
