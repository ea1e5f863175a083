"""Forms for a cruise, its lock, its regions and its gears."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.text import Message, message_type
from surveys.domain.clock import zone_named
from surveys.domain.columns import GEARS, IDENTIFIER_LENGTH
from surveys.domain.cufes import THRESHOLD
from surveys.forms.base import EntryForm, RecordForm
from surveys.forms.fields import Label, ParsedField, column_field, date_field, menu_of, text_field
from surveys.forms.further_species import SpeciesOfCruiseForm
from surveys.history.log import Edit
from surveys.models import Cruise, Gear, Region

CRUISE_LOCKED = message_type("entry.cruise_locked", "Locked cruise {cruise}.")
CRUISE_LOCKED_WITH_NOTE = message_type("entry.cruise_locked_with_note", "Locked cruise {cruise}: {note}")
CRUISE_UNLOCKED = message_type("entry.cruise_unlocked", "Unlocked cruise {cruise}: {justification}")

MAX_NAME_LENGTH = 200
GEAR_HELP: dict[str, Label] = {
    "vertical": gettext_lazy(
        "For a vertical net, the sampled area is the area of its mouth. "
        "For an oblique net, each tow needs a volume or flowmeter readings."
    ),
    "mouth_area_m2": gettext_lazy("The mouth area of the CalVET net is 0.05 m²."),
    "egg_retention": gettext_lazy("If you leave this blank, EPM uses 1: the net retains every egg."),
    "flowmeter_m_per_rev": gettext_lazy("EPM needs this to check the flowmeter readings."),
    "flowmeter_digits": gettext_lazy(
        "EPM needs this when the counter returns to zero during a tow. "
        "If you leave this blank, EPM counts the digits of the start reading."
    ),
    "min_speed_m_s": gettext_lazy("If you leave this blank, EPM uses 1 m/s for a vertical net, as for the CalVET net."),
    "max_speed_m_s": gettext_lazy("If you leave this blank, EPM uses 1.2 m/s for a vertical net."),
    "egg_retention_cv": gettext_lazy(
        "For example, 0.2 means a CV of 20 percent. "
        "This field and the next three are used for historical egg production."
    ),
    "larva_retention": gettext_lazy(
        "This corrects for extrusion through the mesh. "
        "Give a value for each preserved length in mm, for example 2.5: 0.4; 5.75: 1"
    ),
    "day_catch": gettext_lazy(
        "This corrects for avoidance of the net. "
        "Give a value for each preserved length in mm, for example 2.5: 1; 7.75: 0.5"
    ),
    "live_length_mm": gettext_lazy(
        "This corrects for shrinkage. Give a value for each preserved length in mm, for example 2.5: 3.26; 7.75: 8.87"
    ),
}


class CruiseForm(SpeciesOfCruiseForm):
    """A cruise's code, first species, time zone and dates."""

    record: Cruise
    added_summary = message_type("entry.cruise_added", "Added cruise {record}.")
    changed_summary = message_type("entry.cruise_changed", "Changed cruise {record}.")

    def __init__(self, request: HttpRequest, record: Cruise) -> None:
        super().__init__(request, record if record.pk else None, record)

    def build(self) -> dict[str, forms.Field]:
        return {
            "code": text_field(
                _("Code"), IDENTIFIER_LENGTH, required=True, help_text=_("The code is printed on the labels.")
            ),
            "name": text_field(_("Name"), MAX_NAME_LENGTH),
            "species": self.species_field(),
            "timezone": ParsedField(
                _checked_zone_name,
                label=_("Time zone"),
                required=True,
                widget=forms.TextInput({"list": "zones"}),
                help_text=_(
                    "Give the time zone of the ship's clock, such as America/Los_Angeles or UTC-08:00. "
                    "EPM calculates the age of eggs from its standard time. "
                    "If you change it later, the times that are already saved do not move."
                ),
            ),
            "start_date": date_field(_("First day")),
            "end_date": date_field(_("Last day")),
            **self.own_fields(),
            THRESHOLD.name: column_field(
                THRESHOLD,
                help_text=_("Net tows start when CUFES reaches this rate. If you leave this blank, EPM uses 2."),
            ),
        }

    def clean(self) -> None:
        self.refuse_taken_code(Cruise.objects, _("There is already a cruise {code}."))
        start_date = self.cleaned_data.get("start_date")
        end_date = self.cleaned_data.get("end_date")
        if start_date and end_date and end_date < start_date:
            self.add_error("end_date", _("The last day is before the first day."))
        super().clean()

    def save(self, edit: Edit) -> Message:
        self.cleaned_data["name"] = self.cleaned_data["name"] or ""
        if self.is_new:
            self.record.created_by = self.user
        edit.cruise = self.record
        return super().save(edit)

    def next_url(self) -> str:
        return self.record.get_absolute_url()


def _checked_zone_name(name: str) -> str:
    """Return the name of a time zone. Raise ValueError if there is no such zone."""
    zone_named(name)
    return name


class LockForm(EntryForm):
    """Locks a cruise if `lock` is true, and otherwise unlocks it.

    Each direction has its own address, so that an old page cannot do the opposite of what it says.
    """

    is_new = True
    even_if_locked = True
    is_of_one_species = False
    cruise: Cruise

    def __init__(self, request: HttpRequest, cruise: Cruise, *, lock: bool) -> None:
        self.lock = lock
        super().__init__(request, cruise)

    def build(self) -> dict[str, forms.Field]:
        if self.lock:
            return {"reason": text_field(_("Note (optional)"))}
        return {"reason": text_field(_("Justification"), required=True)}

    def stored(self) -> dict[str, Any]:
        return {}

    def clean(self) -> None:
        if self.lock and self.cruise.locked:
            self.add_error(None, _("The cruise is already locked."))
        elif not self.lock and not self.cruise.locked:
            self.add_error(None, _("The cruise is already unlocked."))

    def save(self, edit: Edit) -> Message:
        self.cruise.locked = self.lock
        edit.save(self.cruise)
        reason = self.cleaned_data["reason"]
        if not self.lock:
            return CRUISE_UNLOCKED(cruise=self.cruise.code, justification=reason)
        if reason:
            return CRUISE_LOCKED_WITH_NOTE(cruise=self.cruise.code, note=reason)
        return CRUISE_LOCKED(cruise=self.cruise.code)

    def next_url(self) -> str:
        return self.cruise.get_absolute_url()


class RegionForm(RecordForm):
    """The name of one region of a cruise."""

    record: Region
    is_of_one_species = False
    added_summary = message_type("entry.region_added", "Added region {record}.")
    changed_summary = message_type("entry.region_changed", "Changed region {record}.")

    def build(self) -> dict[str, forms.Field]:
        help_text = _("EPM estimates egg production and the adult parameters separately for each region.")
        return {"code": text_field(_("Name"), IDENTIFIER_LENGTH, required=True, help_text=help_text)}

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.regions, _("There is already a region {code}."))

    def next_url(self) -> str:
        return reverse("regions", args=[self.record.cruise_id])


class GearForm(RecordForm):
    """One plankton net of a cruise. It has a field for every column of the gears table."""

    record: Gear
    is_of_one_species = False
    is_checked = True
    added_summary = message_type("entry.gear_added", "Added gear {record}.")
    changed_summary = message_type("entry.gear_changed", "Changed gear {record}.")

    def build(self) -> dict[str, forms.Field]:
        name_column, *other_columns = GEARS.columns
        fields: dict[str, forms.Field] = {"code": column_field(name_column, label=_("Name"))}
        for column in other_columns:
            fields[column.name] = column_field(column, menu=menu_of(column), help_text=GEAR_HELP.get(column.name, ""))
        return fields

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.gears, _("There is already a gear {code}."))
        min_speed_m_s = self.cleaned_data.get("min_speed_m_s")
        max_speed_m_s = self.cleaned_data.get("max_speed_m_s")
        if min_speed_m_s and max_speed_m_s and max_speed_m_s < min_speed_m_s:
            self.add_error("max_speed_m_s", _("The fastest speed cannot be lower than the slowest speed."))

    def next_url(self) -> str:
        return reverse("records", args=[self.record.cruise_id, "gears"])
