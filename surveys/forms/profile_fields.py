"""The fields of a species profile, which its form and its page share.

Each field is named as its key in a profile's TOML file, such as "development.scale_h".
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from surveys.domain.built_in_ranges import built_in_ranges
from surveys.domain.cells import format_value, parse_text
from surveys.domain.columns import Column
from surveys.domain.plausibility.ranges import WIDE_RANGES, range_of
from surveys.domain.profile_document import species_document
from surveys.domain.profile_ranges import ranges_document
from surveys.domain.profile_scales import MAX_ROW_LENGTH
from surveys.domain.species import CLOCKS, Plausible, Species
from surveys.forms.fields import Label, ParsedField, column_field, parse_typed_cell, text_field

Fields = dict[str, forms.Field]

CURVE_LABELS: dict[str, Label] = {
    "none": gettext_lazy("None yet"),
    "stage_age": gettext_lazy("Mean age of every stage (Lo 1985)"),
    "first_stage_duration": gettext_lazy("Duration of the first stage"),
}
MAX_NAME_LENGTH = 200
MAX_DESCRIPTION_LENGTH = 500
MAX_STAGE_NAME_LENGTH = 16
# The range of each number is checked later, when the whole profile is read.
ANY_NUMBER = Column("value", "", low=-1e9, high=1e9)
# Between the two ends of a range: a semicolon, a dash, a word such as "to", or a space.
RANGE_SEPARATOR_PATTERN = r"\s*(?:;|–|(?<![eE])-)\s*|\s+[^\W\d]+\s+|,?\s+"
CLOCK_TIME_PATTERN = re.compile(r"(?P<hours>[0-9]{1,2}):(?P<minutes>[0-5][0-9])")


class ProfileFact(NamedTuple):
    """One value of a profile, as its form shows it."""

    label: str
    text: str


def profile_sections(species: Species | None = None) -> dict[str, Fields]:
    """Return new fields for a whole profile, by the heading of their section.

    The field of each plausible range tells what applies to this species if it is left blank.
    """
    return {
        _("Species"): _species_fields(),
        _("Spawning"): _spawning_fields(),
        _("Egg development"): _development_fields(),
        _("Adults"): _adult_fields(),
        _("Maturity scale (if maturity is recorded as stages)"): _maturity_fields(),
        _("Follicle scale (if POFs are recorded as stages)"): _follicle_fields(),
        _("Plausible ranges (for warnings only)"): _range_fields(species),
        _("Larvae (not needed for the daily method)"): _larval_fields(),
        _("This version"): {"note": text_field(_("What changed, and why"), MAX_DESCRIPTION_LENGTH)},
    }


def flat_profile(species: Species) -> dict[str, Any]:
    """Return a profile's values by the names of their fields. A value that is not known is absent."""
    # A profile's file omits the clock when it is the default one.
    values: dict[str, Any] = {"spawning_clock": species.spawning_clock}
    for key, value in species_document(species).items():
        if isinstance(value, dict):
            values |= {f"{key}.{inner_key}": inner_value for inner_key, inner_value in value.items()}
        else:
            values[key] = value
    return values


def profile_facts(species: Species) -> dict[str, ProfileFact]:
    """Return the label and the text of each value that a profile has, by the name of its field, in the form's order."""
    built_in = ranges_document(built_in_ranges(species.key, species.scientific_name))
    values = {f"plausible.{name}": limits for name, limits in built_in.items()} | flat_profile(species)
    if species.development.form == "none":
        del values["development.min_temperature_c"]
        del values["development.max_temperature_c"]
    facts = {}
    for section in profile_sections().values():
        for name, field in section.items():
            if name in values:
                facts[name] = ProfileFact(str(field.label), _value_text(field, values[name]))
    return facts


def _value_text(field: forms.Field, value: Any) -> str:
    if isinstance(field, ParsedField):
        return field.show(value)
    # The only other fields are the choices of curve and of clock.
    choice_labels = {**CURVE_LABELS, **CLOCKS}
    return str(choice_labels[value])


def _species_fields() -> Fields:
    return {
        "name": text_field(_("Name"), MAX_NAME_LENGTH, required=True),
        "scientific_name": text_field(_("Scientific name"), MAX_NAME_LENGTH),
        "stages": _stages_field(
            _("Egg stages"), _("List the stages from youngest to oldest, for example I, II, III."), required=True
        ),
        "stage_key": _descriptions_field(
            _("Stage key"),
            _("Write one line for each stage that says how to recognise it. Stagers see these lines."),
            rows=7,
        ),
    }


def _spawning_fields() -> Fields:
    return {
        "spawning_hour": ParsedField(
            _parse_hour,
            label=_("Spawning hour"),
            help_text=_(
                "Give the daily peak of spawning, for example 22:30 or 22.5. "
                "Leave this blank if the species spawns at all hours."
            ),
        ),
        "spawning_half_width_h": _number_field(_("Duration on each side of the peak (h)")),
        "spawning_clock": forms.ChoiceField(
            label=_("Clock of the spawning hour"), choices={clock: str(label) for clock, label in CLOCKS.items()}
        ),
    }


def _development_fields() -> Fields:
    return {
        "development.form": forms.ChoiceField(
            label=_("Curve"),
            choices=CURVE_LABELS,
            help_text=_("You can fit the curve later, from an incubation experiment."),
        ),
        "development.scale_h": _number_field(
            _("Scale (h)"),
            _("At temperature T, the age of stage i is scale × exp(temperature rate × T + stage rate × i) × i^power."),
        ),
        "development.temperature_rate": _number_field(_("Temperature rate (per °C)")),
        "development.stage_rate": _number_field(_("Stage rate")),
        "development.stage_power": _number_field(_("Power of the stage")),
        "stage_age_sd_h": _list_field(
            _parse_number,
            # A comma separates two numbers only if a space follows it. Otherwise it is a decimal mark.
            separator_pattern=r"\s*;\s*|,?\s+",
            shown_separator="; ",
            label=_("Spread of ages (h)"),
            help_text=_("Give the standard deviation of age for each stage, for example 2; 2; 3.5."),
        ),
        "development.intercept": _number_field(
            _("Intercept"), _("The curve is ln(duration in h) = intercept + slope × ln(temperature in °C).")
        ),
        "development.log_temperature_slope": _number_field(_("Slope")),
        "development.min_temperature_c": _number_field(_("Lowest valid temperature (°C)")),
        "development.max_temperature_c": _number_field(_("Highest valid temperature (°C)")),
        "development.source": text_field(_("Source of the curve"), MAX_NAME_LENGTH),
    }


def _adult_fields() -> Fields:
    return {
        "follicle_classes": _descriptions_field(
            _("POF age classes"),
            _("Write one line for each day, starting with day 0, that describes the postovulatory follicles (POFs)."),
            rows=3,
        ),
        "preservation_gain": _number_field(
            _("Preservation gain"), _("This is preserved weight divided by live weight, for example 1.04.")
        ),
    }


def _maturity_fields() -> Fields:
    return {
        "maturity.stages": _stages_field(_("Maturity stages"), _("List the whole scale, for example 1, 2, 3, 4.")),
        "maturity.mature": _stages_field(_("Mature stages"), _("List those at which a fish counts as mature.")),
        "maturity.hydrated": _stages_field(
            _("Hydrated stages"), _("List those at which a female is hydrated. Leave this blank if no stage shows it.")
        ),
        "maturity.source": text_field(_("Source of the maturity scale"), MAX_NAME_LENGTH),
    }


def _follicle_fields() -> Fields:
    clocks = {clock: str(label) for clock, label in CLOCKS.items()}
    return {
        "follicles.stages": _stages_field(
            _("Follicle stages"),
            _("List the whole scale, for example I, II, III. A female without POFs can always be recorded as “none”."),
        ),
        "follicles.clock": forms.ChoiceField(
            label=_("Clock of the hours of capture"), choices={"": _("Not stated"), **clocks}, required=False
        ),
        "follicles.source": text_field(_("Source of the table"), MAX_NAME_LENGTH),
        "follicles.table": _list_field(
            # Rows that are pasted from a spreadsheet have tabs between their cells.
            lambda line: parse_text(" ".join(line.split()), MAX_ROW_LENGTH),
            separator_pattern=r"\s*\n\s*",
            shown_separator="\n",
            label=_("Table of spawning days"),
            help_text=_(
                "On each line, write a stage, the hours of capture, and the probabilities that the female spawned on "
                "day 0, on day 1, on day 2, and earlier or never. The form is: II 18:00-06:00 0.8 0.2 0 0. "
                "The lines of each stage must cover the whole day."
            ),
            widget=forms.Textarea({"rows": 8}),
        ),
    }


def _range_fields(species: Species | None) -> Fields:
    labels = {
        "weight_g": _("Plausible weight of a fish (g)"),
        "length_mm": _("Plausible length of a fish (mm)"),
        "eggs_per_g": _("Plausible batch fecundity (eggs per g of female)"),
        "eggs_per_m2": _("Plausible egg density in a tow (eggs/m²)"),
        "spawning_fraction": _("Plausible spawning fraction"),
        "daily_specific_fecundity": _("Plausible daily specific fecundity (eggs/g/day)"),
        "biomass_t_per_km2": _("Plausible biomass (t/km²)"),
    }
    fields: Fields = {}
    for name, label in labels.items():
        low, high = WIDE_RANGES[name]
        if species:
            low, high, _is_stated = range_of(replace(species, plausible=Plausible()), name)
        help_text = _("If this is blank, the range is {low} to {high}.")
        fields[f"plausible.{name}"] = _list_field(
            _parse_number,
            separator_pattern=RANGE_SEPARATOR_PATTERN,
            shown_separator=" – ",
            label=label,
            help_text=help_text.format(low=format_value(low), high=format_value(high)),
        )
        fields[f"plausible.{name}"].widget.attrs["placeholder"] = f"{format_value(low)} – {format_value(high)}"
    fields["plausible.source"] = text_field(_("Source of the ranges"), MAX_NAME_LENGTH)
    return fields


def _larval_fields() -> Fields:
    return {
        "larvae.incubation_days_at_0c": _number_field(
            _("Incubation at 0 °C (days)"), _("At temperature T, incubation lasts this many days × exp(rate × T).")
        ),
        "larvae.incubation_rate_per_c": _number_field(_("Temperature rate of incubation (per °C)")),
        "larvae.growth": text_field(
            _("Growth"),
            MAX_DESCRIPTION_LENGTH,
            help_text=_("For each live length in mm, give the days since hatching, for example 3: 0; 9: 14."),
        ),
        "larvae.yolk_sac_live_mm": _number_field(_("Largest live length of yolk-sac larvae (mm)")),
        "larvae.growth_temperature_c": _number_field(_("Reference temperature of yolk-sac growth (°C)")),
        "larvae.yolk_sac_rate_per_c": _number_field(_("Temperature rate of yolk-sac age (per °C)")),
        "larvae.source": text_field(_("Source of the larval values"), MAX_NAME_LENGTH),
    }


def _number_field(label: str, help_text: str = "") -> ParsedField:
    return column_field(ANY_NUMBER, label=label, help_text=help_text)


def _list_field(
    parse_item: Callable[[str], object], *, separator_pattern: str, shown_separator: str, **options: Any
) -> ParsedField:
    """Return a field whose text is a list. `separator_pattern` is a regular expression."""

    def parse(text: str) -> list[object]:
        return [parse_item(item.strip()) for item in re.split(separator_pattern, text)]

    def show(items: list[str] | list[float] | None) -> str:
        return shown_separator.join(format_value(item) for item in items or ())

    return ParsedField(parse, show, **options)


def _stages_field(label: str, help_text: str, required: bool = False) -> ParsedField:
    """Return a field with the names of stages, and commas between them."""
    return _list_field(
        _parse_stage_name,
        separator_pattern=",",
        shown_separator=", ",
        label=label,
        help_text=help_text,
        required=required,
    )


def _descriptions_field(label: str, help_text: str, rows: int) -> ParsedField:
    """Return a field with one description on each line."""
    return _list_field(
        lambda line: parse_text(line, MAX_DESCRIPTION_LENGTH),
        separator_pattern=r"\s*\n\s*",
        shown_separator="\n",
        label=label,
        help_text=help_text,
        widget=forms.Textarea({"rows": rows}),
    )


def _parse_number(text: str) -> float:
    return parse_typed_cell(ANY_NUMBER, text)


def _parse_hour(text: str) -> float:
    """Return 22.5 for both "22:30" and "22.5"."""
    clock_time = CLOCK_TIME_PATTERN.fullmatch(text)
    if clock_time:
        return round(int(clock_time["hours"]) + int(clock_time["minutes"]) / 60, 3)
    return float(_parse_number(text))


def _parse_stage_name(text: str) -> str:
    if not text:
        raise ValueError(_("A stage has no name. Put one comma between two names."))
    return parse_text(text, MAX_STAGE_NAME_LENGTH)
