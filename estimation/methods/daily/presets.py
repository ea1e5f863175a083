"""Old names."""  # TEMPORARY: use METHOD.settings_from, MethodSettings.changes_from and parse_option

from collections.abc import Mapping
from typing import Any

from estimation.methods.common.settings import parse_option
from estimation.methods.daily.settings import OPTIONS, PRESETS, Settings


def settings_from(preset: str, changes: Mapping[str, Any]) -> Settings:  # TEMPORARY: use METHOD.settings_from
    from estimation.methods.daily.method import METHOD

    return METHOD.settings_from(changes, preset)


def changes_from(preset: str, settings: Mapping[str, Any]) -> dict[str, Any]:  # TEMPORARY: use Settings.changes_from
    defaults = PRESETS[preset].as_dict()
    return {name: settings[name] for name, usual in defaults.items() if settings.get(name, usual) != usual}


def parse_setting(name: str, value: Any) -> Any:  # TEMPORARY: use parse_option
    return parse_option(OPTIONS, name, value)
