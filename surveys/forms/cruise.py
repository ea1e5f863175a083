"""Forms for a cruise, its lock, its regions and its gears."""

from typing import Any

from django import forms
from django.urls import reverse

from surveys.domain.clock import zone_named
from surveys.domain.columns import GEARS, IDENTIFIER_LENGTH
from surveys.domain.cufes import THRESHOLD
from surveys.domain.species import Species
from surveys.forms.base import EntryForm, RecordForm
from surveys.forms.fields import ParsedField, column_field, date_field, menu_of, text_field
from surveys.history.log import Edit
from surveys.models import Cruise, EggCount
from surveys.profiles import profile_for, species_on_offer


def _zone(name: str) -> str:
    zone_named(name)
    return name


class CruiseForm(RecordForm):
    def build(self) -> dict[str, forms.Field]:
        self.species = self._species_on_offer()
        return {
            "code": text_field("Code", IDENTIFIER_LENGTH, required=True, help_text="It is printed on the labels."),
            "name": text_field("Name", 200),
            "species": forms.ChoiceField(
                label="Species",
                choices=[
                    (key, f"{species.name}, version {key.partition('/')[2]}" if "/" in key else species.name)
                    for key, species in self.species.items()
                ],
                help_text="Once the cruise has samples, only another version with the same stages.",
            ),
            "timezone": ParsedField(
                _zone,
                label="Time zone",
                required=True,
                widget=forms.TextInput({"list": "zones"}),
                help_text="The ship's clock, such as America/Los_Angeles or UTC-08:00. Eggs are aged on its standard "
                "time. Changing it later does not move the times already saved.",
            ),
            "start_date": date_field("First day"),
            "end_date": date_field("Last day"),
            "weights": forms.ChoiceField(label="Fish were weighed", choices={"live": "Live", "preserved": "Preserved"}),
            THRESHOLD.name: column_field(THRESHOLD, help_text="Net tows start at this rate. Blank is 2."),
        }

    def _species_on_offer(self) -> dict[str, Species]:
        offered = species_on_offer()
        own = self.record.profile.as_species() if self.record.profile_id else None
        self.current = next((key for key, species in offered.items() if species == own), "")
        if not (own and (self.record.tows.exists() or self.record.cufes.exists())):
            return offered
        return {key: other for key, other in offered.items() if (other.key, other.stages) == (own.key, own.stages)}

    def stored(self) -> dict[str, Any]:
        return super().stored() | {"species": self.current}

    def clean(self) -> None:
        values = self.cleaned_data
        self.refuse_taken_code(Cruise.objects)
        if values.get("start_date") and values.get("end_date") and values["end_date"] < values["start_date"]:
            self.add_error("end_date", "The last day is before the first.")
        species = self.species.get(values.get("species", ""))
        if species and values.get("weights") == "preserved" and species.preservation_gain is None:
            self.add_error("weights", f"The profile of {species.name} has no gain to turn these into live weights.")

    def save(self, edit: Edit) -> str:
        if (chosen := self.cleaned_data.pop("species")) != self.current:
            self.record.profile = profile_for(self.species[chosen])
        self.cleaned_data["name"] = self.cleaned_data["name"] or ""
        if self.is_new:
            self.record.created_by = self.user
        edit.cruise = self.record
        summary = super().save(edit)
        if chosen != self.current and not self.is_new:
            # Which stages a vial needs depends on the profile.
            for count in EggCount.objects.filter(tow__cruise=self.record, species=self.record.profile.species_id):
                was = count.progress
                count.update_progress(self.record.profile)
                if count.progress != was:
                    edit.save(count)
        return summary

    def next_url(self) -> str:
        return str(self.record.get_absolute_url())


class LockForm(EntryForm):
    """Each direction has its own address, so that a stale page cannot do the opposite of what it says."""

    is_new = even_if_locked = True

    def __init__(self, request: Any, cruise: Cruise, lock: bool) -> None:
        self.record, self.lock = cruise, lock
        super().__init__(request, cruise)

    def build(self) -> dict[str, forms.Field]:
        return {"reason": text_field("Note (optional)" if self.lock else "Reason", required=not self.lock)}

    def stored(self) -> dict[str, Any]:
        return {}

    def clean(self) -> None:
        if self.record.locked == self.lock:
            self.add_error(None, f"The cruise is {'locked' if self.lock else 'unlocked'} already.")

    def save(self, edit: Edit) -> str:
        self.record.locked = self.lock
        edit.save(self.record)
        reason = self.cleaned_data["reason"]
        return f"{'Locked' if self.lock else 'Unlocked'} cruise {self.record}{f': {reason}' if reason else '.'}"

    def next_url(self) -> str:
        return self.record.get_absolute_url()


class RegionForm(RecordForm):
    def build(self) -> dict[str, forms.Field]:
        hint = "Each region gets its own egg production and adult parameters."
        return {"code": text_field("Name", IDENTIFIER_LENGTH, required=True, help_text=hint)}

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.regions)

    def next_url(self) -> str:
        return reverse("regions", args=[self.record.cruise_id])


class GearForm(RecordForm):
    HELP = {
        "vertical": "A vertical net samples the sea under its mouth. An oblique one needs a volume or flowmeter.",
        "mouth_area_m2": "0.05 for the CalVET net.",
        "egg_retention": "Blank is 1.",
        "flowmeter_m_per_rev": "Without it the flowmeter cannot be checked.",
        "flowmeter_digits": "For a counter that rolls over. Blank takes it from the start reading.",
        "min_speed_m_s": "Blank is the CalVET's 1 m/s for a vertical net.",
        "max_speed_m_s": "Blank is 1.2 m/s for a vertical net.",
        "egg_retention_cv": "As 0.2 for 20%. This and the next three serve historical egg production.",
        "larva_retention": "Extrusion, by preserved length in mm, as 2.5: 0.4; 5.75: 1",
        "day_catch": "Avoidance, by preserved length in mm, as 2.5: 1; 7.75: 0.5",
        "live_length_mm": "Shrinkage, by preserved length in mm, as 2.5: 3.26; 7.75: 8.87",
    }

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {"code": column_field(GEARS["gear"], label="Name")}
        return fields | {
            column.name: column_field(column, menu=menu_of(column), help_text=self.HELP.get(column.name, ""))
            for column in GEARS.columns[1:]
        }

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.gears)
        slowest, fastest = (self.cleaned_data.get(name) for name in ("min_speed_m_s", "max_speed_m_s"))
        if slowest and fastest and fastest < slowest:
            self.add_error("max_speed_m_s", "This is below the slowest speed.")

    def next_url(self) -> str:
        return reverse("records", args=[self.record.cruise_id, "gears"])
