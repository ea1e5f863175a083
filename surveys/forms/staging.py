"""Forms for a vial: its first reading, a blind second one, and the settling of their differences."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.db import models
from django.urls import reverse

from surveys.domain.cells import format_value
from surveys.domain.clock import hour_on, standard_offset, zone_named
from surveys.domain.columns import stage_names
from surveys.domain.counts import counts_differ
from surveys.domain.development import stage_timing_h
from surveys.forms.base import EntryForm
from surveys.forms.fields import EGGS, ParsedField, column_field, flag_field, text_field
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.laboratory.blind_reading import has_seen, note_sighting
from surveys.models import EggCount, SecondReading

NOT_COUNTED = "-"
RECOUNTED = "Recounted, and the stages stand."
# D is for disintegrated eggs, T switches the tally on and off, and U undoes.
TALLY_KEYS = "1234567890qweryiopasfghjklzxcvbnmQWERYIOPASFGHJKLZ"


@dataclass(frozen=True)
class StageCell:
    name: str
    field: forms.BoundField
    key: str
    is_unlikely: bool
    description: str


def _count_field(label: str) -> ParsedField:
    """Blank is none of that stage, because the row as a whole is checked against the sorter's count."""
    eggs = column_field(EGGS)

    def parse(text: str) -> Any:
        count = None if text in (NOT_COUNTED, "–") else eggs.parse(text)
        return NOT_COUNTED if count is None else count or None

    widget = forms.TextInput({"inputmode": "decimal", "placeholder": "0"})
    return ParsedField(parse, lambda value: format_value(value or None), label=label, widget=widget)


def reading_of(count: EggCount) -> list[float | None]:
    return [*count.stages, count.disintegrated or 0.0]


class ReadingForm(EntryForm):
    """One row of stages, which must add up to the sorter's count or be explained."""

    saves_unchanged = True

    def __init__(self, request: Any, count: EggCount) -> None:
        self.count, self.tow = count, count.tow
        self.profile = self.tow.cruise.profile
        self.names = [*stage_names(len(self.profile.stages)), "disintegrated"]
        super().__init__(request, self.tow.cruise)

    def build(self) -> dict[str, forms.Field]:
        labels = [*(f"Stage {stage}" for stage in self.profile.stages), "Disintegrated"]
        fields: dict[str, forms.Field] = {n: _count_field(label) for n, label in zip(self.names, labels, strict=True)}
        return fields | {
            "recounted": flag_field("I have recounted, and these counts stand"),
            "note": text_field("Note"),
        }

    def stored(self) -> dict[str, Any]:
        if not self.count.is_staged:
            return {}
        counts = (NOT_COUNTED if eggs is None else eggs for eggs in reading_of(self.count))
        return dict(zip(self.names, counts, strict=True)) | {"note": self.count.staging_note}

    def subject(self) -> models.Model:
        return self.tow

    def cells(self) -> list[StageCell]:
        stages = self.profile.stages
        descriptions = [*(self.profile.stage_key or [""] * len(stages)), "Too damaged for any stage to be told."]
        keys, unlikely = TALLY_KEYS[: len(stages)] + "d", [*self._unlikely_stages(), False]
        columns = zip([*stages, "Dis."], (self[name] for name in self.names), keys, unlikely, descriptions, strict=True)
        return [StageCell(*column) for column in columns]

    def _unlikely_stages(self) -> list[bool]:
        """Those seen outside Lo's window around their expected hour."""
        time, temperature_c = self.tow.time, self.tow.temperature_c
        species = self.profile.as_species()
        if not species.has_daily_peak or time is None or temperature_c is None:
            return [False] * len(self.profile.stages)
        offset = standard_offset(zone_named(self.tow.cruise.timezone), time)
        clock_h = hour_on(species.spawning_clock, time, offset, self.tow.longitude or 0)
        _, lag_h, window_h = stage_timing_h(species, np.array([temperature_c]), np.array([clock_h]))
        return list(np.abs(lag_h[0]) > window_h[0])

    @property
    def reading(self) -> list[float | None]:
        return [None if (eggs := self.cleaned_data[name]) == NOT_COUNTED else eggs or 0.0 for name in self.names]

    @property
    def note(self) -> str | None:
        note = self.cleaned_data["note"]
        if note == RECOUNTED and self.differs(self.names):
            note = None
        return note or (RECOUNTED if self.cleaned_data["recounted"] else None)

    @property
    def is_explained(self) -> bool:
        """An old note does not explain new counts."""
        is_current = self.differs(["note"]) or not self.differs(self.names)
        return bool(self.cleaned_data["recounted"] or (self.cleaned_data["note"] and is_current))

    def clean(self) -> None:
        if self.errors:
            return
        staged, sorted_eggs = sum(eggs or 0 for eggs in self.reading), self.count.total_eggs
        if all(eggs is None for eggs in self.reading[:-1]):
            self.add_error(self.names[0], "Count at least one stage.")
        elif self.is_explained or (self.count.is_staged and sorted_eggs is None):
            return
        elif sorted_eggs is None and not staged:
            self.add_error(self.names[0], "No eggs are entered, and the jar has not been sorted.")
        elif sorted_eggs is not None and counts_differ(staged, sorted_eggs, None not in self.reading):
            message = f"The stages come to {staged:,.10g} eggs, but the sorter counted {sorted_eggs:,.10g}."
            self.add_error("recounted", f"{message} Recount, and correct them or tick this box; or write a note.")

    def write_reading(self, edit: Edit) -> None:
        note_sighting(self.user, self.count)
        *self.count.stages, self.count.disintegrated = self.reading
        self.count.staging_note, self.count.staged_by = self.note, self.count.staged_by or self.user
        self.count.update_progress(self.profile)
        edit.save(self.count)


class StagingForm(ReadingForm):
    def build(self) -> dict[str, forms.Field]:
        self.saves_unchanged = not self.count.is_staged
        fields = super().build()
        if not hasattr(self.count, "second_reading"):
            fields["wants_second_reading"] = flag_field("Ask another stager for a blind second reading")
        return fields

    def stored(self) -> dict[str, Any]:
        return super().stored() | {"wants_second_reading": self.count.wants_second_reading}

    def save(self, edit: Edit) -> str:
        self.count.wants_second_reading = self.cleaned_data.get("wants_second_reading", False)
        if self.count.is_staged and not self.differs([*self.names, "note", "recounted"]):
            edit.save(self.count)
            return (
                f"{'Asked for' if self.count.wants_second_reading else 'Withdrew'} a second reading of vial {self.tow}."
            )
        if not self.user.holds("biologist"):
            self.count.staged_by = self.user
        self.write_reading(edit)
        return f"Staged vial {self.tow}."

    def next_url(self) -> str:
        return queues.STAGING.next_url(self.user, self.tow.cruise, after=self.tow.pk)


class SecondReadingForm(ReadingForm):
    is_new = True

    def stored(self) -> dict[str, Any]:
        return {}

    def clean(self) -> None:
        if hasattr(self.count, "second_reading"):
            self.add_error(None, f"{self.count.second_reading.second_reader} has given this vial its second reading.")
        elif not self.count.is_staged:
            self.add_error(None, "This vial has had no first reading.")
        elif has_seen(self.user, self.count):
            self.add_error(None, "You have seen the first reading, so the second must be another stager's.")
        else:
            super().clean()

    def save(self, edit: Edit) -> str:
        first = reading_of(self.count)
        agree = first == self.reading
        note_sighting(self.user, self.count)
        edit.save(
            SecondReading(
                egg_count=self.count,
                first_reader=self.count.staged_by,
                first_counts=first,
                second_reader=self.user,
                second_counts=self.reading,
                second_note=self.note,
                is_settled=agree,
            )
        )
        return f"Read vial {self.tow} a second time. The readings {'agree' if agree else 'differ, and need settling'}."

    def next_url(self) -> str:
        return queues.SECOND_READING.next_url(self.user, self.tow.cruise, after=self.tow.pk)


class SettlingForm(ReadingForm):
    """Whether it is settled is part of what the form compares, so a second settler hears of the first."""

    def build(self) -> dict[str, forms.Field]:
        return super().build() | {"settled_by": text_field("Settled by", widget=forms.HiddenInput)}

    def stored(self) -> dict[str, Any]:
        settler = self.count.second_reading.settled_by
        return super().stored() | {"settled_by": settler and str(settler)}

    def readings(self) -> list[tuple[str, str, list[tuple[str, bool]]]]:
        """Each reading's name and reader, and its counts with whether they differ from the other's."""
        both = self.count.second_reading
        differs = [a != b for a, b in zip(both.first_counts, both.second_counts, strict=True)]
        return [
            (
                name,
                str(reader or "imported"),
                [(format_value(n) or NOT_COUNTED, d) for n, d in zip(counts, differs, strict=True)],
            )
            for name, reader, counts in (
                ("first", both.first_reader, both.first_counts),
                ("second", both.second_reader, both.second_counts),
            )
        ]

    def save(self, edit: Edit) -> str:
        self.write_reading(edit)
        both = self.count.second_reading
        both.is_settled, both.settled_by = True, self.user
        edit.save(both)
        return f"Settled the readings of vial {self.tow}."

    def next_url(self) -> str:
        return reverse("readings", args=[self.tow.cruise_id])
