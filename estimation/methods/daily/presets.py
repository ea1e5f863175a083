"""Settings from what a user typed: each value read, and the whole checked for sense."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from epmsite.text import quoted
from estimation.methods.common.settings import SettingError, applies, parse_option
from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.adults.given import GIVEN_SETTINGS
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.daily.parameters import D, F, W
from estimation.methods.daily.settings import OPTIONS, PRESETS, Settings


def settings_from(preset: str, changes: Mapping[str, Any]) -> Settings:
    """A preset with changes, whose values may be typed or text."""
    if preset not in PRESETS:
        raise EstimateError(f"There is no preset {quoted(preset)}. Choose from: {', '.join(PRESETS)}.")
    return PRESETS[preset].with_changes(changes)


def check_settings(settings: Settings) -> None:
    if (settings.min_age_h or 0) >= (settings.max_age_h or 1e9):
        raise SettingError(
            "min_age_h",
            f"The youngest age (min_age_h, {settings.min_age_h:g} h) should be below "
            f"the oldest (max_age_h, {settings.max_age_h:g} h).",
        )
    _check_z(settings)
    _check_given(asdict(settings))


def changes_from(preset: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: settings[name] for name, usual in asdict(PRESETS[preset]).items() if settings.get(name, usual) != usual
    }


def parse_setting(name: str, value: Any) -> Any:
    return parse_option(OPTIONS, name, value)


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
