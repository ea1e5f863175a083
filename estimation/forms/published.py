"""Forms for a stock, and for a biomass published before EPM."""

import re
from typing import Any

from django import forms

from estimation.forms.review import survey_date_field
from estimation.models import PublishedEstimate, Stock
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import Column
from surveys.forms.base import RecordForm
from surveys.forms.fields import column_field, flag_field, text_field
from surveys.history.log import Edit
from surveys.models import Species

_NUMBERS = (
    Column("biomass_t", "Spawning biomass", unit="t", required=True),
    Column("cv", "CV, as 0.2 or 20%", high=3),
    Column("low_t", "Lower 95% limit", unit="t"),
    Column("high_t", "Upper 95% limit", unit="t"),
)


class StockForm(RecordForm):
    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {"name": text_field("Name", 200, required=True)}
        self.species = {key: s.name for key, s in built_in_species().items()} | dict(
            Species.objects.values_list("key", "name")
        )
        return fields | ({"key": forms.ChoiceField(label="Species", choices=self.species)} if self.is_new else {})

    def clean(self) -> None:
        if Stock.objects.filter(name__iexact=self.cleaned_data.get("name") or "").exclude(pk=self.record.pk).exists():
            self.add_error("name", "There is already a stock of this name.")

    def save(self, edit: Edit) -> str:
        if key := self.cleaned_data.pop("key", None):
            self.record.species = Species.objects.get_or_create(key=key, defaults={"name": self.species[key]})[0]
        return super().save(edit)

    def next_url(self) -> str:
        return str(self.record.get_absolute_url())


class PublishedForm(RecordForm):
    record: PublishedEstimate

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, Any] = {
            "survey_date": survey_date_field(required=True),
            **{column.name: column_field(column) for column in _NUMBERS},
            "source": text_field("Source", 200, required=True, help_text="The report, by author and year."),
        }
        plain = fields["cv"].parse
        fields["cv"].parse = lambda text: plain(f"{text[:-1].strip()}e-2" if re.fullmatch(r"[\d.]+ *%", text) else text)
        fields["cv"].help_text = "Without limits, the bar is ± 1.96 standard errors."
        return fields if self.is_new else fields | {"withdrawn": flag_field("Withdrawn from the series")}

    def clean(self) -> None:
        values = self.cleaned_data
        if self.errors:
            return
        if (values["low_t"] is None) != (values["high_t"] is None):
            self.add_error("low_t" if values["low_t"] is None else "high_t", "Give both limits, or neither.")
        elif values["low_t"] is not None and not values["low_t"] <= values["biomass_t"] <= values["high_t"]:
            self.add_error("biomass_t", "It should lie between its limits.")
        others = self.record.stock.published.filter(withdrawn=False).exclude(pk=self.record.pk)
        if not values.get("withdrawn") and others.filter(survey_date=values["survey_date"]).exists():
            self.add_error("survey_date", "The stock already has a published value of this date. Edit that one.")

    def next_url(self) -> str:
        return self.record.stock.get_absolute_url()
