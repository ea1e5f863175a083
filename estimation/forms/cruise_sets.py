"""The form for a season, or a historical series: its name and its cruises."""

from typing import Any

from django import forms
from django.db.models import Count, Min
from django.utils import timezone

from estimation.methods.common.warnings import counted, listed
from estimation.models import CruiseSet
from surveys.forms.base import RecordForm
from surveys.forms.fields import flag_field, text_field
from surveys.history.log import Edit
from surveys.models import Cruise


class CruiseSetForm(RecordForm):
    record: CruiseSet

    def build(self) -> dict[str, forms.Field]:
        cruises = Cruise.objects.listed().select_related("profile")
        self.members = set() if self.is_new else set(self.record.cruises.values_list("pk", flat=True))
        if not self.is_new:
            alike = cruises.filter(profile__species=self.record.profile.species_id, simulated=self.record.simulated)
            cruises = Cruise.objects.select_related("profile").filter(
                pk__in={*alike.values_list("pk", flat=True), *self.members}
            )
        cruises = cruises.annotate(first_tow=Min("tows__time_utc"), tow_count=Count("tows"))
        self.cruises = {
            f"cruise-{cruise.pk}": cruise for cruise in cruises.order_by("profile__name", "first_tow", "code")
        }
        fields: dict[str, forms.Field] = {"name": text_field("Name", 200, required=True)}
        return fields | {name: flag_field(cruise.code) for name, cruise in self.cruises.items()}

    def stored(self) -> dict[str, Any]:
        return {"name": self.record.name} | {name: cruise.pk in self.members for name, cruise in self.cruises.items()}

    def rows(self) -> list[tuple[str, bool, Cruise]]:
        return [(name, bool(self[name].value()), cruise) for name, cruise in self.cruises.items()]

    def clean(self) -> None:
        values = self.cleaned_data
        if CruiseSet.objects.filter(name__iexact=values.get("name") or "").exclude(pk=self.record.pk).exists():
            self.add_error("name", "There is already a season or series of this name.")
        self.chosen = [cruise for name, cruise in self.cruises.items() if values.get(name)]
        if len(self.chosen) < (fewest := 2 if self.record.method == "season" else 1):
            self.add_error(None, f"Tick at least {counted(fewest, 'cruise')}.")
        for cruise in self.chosen:
            first = self.chosen[0]
            if (cruise.profile.species_id, cruise.simulated) != (first.profile.species_id, first.simulated):
                self.add_error(None, f"{first} and {cruise} differ in species, or only one is simulated. Untick one.")
                break

    def save(self, edit: Edit) -> str:
        record, chosen = self.record, {cruise.pk for cruise in self.chosen}
        record.name, record.profile, record.simulated = (
            self.cleaned_data["name"],
            self.chosen[0].profile,
            self.chosen[0].simulated,
        )
        if chosen != self.members:
            record.changed_at = timezone.now()
        edit.save(record)
        record.cruises.set(chosen)
        changes = [
            f" {verb} {listed([cruise.code for cruise in self.cruises.values() if cruise.pk in pks], 8)}."
            for verb, pks in (("Added", chosen - self.members), ("Took out", self.members - chosen))
            if pks
        ]
        return f"{record.get_method_display()} {record}.{''.join(changes)}"

    def next_url(self) -> str:
        return self.record.get_absolute_url()
