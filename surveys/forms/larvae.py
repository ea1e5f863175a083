"""The form for the lengths of one tow's larvae."""

from typing import Any

from django import forms
from django.db import models
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from epmsite.text import Message, message_type
from surveys.domain.columns import LARVAE
from surveys.domain.plausibility.flags import Flag
from surveys.forms.base import EntryForm
from surveys.forms.fields import column_field
from surveys.forms.grids import cell_name, count_rows
from surveys.history.log import Edit
from surveys.models import Cruise, EggCount, LarvaCount

# The number stands apart from the sentence, because it may be fractional and so has no plural form.
LARVAE_MEASURED = message_type("entry.larvae_measured", "Measured the larvae of tow {tow}. Total: {larvae:,.10g}.")

COLUMN_NAMES = ("length_mm", "larvae")
MIN_ROWS = 8
MAX_ROWS = 500
# Counts may be fractional, so their sum has a rounding error.
ROUNDING_TOLERANCE = 1e-6


def unmeasured_jars(cruise: Cruise) -> QuerySet[EggCount]:
    """Return the jars of a cruise that hold larvae, none of which has been measured yet."""
    species_id = cruise.profile.species_id
    lengths = LarvaCount.objects.filter(tow=OuterRef("tow"), species=species_id)
    jars = EggCount.objects.filter(tow__cruise=cruise, tow__failed=False, species=species_id, larvae__gt=0)
    return jars.filter(~Exists(lengths)).order_by("tow_id")


class LarvaeForm(EntryForm):
    """The number of larvae in one jar, and a grid with the number at each length."""

    cruise: Cruise
    focus = cell_name("length_mm", 0)
    is_checked = True

    def __init__(self, request: HttpRequest, jar: EggCount) -> None:
        self.tow = jar.tow
        self.jar = jar
        self.length_classes = list(jar.tow.larva_counts.filter(species=jar.species_id).order_by("length_mm"))
        # `clean` fills this from the grid.
        self.larvae_by_length_mm: dict[float, float] = {}
        super().__init__(request, jar.cruise)

    def build(self) -> dict[str, forms.Field]:
        self.row_count = count_rows(
            self.posted, "length_mm", stored_rows=len(self.length_classes), min_rows=MIN_ROWS, max_rows=MAX_ROWS
        )
        total_field = column_field(
            LARVAE["larvae"],
            label=_("Larvae in the jar"),
            required=False,
            help_text=_(
                "If you measure only some of the larvae, EPM scales your counts up to this total. "
                "Type 0 if the jar had no larvae."
            ),
        )
        fields: dict[str, forms.Field] = {"total": total_field}
        for row in range(self.row_count):
            for name in COLUMN_NAMES:
                column = LARVAE[name]
                label = _("Row {row}, {column}").format(row=row + 1, column=column.heading)
                fields[cell_name(name, row)] = column_field(column, label=label, required=False)
        return fields

    def stored(self) -> dict[str, Any]:
        values = {"total": self.jar.larvae}
        for row, length_class in enumerate(self.length_classes):
            for name in COLUMN_NAMES:
                values[cell_name(name, row)] = getattr(length_class, name)
        return values

    def subject(self) -> models.Model:
        return self.tow

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if flag.table != "larvae" or flag.key is None:
            return ["total"] if column == "larvae" else []
        if column not in COLUMN_NAMES:
            return []
        *_tow_and_species, length_mm = flag.key
        rows = [row for row in range(self.row_count) if self.cleaned_data[cell_name("length_mm", row)] == length_mm]
        return [cell_name(column, row) for row in rows]

    def rows(self) -> list[list[forms.BoundField]]:
        """Return the cells of each row, for the page."""
        return [[self[cell_name(name, row)] for name in COLUMN_NAMES] for row in range(self.row_count)]

    def clean(self) -> None:
        if self.errors:
            return
        for row in range(self.row_count):
            self._read_row(row)
        total = self.cleaned_data["total"]
        if self.errors or total is None:
            return
        measured = sum(self.larvae_by_length_mm.values())
        if measured > total + ROUNDING_TOLERANCE:
            error = _("The rows add up to {measured:,.10g}, which is more than this total. Correct one or the other.")
            self.add_error("total", error.format(measured=measured))

    def _read_row(self, row: int) -> None:
        """Add a row to `larvae_by_length_mm`, or add its error. A blank row is skipped."""
        length_cell = cell_name("length_mm", row)
        larvae_cell = cell_name("larvae", row)
        length_mm = self.cleaned_data[length_cell]
        larvae = self.cleaned_data[larvae_cell]
        if length_mm is None and larvae is None:
            return
        if length_mm is None or larvae is None:
            blank_cell = length_cell if length_mm is None else larvae_cell
            self.add_error(blank_cell, _("A row needs both its length and its count."))
        elif length_mm in self.larvae_by_length_mm:
            error = _("An earlier row already has the length {length_mm:g} mm. Add this count to that row.")
            self.add_error(length_cell, error.format(length_mm=length_mm))
        else:
            self.larvae_by_length_mm[length_mm] = larvae

    def save(self, edit: Edit) -> Message:
        self.jar.larvae = self.cleaned_data["total"]
        edit.save(self.jar)
        edit.delete([stored for stored in self.length_classes if stored.length_mm not in self.larvae_by_length_mm])
        stored_by_length_mm = {stored.length_mm: stored for stored in self.length_classes}
        for length_mm, larvae in self.larvae_by_length_mm.items():
            length_class = stored_by_length_mm.get(length_mm)
            if length_class is None:
                length_class = LarvaCount(tow=self.tow, species=self.jar.species, length_mm=length_mm)
            length_class.larvae = larvae
            edit.save(length_class)
        return LARVAE_MEASURED(tow=self.tow.code, larvae=sum(self.larvae_by_length_mm.values()))

    def next_url(self) -> str:
        next_jar = unmeasured_jars(self.cruise).filter(tow__gt=self.tow.pk).first()
        if next_jar:
            return self.cruise.url("measure", next_jar.tow_id)
        return self.cruise.url("larvae", self.cruise.pk)
