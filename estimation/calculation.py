"""Run a method on cruises, and give its typed result. The browser, the commands and `estimation.api` all come here."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from epmsite.text import Message, Text, as_message, message_type, plural_message_type, quoted
from epmsite.version import program_version
from estimation.methods.adults.lending import doubts_of, source_with_range
from estimation.methods.adults.result import AdultsResult
from estimation.methods.adults.settings import AdultsSettings
from estimation.methods.common.data_warnings import flag_warnings
from estimation.methods.common.errors import EstimateError, SettingError
from estimation.methods.common.method import MethodInput, OnProgress, SimulatedExample, ignore_progress
from estimation.methods.common.results import MethodResult, ResultWarning
from estimation.methods.common.settings import SettingValue, parse_option
from estimation.methods.common.survey import check_cruises_belong_together, cruise_title, warn_of_reading_notes
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.given import settings_that_borrow
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import GIVEN_SETTINGS, WGMEGS_PRESET, Settings
from estimation.methods.registry import ADULTS, DAILY, METHODS, SPATIAL, method_named
from estimation.methods.stated_settings import resolve_settings
from estimation.reports.data_warnings import DATA_WARNINGS
from estimation.reports.method_report import method_report_of
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables
from surveys.domain.setting_keys import PRESET, SAVED_RUN
from surveys.domain.shoreline import land_within

SIMULATED_SPECIES = "northern-anchovy"
MAX_WARNINGS_IN_ERROR = 20

SEVERAL_CRUISES = message_type("title.cruises", "Cruises {first_code} to {last_code}")
NEEDS_ONE_CRUISE = message_type(
    "cruises.too_many", "The method “{method}” takes one cruise, but the number of cruises given is {count}."
)
TOO_FEW_CRUISES = plural_message_type(
    "cruises.too_few",
    "The method “{method}” needs at least {count} cruise.",
    "The method “{method}” needs at least {count} cruises.",
)
IN_CRUISE_SETTINGS = message_type("setting.in_cruise_file", "cruise.toml, [settings]: {error}")
UNKNOWN_PARAMETER = message_type(
    "borrow.unknown_parameter", "There is no adult parameter {name}. Choose from: {choices}."
)
CANNOT_BORROW = message_type("borrow.failed", "Nothing can be taken from cruise {code}. {error}")
BY_PRESET = message_type("borrow.by_preset", "{source}, by the {preset} preset")
ERROR_AND_CHECK = message_type("failure.and_check", "{error}\nCheck: {warning}")
ERROR_AND_NOTE = message_type("failure.and_note", "{error}\nNote: {warning}")
ERROR_AND_MORE = plural_message_type(
    "failure.and_more", "{error}\nThere is {count:,} more warning.", "{error}\nThere are {count:,} more warnings."
)
NO_EXAMPLE = message_type("method.no_example", "The method “{method}” has no simulated example.")


def calculate(
    method_key: str,
    cruises: Sequence[CruiseTables],
    changes: Mapping[str, object] | None = None,
    *,
    preset: str | None = None,
    name: str = "",
    with_sensitivity: bool = False,
    on_progress: OnProgress = ignore_progress,
) -> MethodResult:
    """Run a method. Settings that are stored with the cruises do not apply; see `estimate_with_cruise_settings`.

    Args:
        method_key: A key of the registry.
        cruises: One cruise, or several if the method is of a set of cruises.
        changes: Settings that differ from the preset, or the [settings] of a file. Values may be text.
        preset: The preset to start from. None stands for the one that `changes` names, or else the method's default.
        name: The report's title. If it is empty, the cruises' codes make one.
        with_sensitivity: Whether to add the result under other reasonable settings, if the method can.
        on_progress: Is told the share done, and what is being done.

    Raises:
        EstimateError: If the settings or the data allow no result.
    """
    method = method_named(method_key)
    preset, changes = resolve_settings(method_key, changes or {}, preset)
    settings = method.settings_from(changes, preset)
    check_cruises_belong_together(cruises)
    if len(cruises) > 1 and not method.is_of_cruise_set:
        raise EstimateError(NEEDS_ONE_CRUISE(method=method.title, count=len(cruises)))
    if len(cruises) < method.min_cruises:
        raise EstimateError(TOO_FEW_CRUISES(method=method.title, count=method.min_cruises))
    inputs = MethodInput(
        method=method_key,
        cruises=cruises,
        settings=settings,
        preset=preset or method.default_preset,
        name=as_message(name) if name else _title_of(cruises),
        version=program_version(),
        land_within=land_within,
        on_progress=on_progress,
        with_sensitivity=with_sensitivity,
    )
    flags = flag_warnings(cruises, method.data_used(settings))
    try:
        result = method.calculate(inputs)
    except SettingError:
        raise
    except EstimateError as error:
        warning_log = WarningLog()
        warn_of_reading_notes(cruises, warning_log)
        raise _with_warnings(error, _marked([*warning_log.warnings, *flags], DATA_WARNINGS)) from None
    # A method's own warning of the same kind also says what the method did about it.
    logged_codes = {warning.code for warning in result.warnings}
    warnings = [*result.warnings, *(flag for flag in flags if flag.code not in logged_codes)]
    report = method_report_of(result)
    known_limits = [*report.interval_cautions(), *report.table_cautions()]
    warnings += [ResultWarning(code=message.kind, message=message) for message in known_limits]
    return result.model_copy(update={"warnings": _marked(warnings, report.serious_warnings)})


def _with_warnings(error: EstimateError, warnings: Sequence[ResultWarning]) -> EstimateError:
    """Return the error with a line for each warning, the Checks first."""
    warnings = sorted(warnings, key=lambda warning: not warning.is_check)
    message = as_message(error)
    for warning in warnings[:MAX_WARNINGS_IN_ERROR]:
        line = ERROR_AND_CHECK if warning.is_check else ERROR_AND_NOTE
        message = line(error=message, warning=warning.message)
    if len(warnings) > MAX_WARNINGS_IN_ERROR:
        message = ERROR_AND_MORE(error=message, count=len(warnings) - MAX_WARNINGS_IN_ERROR)
    return error.explained(message, warnings)


def _marked(warnings: Iterable[ResultWarning], serious_codes: Collection[str]) -> list[ResultWarning]:
    return [warning.model_copy(update={"is_check": warning.code in serious_codes}) for warning in warnings]


def failure_record(error: Exception) -> dict[str, Any]:
    """Return what the commands print as JSON when they cannot read or estimate a cruise."""
    if not isinstance(error, EstimateError):
        return {"error": str(error)}
    return {"error": str(error), "warnings": [warning.to_record() for warning in error.warnings]}


def _title_of(cruises: Sequence[CruiseTables]) -> Message:
    # Beside the cruises of a season, one may hold nothing but fish.
    cruises = [cruise for cruise in cruises if len(cruise.tows)] or cruises
    codes = [cruise.code for cruise in cruises]
    if len(codes) > 1:
        return SEVERAL_CRUISES(first_code=min(codes), last_code=max(codes))
    return cruise_title(codes[0], cruises[0].name)


def estimate_with_cruise_settings(
    cruise: CruiseTables,
    preset: str | None = None,
    changes: Mapping[str, object] | None = None,
    *,
    with_sensitivity: bool = False,
) -> DailyResult:
    """Run the daily method, starting from the preset and the settings in the cruise's own cruise.toml.

    The arguments overrule the cruise's own preset and settings. Raises EstimateError.
    """
    preset, changes = _with_cruise_settings(cruise, preset, changes)
    result = calculate(DAILY, [cruise], changes, preset=preset, with_sensitivity=with_sensitivity)
    assert isinstance(result, DailyResult)
    return result


def settings_of_cruise(
    cruise: CruiseTables, preset: str | None = None, changes: Mapping[str, object] | None = None
) -> Settings:
    """Return the settings that `estimate_with_cruise_settings` would use. Raises EstimateError."""
    preset, changes = _with_cruise_settings(cruise, preset, changes)
    settings = METHODS[DAILY].settings_from(changes, preset)
    assert isinstance(settings, Settings)
    return settings


def adults_with_cruise_settings(
    cruise: CruiseTables, preset: str | None = None, changes: Mapping[str, object] | None = None
) -> AdultsResult:
    """Estimate the adults alone, as `estimate_with_cruise_settings` would. Its other settings do not apply."""
    preset, changes = _with_cruise_settings(cruise, preset, changes)
    adult_changes = {name: value for name, value in changes.items() if name in AdultsSettings.options()}
    result = calculate(ADULTS, [cruise], adult_changes, preset=preset)
    assert isinstance(result, AdultsResult)
    return result


def settings_for_map(
    cruise: CruiseTables, preset: str | None, stated: Mapping[str, object]
) -> tuple[str | None, dict[str, object]]:
    """Return the preset and the changes of a map, with the cruise's own settings for eggs where `stated` has none.

    So its design-based total is that of `estimate_with_cruise_settings`. Raises EstimateError.
    """
    is_saved_run = SAVED_RUN in stated
    preset, changes = resolve_settings(SPATIAL, stated, preset)
    if is_saved_run:
        return preset, changes
    preset, with_own = _with_cruise_settings(cruise, preset, changes)
    options = METHODS[SPATIAL].options
    return preset, {name: value for name, value in with_own.items() if name in options or name in changes}


def has_only_fish(cruise: CruiseTables) -> bool:
    """Return whether a cruise has fish but no tows, so that the daily method could give only its adults."""
    return cruise.tows.empty and not cruise.fish.empty


def _with_cruise_settings(
    cruise: CruiseTables, preset: str | None, changes: Mapping[str, object] | None
) -> tuple[str | None, dict[str, object]]:
    """Return the daily method's preset and changes, with the cruise's own filled in where these state none."""
    method = METHODS[DAILY]
    changes = dict(changes or {})
    preset = preset or str(changes.pop(PRESET, "")) or None
    stated = cruise.settings | ({SAVED_RUN: changes.pop(SAVED_RUN)} if SAVED_RUN in changes else {})
    if preset:
        method.preset_settings(preset)
    # The cruise's own values are checked first, so that an error says where they stand.
    try:
        preset, cruise_settings = resolve_settings(DAILY, stated, preset)
        method.preset_settings(preset)
        for name, value in cruise_settings.items():
            if name not in changes:
                changes[name] = parse_option(method.options, name, value)
    except EstimateError as error:
        raise EstimateError(IN_CRUISE_SETTINGS(error=error)) from None
    return preset, changes


def settings_borrowed_from(
    donor: CruiseTables, parameters: Iterable[str], preset: str | None = None
) -> dict[str, SettingValue]:
    """Return the settings that take these adult parameters from another cruise. Raises EstimateError.

    `preset` is that of the estimate which takes them. The donor is estimated by its own settings. But `wgmegs` consists
    of rules for adults, and would otherwise mean nothing, so it also applies to a donor that names no preset.
    """
    parameters = list(parameters)
    for parameter in parameters:
        if parameter not in GIVEN_SETTINGS:
            raise EstimateError(UNKNOWN_PARAMETER(name=quoted(parameter), choices=list(GIVEN_SETTINGS)))
    donor_preset = preset if preset == WGMEGS_PRESET and PRESET not in donor.settings else None
    estimate = adults_with_cruise_settings if has_only_fish(donor) else estimate_with_cruise_settings
    try:
        result = estimate(donor, donor_preset, {"regions": "pooled"})
    except EstimateError as error:
        raise EstimateError(CANNOT_BORROW(code=donor.code, error=error)) from None
    source = cruise_title(donor.code)
    if donor_preset:
        source = BY_PRESET(source=source, preset=donor_preset)
    adults = result if isinstance(result, AdultsResult) else _adults_if_any(donor, donor_preset)
    return settings_that_take(result, adults, parameters, source)


def settings_that_take(
    result: DailyResult | AdultsResult, adults: AdultsResult | None, parameters: Collection[str], source: Text
) -> dict[str, SettingValue]:
    """Return the settings that take parameters from a result, with the doubts about its cruise's `adults`."""
    # The donor may itself have taken its values from a third cruise.
    doubts = [result.settings.given_doubts] if isinstance(result, DailyResult) else []
    if adults:
        source = source_with_range(source, adults, parameters)
        doubts.append(doubts_of(adults))
    # These become the values of settings, which are text that the user may edit.
    return settings_that_borrow(result, parameters, str(source)) | {
        "given_doubts": " ".join(filter(None, doubts)) or None
    }


def _adults_if_any(cruise: CruiseTables, preset: str | None) -> AdultsResult | None:
    """Estimate the adults alone, whose Checks are free of those about the eggs. None if the fish give nothing."""
    try:
        return adults_with_cruise_settings(cruise, preset)
    except EstimateError:
        return None


def simulated_example(method_key: str, seed: int = 1) -> SimulatedExample:
    """Return a method's simulated cruises, and the settings that they need. Raises EstimateError."""
    method = method_named(method_key)
    if method.simulate is None:
        raise EstimateError(NO_EXAMPLE(method=method.title))
    return method.simulate(built_in_species()[method.example_species or SIMULATED_SPECIES], seed, land_within)
