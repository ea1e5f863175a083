"""The form for a sample of the continuous underway fish egg sampler."""

from typing import Any

from django import forms
from django.urls import reverse

from surveys.entry.base import RecordForm
from surveys.entry.fields import column_field
from surveys.files.clock import zone_named
from surveys.files.columns import cufes_table, stage_names
from surveys.files.matching.checks import fault_of_sample
from surveys.files.positions import signed_longitude
from surveys.history.log import Edit


class CufesForm(RecordForm):
    def build(self) -> dict[str, forms.Field]:
        cruise = self.record.cruise
        stages, zone = cruise.profile.stages, zone_named(cruise.timezone)
        self.stages = dict(zip(stage_names(len(stages)), stages, strict=True))
        self.sections = {
            "Count": ("code", "eggs_at_sea", "time", "latitude", "longitude", "duration_min", "transect"),
            "Stop, water and pump": (
                "stop_time",
                "stop_latitude",
                "stop_longitude",
                "temperature_c",
                "pump_m3_per_min",
            ),
            "Laboratory": ("total_eggs", *self.stages, "ship", "note", "left_out"),
        }
        table = cufes_table(len(stages))
        fields: dict[str, forms.Field] = {
            name: column_field(table["sample" if name == "code" else name], zone)
            for names in self.sections.values()
            for name in names
        }
        for name, stage in self.stages.items():
            fields[name].label = f"Stage {stage} (eggs)"
        fields["latitude"].required = fields["longitude"].required = True
        return fields

    def stored(self) -> dict[str, Any]:
        return super().stored() | dict(zip(self.stages, self.record.stages, strict=False))

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.cufes)
        given = {name: value for name, value in self.cleaned_data.items() if value is not None}
        if not self.errors and (fault := fault_of_sample(given, is_new=True)):
            self.add_error(*fault)

    def save(self, edit: Edit) -> str:
        values = self.cleaned_data
        self.record.stages = [values.pop(name) for name in self.stages]
        values |= {name: signed_longitude(values[name]) for name in ("longitude", "stop_longitude") if values[name]}
        return super().save(edit)

    def next_url(self) -> str:
        return reverse("records", args=[self.record.cruise_id, "cufes"])
