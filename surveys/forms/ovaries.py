"""Forms for one female's ovary: its histology slide, and its tissue samples."""

from functools import cached_property
from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.text import Message, message_type
from surveys.domain.columns import FISH, OVARY_SAMPLES
from surveys.domain.ovary_scales import NO_FOLLICLES, NOT_LATELY
from surveys.domain.plausibility.flags import Flag
from surveys.domain.species import Species
from surveys.domain.value_labels import NO_POF, VALUE_LABELS
from surveys.forms.base import EntryForm, RecordForm
from surveys.forms.fields import Label, column_field, menu_of
from surveys.forms.grids import cell_name, count_rows
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.models import Fish, OvarySample

SLIDE_READ = message_type("entry.slide_read", "Read the slide of trawl {trawl}, fish {fish}.")
OVARY_COUNTED = message_type("entry.ovary_counted", "Counted the ovary samples of trawl {trawl}, fish {fish}.")

SLIDE_FIELDS = ("oocyte_class", "follicle_stage", "pof", "atretic_state", "hydrated", "mature", "note")
SLIDE_HELP: dict[str, Label] = {
    "pof": gettext_lazy(
        "Choose “none” if the slide shows no postovulatory follicles (POFs). "
        "If you leave this blank, the slide counts as not read."
    ),
    "follicle_stage": gettext_lazy(
        "Choose “none” if the slide shows no postovulatory follicles (POFs). "
        "The species profile turns a stage and the hour of the trawl into the day of spawning."
    ),
    "hydrated": gettext_lazy("If you leave this blank, EPM fills it in from the most advanced oocytes."),
    "mature": gettext_lazy(
        "If you leave this blank, EPM fills it in from the slide. Yolked oocytes, POFs or atresia mean yes."
    ),
}
# The states of Hunter and Macewicz (1985). Each label starts with the key that chooses it.
ATRETIC_STATES: dict[str, Label] = {
    "0": gettext_lazy("0: yolked oocytes, none of them in alpha atresia"),
    "1": gettext_lazy("1: less than half of the yolked oocytes in alpha atresia"),
    "2": gettext_lazy("2: half or more of the yolked oocytes in alpha atresia"),
    "3": gettext_lazy("3: no yolked oocytes, but beta atresia"),
}
# Partially yolked oocytes are absent, because they do not show whether a female is mature.
IS_MATURE_BY_OOCYTE_CLASS = {"unyolked": False, "yolked": True, "hydrated": True}

SAMPLE_COLUMNS = ("sample_weight_g", "hydrated_oocytes")
MIN_SAMPLE_ROWS = 3
MAX_SAMPLE_ROWS = 50


class SlideForm(RecordForm):
    """What the slide of one ovary shows: oocytes, postovulatory follicles (POFs) and atresia."""

    record: Fish
    is_checked = True

    def build(self) -> dict[str, forms.Field]:
        special_menus = {
            "follicle_stage": self._follicle_stage_menu(),
            "pof": self._pof_menu(),
            "atretic_state": ATRETIC_STATES,
        }
        fields: dict[str, forms.Field] = {}
        for name in filter(self._is_shown, SLIDE_FIELDS):
            menu = special_menus.get(name) or menu_of(FISH[name])
            fields[name] = column_field(FISH[name], menu=menu, help_text=SLIDE_HELP.get(name, ""))
        return fields

    @cached_property
    def species(self) -> Species:
        """The profile of the fish's species."""
        return self.record.cruise.profile.as_species()

    def _is_shown(self, name: str) -> bool:
        """Whether the slide has this field. With a table of spawning days, a stage is read in place of a POF age."""
        if name == "follicle_stage":
            return bool(self.species.follicles.stages or self.record.follicle_stage)
        if name == "pof":
            return bool(not self.species.follicles.table or self.record.pof)
        return True

    def _follicle_stage_menu(self) -> dict[str, Label]:
        menu: dict[str, Label] = {NO_FOLLICLES: VALUE_LABELS["pof"][NO_POF]}
        menu |= {stage: stage for stage in self.species.follicles.stages}
        if self.record.follicle_stage:
            # An imported stage may not be on the scale.
            menu.setdefault(self.record.follicle_stage, self.record.follicle_stage)
        return menu

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if column in ("hydrated", "mature") and not self.data[column]:
            # It was filled in from the slide.
            return ["oocyte_class"]
        return super().fields_of(flag, column)

    def _pof_menu(self) -> dict[str, Label]:
        """Return the POF ages that the species' profile describes, or else the usual ones."""
        menu: dict[str, Label] = dict(VALUE_LABELS["pof"])
        descriptions = self.species.follicle_classes
        if descriptions:
            menu = {NO_POF: menu[NO_POF]}
            for day, description in enumerate(descriptions):
                menu[str(day)] = f"{day}: {description}"
        if self.record.pof:
            # An imported age may be beyond the list.
            menu.setdefault(self.record.pof, self.record.pof)
        return menu

    def clean(self) -> None:
        if self.errors or not self.cleaned_data["oocyte_class"]:
            return
        self._fill_or_check_hydrated()
        self._fill_or_check_mature()

    def _fill_or_check_hydrated(self) -> None:
        values = self.cleaned_data
        has_hydrated_oocytes = values["oocyte_class"] == "hydrated"
        if values["hydrated"] is None:
            values["hydrated"] = has_hydrated_oocytes
        elif values["hydrated"] != has_hydrated_oocytes:
            error = _("This does not fit your choice of “{oocyte_class}” for the most advanced oocytes.")
            self.add_error("hydrated", error.format(oocyte_class=VALUE_LABELS["oocyte_class"][values["oocyte_class"]]))

    def _fill_or_check_mature(self) -> None:
        values = self.cleaned_data
        slide_shows_mature = self._maturity_on_slide()
        if values["mature"] is None:
            values["mature"] = slide_shows_mature
            if slide_shows_mature is None:
                error = _("Partially yolked oocytes alone do not show whether the fish is mature. Choose yes or no.")
                self.add_error("mature", error)
            return
        if slide_shows_mature in (None, values["mature"]) or values["note"]:
            return
        if slide_shows_mature:
            self.add_error("mature", _("The slide shows a mature fish. Change your answer, or write a note."))
        else:
            self.add_error("mature", _("The slide shows an immature fish. Change your answer, or write a note."))

    def _maturity_on_slide(self) -> bool | None:
        """Return whether the slide shows a mature female, or None if it does not decide that."""
        values = self.cleaned_data
        has_pofs = values.get("pof") not in (None, NO_POF) or self._stage_shows_pofs(values.get("follicle_stage"))
        if has_pofs or values["atretic_state"]:
            return True
        return IS_MATURE_BY_OOCYTE_CLASS.get(values["oocyte_class"])

    def _stage_shows_pofs(self, stage: str | None) -> bool:
        """Whether the profile's table says that a female at this stage may have spawned in the last days."""
        return any(row.stage == stage and row.days != NOT_LATELY for row in self.species.follicles.table)

    def summary(self) -> Message:
        return SLIDE_READ(trawl=self.record.trawl.code, fish=self.record.code)

    def next_url(self) -> str:
        return queues.SLIDES.next_url(self.user, self.record.cruise, after=self.record.pk)


class OvarySamplesForm(EntryForm):
    """The weight of one ovary, and the hydrated oocytes in its weighed samples. These give the batch fecundity."""

    is_checked = True

    def __init__(self, request: HttpRequest, fish: Fish) -> None:
        self.fish = fish
        self.samples = list(fish.ovary_samples.order_by("pk"))
        self.focus = cell_name("sample_weight_g", 0) if fish.gonad_weight_g else "gonad_weight_g"
        super().__init__(request, fish.cruise)

    def build(self) -> dict[str, forms.Field]:
        self.row_count = count_rows(
            self.posted,
            "sample_weight_g",
            stored_rows=len(self.samples),
            min_rows=MIN_SAMPLE_ROWS,
            max_rows=MAX_SAMPLE_ROWS,
        )
        fields: dict[str, forms.Field] = {}
        fields["gonad_weight_g"] = column_field(FISH["gonad_weight_g"], label=_("Ovary weight (g)"))
        for row in range(self.row_count):
            for name in SAMPLE_COLUMNS:
                column = OVARY_SAMPLES[name]
                label = _("Sample {sample}, {column}").format(sample=row + 1, column=column.heading)
                fields[cell_name(name, row)] = column_field(column, label=label, required=False)
        help_text = _("Fill this in only if you counted the batch in another way. EPM then uses it, not the samples.")
        fields["batch_fecundity"] = column_field(FISH["batch_fecundity"], help_text=help_text)
        return fields

    def stored(self) -> dict[str, Any]:
        values = {"gonad_weight_g": self.fish.gonad_weight_g, "batch_fecundity": self.fish.batch_fecundity}
        for row, sample in enumerate(self.samples):
            for name in SAMPLE_COLUMNS:
                values[cell_name(name, row)] = getattr(sample, name)
        return values

    def subject(self) -> models.Model:
        return self.fish

    def fields_of(self, flag: Flag, column: str) -> list[str]:
        if column not in SAMPLE_COLUMNS:
            return super().fields_of(flag, column)
        cells = [cell_name(column, row) for row in range(self.row_count)]
        # A sample has no identifier, so it is known by the value at fault. Without one, the flag is on all of them.
        values = flag.values if isinstance(flag.values, list) else []
        cells_at_fault = [cell for cell in cells if self.data[cell].strip() and self.cleaned_data[cell] in values]
        return cells_at_fault or cells

    def rows(self) -> list[list[forms.BoundField]]:
        """Return the cells of each row, for the page."""
        return [[self[cell] for cell in _sample_cells(row)] for row in range(self.row_count)]

    def clean(self) -> None:
        if self.errors:
            return
        for row in range(self.row_count):
            blank_cells = [cell for cell in _sample_cells(row) if self.cleaned_data[cell] is None]
            if len(blank_cells) == 1:
                self.add_error(blank_cells[0], _("A sample needs both its weight and its count."))

    def save(self, edit: Edit) -> Message:
        self.fish.gonad_weight_g = self.cleaned_data["gonad_weight_g"]
        self.fish.batch_fecundity = self.cleaned_data["batch_fecundity"]
        edit.save(self.fish)
        for row in range(self.row_count):
            self._save_row(edit, row)
        return OVARY_COUNTED(trawl=self.fish.trawl.code, fish=self.fish.code)

    def _save_row(self, edit: Edit, row: int) -> None:
        """Save the sample in a row, or delete it if the row has been cleared."""
        sample = self.samples[row] if row < len(self.samples) else OvarySample(fish=self.fish)
        weight_g = self.cleaned_data[cell_name("sample_weight_g", row)]
        if weight_g is not None:
            sample.sample_weight_g = weight_g
            sample.hydrated_oocytes = self.cleaned_data[cell_name("hydrated_oocytes", row)]
            edit.save(sample)
        elif sample.pk:
            edit.delete([sample])

    def next_url(self) -> str:
        return queues.OVARIES.next_url(self.user, self.fish.cruise, after=self.fish.pk)


def _sample_cells(row: int) -> list[str]:
    return [cell_name(name, row) for name in SAMPLE_COLUMNS]
