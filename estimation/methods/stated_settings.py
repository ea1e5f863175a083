"""Turn the [settings] of a cruise.toml or an analysis.toml into a preset and the changes from it.

That table may name a `preset`. If it has `saved_run = true`, it is a run's own, and today's defaults do not apply:
whatever it does not state has the value that it had when the run was saved.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from epmsite.text import quoted
from estimation.methods.common.errors import SettingError
from estimation.methods.common.release_1_defaults import RELEASE_1_DEFAULTS
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import NOT_A_CHOICE, SettingValue, setting_name
from estimation.methods.registry import METHODS
from surveys.domain.setting_keys import PRESET, SAVED_RUN

_TRUTH_VALUES = {"true": True, "yes": True, "false": False, "no": False}


class StatedSettings(NamedTuple):
    """What a method starts from."""

    # None stands for the method's default.
    preset: str | None
    # Not yet checked. Values may be text.
    changes: dict[str, Any]


def resolve_settings(method_key: str, stated: Mapping[str, object], preset: str | None = None) -> StatedSettings:
    """Return the preset and the changes that a table of settings stands for. Raises EstimateError.

    `preset` overrules the table's own. Of a saved run's settings, only those that its author changed then remain.
    """
    method = METHODS[method_key]
    changes = dict(stated)
    own_preset = str(changes.pop(PRESET, "")) or None
    if not _is_true(changes.pop(SAVED_RUN, False)):
        return StatedSettings(preset or own_preset, changes)
    if preset and preset != (own_preset or method.default_preset):
        # A saved run states every setting, so another preset would otherwise change nothing but the name.
        usual = settings_as_saved(method.preset_settings(own_preset).as_dict())
        return StatedSettings(preset, {name: value for name, value in changes.items() if value != usual.get(name)})
    released = RELEASE_1_DEFAULTS.get((method_key, own_preset or ""), {})
    return StatedSettings(own_preset, {**method.default_settings.former_values(), **released, **changes})


def _is_true(value: object) -> bool:
    text = str(value).strip().lower()
    if text not in _TRUTH_VALUES:
        message = NOT_A_CHOICE(setting=setting_name(SAVED_RUN), value=quoted(text), choices=["true", "false"])
        raise SettingError(SAVED_RUN, message)
    return _TRUTH_VALUES[text]


def settings_as_saved(values: Mapping[str, SettingValue]) -> dict[str, SettingValue]:
    """Return settings as TOML holds them. It has no null."""
    return {name: "" if value is None else value for name, value in values.items()}


def settings_of_run(result: MethodResult) -> dict[str, SettingValue]:
    """Return the table of settings that gives a result again, whatever the defaults are by then."""
    preset = {PRESET: result.preset_name} if result.preset_name else {}
    return {**preset, SAVED_RUN: True, **settings_as_saved(result.settings.as_dict())}
