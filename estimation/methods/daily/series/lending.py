"""From the results of a stock's other surveys to the settings by which one survey draws on them."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.parameters import Parameter, S, Z
from estimation.methods.daily.series.doubts import is_in_doubt
from estimation.methods.daily.series.entries import MAX_Z_PER_DAY, Entry, entries_text
from estimation.methods.daily.series.result import OwnValue
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.settings.mortality import SHORTCUT_FITS


class CanBorrow(NamedTuple):
    """Which of its parameters a survey's settings leave open to the stock's other surveys."""

    z: bool
    s: bool


class Lender(NamedTuple):
    """Another survey of the stock."""

    values: list[OwnValue]
    # The codes of its estimate's warnings.
    warning_codes: Collection[str] = ()


def can_borrow(settings: Settings, *, has_daily_peak: bool) -> CanBorrow:
    """Return what may be fitted jointly. A Z or an S that the user stated is kept."""
    fits_z = has_daily_peak and settings.mortality_fit not in (*SHORTCUT_FITS, "stage_density")
    is_s_given = settings.given_spawning_fraction is not None or settings.given_daily_fecundity_per_g is not None
    return CanBorrow(z=fits_z and settings.z_source in ("fitted", "series"), s=not is_s_given)


def settings_that_draw_on(others: Mapping[str, Lender], wanted: CanBorrow) -> dict[str, SettingValue]:
    """Return the settings that fit Z and S jointly with other surveys, which are given by name.

    A parameter that no other survey has is left alone. Each region that has a value of its own counts as a survey, so
    that the variance between surveys includes that between regions.
    """
    settings: dict[str, SettingValue] = {}
    if wanted.z and (z_entries := _entries(others, Z)):
        settings |= {"z_source": "series", "series_z": entries_text(z_entries)}
    if wanted.s and (s_entries := _entries(others, S)):
        settings |= {"s_source": "series", "series_s": entries_text(s_entries)}
    return settings


def settings_of_survey_alone(settings: Settings) -> dict[str, SettingValue]:
    """Return the changes after which these settings draw on no other survey."""
    z_source = "fitted" if settings.z_source == "series" else settings.z_source
    return {"z_source": z_source, "series_z": None, "s_source": "measured", "series_s": None}


def _entries(others: Mapping[str, Lender], parameter: Parameter) -> list[Entry]:
    """Return them in the order of their names, so that the order of the surveys changes nothing."""
    # A value with a larger error says nothing, and could not be read back.
    max_se = MAX_Z_PER_DAY if parameter == Z else 1
    return [
        Entry(
            name=f"{name} / {value.region}" if value.region else name,
            value=value.estimate,
            se=value.se,
            temperature_c=value.temperature_c,
            is_in_doubt=is_in_doubt(parameter, others[name].warning_codes),
        )
        for name in sorted(others)
        for value in others[name].values
        if value.parameter == parameter and value.se <= max_se
    ]
