"""Forms for tows and trawls."""

import re
from typing import Any

from django import forms
from django.urls import reverse

from surveys.domain.clock import zone_named
from surveys.domain.columns import TRAWLS, Table, tows_table
from surveys.domain.nets import tow_faults
from surveys.domain.positions import calcofi_position, distance_km, signed_longitude
from surveys.forms.base import RecordForm
from surveys.forms.fields import column_field, flag_field, link_field
from surveys.history.log import Edit
from surveys.models import EggCount, Progress, Tow

DEGREES = ("latitude", "longitude")
OFF_STATION_KM = 10
GRID = ("calcofi_line", "calcofi_station")
_HELP = {
    "latitude": "34.15 or 34 09.0 N",
    "longitude": "-121.15 or 121 09.0 W",
    "calcofi_line": "In place of degrees.",
    "sampled_area_m2": "Blank takes volume over depth, or else the gear.",
    "flowmeter_start": "The flowmeter.",
    "wire_out_m": "Blank takes the depth.",
    "expected_eggs": "Roughly, for the queue.",
    "stratum": "Blank is computed.",
    "station_area_km2": "Blank is computed.",
    "size_measure": "Only for Picquelle's Eq. 4.",
}


def next_code(last: str) -> str:
    """The code after this one: 009 gives 010, and A7 gives A8. Empty if it holds no number."""
    match = re.fullmatch(r"(.*?)([0-9]+)([^0-9]*)", last)
    return f"{match[1]}{int(match[2]) + 1:0{len(match[2])}}{match[3]}" if match else ""


class HaulForm(RecordForm):
    table: Table

    def build(self) -> dict[str, forms.Field]:
        cruise = self.record.cruise
        zone = zone_named(cruise.timezone)
        hints = _HELP | {"time": f"1984-02-05 21:30, {cruise.timezone}"}
        special: dict[str, forms.Field] = {
            "code": column_field(self.table.columns[0]),
            "region": link_field("Region", cruise.regions.all()),
            "gear": link_field("Gear", cruise.gears.all()),
            "failed": flag_field("Failed", "It is kept, but not sorted or estimated."),
        }
        names = (name for names in self.sections.values() for name in names)
        return {
            name: special.get(name) or column_field(self.table[name], zone, help_text=hints.get(name, ""))
            for name in names
        }

    def stored(self) -> dict[str, Any]:
        values = super().stored()
        # A position that came from the grid is shown as it was typed.
        if None not in (grid := [values[name] for name in GRID]) and calcofi_position(*grid) == tuple(
            values[n] for n in DEGREES
        ):
            values |= dict.fromkeys(DEGREES)
        return values

    def clean(self) -> None:
        self.refuse_taken_code(type(self.record).objects.filter(cruise=self.record.cruise))
        values = self.cleaned_data
        if not all(name in values for name in (*DEGREES, *GRID)):
            return
        for pair in (DEGREES, GRID):
            if sum(values[name] is None for name in pair) == 1:
                self.add_error(next(name for name in pair if values[name] is None), "The position needs this too.")
                return
        if values["longitude"] is not None:
            values["longitude"] = signed_longitude(values["longitude"])
            self._compare_with_grid()
        elif values["calcofi_line"] is not None:
            values["latitude"], values["longitude"] = calcofi_position(*(values[name] for name in GRID))
        elif isinstance(self.record, Tow):
            self.add_error("latitude", "Give latitude and longitude, or a CalCOFI line and station.")

    def _compare_with_grid(self) -> None:
        values = self.cleaned_data
        if values["calcofi_line"] is not None and not values.get("note"):
            station = calcofi_position(*(values[name] for name in GRID))
            if (off_km := distance_km(station, (values["latitude"], values["longitude"]))) > OFF_STATION_KM:
                message = f"This is {off_km:,.0f} km from the degrees, which would be used. Clear one, or write a note."
                self.add_error("calcofi_station", message)


class TowForm(HaulForm):
    table = tows_table(0)
    sections = {
        "Station": ("code", "time", *DEGREES, *GRID, "temperature_c", "region"),
        "Net": (
            "gear",
            "depth_m",
            "wire_angle_deg",
            "flowmeter_start",
            "flowmeter_end",
            "haul_time_s",
            "wire_out_m",
            "expected_eggs",
        ),
        "Outcome": ("failed", "repeat_of", "note"),
        "Seldom needed": ("volume_m3", "sampled_area_m2", "stratum", "station_area_km2", "ship"),
    }

    def build(self) -> dict[str, forms.Field]:
        fields = super().build()
        fields["time"].required = self.record.cruise.profile.spawning_hour is not None
        return fields

    def stored(self) -> dict[str, Any]:
        return super().stored() | {"repeat_of": self.record.repeat_of and self.record.repeat_of.code}

    def clean(self) -> None:
        super().clean()
        values = self.cleaned_data
        if code := values.get("repeat_of"):
            values["repeat_of"] = self.record.cruise.tows.filter(code=code).exclude(pk=self.record.pk).first()
            if values["repeat_of"] is None:
                self.add_error("repeat_of", f"The cruise has no other tow {code}.")
        if self.errors or values["failed"] or values["note"]:
            return
        if faults := tow_faults(values, vars(values["gear"]) if values["gear"] else {}):
            for name, fault in faults.items():
                self.add_error(name, fault)
            self.add_error(
                None, "This tow fails a check. Correct the reading, mark the tow as failed, or note why it stands."
            )

    def save(self, edit: Edit) -> str:
        summary = super().save(edit)
        if self.is_new:
            edit.save(EggCount(tow=self.record, species=self.record.cruise.profile.species, progress=Progress.TO_SORT))
        return summary + (" It is marked as failed." if self.record.failed else "")

    def next_url(self) -> str:
        tow = self.record
        if not self.is_new:
            return reverse("tow", args=[tow.pk])
        return reverse("new-tow", args=[tow.cruise_id]) + (f"?repeat={tow.pk}" if tow.failed else "")


class TrawlForm(HaulForm):
    table = TRAWLS
    sections = {
        "Station": ("code", "time", *DEGREES, *GRID, "region", "ship"),
        "Catch": ("catch_kg", "females_counted", "males_counted", "size_measure", "note"),
    }

    def next_url(self) -> str:
        return reverse("fish-grid", args=[self.record.pk])
