"""Forms for a stock, and for a biomass that was published before EPM."""

import re

from django import forms
from django.utils.translation import gettext as _

from epmsite.text import Message, gettext_lazy
from estimation.forms.review import survey_date_field
from estimation.models import PublishedEstimate, Stock
from surveys.domain.built_in_species import built_in_species
from surveys.domain.table_types import Column
from surveys.forms.base import RecordForm
from surveys.forms.fields import column_field, flag_field, parse_typed_cell, text_field
from surveys.history.log import Edit
from surveys.models import Species

_BIOMASS = Column("biomass_t", gettext_lazy("Spawning biomass"), unit="t", required=True)
_CV = Column("cv", gettext_lazy("CV, as 0.2 or 20%"), high=3)
_LOWER_LIMIT = Column("low_t", gettext_lazy("Lower 95% limit"), unit="t")
_UPPER_LIMIT = Column("high_t", gettext_lazy("Upper 95% limit"), unit="t")
_PERCENTAGE = re.compile(r"(?P<number>[\d.]+) *%")


class StockForm(RecordForm):
    """A stock's name, and for a new stock its species."""

    record: Stock

    def build(self) -> dict[str, forms.Field]:
        self.species_names = {key: species.name for key, species in built_in_species().items()}
        self.species_names |= dict(Species.objects.values_list("key", "name"))
        fields: dict[str, forms.Field] = {"name": text_field(_("Name"), 200, required=True)}
        if self.is_new:
            fields["key"] = forms.ChoiceField(label=_("Species"), choices=self.species_names)
        return fields

    def clean(self) -> None:
        name = self.cleaned_data.get("name") or ""
        if Stock.objects.filter(name__iexact=name).exclude(pk=self.record.pk).exists():
            self.add_error("name", _("There is already a stock of this name."))

    def save(self, edit: Edit) -> Message:
        species_key = self.cleaned_data.pop("key", None)
        if species_key:
            defaults = {"name": self.species_names[species_key]}
            self.record.species, _created = Species.objects.get_or_create(key=species_key, defaults=defaults)
        return super().save(edit)

    def next_url(self) -> str:
        return self.record.get_absolute_url()


class PublishedForm(RecordForm):
    """One biomass from a report, with its date and its uncertainty."""

    record: PublishedEstimate

    def build(self) -> dict[str, forms.Field]:
        cv_field = column_field(_CV, help_text=_("If you give no limits, the bar is ± 1.96 standard errors."))
        cv_field.parse = _parse_cv
        fields: dict[str, forms.Field] = {
            "survey_date": survey_date_field(required=True),
            "biomass_t": column_field(_BIOMASS),
            "cv": cv_field,
            "low_t": column_field(_LOWER_LIMIT),
            "high_t": column_field(_UPPER_LIMIT),
            "source": text_field(_("Source"), 200, required=True, help_text=_("Name the report by author and year.")),
        }
        if not self.is_new:
            fields["withdrawn"] = flag_field(_("Withdrawn from the series"))
        return fields

    def clean(self) -> None:
        if self.errors:
            return
        values = self.cleaned_data
        self._check_limits(values["biomass_t"], values["low_t"], values["high_t"])
        others = self.record.stock.published.filter(withdrawn=False).exclude(pk=self.record.pk)
        if not values.get("withdrawn") and others.filter(survey_date=values["survey_date"]).exists():
            self.add_error("survey_date", _("The stock already has a published value of this date. Edit that one."))

    def _check_limits(self, biomass_t: float, low_t: float | None, high_t: float | None) -> None:
        if low_t is None and high_t is None:
            return
        if low_t is None or high_t is None:
            self.add_error("low_t" if low_t is None else "high_t", _("Give both limits, or neither."))
        elif not low_t <= biomass_t <= high_t:
            self.add_error("biomass_t", _("The biomass should lie between its limits."))

    def next_url(self) -> str:
        return self.record.stock.get_absolute_url()


def _parse_cv(text: str) -> float | None:
    percentage = _PERCENTAGE.fullmatch(text)
    # An exponent keeps every digit that was typed, which dividing by 100 would not.
    return parse_typed_cell(_CV, f"{percentage['number']}e-2" if percentage else text)
