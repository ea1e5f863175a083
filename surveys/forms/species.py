"""The form for a species profile. Saving makes a new version."""

import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.urls import reverse

from surveys.domain.cells import format_value, parse_text
from surveys.domain.columns import Column
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import CLOCKS, CURVES, Species, parse_species, species_document, species_without_curve
from surveys.forms.base import EntryForm
from surveys.forms.fields import ParsedField, column_field, text_field
from surveys.history.log import Edit
from surveys.profiles import latest_species, new_version

FORMS = {
    "none": "None yet",
    "stage_age": "Mean age of every stage (Lo's curve)",
    "first_stage_duration": "Duration of the first stage",
}


def _number(label: str, help_text: str = "", **options: Any) -> ParsedField:
    # The profile's own reader knows each range.
    return column_field(Column("value", label, low=-1e9, high=1e9), help_text=help_text, **options)


def _hour(text: str) -> float:
    if clock := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", text):
        return round(int(clock[1]) + int(clock[2]) / 60, 3)
    return float(_number("Spawning hour").parse(text))


def _list(label: str, help_text: str, gap: str, read: Callable[[str], Any], joint: str, **options: Any) -> ParsedField:
    return ParsedField(
        lambda text: [read(part.strip()) for part in re.split(gap, text)],
        lambda values: joint.join(map(format_value, values or ())),
        label=label,
        help_text=help_text,
        **options,
    )


def _lines(label: str, help_text: str, rows: int) -> ParsedField:
    return _list(label, help_text, r"\s*\n\s*", _described, "\n", widget=forms.Textarea({"rows": rows}))


def _described(text: str) -> str:
    return parse_text(text, 500)


def _stage_name(text: str) -> str:
    if not text:
        raise ValueError("A stage has no name. Put one comma between two names.")
    return parse_text(text, 16)


def _fields() -> dict[str, dict[str, forms.Field]]:
    """By heading. Each is named as its key in a profile file."""
    return {
        "Species": {
            "name": text_field("Name", 200, required=True),
            "scientific_name": text_field("Scientific name", 200),
            "stages": _list("Egg stages", "Youngest first, as I, II, III.", ",", _stage_name, ", ", required=True),
            "stage_key": _lines("Stage key", "A line for each stage, saying how to tell it. Stagers see these.", 7),
        },
        "Spawning": {
            "spawning_hour": ParsedField(
                _hour, label="Spawning hour", help_text="The daily peak, as 22:30 or 22.5. Blank is round the clock."
            ),
            "spawning_half_width_h": _number("Lasts, either side of the peak (h)"),
            "spawning_clock": forms.ChoiceField(label="On the clock of", choices=CLOCKS),
        },
        "Development": {
            "development.form": forms.ChoiceField(
                label="Curve", choices=FORMS, help_text="An incubation experiment can fill this in later."
            ),
            "development.scale_h": _number("Scale (h)", "Age of stage i = scale × exp(rate × T + rate × i) × i^power."),
            "development.temperature_rate": _number("Rate by temperature (per °C)"),
            "development.stage_rate": _number("Rate by stage"),
            "development.stage_power": _number("Power of the stage"),
            "stage_age_sd_h": _list(
                "Spread of ages (h)",
                "A standard deviation for each stage, as 2; 2; 3.5.",
                r"\s*;\s*|,?\s+",
                _number("Spread").parse,
                "; ",
            ),
            "development.intercept": _number("Intercept", "ln hours = intercept + slope × ln °C."),
            "development.log_temperature_slope": _number("Slope"),
            "development.min_temperature_c": _number("Holds from (°C)"),
            "development.max_temperature_c": _number("Holds to (°C)"),
            "development.source": text_field("Source of the curve", 200),
        },
        "Adults": {
            "follicle_classes": _lines(
                "Follicle classes", "A line for each day, from day 0, saying how its follicles look.", 3
            ),
            "preservation_gain": _number("Preservation gain", "Preserved weight over live weight, as 1.04."),
        },
        "Larvae, for the other methods": {
            "larvae.incubation_days_at_0c": _number("Incubation at 0 °C (days)", "It lasts this × exp(rate × T)."),
            "larvae.incubation_rate_per_c": _number("Rate of incubation (per °C)"),
            "larvae.growth": text_field("Growth", 500, help_text="Days from hatching by live mm, as 3: 0; 9: 14."),
            "larvae.yolk_sac_live_mm": _number("Yolk-sac larvae, up to (mm)"),
            "larvae.growth_temperature_c": _number("Their growth is given at (°C)"),
            "larvae.yolk_sac_rate_per_c": _number("Rate of their age (per °C)"),
            "larvae.source": text_field("Source of these", 200),
        },
        "This version": {"note": text_field("What changed, and why", 500)},
    }


def flat_profile(species: Species) -> dict[str, Any]:
    values: dict[str, Any] = {"spawning_clock": species.spawning_clock}
    for key, value in species_document(species).items():
        values |= {f"{key}.{name}": inner for name, inner in value.items()} if isinstance(value, dict) else {key: value}
    return values


def profile_texts(species: Species) -> dict[str, str]:
    """By label, as the form shows them."""
    values, texts = flat_profile(species), {}
    if species.development.form == "none":
        del values["development.min_temperature_c"], values["development.max_temperature_c"]
    for name, field in (item for fields in _fields().values() for item in fields.items() if item[0] in values):
        shown = field.show(values[name]) if isinstance(field, ParsedField) else (FORMS | CLOCKS)[values[name]]
        texts[str(field.label)] = shown
    return texts


class SpeciesForm(EntryForm):
    def __init__(self, request: Any, start_from: Species | None, is_new: bool) -> None:
        self.start_from, self.is_new = start_from, is_new
        super().__init__(request, None)

    def build(self) -> dict[str, forms.Field]:
        self.sections = _fields()
        fields = {name: field for section in self.sections.values() for name, field in section.items()}
        shown_with = {f"development.{name}": form for form, names in CURVES.items() for name in names}
        shown_with["stage_age_sd_h"] = "stage_age"
        for name in ("min_temperature_c", "max_temperature_c", "source"):
            shown_with[f"development.{name}"] = "stage_age first_stage_duration"
        for name, forms_of_curve in shown_with.items():
            fields[name].widget.attrs["data-only-if"] = f"development.form {forms_of_curve}"
        self.shown_with = shown_with
        return fields

    def stored(self) -> dict[str, Any]:
        if not self.start_from:
            return {"development.form": "none", "spawning_clock": "standard"}
        values = flat_profile(self.start_from)
        form = self.start_from.development.form
        values = {name: value for name, value in values.items() if form in self.shown_with.get(name, form)}
        copy = {"name": "", "scientific_name": "", "note": f"Copied from {self.start_from.name}"}
        return values | copy if self.is_new else values

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names]) for title, names in self.sections.items()]

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["spawning_hour"] is not None and self.cleaned_data["spawning_half_width_h"] is None:
            self.add_error("spawning_half_width_h", "Ageing the eggs needs this as well as the spawning hour.")
            return
        form = self.cleaned_data["development.form"]
        document: dict[str, Any] = {"development": {}, "larvae": {}}
        for name, value in self.cleaned_data.items():
            if value is not None and name != "note" and form in self.shown_with.get(name, form):
                table, _, key = name.rpartition(".")
                (document[table] if table else document)[key] = value
        if form == "none":
            document["development"] |= {"min_temperature_c": -2.5, "max_temperature_c": 40}
        try:
            self.species = parse_species(document | {"key": self._key()}, "")
        except CruiseFileError as error:
            for problem in error.problems:
                name, _, fault = str(problem.message).partition(" ")
                self.add_error(name if name in self.fields else None, f"This {self._in_labels(fault)}")
        except ValueError as error:
            self.add_error("name", str(error).replace("Name the species", "Give this or the scientific name"))

    def _key(self) -> str:
        if self.start_from and not self.is_new:
            return self.start_from.key
        name, known = self.cleaned_data["name"], latest_species()
        # A name in another script takes its key from the scientific name.
        key = species_without_curve(
            name if re.search("[A-Za-z]", name) else self.cleaned_data["scientific_name"] or ""
        ).key
        if key in known or any(other.name.lower() == name.lower() for other in known.values()):
            raise ValueError("There is a species of this name already. Edit that one, or choose another name.")
        return key

    def _in_labels(self, fault: str) -> str:
        labels = {name.rpartition(".")[2]: f"“{field.label}”" for name, field in self.fields.items()}
        labels["stage_age"] = f"“{FORMS['stage_age']}”"
        return re.sub(r"\w+_\w+", lambda name: labels.get(name[0], name[0]), fault)

    def save(self, edit: Edit) -> str:
        profile = new_version(self.species, self.user, self.cleaned_data["note"] or "")
        return f"{profile}, version {profile.version}."

    def next_url(self) -> str:
        return reverse("profile", args=[self.species.key])
