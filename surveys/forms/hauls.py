"""Forms for tows and trawls."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.text import Message, message_type, sentences
from surveys.domain.clock import zone_named
from surveys.domain.columns import TRAWLS, Table, tows_table
from surveys.domain.nets import tow_faults
from surveys.domain.plausibility.flags import Flag
from surveys.domain.positions import calcofi_position, distance_km, signed_longitude
from surveys.forms.base import FieldGroup, RecordForm
from surveys.forms.fields import Label, column_field, flag_field, related_record_field
from surveys.history.log import Edit
from surveys.models import Cruise, EggCount, Progress, Tow, Trawl

TOW_IS_FAILED = message_type("entry.tow_is_failed", "It is marked as failed.")

DEGREE_FIELDS = ("latitude", "longitude")
CALCOFI_FIELDS = ("calcofi_line", "calcofi_station")
# A position further than this from its CalCOFI station is probably mistyped.
MAX_DISTANCE_FROM_STATION_KM = 10
# A code, split around its last run of digits.
CODE_PATTERN = re.compile(r"(?P<prefix>.*?)(?P<digits>[0-9]+)(?P<suffix>[^0-9]*)")

HELP_TEXTS: dict[str, Label] = {
    "latitude": gettext_lazy("For example, 34.15 or 34 09.0 N"),
    "longitude": gettext_lazy("For example, -121.15 or 121 09.0 W"),
    "calcofi_line": gettext_lazy("You can give a line and station instead of degrees."),
    "sampled_area_m2": gettext_lazy(
        "If you leave this blank, EPM divides the volume by the depth, or else calculates it from the gear."
    ),
    "flowmeter_start": gettext_lazy("This is the flowmeter reading before the tow."),
    "wire_out_m": gettext_lazy("If you leave this blank, EPM uses the tow depth."),
    "expected_eggs": gettext_lazy("A rough count is enough. It orders the sorting queue."),
    "stratum": gettext_lazy("If you leave this blank, EPM calculates it."),
    "station_area_km2": gettext_lazy("If you leave this blank, EPM calculates it."),
    "size_measure": gettext_lazy("Only equation 4 of Picquelle and Stauffer (1985) uses this."),
    "haul_weight": gettext_lazy("For example, the acoustic biomass nearby."),
}


def next_code(last: str) -> str:
    """Return the code that follows one: 010 after 009, and A8 after A7. It is empty if `last` holds no number."""
    parts = CODE_PATTERN.fullmatch(last)
    if not parts:
        return ""
    next_number = int(parts["digits"]) + 1
    next_digits = str(next_number).zfill(len(parts["digits"]))
    return parts["prefix"] + next_digits + parts["suffix"]


class HaulForm(RecordForm):
    """What the forms of a tow and a trawl share. The position is typed in degrees, or as a CalCOFI line and station.

    To put another column of `table` on the page, add its name to the subclass's `sections`.
    """

    cruise: Cruise
    table: Table
    needs_position: bool
    is_checked = True

    def build(self) -> dict[str, forms.Field]:
        fields = {}
        for names in self.sections.values():
            for name in names:
                fields[name] = self._field(name)
        return fields

    def _field(self, name: str) -> forms.Field:
        cruise = self.record.cruise
        match name:
            case "code":
                return column_field(self.table.columns[0])
            case "region":
                return related_record_field(_("Region"), cruise.regions.all())
            case "gear":
                return related_record_field(_("Gear"), cruise.gears.all())
            case "failed":
                return flag_field(_("Failed"), _("A failed tow is kept, but it is not sorted or used in estimates."))
            case "time":
                help_text = _("Use {zone} time, as in 1984-02-05 21:30").format(zone=cruise.timezone)
                return column_field(self.table[name], zone_named(cruise.timezone), help_text=help_text)
            case _:
                return column_field(self.table[name], zone_named(cruise.timezone), help_text=HELP_TEXTS.get(name, ""))

    def stored(self) -> dict[str, Any]:
        values = super().stored()
        line = values["calcofi_line"]
        station = values["calcofi_station"]
        if line is None or station is None:
            return values
        if calcofi_position(line, station) == (values["latitude"], values["longitude"]):
            # The degrees were calculated from the line and station, so they are shown blank, as they were typed.
            values["latitude"] = None
            values["longitude"] = None
        return values

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if column in DEGREE_FIELDS and not self.data[column].strip():
            return list(CALCOFI_FIELDS)
        return super().fields_of(flag, column)

    def check_position(self) -> None:
        """Check that the position is complete, and put its latitude and signed longitude in the cleaned data."""
        values = self.cleaned_data
        if any(name not in values for name in (*DEGREE_FIELDS, *CALCOFI_FIELDS)):
            # One of these fields has an error already.
            return
        for pair in (DEGREE_FIELDS, CALCOFI_FIELDS):
            blank_fields = [name for name in pair if values[name] is None]
            if len(blank_fields) == 1:
                self.add_error(blank_fields[0], _("The position is incomplete without this value."))
                return
        if values["longitude"] is not None:
            values["longitude"] = signed_longitude(values["longitude"])
            self._check_distance_from_station()
        elif values["calcofi_line"] is not None:
            latitude, longitude = calcofi_position(values["calcofi_line"], values["calcofi_station"])
            values.update(latitude=latitude, longitude=longitude)
        elif self.needs_position:
            self.add_error("latitude", _("Give latitude and longitude, or a CalCOFI line and station."))

    def _check_distance_from_station(self) -> None:
        """Refuse a position in degrees that is far from the CalCOFI station, unless a note explains it."""
        values = self.cleaned_data
        if values["calcofi_line"] is None or values.get("note"):
            return
        station_position = calcofi_position(values["calcofi_line"], values["calcofi_station"])
        offset_km = distance_km(station_position, (values["latitude"], values["longitude"]))
        if offset_km > MAX_DISTANCE_FROM_STATION_KM:
            error = _(
                "This station is {distance_km:,.0f} km from the latitude and longitude, which EPM would use. "
                "Clear one of the two positions, or write a note."
            )
            self.add_error("calcofi_station", error.format(distance_km=offset_km))


class TowForm(HaulForm):
    """One plankton tow: its station, the readings of its net, and whether it failed."""

    record: Tow
    table = tows_table(0)
    needs_position = True
    is_of_one_species = False
    added_summary = message_type("entry.tow_added", "Added tow {record}.")
    changed_summary = message_type("entry.tow_changed", "Changed tow {record}.")
    sections = {
        gettext_lazy("Station"): ("code", "time", *DEGREE_FIELDS, *CALCOFI_FIELDS, "temperature_c", "region"),
        gettext_lazy("Net"): (
            "gear",
            "depth_m",
            "wire_angle_deg",
            "flowmeter_start",
            "flowmeter_end",
            "haul_time_s",
            "wire_out_m",
            "expected_eggs",
        ),
        gettext_lazy("Outcome"): ("failed", "repeat_of", "note"),
        gettext_lazy("Rarely needed"): ("volume_m3", "sampled_area_m2", "stratum", "station_area_km2", "ship"),
    }

    def build(self) -> dict[str, forms.Field]:
        fields = super().build()
        # The eggs of a species with a spawning hour are aged by the time of the tow.
        fields["time"].required = any(cruise.profile.spawning_hour is not None for cruise in self.cruise.each_species())
        if self.cruise.further:
            fields["stratum"].label = _("Stratum for {species}").format(species=self.cruise.profile.name)
        return fields

    def stored(self) -> dict[str, Any]:
        repeated_tow = self.record.repeat_of
        return super().stored() | {"repeat_of": repeated_tow.code if repeated_tow else None}

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.tows, _("There is already a tow {code}."))
        self.check_position()
        self._find_repeated_tow()
        if self.errors or self.cleaned_data["failed"] or self.cleaned_data["note"]:
            return
        self._check_net_readings()

    def _find_repeated_tow(self) -> None:
        """Replace the typed code of the tow that this one repeats with that tow."""
        code = self.cleaned_data.get("repeat_of")
        if not code:
            return
        repeated_tow = self.record.cruise.tows.filter(code=code).exclude(pk=self.record.pk).first()
        self.cleaned_data["repeat_of"] = repeated_tow
        if repeated_tow is None:
            self.add_error("repeat_of", _("The cruise has no other tow {code}.").format(code=code))

    def _check_net_readings(self) -> None:
        """Refuse a wire angle, flowmeter reading or speed for which the tow should be repeated."""
        gear = self.cleaned_data["gear"]
        faults = tow_faults(self.cleaned_data, vars(gear) if gear else {})
        if not faults:
            return
        for name, fault in faults.items():
            self.add_error(name, str(fault))
        advice = _(
            "This tow fails a check. Correct the reading, mark the tow as failed, "
            "or explain in the note why the tow can be used."
        )
        self.add_error(None, advice)

    def save(self, edit: Edit) -> Message:
        summary = super().save(edit)
        if self.record.failed:
            return sentences(summary, TOW_IS_FAILED())
        return summary

    def save_species_part(self, edit: Edit) -> None:
        if not self.is_new:
            super().save_species_part(edit)
            return
        # This puts the tow's jar in the sorting queue of each species.
        for cruise in self.cruise.each_species():
            count = EggCount(tow=self.record, species=cruise.profile.species, further_species=cruise.further_species)
            count.progress = Progress.TO_SORT
            if cruise.further_species and cruise.further_species == self.cruise.further_species:
                count.stratum = self.cleaned_data["stratum"]
            edit.save(count)

    def next_url(self) -> str:
        tow = self.record
        if not self.is_new:
            return self.cruise.url("tow", tow.pk)
        if tow.failed:
            return self.cruise.url("new-tow", tow.cruise_id, repeat=tow.pk)
        return self.cruise.url("new-tow", tow.cruise_id)


class TrawlForm(HaulForm):
    """One trawl: its station and its catch."""

    record: Trawl
    table = TRAWLS
    needs_position = False
    added_summary = message_type("entry.trawl_added", "Added trawl {record}.")
    changed_summary = message_type("entry.trawl_changed", "Changed trawl {record}.")
    sections = {
        gettext_lazy("Station"): ("code", "time", *DEGREE_FIELDS, *CALCOFI_FIELDS, "region", "ship"),
        gettext_lazy("Catch"): ("catch_kg", "females_counted", "males_counted", "size_measure", "haul_weight", "note"),
    }

    def groups(self) -> list[FieldGroup]:
        station, catch = super().groups()
        if self.cruise.further:
            catch = catch._replace(heading=_("Catch of {species}").format(species=self.cruise.profile.name))
        return [station, catch]

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.trawls, _("There is already a trawl {code}."))
        self.check_position()

    def next_url(self) -> str:
        return self.cruise.url("fish-grid", self.record.pk)
