"""The forms for a sample of the continuous underway fish egg sampler."""

from typing import Any

from django import forms
from django.urls import reverse

from epmsite.accounts.roles import BIOLOGY
from surveys.domain.clock import zone_named
from surveys.domain.columns import cufes_table, stage_names
from surveys.domain.cufes import FASTEST_KM_PER_MIN, LONG_SAMPLE_MIN, sample_minutes
from surveys.domain.positions import distance_km, signed_longitude
from surveys.files.mapping.checks import fault_of_sample
from surveys.forms.base import RecordForm
from surveys.forms.fields import column_field
from surveys.history.log import Edit

START, STOP = ("time", "latitude", "longitude"), ("stop_time", "stop_latitude", "stop_longitude")
LONGEST_MIN = cufes_table(0)["duration_min"].high
_HELP = {
    "duration_min": "Blank is stop less start.",
    "transect": "Blank between transects.",
    "stratum": "1 high, 0 low. Blank is computed.",
    "stop_time": "As 1984-02-05 21:30",
    "stop_latitude": "34.15 or 34 09.0 N",
}

_SHORT_LABELS = {
    "time": "Start time",
    "latitude": "Start (°N)",
    "longitude": "Start (°E)",
    "stop_latitude": "Stop (°N)",
    "stop_longitude": "Stop (°E)",
    "eggs_at_sea": "Eggs counted",
}


class CufesForm(RecordForm):
    def layout(self) -> dict[str, tuple[str, ...]]:
        return {
            "Count": ("code", "transect", "eggs_at_sea", "duration_min", "temperature_c", "pump_m3_per_min", "ship"),
            "Start and stop": (*START, *STOP),
            "Laboratory": ("total_eggs", *self.stages, "note"),
            **({"Use in estimates": ("stratum", "left_out")} if self.user.holds(*BIOLOGY) else {}),
        }

    def build(self) -> dict[str, forms.Field]:
        cruise = self.record.cruise
        stages, zone = cruise.profile.stages, zone_named(cruise.timezone)
        self.stages = dict(zip(stage_names(len(stages)), stages, strict=True))
        self.sections, table = self.layout(), cufes_table(len(stages))
        fields: dict[str, forms.Field] = {
            name: column_field(table["sample" if name == "code" else name], zone, help_text=_HELP.get(name, ""))
            for names in self.sections.values()
            for name in names
        }
        for name in fields.keys() & self.stages.keys():
            fields[name].label = f"Stage {self.stages[name]} (eggs)"
        fields["time"].help_text = f"{cruise.timezone} time."
        fields["latitude"].required = fields["longitude"].required = True
        return fields

    def stored(self) -> dict[str, Any]:
        return super().stored() | dict(zip(self.stages, self.record.stages, strict=False))

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.cufes)
        values = self.cleaned_data
        if self.errors:
            return
        if fault := fault_of_sample({name: value for name, value in values.items() if value is not None}, is_new=True):
            self.add_error(*fault)
            return
        minutes = sample_minutes(values["duration_min"], values["time"], values["stop_time"]) or 0
        start, stop = ((values[latitude], values[longitude]) for _, latitude, longitude in (START, STOP))
        if minutes > (LONGEST_MIN if values["note"] else LONG_SAMPLE_MIN):
            name = "duration_min" if values["duration_min"] else "stop_time"
            self.add_error(name, f"The sample would last {minutes / 60:,.1f} h. Check both times, or note why it did.")
        elif (
            stop[0] is not None
            and not values["note"]
            and (km := distance_km(start, stop)) > FASTEST_KM_PER_MIN * minutes + 1
        ):
            self.add_error(
                "stop_latitude",
                f"This is {km:,.0f} km from the start, in {minutes:.3g} min. Correct it, or write a note.",
            )

    def save(self, edit: Edit) -> str:
        values = self.cleaned_data
        self.record.stages = [values.pop(name, None) for name in self.stages]
        values |= {name: signed_longitude(values[name]) for name in ("longitude", "stop_longitude") if values[name]}
        return super().save(edit)

    def next_url(self) -> str:
        return reverse("at-sea", args=[self.record.cruise_id])


class AtSeaForm(CufesForm):
    """A new sample, with only what the watch knows."""

    def layout(self) -> dict[str, tuple[str, ...]]:
        return {"": ("code", *START, "transect", *STOP, "eggs_at_sea", "duration_min", "note")}

    def build(self) -> dict[str, forms.Field]:
        fields = super().build()
        fields["eggs_at_sea"].required = True
        fields["stop_time"].help_text = "21:30 is enough."
        for name, label in _SHORT_LABELS.items():
            fields[name].label = label
        self.focus = next((name for name in ("code", *START) if getattr(self.record, name) in (None, "")), "stop_time")
        return fields
