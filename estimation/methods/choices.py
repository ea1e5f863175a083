"""Settings from what a user typed: each value read, and the whole checked for sense."""

import difflib
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from estimation.methods.given import GIVEN_SETTINGS
from estimation.methods.parameters import D, F, W
from estimation.methods.remarks import EstimateError
from estimation.methods.settings import OPTIONS, PRESETS, Option, Settings
from estimation.methods.stated_z import stated_z
from surveys.files.cells import parse_text
from surveys.files.problems import quoted

LONGEST_TEXT = 2000


class SettingError(EstimateError):
    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


def settings_from(preset: str, changes: Mapping[str, Any]) -> Settings:
    """A preset with changes, whose values may be typed or text."""
    if preset not in PRESETS:
        raise EstimateError(f"There is no preset {quoted(preset)}. Choose from: {', '.join(PRESETS)}.")
    settings = replace(PRESETS[preset], **{name: parse_setting(name, value) for name, value in changes.items()})
    if (settings.min_age_h or 0) >= (settings.max_age_h or 1e9):
        raise SettingError(
            "min_age_h",
            f"The youngest age (min_age_h, {settings.min_age_h:g} h) should be below "
            f"the oldest (max_age_h, {settings.max_age_h:g} h).",
        )
    _check_z(settings)
    _check_given(asdict(settings))
    return settings


def changes_from(preset: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: settings[name] for name, usual in asdict(PRESETS[preset]).items() if settings.get(name, usual) != usual
    }


def applies(option: Option, settings: Mapping[str, Any]) -> bool:
    return not option.only_if or settings.get(option.only_if[0]) in option.only_if[1]


def parse_setting(name: str, value: Any) -> Any:
    if name not in OPTIONS:
        close = difflib.get_close_matches(name, OPTIONS, 1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(OPTIONS)}."
        raise EstimateError(f"There is no setting {quoted(name)}. {hint}")
    option = OPTIONS[name]
    text = "" if value is None else str(value).strip()
    if option.choices:
        text = {"yes": "true", "no": "false"}.get(text.lower(), text.lower())
        by_text = {str(choice).lower(): choice for choice in option.choices}
        if text not in by_text:
            raise EstimateError(f"Setting {name} is {quoted(value)}, but should be one of: {', '.join(by_text)}.")
        return by_text[text]
    if (not text and option.blank) or (name == "bootstrap" and text == "0"):
        return None
    try:
        if option.kind is str:
            return parse_text(text, LONGEST_TEXT)
        if option.low <= option.kind(text) <= option.high:
            return option.kind(text)
    except ValueError as error:
        if option.kind is str:
            raise EstimateError(f"Setting {name}: {error}") from None
    number = "a whole number" if option.kind is int else "a number"
    raise EstimateError(
        f"Setting {name} is {quoted(value)}, but should be {number} from {option.low:,.16g} to {option.high:,.16g}."
    )


def _check_z(settings: Settings) -> None:
    values, source = asdict(settings), settings.z_source
    for name in ("z_per_day", "z_se_per_day", "earlier_z"):
        option = OPTIONS[name]
        assert option.only_if
        if values[name] is None and applies(option, values):
            hint = " Write 0 to take Z as exactly known." if name == "z_se_per_day" and source == "fixed" else ""
            raise SettingError(name, f"Setting {name} is needed when z_source is {source}.{hint}")
        if values[name] is not None and not applies(option, values):
            sources = " or ".join(option.only_if[1])
            raise SettingError(name, f"Setting {name} would not be used. Set z_source to {sources}, or leave it blank.")
    if source == "prior" and not settings.z_se_per_day:
        raise SettingError("z_se_per_day", "A prior needs a standard error above 0. With none, set z_source to fixed.")
    if source == "fitted" and settings.mortality_fit == "stage_density":
        raise SettingError(
            "z_source", "Stage densities need an assumed Z. Set z_source to fixed, with z_per_day and z_se_per_day."
        )
    if source != "fitted" and settings.mortality_fit in ("log_linear", "half_day"):
        raise SettingError(
            "z_source", "The log-linear and half-day fits find their own Z. Choose another mortality_fit to state one."
        )
    try:
        stated_z(settings)
    except EstimateError as error:
        raise SettingError("earlier_z", str(error)) from None


def _check_given(values: dict[str, Any]) -> None:
    for pair in GIVEN_SETTINGS.values():
        for name, other in (pair, pair[::-1]):
            if values[name] is None and values[other] is not None:
                raise SettingError(name, f"Setting {name} is needed with {other}: a value comes with its CV.")
    given = {key for key, (name, _) in GIVEN_SETTINGS.items() if values[name] is not None}
    if D in given and len(given) > 1:
        raise SettingError(
            GIVEN_SETTINGS[D][0], "Daily specific fecundity stands for W, F, S and R. Give it, or them, but not both."
        )
    if values["given_correlation"] is not None and not {W, F} <= given:
        raise SettingError("given_correlation", "Setting given_correlation needs both W and F to be given.")
