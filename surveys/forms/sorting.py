"""The form for sorting one jar: the eggs and larvae of each species in it."""

from typing import Any, NamedTuple

from django import forms
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext as _

from epmsite.text import Message, message_type
from surveys.domain.columns import IDENTIFIER_LENGTH, species_key, tows_table
from surveys.domain.plausibility.flags import Flag
from surveys.forms.base import EntryForm
from surveys.forms.fields import EGGS, column_field, text_field
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.laboratory.blind_reading import is_blind_to, note_sighting
from surveys.laboratory.labels import is_label_of
from surveys.models import Cruise, EggCount, Progress, Species

JAR_SORTED = message_type("entry.jar_sorted", "Sorted jar {tow}. Eggs of {species}: {eggs:,.10g}.")

# A row is known by its species' primary key. This is the key of the last row, where a new species is typed.
NEW_ROW = "new"
RowKey = int | str


class SpeciesRow(NamedTuple):
    """One species' row of the page."""

    name: str
    cells: list[forms.BoundField]


class SortingForm(EntryForm):
    """The counts of one jar. The target species is the one that the cruise is seen as, whose count is required."""

    cruise: Cruise
    is_checked = True
    is_of_one_species = False

    def __init__(self, request: HttpRequest, target_count: EggCount) -> None:
        self.tow = tow = target_count.tow
        cruise = target_count.cruise
        egg_counts = tow.egg_counts.select_related("species", "sorted_by")
        self.counts_by_species_id = {egg_count.species_id: egg_count for egg_count in egg_counts}
        self.target_count = self.counts_by_species_id[target_count.species_id]
        # The cruise's other species. One that was sorted from another fraction of the jar has only its own page.
        self.staged_species: dict[int, Cruise] = {cruise.profile.species_id: cruise}
        self.species_sorted_apart: list[Cruise] = []
        for of_species in cruise.each_species():
            count = self.counts_by_species_id[of_species.profile.species_id]
            if count.fraction_sorted in (None, self.target_count.fraction_sorted):
                self.staged_species[count.species_id] = of_species
            else:
                self.species_sorted_apart.append(of_species)
        # Once a species has been found on the cruise, every jar has a row for it.
        other_counts = EggCount.objects.filter(tow__cruise=tow.cruise, progress=Progress.OTHER_SPECIES)
        other_species = Species.objects.filter(pk__in=other_counts.values("species")).order_by("name")
        self.listed_species = [*(other.profile.species for other in self.staged_species.values()), *other_species]
        super().__init__(request, cruise)

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for species in self.listed_species:
            fields |= _count_fields(species.pk, species.name)
        fields[_eggs_cell(self.target_count.species_id)].required = True
        fields["new_species"] = text_field(_("Another species"), IDENTIFIER_LENGTH)
        fields |= _count_fields(NEW_ROW, _("Another species"))
        columns = tows_table(0)
        fields["fraction_sorted"] = column_field(
            columns["fraction_sorted"], required=True, help_text=_("For example, 1, 0.25 or 1/4")
        )
        fields["other_inside_label"] = text_field(
            _("Inside label"),
            columns["other_inside_label"].longest,
            help_text=_("You may scan or type it. If it differs from the outside label, write a note."),
            widget=forms.TextInput({"data-scan": True}),
        )
        fields["sorting_note"] = text_field(_("Note"))
        return fields

    def stored(self) -> dict[str, Any]:
        target = self.target_count
        values: dict[str, Any] = {
            "fraction_sorted": target.fraction_sorted,
            "other_inside_label": target.other_inside_label,
            "sorting_note": target.sorting_note,
        }
        if target.progress == Progress.TO_SORT:
            # Most jars are sorted whole.
            values["fraction_sorted"] = target.fraction_sorted or 1
        for species_id, egg_count in self.counts_by_species_id.items():
            values[_eggs_cell(species_id)] = egg_count.total_eggs
            values[_larvae_cell(species_id)] = egg_count.larvae
        return values

    def subject(self) -> models.Model:
        return self.tow

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if column not in ("total_eggs", "larvae"):
            return super().fields_of(flag, column)
        row = self._row_of(flag)
        return [_eggs_cell(row) if column == "total_eggs" else _larvae_cell(row)]

    def _row_of(self, flag: Flag) -> RowKey:
        if flag.table != "other_counts" or flag.key is None:
            return self.target_count.species_id
        _tow, name = flag.key
        rows = (species.pk for species in self.listed_species if species_key(species.name) == species_key(name))
        return next(rows, NEW_ROW)

    def rows(self) -> list[SpeciesRow]:
        """Return the row of each species that is listed, with the target species first."""
        return [SpeciesRow(species.name, self._cells(species.pk)) for species in self.listed_species]

    def new_row(self) -> list[forms.BoundField]:
        """Return the cells in which a new species is typed: its name, its eggs and its larvae."""
        return [self["new_species"], *self._cells(NEW_ROW)]

    def _cells(self, row: RowKey) -> list[forms.BoundField]:
        return [self[_eggs_cell(row)], self[_larvae_cell(row)]]

    def clean(self) -> None:
        self._check_inside_label()
        for species_id in self.staged_species:
            self._check_against_staged_eggs(self.counts_by_species_id[species_id])
        self._check_new_species()

    def _check_inside_label(self) -> None:
        """Keep the inside label only if it is that of another jar, and then require a note."""
        inside_label = self.cleaned_data.get("other_inside_label")
        if not inside_label:
            return
        if is_label_of(inside_label, self.tow):
            self.cleaned_data["other_inside_label"] = None
        elif not self.cleaned_data.get("sorting_note"):
            error = _("The inside label is not that of jar {tow}. Describe in the note what you found.")
            self.add_error("sorting_note", error.format(tow=self.tow.code))

    def _check_against_staged_eggs(self, target: EggCount) -> None:
        """Require a note for a new count of eggs that differs from the number that has been staged."""
        if not target.is_staged or self.cleaned_data.get("sorting_note"):
            return
        typed_eggs = self.cleaned_data.get(_eggs_cell(target.species_id))
        if typed_eggs in (None, target.total_eggs):
            return
        if is_blind_to(self.user, target):
            # Neither the words nor the refusal may depend on the staged total, which would give it away.
            if target.total_eggs is not None:
                error = _("This jar's eggs have been staged. Explain in the note why you change the count.")
                self.add_error("sorting_note", error)
        elif typed_eggs != target.staged_eggs:
            note_sighting(self.user, target)
            error = _(
                "This jar's eggs have been staged, and the stages add up to {staged_eggs:,.10g}. "
                "Explain in the note why your count differs."
            )
            self.add_error("sorting_note", error.format(staged_eggs=target.staged_eggs))

    def _check_new_species(self) -> None:
        if "new_species" not in self.cleaned_data:
            # The name has an error already.
            return
        name = self.cleaned_data["new_species"]
        if name and not species_key(name):
            self.add_error("new_species", _("Use letters in the name of the species."))
        elif name and self._is_listed(name):
            self.add_error("new_species", _("{species} already has its own row.").format(species=name))
        elif bool(name) != self._has_counts(NEW_ROW):
            self.add_error("new_species", _("Another species needs both its name and a count."))

    def _is_listed(self, name: str) -> bool:
        key = species_key(name)
        all_species = [*self.listed_species, *(cruise.profile.species for cruise in self.species_sorted_apart)]
        return any(key in (species.key, species_key(species.name)) for species in all_species)

    def _has_counts(self, row: RowKey) -> bool:
        eggs = self.cleaned_data.get(_eggs_cell(row))
        larvae = self.cleaned_data.get(_larvae_cell(row))
        return eggs is not None or larvae is not None

    def save(self, edit: Edit) -> Message:
        for species in self.listed_species:
            self._save_row(edit, species.pk, species)
        new_name = self.cleaned_data["new_species"]
        if new_name:
            species, _created = Species.objects.get_or_create(key=species_key(new_name), defaults={"name": new_name})
            self._save_row(edit, NEW_ROW, species)
        target = self.target_count
        return JAR_SORTED(tow=self.tow.code, species=target.species.name, eggs=target.total_eggs)

    def _save_row(self, edit: Edit, row: RowKey, species: Species) -> None:
        """Save the counts of one species. A blank row adds no record."""
        values = self.cleaned_data
        egg_count = self.counts_by_species_id.get(species.pk)
        if egg_count is None:
            if not self._has_counts(row):
                return
            egg_count = EggCount(tow=self.tow, species=species)
        elif egg_count.progress == Progress.TO_SORT and not self._has_counts(row) and egg_count.larvae is None:
            # This species is still to be sorted from the jar.
            return
        egg_count.total_eggs = values[_eggs_cell(row)]
        egg_count.larvae = values[_larvae_cell(row)]
        egg_count.fraction_sorted = values["fraction_sorted"]
        egg_count.sorted_by = egg_count.sorted_by or self.user
        if egg_count is self.target_count:
            egg_count.other_inside_label = values["other_inside_label"]
            egg_count.sorting_note = values["sorting_note"]
        elif species.pk in self.staged_species and self.differs([_eggs_cell(row)]):
            egg_count.sorting_note = values["sorting_note"] or egg_count.sorting_note
        if species.pk in self.staged_species:
            egg_count.update_progress(self.staged_species[species.pk].profile)
        edit.save(egg_count)

    def next_url(self) -> str:
        return queues.SORTING.next_url(self.user, self.cruise, after=self.tow.pk)


def _eggs_cell(row: RowKey) -> str:
    return f"total_eggs-{row}"


def _larvae_cell(row: RowKey) -> str:
    return f"larvae-{row}"


def _count_fields(row: RowKey, species_name: str) -> dict[str, forms.Field]:
    """Return the fields for the eggs and the larvae of one species."""
    return {
        _eggs_cell(row): column_field(EGGS, label=_("{species}, eggs").format(species=species_name)),
        _larvae_cell(row): column_field(EGGS, label=_("{species}, larvae").format(species=species_name)),
    }
