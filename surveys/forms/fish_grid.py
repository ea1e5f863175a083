"""The grid of one trawl's fish. Each row is a record of its own, so that two people can work on one trawl."""

import re
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from epmsite.text import Message, MessageType, message_type, plural_message_type, sentences
from surveys.domain.cells import format_value
from surveys.domain.columns import FISH
from surveys.domain.plausibility.flags import Flag
from surveys.forms.base import EntryForm, RecordForm
from surveys.forms.fields import column_field, menu_of
from surveys.forms.grids import cell_name
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.models import Cruise, Fish, Trawl

ONE_FISH_ADDED = message_type("entry.fish_added", "Added trawl {trawl}, fish {fish}.")
ONE_FISH_CHANGED = message_type("entry.fish_changed", "Changed trawl {trawl}, fish {fish}.")
ONE_FISH_DELETED = message_type("entry.fish_deleted", "Deleted trawl {trawl}, fish {fish}.")
SEVERAL_FISH_ADDED = plural_message_type(
    "entry.several_fish_added", "Added {count:,} fish to trawl {trawl}.", "Added {count:,} fish to trawl {trawl}."
)
SEVERAL_FISH_CHANGED = plural_message_type(
    "entry.several_fish_changed", "Changed {count:,} fish of trawl {trawl}.", "Changed {count:,} fish of trawl {trawl}."
)
SEVERAL_FISH_DELETED = plural_message_type(
    "entry.several_fish_deleted", "Deleted {count:,} fish of trawl {trawl}.", "Deleted {count:,} fish of trawl {trawl}."
)

# The column that holds a fish's number, which is the attribute `code` of its record.
NUMBER = "fish"
# These help a technician to recognise a fish that someone else has entered.
DESCRIPTIVE_MEASUREMENTS = ("sex", "length_mm", "weight_g", "gonad_weight_g")
MEASUREMENTS = (*DESCRIPTIVE_MEASUREMENTS, "mature", "random_sample")
# The grid also has this column if the species has a scale of maturity, or if a fish has a stage already.
MATURITY_STAGE = "maturity_stage"
NUMBER_CELL_PATTERN = re.compile(r"fish-(?P<row>[0-9]{1,4})")
SPARE_ROWS = 10
MAX_ROWS = 2500


class FishRow(NamedTuple):
    """One row of the grid. `fish` is None if the row has not been saved."""

    fish: Fish | None
    cells: list[forms.BoundField]


class FishGridForm(EntryForm):
    """The measurements of all the fish of one trawl. A row whose cells are all cleared deletes its fish."""

    cruise: Cruise
    is_checked = True

    def __init__(self, request: HttpRequest, cruise: Cruise, trawl: Trawl) -> None:
        self.trawl = trawl
        self.fish_by_code = {fish.code: fish for fish in cruise.fish().filter(trawl=trawl).order_by("pk")}
        has_stages = bool(cruise.profile.as_species().maturity.stages)
        has_stages = has_stages or any(fish.maturity_stage for fish in self.fish_by_code.values())
        self.measurements = (*MEASUREMENTS, MATURITY_STAGE) if has_stages else MEASUREMENTS
        self.columns = [FISH[name] for name in (NUMBER, *self.measurements)]
        super().__init__(request, cruise)

    def build(self) -> dict[str, forms.Field]:
        self.fish_by_row = self._match_rows_to_fish()
        first_blank_row = min(len(self.fish_by_code), len(self.fish_by_row) - 1)
        self.focus = cell_name("sex", first_blank_row)
        # These are translated once, because a grid can have thousands of cells.
        headings = self.headings()
        label_with_number = _("Fish {fish}, {column}")
        label_without_number = _("Row {row}, {column}")
        fields: dict[str, forms.Field] = {}
        for row, fish in enumerate(self.fish_by_row):
            code = fish.code if fish else self.posted.get(cell_name(NUMBER, row))
            label_template = label_with_number if code else label_without_number
            for column, heading in zip(self.columns, headings, strict=True):
                label = label_template.format(fish=code, row=row + 1, column=heading)
                fields[cell_name(column.name, row)] = column_field(column, label=label, required=False)
        return fields

    def _match_rows_to_fish(self) -> list[Fish | None]:
        """Return the stored fish of each row: the one that the row showed when the page was opened, or None."""
        matches = [NUMBER_CELL_PATTERN.fullmatch(name) for name in self.posted]
        posted_rows = [int(match["row"]) for match in matches if match]
        if not posted_rows:
            spare_rows = [None for _row in range(SPARE_ROWS)]
            return [*self.fish_by_code.values(), *spare_rows]
        row_count = min(max(posted_rows) + 1, MAX_ROWS)
        opened_codes = [self.opened_texts.get(cell_name(NUMBER, row), "").strip() for row in range(row_count)]
        unmatched_fish = {code: fish for code, fish in self.fish_by_code.items() if code not in opened_codes}
        fish_by_row = []
        for row, code in enumerate(opened_codes):
            fish_by_row.append(self.fish_by_code.get(code) or self._pop_identical_fish(row, unmatched_fish))
        return fish_by_row

    def _pop_identical_fish(self, row: int, unmatched_fish: dict[str, Fish]) -> Fish | None:
        """Take from `unmatched_fish` the one that equals a new row, if there is one.

        This happens when the row was saved, but the server's answer never reached the browser.
        """
        typed_code = self.posted.get(cell_name(NUMBER, row), "").strip()
        fish = unmatched_fish.get(typed_code)
        if fish is None:
            return None
        typed_values = {}
        for name in self.measurements:
            try:
                typed_values[name] = column_field(FISH[name]).to_python(self.posted.get(cell_name(name, row)))
            except forms.ValidationError:
                return None
        typed_values["random_sample"] = _is_random(typed_values["random_sample"])
        if any(getattr(fish, name) != value for name, value in typed_values.items()):
            return None
        return unmatched_fish.pop(typed_code)

    def stored(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for row, fish in enumerate(self.fish_by_row):
            if fish:
                values[cell_name(NUMBER, row)] = fish.code
                for name in self.measurements:
                    values[cell_name(name, row)] = getattr(fish, name)
        return values

    def text_of(self, name: str, value: Any) -> str:
        # Most fish are in the random sample, so only the exceptions are written.
        if value is True and name.startswith("random_sample"):
            return ""
        return super().text_of(name, value)

    def subject(self) -> models.Model:
        return self.trawl

    def record_key(self, name: str) -> str:
        """Return the number of the field's row."""
        return name.rpartition("-")[2]

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if column not in self.measurements or flag.key is None:
            return []
        _trawl, code = flag.key
        return [cell_name(column, self.row_by_code[code])]

    @cached_property
    def row_by_code(self) -> dict[str, int]:
        """The row in which each fish's number is typed, once the form is valid."""
        return {self.cleaned_data[cell_name(NUMBER, row)]: row for row in range(len(self.fish_by_row))}

    def headings(self) -> list[str]:
        """Return the heading of each column."""
        return [str(column.heading) for column in self.columns]

    def rows(self) -> list[FishRow]:
        """Return the rows for the page."""
        rows = []
        for row, fish in enumerate(self.fish_by_row):
            cells = [self[name] for name in self._cell_names(row)]
            rows.append(FishRow(fish, cells))
        return rows

    def _cell_names(self, row: int) -> list[str]:
        return [cell_name(column.name, row) for column in self.columns]

    def clean(self) -> None:
        earlier_codes: set[str] = set()
        for row, fish in enumerate(self.fish_by_row):
            number_cell = cell_name(NUMBER, row)
            code = self.cleaned_data.get(number_cell)
            if code is None:
                error = self._error_of_missing_number(row, fish)
            else:
                error = self._error_of_taken_number(code, fish, earlier_codes)
                earlier_codes.add(code)
            if error:
                self.add_error(number_cell, error)

    def _error_of_missing_number(self, row: int, fish: Fish | None) -> str | None:
        """Return why a row cannot be saved without a valid fish number, if it cannot."""
        number_is_blank = cell_name(NUMBER, row) in self.cleaned_data
        if number_is_blank and any(self.data[cell_name(name, row)].strip() for name in self.measurements):
            return _("The fish needs a number.")
        if fish and _has_ovary_data(fish):
            return _("This fish has a slide reading or ovary samples. To delete it with them, open its own page.")
        if fish and (fish.otolith or fish.age_years is not None):
            return _("This fish has an otolith or an age. To delete it with them, open its own page.")
        return None

    def _error_of_taken_number(self, code: str, fish: Fish | None, earlier_codes: set[str]) -> str | None:
        """Return an error if a row's number belongs to another fish, stored or in an earlier row."""
        stored_fish = self.fish_by_code.get(code)
        if stored_fish and stored_fish not in self.fish_by_row:
            error = _(
                "Someone has just added a fish {fish} ({measurements}). "
                "Give your fish another number, or clear its row."
            )
            return error.format(fish=code, measurements=_measurements_text(stored_fish))
        if code in earlier_codes or (stored_fish and stored_fish != fish):
            return _("The trawl already has a fish {fish}.").format(fish=code)
        return None

    def save(self, edit: Edit) -> Message:
        added_codes = []
        changed_codes = []
        deleted_codes = []
        for row, fish in enumerate(self.fish_by_row):
            if not self.differs(self._cell_names(row)):
                continue
            code = self.cleaned_data[cell_name(NUMBER, row)]
            if fish is None:
                added_codes.append(code)
                self._save_row(edit, row, Fish(trawl=self.trawl, further_species=self.cruise.further_species))
            elif code is None:
                deleted_codes.append(fish.code)
                edit.delete([fish])
            else:
                changed_codes.append(code)
                self._save_row(edit, row, fish)
        return sentences(
            self._summary(added_codes, ONE_FISH_ADDED, SEVERAL_FISH_ADDED),
            self._summary(changed_codes, ONE_FISH_CHANGED, SEVERAL_FISH_CHANGED),
            self._summary(deleted_codes, ONE_FISH_DELETED, SEVERAL_FISH_DELETED),
        )

    def _save_row(self, edit: Edit, row: int, fish: Fish) -> None:
        fish.code = self.cleaned_data[cell_name(NUMBER, row)]
        for name in self.measurements:
            setattr(fish, name, self.cleaned_data[cell_name(name, row)])
        fish.random_sample = _is_random(fish.random_sample)
        edit.save(fish)

    def _summary(self, codes: list[str], of_one: MessageType, of_several: MessageType) -> Message | None:
        """Return a sentence that names one fish or counts several. Return None if there are no fish."""
        if not codes:
            return None
        if len(codes) == 1:
            return of_one(trawl=self.trawl.code, fish=codes[0])
        return of_several(trawl=self.trawl.code, count=len(codes))

    def next_url(self) -> str:
        next_trawl = self.trawl.cruise.trawls.filter(pk__gt=self.trawl.pk).order_by("pk").first()
        if next_trawl:
            return self.cruise.url("fish-grid", next_trawl.pk)
        return queues.SLIDES.page_url(self.cruise)


def _is_random(answer: bool | None) -> bool:
    """Return whether a fish is in the random sample. A blank cell means that it is."""
    return answer is not False


def _has_ovary_data(fish: Fish) -> bool:
    """Return whether a fish has data that the grid does not show."""
    has_slide = fish.pof or fish.oocyte_class or fish.follicle_stage
    return bool(has_slide or fish.batch_fecundity or fish.ovary_samples.exists())


def _measurements_text(fish: Fish) -> str:
    texts = [format_value(getattr(fish, name)) for name in DESCRIPTIVE_MEASUREMENTS]
    return ", ".join(text for text in texts if text)


class FishForm(RecordForm):
    """One fish's row of the grid on a page of its own, for a correction."""

    record: Fish
    is_checked = True

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {"code": column_field(FISH[NUMBER])}
        for name in (*MEASUREMENTS, MATURITY_STAGE, "otolith", "age_years", "note"):
            fields[name] = column_field(FISH[name], menu=menu_of(FISH[name]))
        fields["random_sample"].required = True
        return fields

    def clean(self) -> None:
        siblings = self.record.trawl.fish.filter(further_species=self.record.further_species)
        self.refuse_taken_code(siblings, _("There is already a fish {code} in this trawl."))

    def summary(self) -> Message:
        return ONE_FISH_CHANGED(trawl=self.record.trawl.code, fish=self.record.code)

    def next_url(self) -> str:
        return reverse("fish", args=[self.record.pk])
