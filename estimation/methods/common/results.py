"""The parts that the result of every method has.

A result is plain data and includes what its figures need, so a saved run is shown without estimating again.
Field names are the keys of the released JSON, so none may be renamed or removed. A new field needs a default, because
runs that were saved without it must still open.
"""

from enum import EnumType, StrEnum
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from epmsite.text import Message
from epmsite.text.messages import IN_WORDS
from estimation.methods.common.settings import MethodSettings


def _declared_choices(annotation: object) -> list[object]:
    """Return the members of every enumeration and the values of every literal in a type, in their order."""
    if isinstance(annotation, EnumType):
        return list(annotation)
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for member in get_args(annotation) for choice in _declared_choices(member)]


class ResultModel(BaseModel):
    """The base of a result and of each of its parts."""

    # Building a model's validator at first use keeps the commands quick to start.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @field_validator("*")
    @classmethod
    def _with_keys_in_declared_order(cls, value: object, field: ValidationInfo) -> object:
        """PostgreSQL's jsonb sorts the keys of a dictionary, which would reorder the tables of a saved run."""
        if not isinstance(value, dict) or not field.field_name:
            return value
        choices = _declared_choices(cls.model_fields[field.field_name].annotation)
        return {key: value[key] for key in choices if key in value} | value

    def to_record(self) -> dict[str, Any]:
        """Return JSON data for other programs, with each message put into words."""
        return self.model_dump(mode="json", context=IN_WORDS)

    def to_stored(self) -> dict[str, Any]:
        """Return JSON data for the database, with each message as its code and values."""
        return self.model_dump(mode="json")

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        """Read what `to_stored` or `to_record` gave, in this release or in an earlier one."""
        return cls.model_validate(stored)


class Quantity(ResultModel):
    """An estimate with its standard error, coefficient of variation and 95% interval."""

    estimate: float
    se: float
    # None if the estimate is zero.
    cv: float | None
    low: float
    high: float


class RecordKind(StrEnum):
    """What can be excluded from an estimate."""

    TOW = "tow"
    TRAWL = "trawl"
    FISH = "fish"
    # A female that was sampled for realised fecundity.
    FEMALE = "female"
    CUFES_SAMPLE = "sample"
    # The eggs of one night of spawning in one tow.
    EGG_DAY = "egg day"
    # The eggs of one half day of age, in the half-day fit.
    HALF_DAY = "half day"
    TRANSECT = "transect"
    AGE_GROUP = "age group"
    SIZE_GROUP = "size group"


class ResultWarning(ResultModel):
    """Something that a reader of the result should know. `code` names its kind, for programs."""

    code: str
    message: Message
    # Whether it puts the result itself in doubt. None in a run that was saved before results said so.
    is_check: bool | None = None


class UnusedRecords(ResultModel):
    """Records of one kind that a part of the estimate did not use, all for one reason."""

    record: RecordKind
    count: int
    # The part of the estimate, such as "Egg production".
    of: Message
    reason: Message
    identifiers: list[str]


class Exclusion(ResultModel):
    """A record that a biologist excluded."""

    record: RecordKind
    identifier: str
    # The biologist's justification, as typed.
    reason: str


class MissingInput(ResultModel):
    """An input that the data lack, in a method that gives what it can without it."""

    input: Message
    consequence: Message
    remedy: Message


class SurveyFacts(ResultModel):
    """What was sampled. A method may add facts in a subclass."""

    species: str
    simulated: bool
    # The true values of a simulated survey, by their keys in the result.
    truth: dict[str, float]
    # ISO dates. None if no sample has a time.
    first_tow: str | None
    last_tow: str | None
    cruises: list[str]
    tows: int


class Total(ResultModel):
    """The totals for the whole survey. A method may add others in a subclass."""

    biomass_t: Quantity | None


class MethodResult(ResultModel):
    """The base of each method's result. A subclass narrows `settings` to its own class, and adds its numbers."""

    # The method's key in the registry.
    method: str
    # The title of the report.
    name: Message
    # The version of EPM that calculated it.
    version: str
    settings: MethodSettings
    survey: SurveyFacts
    total: Total
    warnings: list[ResultWarning]
    left_out: list[UnusedRecords]
    exclusions: list[Exclusion]
    missing: list[MissingInput]

    @field_validator("settings", mode="before")
    @classmethod
    def _with_former_values(cls, stored: object) -> object:
        """A run that is older than a setting was not calculated with that setting's default."""
        settings_class: Any = cls.model_fields["settings"].annotation
        return settings_class.former_values() | stored if isinstance(stored, dict) else stored

    @property
    def preset_name(self) -> str:
        """The preset that the settings started from. It is empty for a method that has no presets."""
        return ""

    @property
    def random_seed(self) -> int | None:
        """The seed of the random numbers, or None if the result drew none."""
        return None

    @property
    def survey_z_per_day(self) -> Quantity | None:
        """The egg mortality that later surveys may take as a prior, if this survey alone gave a single one."""
        return None

    def to_public_record(self) -> dict[str, Any]:
        """Return the record that the commands and the API give: without the data that only the figures need."""
        return self.model_dump(mode="json", context=IN_WORDS, exclude={"evidence"})
