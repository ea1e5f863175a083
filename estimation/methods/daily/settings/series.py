"""The settings by which a survey draws on the other surveys of its stock. The choice for Z is `z_source`."""

from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import listed, message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import YES_NO, MethodSettings, Option, setting, setting_name
from estimation.methods.daily.series.entries import NO_TEMPERATURE, s_entries, z_entries

SERIES = _("The stock's other surveys")
# Enough for several hundred surveys.
MAX_LIST_LENGTH = 30_000

NEEDS_SURVEYS = message_type(
    "setting.needs_surveys",
    "Setting {setting} must list the stock's other surveys, because {source} draws on them. The estimate form fills "
    "it in from the stock's approved estimates, and so does epm estimate --jointly from the cruises that it is given.",
)

_IF_Z_IS_JOINT = ("z_source", ("series",))


@dataclass(frozen=True)
class SeriesSettings(MethodSettings):
    """What the stock's other surveys measured, and whether S draws on them."""

    series_z: str | None = setting(
        None,
        Option(
            SERIES,
            _("Z of the other surveys (per day)"),
            _(
                "Each has its standard error, and may have a temperature in °C, as in 1982: 0.16 +- 0.10 @ 15.2. "
                "A question mark follows a survey whose own Checks put its value in doubt."
            ),
            blank=_("None"),
            kind=str,
            needs_daily_peak=True,
            only_if=_IF_Z_IS_JOINT,
            reader=z_entries,
            max_length=MAX_LIST_LENGTH,
        ),
        formerly=None,
    )
    z_by_temperature: bool = setting(
        False,
        Option(
            SERIES,
            _("Z depends on temperature"),
            _("The stock's mean Z is then a straight line in the temperature at which each survey found its eggs."),
            YES_NO,
            needs_daily_peak=True,
            only_if=_IF_Z_IS_JOINT,
        ),
        formerly=False,
    )
    s_source: Literal["measured", "series"] = setting(
        "measured",
        Option(
            SERIES,
            _("Source of S"),
            _("The fewer females a survey has, the more weight the other surveys get."),
            {"measured": _("This survey alone"), "series": _("Jointly with the stock's other surveys")},
        ),
        formerly="measured",
    )
    series_s: str | None = setting(
        None,
        Option(
            SERIES,
            _("S of the other surveys (per day)"),
            _(
                "Each has its standard error, as in 1982: 0.12 +- 0.01; 1983: 0.09 +- 0.01. "
                "A question mark follows a survey whose own Checks put its value in doubt."
            ),
            blank=_("None"),
            kind=str,
            only_if=("s_source", ("series",)),
            reader=s_entries,
            max_length=MAX_LIST_LENGTH,
        ),
        formerly=None,
    )

    def check_series(self, z_source: str) -> None:
        """Raise SettingError unless each source that draws on other surveys has them."""
        if self.s_source == "series" and not self.series_s:
            message = NEEDS_SURVEYS(setting=setting_name("series_s"), source=setting_name("s_source"))
            raise SettingError("series_s", message)
        if z_source != "series":
            return
        if not self.series_z:
            message = NEEDS_SURVEYS(setting=setting_name("series_z"), source=setting_name("z_source"))
            raise SettingError("z_source", message)
        lacking = [entry.name for entry in z_entries(self.series_z) if entry.temperature_c is None]
        if self.z_by_temperature and lacking:
            raise SettingError("series_z", NO_TEMPERATURE(count=len(lacking), names=listed(lacking)))
