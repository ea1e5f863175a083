"""Read the header of a cruise folder: cruise.toml, and the species profile that it names."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, ValidationInfo, field_validator

from epmsite.text import message_type, quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.clock import zone_named
from surveys.domain.cufes import THRESHOLD
from surveys.domain.key_rules import Day, Flag, NumberBetween, OneOf, Scalars, TextsUpTo, TextUpTo, is_number
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.profile_document import parse_species
from surveys.domain.questions import question_for
from surveys.domain.species import Species
from surveys.domain.validation import KeyFault, TomlModel, unknown_keys, validate_document
from surveys.files.as_written import HEADER_FILE as HEADER_FILE
from surveys.files.carried_doubts import CARRIED_DOUBT, MAX_DOUBT_LENGTH
from surveys.files.documents import Document, read_toml
from surveys.files.mapping.answers import validate_answers, with_dotted_keys
from surveys.files.mapping.drafts import CruiseDetails, Draft
from surveys.files.sheets.limits import MEGABYTE

HEADER_MISSING = message_type(
    "header.missing", "This file is missing. It names the cruise, its species and its time zone."
)
UNKNOWN_SPECIES = message_type(
    "header.unknown_species", "{key} is {name}, but should be one of {choices}, or a profile file beside it."
)
NO_PRESERVATION_GAIN = message_type(
    "header.no_preservation_gain",
    "{key} is preserved, but the profile of {species} has no preservation_gain. "
    "Give live weights, or a profile file with the gain that you measured.",
)
ONLY_NUMBERS = message_type("header.only_numbers", "{key} should hold only numbers.")
KEY_NOT_READ = message_type("header.key_not_read", "The key {name} is not known, so it was not read.")
PROFILE_TOO_LARGE = message_type("header.profile_too_large", "This file is far too large to be a species profile.")

MAX_PROFILE_BYTES = MEGABYTE
_MAX_NAME_LENGTH = 200

# Given the name of a TOML file without its ending, returns that file or the sheet that stands for it, if there is one.
FindDocument = Callable[[str], Document | None]


def _as_list(value: object) -> object:
    """A workbook gives a list of one text as that text."""
    return [value] if isinstance(value, str) else value


class _HeaderDocument(TomlModel):
    """The keys of cruise.toml. The context of its validation is the species that it may name, by their names."""

    # An unknown key gets a note, and is not refused.
    model_config = ConfigDict(extra="ignore")

    code: Annotated[str, TextUpTo()]
    name: Annotated[str, TextUpTo(_MAX_NAME_LENGTH)] = ""
    timezone: Annotated[str, TextUpTo()]
    start_date: Day | None = None
    end_date: Day | None = None
    component: Annotated[str, TextUpTo()] = ""
    season_start: Day | None = None
    season_end: Day | None = None
    species: Annotated[str, TextUpTo(_MAX_NAME_LENGTH)]
    # The names that begin the files of each further species.
    further_species: Annotated[tuple[str, ...], TextsUpTo(_MAX_NAME_LENGTH), BeforeValidator(_as_list)] = ()
    weights: Annotated[str, OneOf(("live", "preserved"))] = "live"
    cufes_threshold_per_min: Annotated[float | None, NumberBetween(THRESHOLD.low, THRESHOLD.high)] = None
    simulated: Flag = False
    fish_only: Flag = False
    # An export has it, which tells it from one of release 1.
    format: object = None
    doubtful_readings: Annotated[tuple[str, ...], TextsUpTo(MAX_DOUBT_LENGTH), BeforeValidator(_as_list)] = ()
    settings: Scalars
    # The true values that a simulated cruise was made from.
    truth: Scalars
    reading: Annotated[Scalars, BeforeValidator(with_dotted_keys), Field(validate_default=True)]

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, name: str) -> str:
        zone_named(name)
        return name

    @field_validator("species")
    @classmethod
    def _check_species(cls, name: str, info: ValidationInfo) -> str:
        known_species = info.context or {}
        if name not in known_species:
            # A name with a slash is one version of a stored profile.
            choices = [key for key in known_species if "/" not in key]
            raise KeyFault(UNKNOWN_SPECIES, name=quoted(name), choices=choices)
        return name

    @field_validator("weights")
    @classmethod
    def _check_weights(cls, weights: str, info: ValidationInfo) -> str:
        known_species = info.context or {}
        species = known_species.get(info.data.get("species"))
        if weights == "preserved" and species and species.preservation_gain is None:
            raise KeyFault(NO_PRESERVATION_GAIN, species=species.name)
        return weights

    @field_validator("truth")
    @classmethod
    def _check_truth(cls, truth: dict[str, Any]) -> dict[str, Any]:
        if not all(map(is_number, truth.values())):
            raise KeyFault(ONLY_NUMBERS)
        return truth

    @field_validator("reading")
    @classmethod
    def _check_reading(cls, reading: dict[str, Any], info: ValidationInfo) -> dict[str, str]:
        """Return the reading settings, which may also be written under [settings]."""
        settings = info.data.get("settings", {})
        answers_in_settings = {name: value for name, value in settings.items() if question_for(name)}
        return validate_answers(answers_in_settings | reading)

    def details(self) -> CruiseDetails:
        """Return the facts about the cruise, apart from its code and its species."""
        return CruiseDetails(
            name=self.name,
            timezone=self.timezone,
            start_date=self.start_date,
            end_date=self.end_date,
            component=self.component,
            season_start=self.season_start,
            season_end=self.season_end,
            weights=self.weights,
            cufes_threshold_per_min=self.cufes_threshold_per_min,
            simulated=self.simulated,
            settings={name: value for name, value in self.settings.items() if not question_for(name)},
            truth={name: value for name, value in self.truth.items() if not isinstance(value, str)},
        )


@dataclass(frozen=True)
class Header:
    """What cruise.toml says."""

    # The cruise, with no records yet.
    draft: Draft
    # The reading settings.
    answers: Mapping[str, object]
    further_species: tuple[str, ...] = ()
    # Whether the folder is meant to have fish but no tows. Otherwise that is taken for a lost file.
    is_fish_only: bool = False


def read_header(find_document: FindDocument, findings: Findings, stored_species: Mapping[str, Species]) -> Header:
    """Return the header of a cruise folder. Raises CruiseFileError with a problem for each bad key.

    The species is looked for as a profile file in the folder, then among the built-in ones, then in `stored_species`.
    """
    document = find_document("cruise")
    if not document:
        raise CruiseFileError([Problem(HEADER_FILE, HEADER_MISSING())])
    known_species = {**stored_species, **built_in_species(), **_species_in_folder(document, find_document)}
    header = validate_document(_HeaderDocument, document.content, document.name, context=known_species)
    for key in unknown_keys(_HeaderDocument, document.content):
        findings.notes.append(Problem(document.name, KEY_NOT_READ(name=quoted(key))))
    findings.notes += [Problem(document.name, CARRIED_DOUBT(doubt=doubt)) for doubt in header.doubtful_readings]
    return Header(
        Draft(header.code, known_species[header.species], header.details()),
        header.reading,
        header.further_species,
        header.fish_only,
    )


def _species_in_folder(header: Document, find_document: FindDocument) -> dict[str, Species]:
    """Return the species by the name that the header gives it, if that is a profile file in the folder."""
    name = header.content.get("species")
    if not isinstance(name, str):
        return {}
    name = name.strip()
    profile = find_document(name.lower().removesuffix(".toml"))
    return {name: parse_species(profile.content, profile.name)} if profile else {}


def read_profile(name: str, content: bytes) -> Species:
    """Return the species in a profile file that comes by itself. Raises CruiseFileError."""
    if len(content) > MAX_PROFILE_BYTES:
        raise CruiseFileError([Problem(name, PROFILE_TOO_LARGE())])
    return parse_species(read_toml(content, name, Findings()), name)
