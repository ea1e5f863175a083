"""The otolith reader's grid of one trawl's fish. Each row is a record of its own, so that two can work on a trawl."""

import re
from typing import Any, NamedTuple

from django import forms
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext as _

from epmsite.text import Message, message_type, plural_message_type
from surveys.domain.cells import format_value
from surveys.domain.columns import FISH
from surveys.domain.plausibility.flags import Flag
from surveys.forms.base import EntryForm
from surveys.forms.fields import ParsedField, column_field, parse_typed_cell
from surveys.forms.grids import cell_name
from surveys.history.log import Edit
from surveys.models import Cruise, Fish, Trawl

ONE_FISH_AGED = message_type("entry.fish_aged", "Entered the otolith of trawl {trawl}, fish {fish}.")
SEVERAL_FISH_AGED = plural_message_type(
    "entry.several_fish_aged",
    "Entered the otolith of {count:,} fish of trawl {trawl}.",
    "Entered the otoliths of {count:,} fish of trawl {trawl}.",
)

# These help a reader to recognise a fish, and cannot be changed here.
SHOWN_COLUMNS = ("sex", "length_mm", "weight_g")
TYPED_COLUMNS = ("otolith", "age_years", "note")
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_PLUS_GROUP = re.compile(r"[0-9]+\s*\+")


class AgeRow(NamedTuple):
    """One row of the grid."""

    fish: Fish
    measurements: list[str]
    cells: list[forms.BoundField]


def _parse_age(text: str) -> Any:
    """Return a typed age. Raise ValueError, with what to type instead, for the usual other ways to write one."""
    if _YEAR.fullmatch(text.strip()):
        raise ValueError(_("This looks like a year of birth. Type the age: the year of capture minus this year."))
    if _PLUS_GROUP.fullmatch(text.strip()):
        raise ValueError(_("Type the number without the plus. The plus group is a setting of the estimate."))
    return parse_typed_cell(FISH["age_years"], text)


class AgeGridForm(EntryForm):
    """The otolith numbers and the ages of one trawl's fish of one species. It neither adds nor deletes a fish.

    A field's name ends in its fish's key and not in its row, so a fish that someone adds or deletes moves no age.
    """

    cruise: Cruise
    is_checked = True

    def __init__(self, request: HttpRequest, cruise: Cruise, trawl: Trawl, first_pk: int | None = None) -> None:
        self.trawl = trawl
        self.fish_by_code = {fish.code: fish for fish in cruise.fish().filter(trawl=trawl).order_by("pk")}
        self.focus = self._first_cell(first_pk)
        super().__init__(request, cruise)

    def _first_cell(self, first_pk: int | None) -> str:
        """Return the age of the fish that was asked for, or else of the first that waits to be read."""
        every_fish = list(self.fish_by_code.values())
        asked_for = [fish for fish in every_fish if fish.pk == first_pk]
        unread = [fish for fish in every_fish if fish.age_years is None]
        with_otolith = [fish for fish in unread if fish.otolith]
        candidates = asked_for or with_otolith or unread or every_fish
        return cell_name("age_years", candidates[0].pk) if candidates else ""

    def build(self) -> dict[str, forms.Field]:
        label_template = _("Fish {fish}, {column}")
        headings = {name: str(FISH[name].heading) for name in TYPED_COLUMNS}
        fields: dict[str, forms.Field] = {}
        for fish in self.fish_by_code.values():
            for name, heading in headings.items():
                label = label_template.format(fish=fish.code, column=heading)
                field = column_field(FISH[name], label=label)
                if name == "age_years":
                    field = ParsedField(_parse_age, label=label, required=False, widget=field.widget)
                fields[cell_name(name, fish.pk)] = field
        return fields

    def stored(self) -> dict[str, Any]:
        every_fish = self.fish_by_code.values()
        return {cell_name(name, fish.pk): getattr(fish, name) for fish in every_fish for name in TYPED_COLUMNS}

    def subject(self) -> models.Model:
        return self.trawl

    def record_key(self, name: str) -> str:
        """Return the key of the field's fish."""
        return name.rpartition("-")[2]

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if column not in TYPED_COLUMNS or flag.key is None:
            return []
        _trawl, code = flag.key
        return [cell_name(column, self.fish_by_code[str(code)].pk)]

    def headings(self) -> list[str]:
        """Return the heading of each column."""
        return [str(FISH[name].heading) for name in ("fish", *SHOWN_COLUMNS, *TYPED_COLUMNS)]

    def rows(self) -> list[AgeRow]:
        """Return the rows for the page."""
        rows = []
        for fish in self.fish_by_code.values():
            measurements = [format_value(getattr(fish, name)) for name in SHOWN_COLUMNS]
            rows.append(AgeRow(fish, measurements, [self[cell] for cell in _cell_names(fish)]))
        return rows

    def clean(self) -> None:
        lost_cells = [name for name in self.opened_texts if name not in self.fields]
        if any(self.posted.get(name, "") != self.opened_texts[name] for name in lost_cells):
            raise forms.ValidationError(
                _("Someone has just deleted a fish whose row you changed. Save again to keep your other rows.")
            )

    def save(self, edit: Edit) -> Message:
        changed = [fish for fish in self.fish_by_code.values() if self.differs(_cell_names(fish))]
        for fish in changed:
            for name in TYPED_COLUMNS:
                setattr(fish, name, self.cleaned_data[cell_name(name, fish.pk)])
            edit.save(fish)
        if len(changed) == 1:
            return ONE_FISH_AGED(trawl=self.trawl.code, fish=changed[0].code)
        return SEVERAL_FISH_AGED(trawl=self.trawl.code, count=len(changed))

    def next_url(self) -> str:
        later_fish = self.cruise.fish().filter(trawl__gt=self.trawl.pk).order_by("trawl_id").first()
        if later_fish:
            return self.cruise.url("age-grid", later_fish.trawl_id)
        return self.cruise.url("otoliths", cruise=self.cruise.pk)


def _cell_names(fish: Fish) -> list[str]:
    return [cell_name(name, fish.pk) for name in TYPED_COLUMNS]
