"""Forms for a blind second reading of a vial, and for resolving its differences from the first reading."""

from dataclasses import dataclass
from typing import Any, Literal

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from epmsite.text import Message, message_type
from surveys.domain.cells import format_value
from surveys.forms.fields import text_field
from surveys.forms.staging import NOT_COUNTED, Reading, ReadingForm, reading_of
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.laboratory.blind_reading import has_seen, note_sighting
from surveys.models import SecondReading

READINGS_AGREE = message_type("entry.readings_agree", "Read vial {tow} a second time. The readings agree.")
READINGS_DIFFER = message_type(
    "entry.readings_differ", "Read vial {tow} a second time. The readings differ, and must be resolved."
)
READINGS_RESOLVED = message_type("entry.readings_resolved", "Resolved the readings of vial {tow}.")


@dataclass(frozen=True)
class ComparedCount:
    """The eggs of one stage in one reading, and whether the other reading has another number."""

    text: str
    differs: bool


@dataclass(frozen=True)
class ComparedReading:
    """One of a vial's two readings, as it is shown beside the other."""

    key: Literal["first", "second"]
    label: str
    reader: str
    counts: list[ComparedCount]


class SecondReadingForm(ReadingForm):
    """A second reading of a vial, by a stager who has not seen the first."""

    is_new = True

    def stored(self) -> dict[str, Any]:
        return {}

    def clean(self) -> None:
        if hasattr(self.egg_count, "second_reading"):
            reader = self.egg_count.second_reading.second_reader
            self.add_error(None, _("{reader} has already made the second reading of this vial.").format(reader=reader))
        elif not self.egg_count.is_staged:
            self.add_error(None, _("This vial has no first reading yet."))
        elif has_seen(self.user, self.egg_count):
            self.add_error(None, _("You have seen the first reading, so another stager must make the second one."))
        else:
            super().clean()

    def save(self, edit: Edit) -> Message:
        first_reading = reading_of(self.egg_count)
        readings_agree = first_reading == self.reading
        note_sighting(self.user, self.egg_count)
        second_reading = SecondReading(
            egg_count=self.egg_count,
            first_reader=self.egg_count.staged_by,
            first_counts=first_reading,
            second_reader=self.user,
            second_counts=self.reading,
            second_note=self.note,
            is_settled=readings_agree,
        )
        edit.save(second_reading)
        summary = READINGS_AGREE if readings_agree else READINGS_DIFFER
        return summary(tow=self.tow.code)

    def next_url(self) -> str:
        return queues.SECOND_READING.next_url(self.user, self.cruise, after=self.tow.pk)


class ResolvingForm(ReadingForm):
    """The agreed counts of a vial that has two readings."""

    def build(self) -> dict[str, forms.Field]:
        # With this field, a person who resolves the vial at the same time as another gets a conflict.
        return super().build() | {"settled_by": text_field(_("Resolved by"), widget=forms.HiddenInput)}

    def stored(self) -> dict[str, Any]:
        resolved_by = self.egg_count.second_reading.settled_by
        return super().stored() | {"settled_by": str(resolved_by) if resolved_by else None}

    def readings(self) -> list[ComparedReading]:
        """Return the first and the second reading, for the page."""
        pair = self.egg_count.second_reading
        first = ComparedReading(
            key="first",
            label=pgettext("reading", "First"),
            reader=str(pair.first_reader or _("Imported")),
            counts=_compared_counts(pair.first_counts, pair.second_counts),
        )
        second = ComparedReading(
            key="second",
            label=pgettext("reading", "Second"),
            reader=str(pair.second_reader or _("Imported")),
            counts=_compared_counts(pair.second_counts, pair.first_counts),
        )
        return [first, second]

    def save(self, edit: Edit) -> Message:
        self.save_reading(edit)
        second_reading = self.egg_count.second_reading
        second_reading.is_settled = True
        second_reading.settled_by = self.user
        edit.save(second_reading)
        return READINGS_RESOLVED(tow=self.tow.code)

    def next_url(self) -> str:
        return self.cruise.url("readings", self.cruise.pk)


def _compared_counts(reading: Reading, other_reading: Reading) -> list[ComparedCount]:
    return [
        ComparedCount(text=format_value(eggs) or NOT_COUNTED, differs=eggs != other_eggs)
        for eggs, other_eggs in zip(reading, other_reading, strict=True)
    ]
