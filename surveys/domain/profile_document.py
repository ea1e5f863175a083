"""A species profile as a TOML document: the rules that it must follow, and how it is read and written.

In the messages, each value whose name ends in "key" is a key of the document, which a form may replace by its label.
"""

import re
from collections.abc import Mapping
from dataclasses import asdict
from itertools import pairwise
from math import log
from typing import Annotated, Any, Self, TypeAlias

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from epmsite.text import message_type
from surveys.domain.built_in_ranges import built_in_ranges
from surveys.domain.by_length import growth_points
from surveys.domain.key_rules import EMPTY_TABLE_IF_FALSE, NumberBetween, NumbersBetween, OneOf, TextsUpTo, TextUpTo
from surveys.domain.profile_ranges import PlausibleTable, ranges_document
from surveys.domain.profile_scales import FolliclesTable, MaturityTable, scale_document
from surveys.domain.species import (
    CLOCKS,
    COLDEST_SEA_C,
    CURVES,
    LARVAL_RANGES,
    WARMEST_SEA_C,
    Coefficients,
    Development,
    Larvae,
    Species,
)
from surveys.domain.validation import KeyFault, TomlModel, validate_document

MAX_STAGES = 50
MIN_POF_CLASSES = 2
MAX_POF_CLASSES = 10
# A curve that makes eggs older than this has lost a sign or a digit.
MAX_EGG_AGE_DAYS = 200
# Each group of larval keys is given whole or not at all.
_LARVAL_GROUPS = (
    ("incubation_days_at_0c", "incubation_rate_per_c"),
    ("yolk_sac_live_mm", "growth_temperature_c", "yolk_sac_rate_per_c"),
)

BAD_KEY = message_type(
    "profile.bad_key", "{key} should be lower-case words joined by hyphens, such as northern-anchovy."
)
BAD_STAGES = message_type(
    "profile.bad_stages", "{key} should list from 1 to {high} different stage names, youngest first."
)
NOT_A_DESCRIPTION_PER_STAGE = message_type("profile.stage_key", "{key} should hold one description for each stage.")
NOT_AN_SD_PER_STAGE = message_type("profile.stage_sd", "{key} should hold one standard deviation for each stage.")
BAD_POF_CLASSES = message_type(
    "profile.bad_pof_classes", "{key} should describe from {low} to {high} days, starting with day 0."
)
PEAK_NEEDS_STAGE_AGES = message_type(
    "profile.peak_needs_stage_ages", "{key} needs a {form_key} curve. Remove it if the species spawns at all hours."
)
NOT_POSITIVE = message_type("profile.not_positive", "{key} should be above 0.")
EMPTY_RANGE = message_type("profile.empty_range", "{key} should be above {other_key}.")
SLOWER_WHEN_WARM = message_type(
    "profile.slower_when_warm", "{key} should be negative, because eggs develop faster when warm."
)
STAGE_NOT_OLDER = message_type(
    "profile.stage_not_older", "{key} and {other_key} make stage {stage} no older than the one before."
)
EGGS_TOO_OLD = message_type(
    "profile.eggs_too_old", "{key} makes the eggs over {days} days old at {temperature_c:g} °C. Check the coefficients."
)
NEEDED_WITH_ONE = message_type("profile.needed_with_one", "{key} is needed with {first_key}.")
NEEDED_WITH_TWO = message_type("profile.needed_with_two", "{key} is needed with {first_key} and {second_key}.")

_Coefficient: TypeAlias = Annotated[float, NumberBetween(-1e4, 1e4)]
_Temperature: TypeAlias = Annotated[float, NumberBetween(COLDEST_SEA_C, WARMEST_SEA_C)]
_Hour: TypeAlias = Annotated[float, NumberBetween(0, 24)]
_HalfWidth: TypeAlias = Annotated[float, NumberBetween(0, 12)]
_Name: TypeAlias = Annotated[str, TextUpTo(200)]
_Descriptions: TypeAlias = Annotated[tuple[str, ...], TextsUpTo(500)]


class _Curve(TomlModel):
    """The [development] table, with the keys that every form of curve has."""

    form: Annotated[str, OneOf(CURVES)]
    min_temperature_c: _Temperature
    max_temperature_c: _Temperature
    source: _Name = ""

    @field_validator("max_temperature_c")
    @classmethod
    def _is_above_the_minimum(cls, max_temperature_c: float, info: ValidationInfo) -> float:
        if "min_temperature_c" in info.data and max_temperature_c <= info.data["min_temperature_c"]:
            raise KeyFault(EMPTY_RANGE, other_key="min_temperature_c")
        return max_temperature_c

    @field_validator("temperature_rate", "log_temperature_slope", check_fields=False)
    @classmethod
    def _is_faster_when_warm(cls, coefficient: float) -> float:
        if coefficient > 0:
            raise KeyFault(SLOWER_WHEN_WARM)
        return coefficient

    def coefficients(self) -> Coefficients:
        """Return the coefficients of this form of curve."""
        return {}


class _StageAgeCurve(_Curve):
    scale_h: _Coefficient
    temperature_rate: _Coefficient
    stage_rate: _Coefficient
    stage_power: _Coefficient

    @field_validator("scale_h")
    @classmethod
    def _is_positive(cls, scale_h: float) -> float:
        if scale_h <= 0:
            raise KeyFault(NOT_POSITIVE)
        return scale_h

    def coefficients(self) -> Coefficients:
        return Coefficients(
            scale_h=self.scale_h,
            temperature_rate=self.temperature_rate,
            stage_rate=self.stage_rate,
            stage_power=self.stage_power,
        )


class _FirstStageCurve(_Curve):
    intercept: _Coefficient
    log_temperature_slope: _Coefficient

    def coefficients(self) -> Coefficients:
        return Coefficients(intercept=self.intercept, log_temperature_slope=self.log_temperature_slope)


class _LarvaeTable(TomlModel):
    """The [larvae] table."""

    incubation_days_at_0c: Annotated[float | None, NumberBetween(*LARVAL_RANGES["incubation_days_at_0c"])] = None
    incubation_rate_per_c: Annotated[float | None, NumberBetween(*LARVAL_RANGES["incubation_rate_per_c"])] = None
    growth: Annotated[str | None, TextUpTo(500)] = None
    yolk_sac_live_mm: Annotated[float | None, NumberBetween(*LARVAL_RANGES["yolk_sac_live_mm"])] = None
    growth_temperature_c: Annotated[float | None, NumberBetween(*LARVAL_RANGES["growth_temperature_c"])] = None
    yolk_sac_rate_per_c: Annotated[float | None, NumberBetween(*LARVAL_RANGES["yolk_sac_rate_per_c"])] = None
    source: _Name | None = None

    @field_validator("growth")
    @classmethod
    def _is_readable(cls, growth: str | None) -> str | None:
        if growth:
            growth_points(growth)
        return growth

    @model_validator(mode="after")
    def _has_whole_groups(self) -> Self:
        for group in _LARVAL_GROUPS:
            given = [key for key in group if getattr(self, key) is not None]
            missing = [key for key in group if key not in given]
            if missing and len(given) == 1:
                raise KeyFault(NEEDED_WITH_ONE, at=missing[0], first_key=given[0])
            if missing and len(given) == 2:
                raise KeyFault(NEEDED_WITH_TWO, at=missing[0], first_key=given[0], second_key=given[1])
        return self


class _Profile(TomlModel):
    """A profile with no curve. Each form of curve has a subclass, which adds its own rules."""

    # So that an absent list or table is checked as an empty one.
    model_config = ConfigDict(validate_default=True)

    key: Annotated[str, TextUpTo()]
    name: _Name
    scientific_name: _Name = ""
    stages: Annotated[tuple[str, ...], TextsUpTo(16)] = ()
    stage_key: _Descriptions = ()
    development: Annotated[_Curve, EMPTY_TABLE_IF_FALSE, Field(default_factory=dict)]
    spawning_hour: _Hour | None = None
    spawning_half_width_h: _HalfWidth | None = None
    stage_age_sd_h: Annotated[tuple[float, ...], NumbersBetween(0, 100)] = ()
    preservation_gain: Annotated[float | None, NumberBetween(0.5, 2)] = None
    spawning_clock: Annotated[str, OneOf(CLOCKS)] = "standard"
    follicle_classes: _Descriptions = ()
    larvae: Annotated[_LarvaeTable, EMPTY_TABLE_IF_FALSE, Field(default_factory=dict)]
    plausible: Annotated[PlausibleTable, EMPTY_TABLE_IF_FALSE, Field(default_factory=dict)]
    maturity: Annotated[MaturityTable, EMPTY_TABLE_IF_FALSE, Field(default_factory=dict)]
    follicles: Annotated[FolliclesTable, EMPTY_TABLE_IF_FALSE, Field(default_factory=dict)]

    @field_validator("key")
    @classmethod
    def _is_hyphenated(cls, key: str) -> str:
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", key):
            raise KeyFault(BAD_KEY)
        return key

    @field_validator("stages")
    @classmethod
    def _are_different(cls, stages: tuple[str, ...]) -> tuple[str, ...]:
        has_repeats = len(set(stages)) < len(stages)
        if has_repeats or not 1 <= len(stages) <= MAX_STAGES:
            raise KeyFault(BAD_STAGES, high=MAX_STAGES)
        return stages

    @field_validator("stage_key")
    @classmethod
    def _describes_each_stage(cls, descriptions: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if descriptions and "stages" in info.data and len(descriptions) != len(info.data["stages"]):
            raise KeyFault(NOT_A_DESCRIPTION_PER_STAGE)
        return descriptions

    @field_validator("follicle_classes")
    @classmethod
    def _describes_enough_days(cls, descriptions: tuple[str, ...]) -> tuple[str, ...]:
        if descriptions and not MIN_POF_CLASSES <= len(descriptions) <= MAX_POF_CLASSES:
            raise KeyFault(BAD_POF_CLASSES, low=MIN_POF_CLASSES, high=MAX_POF_CLASSES)
        return descriptions

    def to_species(self) -> Species:
        """Return the profile that this document describes."""
        curve = self.development
        development = Development(
            form=curve.form,
            coefficients=curve.coefficients(),
            min_temperature_c=curve.min_temperature_c,
            max_temperature_c=curve.max_temperature_c,
            source=curve.source,
        )
        plain_fields = {name: value for name, value in self if not isinstance(value, TomlModel)}
        plausible = self.plausible.differing_from(built_in_ranges(self.key, self.scientific_name))
        return Species(
            **plain_fields,
            development=development,
            larvae=Larvae(**dict(self.larvae)),
            plausible=plausible,
            maturity=self.maturity.to_scale(),
            follicles=self.follicles.to_scale(),
        )


class _StageAgeProfile(_Profile):
    """The profile of a species with a daily spawning peak."""

    development: _StageAgeCurve
    spawning_hour: _Hour
    spawning_half_width_h: _HalfWidth

    @field_validator("stage_age_sd_h")
    @classmethod
    def _has_one_for_each_stage(cls, sds_h: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        if "stages" in info.data and len(sds_h) != len(info.data["stages"]):
            raise KeyFault(NOT_AN_SD_PER_STAGE)
        return sds_h

    @model_validator(mode="after")
    def _has_plausible_ages(self) -> Self:
        """Catch a dropped sign or digit. The ages are compared as logarithms, which cannot overflow."""
        curve = self.development
        stage_numbers = range(1, len(self.stages) + 1)
        log_relative_ages = [curve.stage_rate * number + curve.stage_power * log(number) for number in stage_numbers]
        for stage, (previous, current) in zip(self.stages[1:], pairwise(log_relative_ages), strict=True):
            if current <= previous:
                raise KeyFault(STAGE_NOT_OLDER, at="development.stage_rate", other_key="stage_power", stage=stage)
        coldest_c = curve.min_temperature_c
        log_oldest_h = log(curve.scale_h) + curve.temperature_rate * coldest_c + log_relative_ages[-1]
        if log_oldest_h > log(24 * MAX_EGG_AGE_DAYS):
            raise KeyFault(EGGS_TOO_OLD, at="development.scale_h", days=MAX_EGG_AGE_DAYS, temperature_c=coldest_c)
        return self


class _FirstStageProfile(_Profile):
    """The profile of a species that spawns at all hours."""

    development: _FirstStageCurve

    @field_validator("spawning_hour")
    @classmethod
    def _is_absent(cls, spawning_hour: float | None) -> None:
        if spawning_hour is not None:
            raise KeyFault(PEAK_NEEDS_STAGE_AGES, form_key="stage_age")


_PROFILES_BY_FORM: dict[str, type[_Profile]] = {
    "stage_age": _StageAgeProfile,
    "first_stage_duration": _FirstStageProfile,
}


def parse_species(document: Mapping[str, Any], file: str) -> Species:
    """Return the profile that a TOML document describes. Raises CruiseFileError, with a problem for each bad key."""
    curve = document.get("development")
    form = curve.get("form") if isinstance(curve, dict) else None
    model = _PROFILES_BY_FORM.get(str(form).strip().lower(), _Profile)
    return validate_document(model, document, file).to_species()


def species_document(species: Species) -> dict[str, Any]:
    """Return the TOML document that `parse_species` reads back as this profile."""
    curve = species.development
    document = {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(species).items()}
    document["development"] = {
        "form": curve.form,
        **curve.coefficients,
        "min_temperature_c": curve.min_temperature_c,
        "max_temperature_c": curve.max_temperature_c,
        "source": curve.source,
    }
    document["larvae"] = {name: value for name, value in asdict(species.larvae).items() if value is not None}
    document["plausible"] = ranges_document(species.plausible)
    document["maturity"] = scale_document(species.maturity)
    document["follicles"] = scale_document(species.follicles)
    if species.spawning_clock == "standard":
        del document["spawning_clock"]
    return {name: value for name, value in document.items() if value not in (None, [], {})}
