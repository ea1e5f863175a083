"""Forms for one female of realised fecundity: her size and histology, her oocyte count, and her atresia."""

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.accounts.roles import BIOLOGY
from epmsite.text import Message, message_type
from surveys.domain.fecundity_columns import (
    ATRESIA_CLASSES,
    COUNT_COLUMNS,
    FECUNDITY_FEMALES,
    STEREOLOGY_COLUMNS,
    STEREOLOGY_COUNTS,
)
from surveys.forms.base import RecordForm
from surveys.forms.fields import Label, column_field, menu_of
from surveys.laboratory import fecundity_work
from surveys.models import Cruise, FecundityFemale

OOCYTES_COUNTED = message_type("entry.oocytes_counted", "Counted the oocytes of female {record}.")
ATRESIA_READ = message_type("entry.atresia_read", "Read the atresia of female {record}.")

_HELP: dict[str, Label] = {
    "haul": gettext_lazy("Give all females of a haul the same name."),
    "passed_histology": gettext_lazy("Yes if her slide shows that she is maturing, and has not begun to spawn."),
    "early_alpha_atresia": gettext_lazy("If you leave this blank, she does not count towards the prevalence."),
    "passed_whole_mount": gettext_lazy("Yes if the sample shows no sign that she has begun to spawn."),
    "usable_points": gettext_lazy("In all the pictures together, without those that miss the ovary."),
    "left_out": gettext_lazy("If you write one, no estimate uses her."),
}


class _FemaleRecordForm(RecordForm):
    """Some of a female's columns, which `sections` names."""

    record: FecundityFemale
    cruise: Cruise
    is_checked = True

    def build(self) -> dict[str, forms.Field]:
        return {name: _field(name) for names in self.sections.values() for name in names}


def _field(name: str) -> forms.Field:
    column = FECUNDITY_FEMALES["female" if name == "code" else name]
    return column_field(column, menu=menu_of(column), help_text=_HELP.get(name, ""))


class FemaleForm(_FemaleRecordForm):
    """Who a female is, her size, and what her slide shows."""

    sections = {
        gettext_lazy("Female"): ("code", "haul", "year", "length_mm", "weight_g", "gonad_weight_g"),
        gettext_lazy("Histology"): ("passed_histology", "spawning", "early_alpha_atresia"),
        gettext_lazy("Remarks"): ("note", "left_out"),
    }

    def __init__(self, request: HttpRequest, cruise: Cruise, record: FecundityFemale) -> None:
        self.awaits_histology = fecundity_work.HISTOLOGY.waiting(cruise).filter(pk=record.pk).exists()
        if record.code:
            self.focus = "passed_histology" if self.awaits_histology and record.weight_g else "length_mm"
        super().__init__(request, cruise, record)

    def build(self) -> dict[str, forms.Field]:
        fields = super().build()
        if self.is_new or not self.user.has_role(*BIOLOGY):
            del fields["left_out"]
        return fields

    def clean(self) -> None:
        self.refuse_taken_code(fecundity_work.females_of(self.cruise), _("There is already a female {code}."))

    def next_url(self) -> str:
        if self.is_new:
            return self.cruise.url("new-fecundityfemale", self.cruise.pk)
        if self.awaits_histology:
            return fecundity_work.next_url(fecundity_work.HISTOLOGY, self.cruise, after=self.record)
        return fecundity_work.list_url(self.cruise)


class OocyteCountForm(_FemaleRecordForm):
    """The whole-mount screening of one female, and the oocytes in a weighed sample of her ovary."""

    sections = {"": ("passed_whole_mount", "oocyte_diameter_p95_um", *COUNT_COLUMNS)}

    def clean(self) -> None:
        if self.errors:
            return
        blank_names = [name for name in COUNT_COLUMNS if self.cleaned_data[name] is None]
        if len(blank_names) == 1:
            self.add_error(blank_names[0], _("A count needs both the weight of the tissue and its oocytes."))

    def summary(self) -> Message:
        return OOCYTES_COUNTED(record=self.record.code)

    def next_url(self) -> str:
        return fecundity_work.next_url(fecundity_work.OOCYTE_COUNT, self.cruise, after=self.record)


class AtresiaForm(_FemaleRecordForm):
    """The stereology of one female's slide: the grid points and the profiles of each class of atretic oocytes."""

    sections = {"": STEREOLOGY_COLUMNS}

    def picture_fields(self) -> list[forms.BoundField]:
        """Return the fields that describe the pictures, for the page."""
        return [self[name] for name in STEREOLOGY_COLUMNS if name not in STEREOLOGY_COUNTS]

    def rows(self) -> list[tuple[str, list[forms.BoundField]]]:
        """Return each class with its points and its profiles, for the page."""
        return [(label, [self[f"{name}_points"], self[f"{name}_profiles"]]) for name, label in ATRESIA_CLASSES.items()]

    def clean(self) -> None:
        if self.errors or all(value is None for value in self.cleaned_data.values()):
            return
        for name in [name for name, value in self.cleaned_data.items() if value is None]:
            if name in STEREOLOGY_COUNTS:
                self.add_error(name, _("Enter 0 if you found none."))
            else:
                self.add_error(name, _("The intensity cannot be calculated without this."))

    def summary(self) -> Message:
        return ATRESIA_READ(record=self.record.code)

    def next_url(self) -> str:
        return fecundity_work.next_url(fecundity_work.STEREOLOGY, self.cruise, after=self.record)
