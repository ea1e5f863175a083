"""The facts of a survey that every result gives, whatever its method."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, TypedDict

from epmsite.text import Message, listed, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.exclusions import exclusions_of
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import Exclusion, MissingInput, ResultWarning, SurveyFacts, UnusedRecords
from estimation.methods.common.warnings import WarningLog
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import is_doubtful_reading

NAMED_CRUISE = message_type("title.named_cruise", "{name} ({code})")
UNNAMED_CRUISE = message_type("survey.cruise_title", "Cruise {code}")
NO_CRUISE = message_type("cruises.none", "There is no cruise to analyse.")
REPEATED_CRUISES = plural_message_type(
    "cruises.repeated", "Cruise {codes} is given twice.", "Cruises {codes} are given twice."
)
MIXED_SPECIES = message_type(
    "cruises.mixed_species", "Cruise {cruise} is of {species}, but cruise {first_cruise} is of {first_species}."
)
MIXED_SIMULATED = message_type(
    "cruises.mixed_simulated", "Only one of cruises {first_cruise} and {cruise} is simulated. They cannot be mixed."
)
FILE_NOTE = message_type("file_note", "{note}")
DOUBTFUL_NOTE = message_type("doubtful_reading.in_estimate", "{note}")
PROFILES_DIFFER = plural_message_type(
    "profiles_differ",
    "Cruise {codes} has a different species profile from cruise {first_cruise}.",
    "Cruises {codes} have a different species profile from cruise {first_cruise}.",
)


def check_cruises_belong_together(cruises: Sequence[CruiseTables]) -> None:
    """Raise EstimateError unless the cruises differ, are of one species, and are all real or all simulated."""
    if not cruises:
        raise EstimateError(NO_CRUISE())
    code_counts = Counter(cruise.code for cruise in cruises)
    repeated = [code for code, count in code_counts.items() if count > 1]
    if repeated:
        raise EstimateError(REPEATED_CRUISES(count=len(repeated), codes=listed(repeated)))
    first = cruises[0]
    for cruise in cruises:
        if cruise.species.key != first.species.key:
            message = MIXED_SPECIES(
                cruise=cruise.code,
                species=cruise.species.name,
                first_cruise=first.code,
                first_species=first.species.name,
            )
            raise EstimateError(message)
        if cruise.simulated != first.simulated:
            raise EstimateError(MIXED_SIMULATED(first_cruise=first.code, cruise=cruise.code))


def cruise_title(code: str, name: str = "") -> Message:
    """Return the title of a report on one cruise."""
    return NAMED_CRUISE(name=name, code=code) if name else UNNAMED_CRUISE(code=code)


def days_sampled(cruise: CruiseTables) -> list[date]:
    """Return the local date of each tow and CUFES sample that has a time."""
    times = [*cruise.tows.time.dropna(), *cruise.cufes.time.dropna()]
    return [time.date() for time in times]


class CommonFields(TypedDict):
    """The fields of `MethodResult` that do not depend on the method."""

    method: str
    name: Message
    version: str
    survey: SurveyFacts
    warnings: list[ResultWarning]
    left_out: list[UnusedRecords]
    exclusions: list[Exclusion]
    missing: list[MissingInput]


def common_fields(inputs: MethodInput[Any], warning_log: WarningLog) -> CommonFields:
    """Return the fields that every result has, for use as `SomeResult(total=…, **common_fields(…))`.

    Call it last, when the log is complete. It adds what the file reader noted about the cruises to the warnings.
    """
    _warn_about_sources(inputs.cruises, warning_log)
    return CommonFields(
        method=inputs.method,
        name=inputs.name,
        version=inputs.version,
        survey=_survey_facts(inputs.cruises),
        warnings=warning_log.warnings,
        left_out=_merged_by_reason(warning_log.left_out),
        exclusions=_exclusions(inputs.cruises),
        missing=warning_log.missing,
    )


def warn_of_reading_notes(cruises: Sequence[CruiseTables], warning_log: WarningLog) -> None:
    """Add what the file reader noted about the cruises. A note of a doubtful reading has a code of its own."""
    for note in dict.fromkeys(note for cruise in cruises for note in cruise.notes):
        warning = DOUBTFUL_NOTE if is_doubtful_reading(note) else FILE_NOTE
        warning_log.warn(warning(note=note))


def _warn_about_sources(cruises: Sequence[CruiseTables], warning_log: WarningLog) -> None:
    warn_of_reading_notes(cruises, warning_log)
    first = cruises[0]
    differing = [cruise.code for cruise in cruises if not cruise.species.gives_same_numbers(first.species)]
    if differing:
        warning_log.warn(PROFILES_DIFFER(count=len(differing), codes=listed(differing), first_cruise=first.code))


def _survey_facts(cruises: Sequence[CruiseTables]) -> SurveyFacts:
    first = cruises[0]
    days = [day for cruise in cruises for day in days_sampled(cruise)]
    return SurveyFacts(
        species=first.species.name,
        simulated=first.simulated,
        truth=first.truth,
        first_tow=min(days).isoformat() if days else None,
        last_tow=max(days).isoformat() if days else None,
        cruises=[cruise.code for cruise in cruises],
        tows=sum(len(cruise.tows) for cruise in cruises),
    )


def _merged_by_reason(entries: Sequence[UnusedRecords]) -> list[UnusedRecords]:
    """Return one entry for each reason, since each of several cruises may have noted the same one."""
    identifiers_by_reason: dict[tuple[Any, Message, Message], list[str]] = {}
    for entry in entries:
        identifiers_by_reason.setdefault((entry.record, entry.of, entry.reason), []).extend(entry.identifiers)
    return [
        UnusedRecords(record=record, count=len(identifiers), of=part, reason=reason, identifiers=identifiers)
        for (record, part, reason), identifiers in identifiers_by_reason.items()
    ]


def _exclusions(cruises: Sequence[CruiseTables]) -> list[Exclusion]:
    if len(cruises) == 1:
        return exclusions_of(cruises[0], with_cufes=True)
    return [
        Exclusion(record=entry.record, identifier=f"{cruise.code}/{entry.identifier}", reason=entry.reason)
        for cruise in cruises
        for entry in exclusions_of(cruise)
    ]
