"""Forms for one female's ovary: its slide, and its tissue samples."""

import re
from typing import Any

from django import forms
from django.db import models

from surveys.domain.columns import FISH, OVARY_SAMPLES
from surveys.forms.base import EntryForm, RecordForm
from surveys.forms.fields import CHOICES, column_field, menu_of
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.models import Fish, OvarySample

# After Hunter and Macewicz (1985). Each starts with the key that chooses it.
ATRETIC_STATES = {
    "0": "0: yolked oocytes, none in alpha atresia",
    "1": "1: under half of them in alpha atresia",
    "2": "2: half or more in alpha atresia",
    "3": "3: no yolked oocytes, but beta atresia",
}
TISSUE = ("sample_weight_g", "hydrated_oocytes")
USUAL_SAMPLES, MAX_SAMPLES = 3, 50


class SlideForm(RecordForm):
    def build(self) -> dict[str, forms.Field]:
        classes = {
            str(day): f"{day}: {text}" for day, text in enumerate(self.record.trawl.cruise.profile.follicle_classes)
        }
        ages = dict.fromkeys(filter(None, [*(("none", *classes) if classes else CHOICES["pof"]), self.record.pof]))
        menus = {"pof": {age: classes.get(age, age) for age in ages}, "atretic_state": ATRETIC_STATES}
        hints = {
            "pof": "Choose none if the slide shows no postovulatory follicles. Blank leaves it unread.",
            "hydrated": "Blank follows the oocytes.",
            "mature": "Blank follows the slide: yolk, follicles or atresia mean yes.",
        }
        return {
            name: column_field(FISH[name], menu=menus.get(name) or menu_of(FISH[name]), help_text=hints.get(name, ""))
            for name in ("oocyte_class", "pof", "atretic_state", "hydrated", "mature", "note")
        }

    def clean(self) -> None:
        values = self.cleaned_data
        if self.errors or not (oocytes := values["oocyte_class"]):
            return
        if values["hydrated"] is None:
            values["hydrated"] = oocytes == "hydrated"
        elif values["hydrated"] != (oocytes == "hydrated"):
            self.add_error("hydrated", f"This does not fit {oocytes} oocytes.")
        has_spawned = values["pof"] not in (None, "none") or values["atretic_state"]
        shown = True if has_spawned else {"unyolked": False, "yolked": True, "hydrated": True}.get(oocytes)
        if values["mature"] is None:
            values["mature"] = shown
            if shown is None:
                self.add_error("mature", "Partly yolked oocytes alone do not settle this. Choose yes or no.")
        elif shown not in (None, values["mature"]) and not values["note"]:
            self.add_error("mature", f"The slide says {'yes' if shown else 'no'}. Change this, or write a note.")

    def save(self, edit: Edit) -> str:
        super().save(edit)
        return f"Read the slide of fish {self.record}."

    def next_url(self) -> str:
        return queues.SLIDES.next_url(self.user, self.record.trawl.cruise, after=self.record.pk)


class TissueForm(EntryForm):
    def __init__(self, request: Any, fish: Fish) -> None:
        self.record = fish
        self.samples = list(fish.ovary_samples.order_by("pk"))
        super().__init__(request, fish.trawl.cruise)

    def build(self) -> dict[str, forms.Field]:
        posted = sum(bool(re.fullmatch(r"sample_weight_g-[0-9]+", name)) for name in self.posted)
        self.size = max(len(self.samples) + (not posted), USUAL_SAMPLES, min(posted, MAX_SAMPLES))
        self.focus = "sample_weight_g-0" if self.record.gonad_weight_g else "gonad_weight_g"
        fields: dict[str, forms.Field] = {
            "gonad_weight_g": column_field(FISH["gonad_weight_g"], label="Ovary weight (g)")
        }
        for row in range(self.size):
            for column in (OVARY_SAMPLES[name] for name in TISSUE):
                fields[f"{column.name}-{row}"] = column_field(
                    column, label=f"Sample {row + 1}, {column.heading}", required=False
                )
        hint = "Only for a batch counted some other way. It overrules the samples."
        return fields | {"batch_fecundity": column_field(FISH["batch_fecundity"], help_text=hint)}

    def stored(self) -> dict[str, Any]:
        values = {f"{name}-{row}": getattr(sample, name) for row, sample in enumerate(self.samples) for name in TISSUE}
        return values | {name: getattr(self.record, name) for name in ("gonad_weight_g", "batch_fecundity")}

    def subject(self) -> models.Model:
        return self.record

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}-{row}"] for name in TISSUE] for row in range(self.size)]

    def clean(self) -> None:
        for row in range(0 if self.errors else self.size):
            if len(blank := [name for name in TISSUE if self.cleaned_data[f"{name}-{row}"] is None]) == 1:
                self.add_error(f"{blank[0]}-{row}", "A sample needs both its weight and its count.")

    def save(self, edit: Edit) -> str:
        values = self.cleaned_data
        self.record.gonad_weight_g, self.record.batch_fecundity = values["gonad_weight_g"], values["batch_fecundity"]
        edit.save(self.record)
        for row in range(self.size):
            sample = self.samples[row] if row < len(self.samples) else OvarySample(fish=self.record)
            if values[f"sample_weight_g-{row}"] is not None:
                sample.sample_weight_g, sample.hydrated_oocytes = (values[f"{name}-{row}"] for name in TISSUE)
                edit.save(sample)
            elif sample.pk:
                edit.delete([sample])
        return f"Counted the ovary of fish {self.record}."

    def next_url(self) -> str:
        return queues.OVARIES.next_url(self.user, self.record.trawl.cruise, after=self.record.pk)
