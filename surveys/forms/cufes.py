"""The forms for a sample of the continuous underway fish egg sampler (CUFES)."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.accounts.roles import BIOLOGY
from epmsite.text import Message, message_type
from surveys.domain.clock import zone_named
from surveys.domain.columns import cufes_table, stage_names
from surveys.domain.cufes import FASTEST_KM_PER_MIN, LONG_SAMPLE_MIN, sample_minutes
from surveys.domain.positions import distance_km, signed_longitude
from surveys.files.mapping.checks import fault_of_sample
from surveys.forms.base import RecordForm
from surveys.forms.fields import Label, column_field
from surveys.history.log import Edit
from surveys.models import Cruise, CufesSample

START_FIELDS = ("time", "latitude", "longitude")
STOP_FIELDS = ("stop_time", "stop_latitude", "stop_longitude")
# Not even a note allows a longer sample.
MAX_DURATION_MIN = cufes_table(0)["duration_min"].high
# Positions are rounded, so a ship may seem to go this much further than it can.
POSITION_TOLERANCE_KM = 1

HELP_TEXTS: dict[str, Label] = {
    "duration_min": gettext_lazy("If you leave this blank, EPM subtracts the start time from the stop time."),
    "transect": gettext_lazy("Leave this blank between transects."),
    "stratum": gettext_lazy("1 is high egg density, and 0 is low. If you leave this blank, EPM calculates it."),
    "stop_time": gettext_lazy("For example, 1984-02-05 21:30"),
    "stop_latitude": gettext_lazy("For example, 34.15 or 34 09.0 N"),
}
# The form at sea shares its page with a map, and has no room for the full labels.
AT_SEA_LABELS: dict[str, Label] = {
    "time": gettext_lazy("Start time"),
    "latitude": gettext_lazy("Start (°N)"),
    "longitude": gettext_lazy("Start (°E)"),
    "stop_latitude": gettext_lazy("Stop (°N)"),
    "stop_longitude": gettext_lazy("Stop (°E)"),
    "eggs_at_sea": gettext_lazy("Eggs counted"),
}


class CufesForm(RecordForm):
    """Everything about one CUFES sample, from the count at sea to the stages in the laboratory."""

    cruise: Cruise
    record: CufesSample
    is_checked = True
    added_summary = message_type("entry.cufes_sample_added", "Added CUFES sample {record}.")
    changed_summary = message_type("entry.cufes_sample_changed", "Changed CUFES sample {record}.")

    def layout(self) -> dict[str, tuple[str, ...]]:
        """Return the names of the fields under each heading."""
        count_fields = ("code", "transect", "eggs_at_sea", "duration_min", "temperature_c", "pump_m3_per_min", "ship")
        sections: dict[str, tuple[str, ...]] = {
            _("Sample and count"): count_fields,
            _("Start and stop"): (*START_FIELDS, *STOP_FIELDS),
            _("Laboratory"): ("total_eggs", *self.stage_by_field, "note"),
        }
        if self.user.has_role(*BIOLOGY):
            sections[_("Use in estimates")] = ("stratum", "left_out")
        return sections

    def build(self) -> dict[str, forms.Field]:
        cruise = self.cruise
        stages = cruise.profile.stages
        self.stage_by_field = dict(zip(stage_names(len(stages)), stages, strict=True))
        self.sections = self.layout()
        table = cufes_table(len(stages))
        zone = zone_named(cruise.timezone)
        fields: dict[str, forms.Field] = {}
        for names in self.sections.values():
            for name in names:
                column = table["sample" if name == "code" else name]
                fields[name] = column_field(column, zone, help_text=HELP_TEXTS.get(name, ""))
                if name in self.stage_by_field:
                    fields[name].label = _("Stage {stage} (eggs)").format(stage=self.stage_by_field[name])
        fields["time"].help_text = _("The time zone is {zone}.").format(zone=cruise.timezone)
        fields["latitude"].required = True
        fields["longitude"].required = True
        return fields

    def stored(self) -> dict[str, Any]:
        # A sample that has not been staged has an empty list of stages.
        eggs_by_field = dict(zip(self.stage_by_field, self.species_part.stages, strict=False))
        return super().stored() | eggs_by_field

    def clean(self) -> None:
        self.refuse_taken_code(self.record.cruise.cufes, _("There is already a CUFES sample {code}."))
        if self.errors:
            return
        values = self.cleaned_data
        given_values = {name: value for name, value in values.items() if value is not None}
        fault = fault_of_sample(given_values, is_new=True)
        if fault:
            field_name, error = fault
            self.add_error(field_name, str(error))
            return
        duration_min = sample_minutes(values["duration_min"], values["time"], values["stop_time"]) or 0
        self._check_duration(duration_min)
        if not self.errors:
            self._check_distance(duration_min)

    def _check_duration(self, duration_min: float) -> None:
        """Refuse a sample so long that one of its times is probably mistyped."""
        limit_min = MAX_DURATION_MIN if self.cleaned_data["note"] else LONG_SAMPLE_MIN
        if duration_min > limit_min:
            field_name = "duration_min" if self.cleaned_data["duration_min"] else "stop_time"
            error = _(
                "The sample would last {hours:,.1f} h. Check the start and stop times. "
                "If they are correct, explain in the note why it took so long."
            )
            self.add_error(field_name, error.format(hours=duration_min / 60))

    def _check_distance(self, duration_min: float) -> None:
        """Refuse a stop position that the ship could not have reached, unless a note explains it."""
        values = self.cleaned_data
        if values["stop_latitude"] is None or values["note"]:
            return
        start = (values["latitude"], values["longitude"])
        stop = (values["stop_latitude"], values["stop_longitude"])
        travelled_km = distance_km(start, stop)
        if travelled_km > FASTEST_KM_PER_MIN * duration_min + POSITION_TOLERANCE_KM:
            error = _(
                "The stop is {distance_km:,.0f} km from the start, which is too far for {minutes:.3g} min. "
                "Correct the position, or write a note."
            )
            self.add_error("stop_latitude", error.format(distance_km=travelled_km, minutes=duration_min))

    def save(self, edit: Edit) -> Message:
        values = self.cleaned_data
        self.species_part.stages = [values.pop(name, None) for name in self.stage_by_field]
        for name in ("longitude", "stop_longitude"):
            if values[name]:
                values[name] = signed_longitude(values[name])
        return super().save(edit)

    def next_url(self) -> str:
        return self.cruise.url("at-sea", self.record.cruise_id)


class AtSeaForm(CufesForm):
    """A new CUFES sample, with only the fields that the watch can fill in at sea."""

    def layout(self) -> dict[str, tuple[str, ...]]:
        return {"": ("code", *START_FIELDS, "transect", *STOP_FIELDS, "eggs_at_sea", "duration_min", "note")}

    def build(self) -> dict[str, forms.Field]:
        fields = super().build()
        fields["eggs_at_sea"].required = True
        fields["stop_time"].help_text = _("You can omit the date: 21:30")
        for name, label in AT_SEA_LABELS.items():
            fields[name].label = label
        # The start is usually filled in from the stop of the previous sample.
        blank_fields = [name for name in ("code", *START_FIELDS) if getattr(self.record, name) in (None, "")]
        self.focus = blank_fields[0] if blank_fields else "stop_time"
        return fields
