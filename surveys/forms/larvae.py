"""The form for the lengths of one tow's larvae."""

import re
from typing import Any

from django import forms
from django.db import models
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse

from surveys.domain.columns import LARVAE
from surveys.forms.base import EntryForm
from surveys.forms.fields import column_field
from surveys.history.log import Edit
from surveys.models import Cruise, EggCount, LarvaCount, Tow

CELLS = ("length_mm", "larvae")
USUAL_ROWS, MAX_ROWS = 8, 500


def unmeasured(cruise: Cruise) -> QuerySet[EggCount]:
    """The jars that held larvae, of which none is measured yet."""
    species = cruise.profile.species_id
    measured = LarvaCount.objects.filter(tow=OuterRef("tow"), species=species)
    jars = EggCount.objects.filter(tow__cruise=cruise, tow__failed=False, species=species, larvae__gt=0)
    return jars.filter(~Exists(measured)).order_by("tow_id")


class LarvaeForm(EntryForm):
    focus = "length_mm-0"

    def __init__(self, request: Any, tow: Tow) -> None:
        self.tow, species = tow, tow.cruise.profile.species_id
        self.jar = tow.egg_counts.get(species=species)
        self.classes = list(tow.larva_counts.filter(species=species).order_by("length_mm"))
        super().__init__(request, tow.cruise)

    def build(self) -> dict[str, forms.Field]:
        posted = sum(bool(re.fullmatch(r"length_mm-[0-9]+", name)) for name in self.posted)
        self.size = max(len(self.classes) + (not posted), USUAL_ROWS, min(posted, MAX_ROWS))
        hint = "If only some were measured, they stand for these. 0 means that the jar had none."
        fields: dict[str, forms.Field] = {
            "total": column_field(LARVAE["larvae"], label="Larvae in the jar", required=False, help_text=hint)
        }
        for row in range(self.size):
            for column in map(LARVAE.__getitem__, CELLS):
                label = f"Row {row + 1}, {column.heading}"
                fields[f"{column.name}-{row}"] = column_field(column, label=label, required=False)
        return fields

    def stored(self) -> dict[str, Any]:
        cells = {f"{name}-{row}": getattr(found, name) for row, found in enumerate(self.classes) for name in CELLS}
        return cells | {"total": self.jar.larvae}

    def subject(self) -> models.Model:
        return self.tow

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}-{row}"] for name in CELLS] for row in range(self.size)]

    def clean(self) -> None:
        self.typed: dict[float, float] = {}
        for row in range(0 if self.errors else self.size):
            length_mm, larvae = (self.cleaned_data[f"{name}-{row}"] for name in CELLS)
            if (length_mm is None) != (larvae is None):
                self.add_error(f"{CELLS[larvae is None]}-{row}", "A row needs both its length and its count.")
            elif length_mm in self.typed:
                self.add_error(f"length_mm-{row}", f"{length_mm:g} mm has an earlier row. Add the counts there.")
            elif length_mm is not None:
                self.typed[length_mm] = larvae
        total, measured = self.cleaned_data.get("total"), sum(self.typed.values())
        if not self.errors and total is not None and measured > total + 1e-6:
            self.add_error(
                "total", f"{measured:,.10g} were measured, which is more than this. Correct one or the other."
            )

    def save(self, edit: Edit) -> str:
        self.jar.larvae = self.cleaned_data["total"]
        edit.save(self.jar)
        stored = {found.length_mm: found for found in self.classes}
        edit.delete([found for length_mm, found in stored.items() if length_mm not in self.typed])
        for length_mm, larvae in self.typed.items():
            found = stored.get(length_mm) or LarvaCount(tow=self.tow, species=self.jar.species, length_mm=length_mm)
            found.larvae = larvae
            edit.save(found)
        return f"Measured {sum(self.typed.values()):,.10g} larvae of tow {self.tow}."

    def next_url(self) -> str:
        jar = unmeasured(self.tow.cruise).filter(tow__gt=self.tow.pk).first()
        return reverse("measure", args=[jar.tow_id]) if jar else reverse("larvae", args=[self.tow.cruise_id])
