"""The form for one jar."""

from typing import Any

from django import forms
from django.db import models

from surveys.domain.columns import IDENTIFIER_LENGTH, species_key, tows_table
from surveys.forms.base import EntryForm
from surveys.forms.fields import EGGS, column_field, text_field
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.laboratory.labels import is_label_of
from surveys.models import EggCount, Progress, Species, Tow

KINDS = {"total_eggs": "eggs", "larvae": "larvae"}
NEW = "new"


class SortingForm(EntryForm):
    def __init__(self, request: Any, tow: Tow) -> None:
        self.tow = tow
        self.counts = {count.species_id: count for count in tow.egg_counts.select_related("species", "sorted_by")}
        self.target = self.counts[tow.cruise.profile.species_id]
        # Once a species has been met on the cruise, every jar has a row for it.
        others = EggCount.objects.filter(tow__cruise=tow.cruise, progress=Progress.OTHER_SPECIES).values("species")
        self.species = [self.target.species, *Species.objects.filter(pk__in=others).order_by("name")]
        super().__init__(request, tow.cruise)

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for key, name in (*((species.pk, species.name) for species in self.species), (NEW, "Another species")):
            if key == NEW:
                fields["new_species"] = text_field(name, IDENTIFIER_LENGTH)
            fields |= {f"{kind}-{key}": column_field(EGGS, label=f"{name}, {noun}") for kind, noun in KINDS.items()}
        fields[f"total_eggs-{self.target.species_id}"].required = True
        inside_hint = "Scan or type it if you wish. If it differs, add a note."
        return fields | {
            "fraction_sorted": column_field(
                tows_table(0)["fraction_sorted"], required=True, help_text="1, 0.25 or 1/4"
            ),
            "other_inside_label": text_field(
                "Inside label", 200, help_text=inside_hint, widget=forms.TextInput({"data-scan": True})
            ),
            "sorting_note": text_field("Note"),
        }

    def stored(self) -> dict[str, Any]:
        values = {f"{kind}-{key}": getattr(count, kind) for key, count in self.counts.items() for kind in KINDS}
        values |= {
            name: getattr(self.target, name) for name in ("fraction_sorted", "other_inside_label", "sorting_note")
        }
        if self.target.progress == Progress.TO_SORT:
            values["fraction_sorted"] = self.target.fraction_sorted or 1
        return values

    def subject(self) -> models.Model:
        return self.tow

    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(species.name, [self[f"{kind}-{species.pk}"] for kind in KINDS]) for species in self.species]

    def new_row(self) -> list[forms.BoundField]:
        return [self["new_species"], *(self[f"{kind}-{NEW}"] for kind in KINDS)]

    def clean(self) -> None:
        values = self.cleaned_data
        if (inside := values.get("other_inside_label")) and is_label_of(inside, self.tow):
            values["other_inside_label"] = None
        elif inside and not values.get("sorting_note"):
            self.add_error("sorting_note", f"The inside label is not that of jar {self.tow}. Note what you found.")
        eggs, staged = values.get(f"total_eggs-{self.target.species_id}"), self.target.staged_eggs
        if (
            self.target.is_staged
            and eggs not in (None, staged, self.target.total_eggs)
            and not values.get("sorting_note")
        ):
            self.add_error(
                "sorting_note", f"This jar's vial has been staged as {staged:,.10g} eggs. Note why they differ."
            )
        name, has_counts = values.get("new_species"), any(values.get(f"{kind}-{NEW}") is not None for kind in KINDS)
        if name and (
            not species_key(name) or any(species_key(name) in (s.key, species_key(s.name)) for s in self.species)
        ):
            self.add_error(
                "new_species", f"{name} has a row of its own." if species_key(name) else "Use letters in the name."
            )
        elif "new_species" in values and bool(name) != has_counts:
            self.add_error("new_species", "Another species needs both its name and a count.")

    def save(self, edit: Edit) -> str:
        values = self.cleaned_data
        rows: dict[Any, Species] = {species.pk: species for species in self.species}
        if name := values["new_species"]:
            rows[NEW] = Species.objects.get_or_create(key=species_key(name), defaults={"name": name})[0]
        for key, species in rows.items():
            found = {kind: values[f"{kind}-{key}"] for kind in KINDS}
            count = self.counts.get(species.pk) or EggCount(tow=self.tow, species=species)
            if count.pk is None and all(number is None for number in found.values()):
                continue
            count.total_eggs, count.larvae = found.values()
            count.fraction_sorted, count.sorted_by = values["fraction_sorted"], count.sorted_by or self.user
            if count is self.target:
                count.other_inside_label, count.sorting_note = values["other_inside_label"], values["sorting_note"]
                count.update_progress(self.tow.cruise.profile)
            edit.save(count)
        return f"Sorted jar {self.tow}. Eggs of {self.target.species}: {self.target.total_eggs:,.10g}."

    def next_url(self) -> str:
        return queues.SORTING.next_url(self.user, self.tow.cruise, after=self.tow.pk)
