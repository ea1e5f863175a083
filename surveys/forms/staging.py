"""The form for staging a vial of eggs, and the row of stages that it shares with the forms for second readings.

A reading is a list with the eggs of each stage, youngest first, and then the disintegrated eggs.
None stands for a stage that was not counted.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from epmsite.accounts.roles import Role
from epmsite.text import Message, message_type
from surveys.domain.cells import format_value
from surveys.domain.clock import hour_on, standard_offset, zone_named
from surveys.domain.columns import RECOUNT_MARKER, stage_names
from surveys.domain.counts import counts_differ
from surveys.domain.development import stage_timing_h
from surveys.forms.base import EntryForm
from surveys.forms.fields import EGGS, ParsedField, flag_field, parse_typed_cell, text_field
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.laboratory.blind_reading import note_sighting
from surveys.models import Cruise, EggCount

VIAL_STAGED = message_type("entry.vial_staged", "Staged vial {tow}.")
SECOND_READING_REQUESTED = message_type("entry.second_reading_requested", "Asked for a second reading of vial {tow}.")
SECOND_READING_CANCELLED = message_type(
    "entry.second_reading_cancelled", "Cancelled the request for a second reading of vial {tow}."
)

Reading = list[float | None]

# What a stager types for a stage that was not counted. A spreadsheet may turn the hyphen into a dash.
NOT_COUNTED = "-"
NOT_COUNTED_TEXTS = (NOT_COUNTED, "–")
# The key that tallies each stage. D, T and U are absent, because they are for disintegrated eggs, for switching the
# tally on and off, and for undoing.
STAGE_TALLY_KEYS = "1234567890qweryiopasfghjklzxcvbnmQWERYIOPASFGHJKLZ"
DISINTEGRATED_TALLY_KEY = "d"


@dataclass(frozen=True)
class StageCell:
    """One column of the row of stages on the page."""

    name: str
    field: forms.BoundField
    tally_key: str
    # Whether eggs of this stage are unlikely at the tow's hour and temperature.
    is_unlikely: bool
    description: str


def reading_of(egg_count: EggCount) -> Reading:
    """Return the reading that is stored for a vial."""
    return [*egg_count.stages, egg_count.disintegrated or 0.0]


def _parse_stage_count(text: str) -> float | str | None:
    """Return the eggs of one stage, or NOT_COUNTED. Zero gives None, so that 0 and a blank cell are equal."""
    if text in NOT_COUNTED_TEXTS:
        return NOT_COUNTED
    eggs = parse_typed_cell(EGGS, text)
    if eggs is None:
        return NOT_COUNTED
    return eggs or None


def _stage_count_field(label: str) -> ParsedField:
    """Return the field of one stage. A blank means zero, because the row is checked against the sorter's count."""
    widget = forms.TextInput({"inputmode": "decimal", "placeholder": "0"})
    return ParsedField(_parse_stage_count, lambda eggs: format_value(eggs or None), label=label, widget=widget)


class ReadingForm(EntryForm):
    """One row of stages, which must add up to the sorter's count or be explained."""

    cruise: Cruise
    saves_unchanged = True
    is_checked = True
    shows_stages = True

    def __init__(self, request: HttpRequest, egg_count: EggCount) -> None:
        self.egg_count = egg_count
        self.tow = egg_count.tow
        cruise = egg_count.cruise
        self.profile = cruise.profile
        self.stage_fields = stage_names(len(self.profile.stages))
        self.count_fields = [*self.stage_fields, "disintegrated"]
        super().__init__(request, cruise)

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for name, stage in zip(self.stage_fields, self.profile.stages, strict=True):
            fields[name] = _stage_count_field(_("Stage {stage}").format(stage=stage))
        fields["disintegrated"] = _stage_count_field(_("Disintegrated"))
        fields["recounted"] = flag_field(_("I have recounted, and these counts are correct"))
        fields["note"] = text_field(_("Note"))
        return fields

    def stored(self) -> dict[str, Any]:
        if not self.egg_count.is_staged:
            return {}
        values: dict[str, Any] = {"note": self.egg_count.staging_note}
        for name, eggs in zip(self.count_fields, reading_of(self.egg_count), strict=True):
            values[name] = NOT_COUNTED if eggs is None else eggs
        return values

    def subject(self) -> models.Model:
        return self.tow

    def cells(self) -> list[StageCell]:
        """Return the columns of the page: one for each stage, and then one for disintegrated eggs."""
        descriptions = self.profile.stage_key
        is_unlikely = self._unlikely_stages()
        cells = []
        for index, stage in enumerate(self.profile.stages):
            stage_cell = StageCell(
                name=stage,
                field=self[self.stage_fields[index]],
                tally_key=STAGE_TALLY_KEYS[index],
                is_unlikely=is_unlikely[index],
                description=descriptions[index] if descriptions else "",
            )
            cells.append(stage_cell)
        disintegrated_cell = StageCell(
            name=pgettext("short for disintegrated eggs", "Dis."),
            field=self["disintegrated"],
            tally_key=DISINTEGRATED_TALLY_KEY,
            is_unlikely=False,
            description=_("Disintegrated: the egg is too damaged to be given a stage."),
        )
        return [*cells, disintegrated_cell]

    def _unlikely_stages(self) -> list[bool]:
        """Return for each stage whether the tow is outside the window around its expected hour (Lo 1985)."""
        tow = self.tow
        species = self.profile.as_species()
        if not species.has_daily_peak or tow.time is None or tow.temperature_c is None:
            return [False for _stage in species.stages]
        utc_offset = standard_offset(zone_named(tow.cruise.timezone), tow.time)
        clock_h = hour_on(species.spawning_clock, tow.time, utc_offset, tow.longitude or 0)
        timing = stage_timing_h(species, np.array([tow.temperature_c]), np.array([clock_h]))
        return list(np.abs(timing.lag_h[0]) > timing.max_lag_h[0])

    @property
    def reading(self) -> Reading:
        """The reading that was typed."""
        reading: Reading = []
        for name in self.count_fields:
            eggs = self.cleaned_data[name]
            if eggs == NOT_COUNTED:
                reading.append(None)
            else:
                reading.append(eggs or 0.0)
        return reading

    @property
    def note(self) -> str | None:
        """The note to store with the reading."""
        note = self.cleaned_data["note"]
        if note == RECOUNT_MARKER and self.differs(self.count_fields):
            # The recount was of the old counts.
            note = None
        if not note and self.cleaned_data["recounted"]:
            return RECOUNT_MARKER
        return note or None

    @property
    def is_explained(self) -> bool:
        """Whether the stager has recounted or written a note. An old note does not explain new counts."""
        if self.cleaned_data["recounted"]:
            return True
        note_is_current = self.differs(["note"]) or not self.differs(self.count_fields)
        return bool(self.cleaned_data["note"]) and note_is_current

    def clean(self) -> None:
        if self.errors:
            return
        *eggs_by_stage, _disintegrated = self.reading
        if all(eggs is None for eggs in eggs_by_stage):
            self.add_error(self.stage_fields[0], _("Count at least one stage."))
        elif not self.is_explained:
            self._check_against_sorted_eggs()

    def _check_against_sorted_eggs(self) -> None:
        staged_eggs = sum(eggs or 0 for eggs in self.reading)
        sorted_eggs = self.egg_count.total_eggs
        if sorted_eggs is None:
            if not staged_eggs and not self.egg_count.is_staged:
                self.add_error(self.stage_fields[0], _("You have entered no eggs, and the jar has not been sorted."))
            return
        is_complete = None not in self.reading
        if counts_differ(staged_eggs, sorted_eggs, is_complete):
            error = _(
                "The stages add up to {staged_eggs:,.10g}, but the sorter counted {sorted_eggs:,.10g}. "
                "Count the eggs again. Then correct the stages, tick this box, or write a note."
            )
            self.add_error("recounted", error.format(staged_eggs=staged_eggs, sorted_eggs=sorted_eggs))

    def save_reading(self, edit: Edit) -> None:
        """Store the typed reading as the one that estimates use."""
        egg_count = self.egg_count
        note_sighting(self.user, egg_count)
        *eggs_by_stage, disintegrated = self.reading
        egg_count.stages = eggs_by_stage
        egg_count.disintegrated = disintegrated
        egg_count.staging_note = self.note
        egg_count.staged_by = egg_count.staged_by or self.user
        egg_count.update_progress(self.profile)
        edit.save(egg_count)


class StagingForm(ReadingForm):
    """The first reading of a vial, or a correction of it."""

    def __init__(self, request: HttpRequest, egg_count: EggCount) -> None:
        # For a vial that has not been staged, a row of blanks is a reading of zeros.
        self.saves_unchanged = not egg_count.is_staged
        super().__init__(request, egg_count)

    def build(self) -> dict[str, forms.Field]:
        fields = super().build()
        if not hasattr(self.egg_count, "second_reading"):
            fields["wants_second_reading"] = flag_field(_("Ask another stager for a blind second reading"))
        return fields

    def stored(self) -> dict[str, Any]:
        return super().stored() | {"wants_second_reading": self.egg_count.wants_second_reading}

    def save(self, edit: Edit) -> Message:
        egg_count = self.egg_count
        egg_count.wants_second_reading = self.cleaned_data.get("wants_second_reading", False)
        reading_is_unchanged = egg_count.is_staged and not self.differs([*self.count_fields, "note", "recounted"])
        if reading_is_unchanged:
            edit.save(egg_count)
            summary = SECOND_READING_REQUESTED if egg_count.wants_second_reading else SECOND_READING_CANCELLED
            return summary(tow=self.tow.code)
        if not self.user.has_role(Role.BIOLOGIST):
            # A biologist's correction leaves the reading in the stager's name.
            egg_count.staged_by = self.user
        self.save_reading(edit)
        return VIAL_STAGED(tow=self.tow.code)

    def next_url(self) -> str:
        return queues.STAGING.next_url(self.user, self.cruise, after=self.tow.pk)
