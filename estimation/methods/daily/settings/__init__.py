"""The choices that the daily method leaves open. Each is declared once, with its explanation and its rules."""

from estimation.methods.daily.settings.adults import ADULTS, GIVEN, GIVEN_SETTINGS, AdultSettings, GivenAdultSettings
from estimation.methods.daily.settings.ages import AgeSettings
from estimation.methods.daily.settings.eggs import AREA, EGGS, AreaSettings, EggSettings
from estimation.methods.daily.settings.mortality import MORTALITY, MortalitySettings
from estimation.methods.daily.settings.presets import DEFAULT_PRESET, OPTIONS, PRESETS, WGMEGS_PRESET, Settings
from estimation.methods.daily.settings.uncertainty import ERRORS, UncertaintySettings

__all__ = [
    "ADULTS",
    "AREA",
    "DEFAULT_PRESET",
    "EGGS",
    "ERRORS",
    "GIVEN",
    "GIVEN_SETTINGS",
    "MORTALITY",
    "OPTIONS",
    "PRESETS",
    "WGMEGS_PRESET",
    "AdultSettings",
    "AgeSettings",
    "AreaSettings",
    "EggSettings",
    "GivenAdultSettings",
    "MortalitySettings",
    "Settings",
    "UncertaintySettings",
]
