"""Estimate a stock's surveys together: each one alone, and then each again, drawing on what the others measured.

The others' values become settings of the second estimate. It is thus an ordinary one, which its own inputs repeat.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from epmsite.text import Message, gettext, listed, message_type, plural_message_type
from estimation.calculation import estimate_with_cruise_settings, settings_of_cruise
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress, ignore_progress
from estimation.methods.common.results import ResultWarning
from estimation.methods.common.settings import SettingValue
from estimation.methods.common.survey import check_cruises_belong_together
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.series.lending import (
    CanBorrow,
    Lender,
    can_borrow,
    settings_of_survey_alone,
    settings_that_draw_on,
)
from estimation.methods.daily.settings import Settings
from estimation.repeated_surveys import catches_of, repeats_among
from surveys.domain.cruise import CruiseTables

# Surveys that differ in one of these do not measure quite the same Z or S.
_SETTINGS_TO_AGREE = ("ageing", "mortality_fit", "spawning_fraction", "day_0_correction")
_SOURCES = ("z_source", "s_source")

GIVEN_TWICE = message_type(
    "jointly.given_twice",
    "Cruise {code} has the same tows as cruise {first_code}, which was given before it. "
    "A survey counts only once in a joint fit.",
)
NO_OTHER_Z = message_type("not_borrowed.no_other_z", "Z is this survey's alone, because no other cruise gave a Z.")
NO_OTHER_S = message_type("not_borrowed.no_other_s", "S is this survey's alone, because no other cruise gave an S.")
Z_NOT_OPEN = message_type(
    "not_borrowed.z_not_open",
    "Z was not fitted jointly, because the settings name another source of Z, or a fit that takes no prior.",
)
NO_Z_AT_ALL_HOURS = message_type(
    "not_borrowed.all_hours", "Z was not fitted jointly, because none is fitted for a species that spawns at all hours."
)
S_NOT_OPEN = message_type(
    "not_borrowed.s_not_open", "S was not fitted jointly, because the settings name another source of S."
)
METHODS_DIFFER = plural_message_type(
    "series_methods_differ",
    "Cruise {names}, on which this estimate draws, has other settings of {settings}. Its Z or S may not be comparable.",
    "Cruises {names}, on which this estimate draws, have other settings of {settings}. "
    "Their Z or S may not be comparable.",
)


@dataclass(frozen=True)
class JointSurvey:
    """One cruise of a joint fit. An error stands in place of a result that it does not give."""

    cruise: CruiseTables
    # Its code, with a number if an earlier cruise has the same code.
    name: str
    alone: DailyResult | EstimateError
    jointly: DailyResult | EstimateError


def estimate_jointly(
    cruises: Sequence[CruiseTables],
    preset: str | None = None,
    changes: Mapping[str, object] | None = None,
    *,
    with_sensitivity: bool = False,
    on_progress: OnProgress = ignore_progress,
) -> list[JointSurvey]:
    """Estimate each cruise alone and jointly, in the order given. One cruise's failure does not stop the others.

    Each starts from its own settings, which `preset` and `changes` overrule.

    Raises:
        EstimateError: If there is no cruise, or if the cruises cannot be of one stock.
    """
    names = _distinct_names(cruises)
    check_cruises_belong_together([replace(cruise, code=name) for cruise, name in zip(cruises, names, strict=True)])
    # To ask for a joint fit of Z or of S changes nothing here. To name another source keeps that parameter out of it.
    changes = {name: value for name, value in (changes or {}).items() if name not in _SOURCES or value != "series"}
    repeats = repeats_among(dict(enumerate(map(catches_of, cruises))))

    surveys = []
    own_settings: dict[str, Settings] = {}
    for place, (cruise, name) in enumerate(zip(cruises, names, strict=True)):
        on_progress(place / len(cruises) / 2, gettext("Estimating cruise {cruise} alone").format(cruise=name))
        alone: DailyResult | EstimateError
        try:
            if place in repeats:
                raise EstimateError(GIVEN_TWICE(code=cruise.code, first_code=cruises[repeats[place]].code))
            settings = own_settings[name] = settings_of_cruise(cruise, preset, changes)
            alone = estimate_with_cruise_settings(cruise, preset, changes | settings_of_survey_alone(settings))
        except EstimateError as error:
            alone = error
        surveys.append(JointSurvey(cruise, name, alone, jointly=alone))

    lenders = {survey.name: survey.alone for survey in surveys if isinstance(survey.alone, DailyResult)}
    for place, survey in enumerate(surveys):
        text = gettext("Estimating cruise {cruise} jointly").format(cruise=survey.name)
        on_progress((1 + place / len(cruises)) / 2, text)
        # A cruise whose eggs give no Z of their own has failed so far, but can still have an estimate.
        if survey.name in own_settings:
            others = {name: result for name, result in lenders.items() if name != survey.name}
            borrowing, notes = _borrowing(survey.cruise, own_settings[survey.name], others, changes)
            try:
                result = estimate_with_cruise_settings(
                    survey.cruise, preset, changes | borrowing, with_sensitivity=with_sensitivity
                )
                surveys[place] = replace(survey, jointly=_with_notes(result, notes))
            except EstimateError as error:
                surveys[place] = replace(survey, jointly=error)
    return surveys


def _distinct_names(cruises: Sequence[CruiseTables]) -> list[str]:
    names: list[str] = []
    for cruise in cruises:
        name = cruise.code
        number = 1
        while name in names:
            number += 1
            name = f"{cruise.code} ({number})"
        names.append(name)
    return names


def _borrowing(
    cruise: CruiseTables, settings: Settings, others: Mapping[str, DailyResult], changes: Mapping[str, object]
) -> tuple[dict[str, SettingValue], list[Message]]:
    """Return the changes by which a cruise draws on the others, and a note on whatever it does not draw on."""
    has_daily_peak = cruise.species.has_daily_peak
    wanted = can_borrow(settings, has_daily_peak=has_daily_peak)
    wanted = CanBorrow(z=wanted.z and "z_source" not in changes, s=wanted.s and "s_source" not in changes)
    lenders = {
        name: Lender(result.own_values or [], [warning.code for warning in result.warnings])
        for name, result in others.items()
    }
    drawing = settings_that_draw_on(lenders, wanted)
    notes = []
    if "series_z" not in drawing:
        why_not_wanted = Z_NOT_OPEN() if has_daily_peak else NO_Z_AT_ALL_HOURS()
        notes.append(NO_OTHER_Z() if wanted.z else why_not_wanted)
    if "series_s" not in drawing:
        notes.append(NO_OTHER_S() if wanted.s else S_NOT_OPEN())

    differing = {
        name: differences
        for name, result in others.items()
        if (differences := [key for key in result.settings.changes_from(settings) if key in _SETTINGS_TO_AGREE])
    }
    if drawing and differing:
        keys = sorted({key for differences in differing.values() for key in differences})
        notes.append(METHODS_DIFFER(count=len(differing), names=listed(differing), settings=listed(keys)))
    return settings_of_survey_alone(settings) | drawing, notes


def _with_notes(result: DailyResult, notes: list[Message]) -> DailyResult:
    added = [ResultWarning(code=note.kind, message=note, is_check=False) for note in notes]
    return result.model_copy(update={"warnings": [*result.warnings, *added]})
