"""The settings of the spatial model: a drawn area, and those of the daily method that bear on its eggs."""

from collections.abc import Mapping
from typing import Literal, TypeVar

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import MethodSettings, Option, setting
from estimation.methods.daily import settings as daily
from estimation.methods.spatial.drawn_area import read_area

ValueT = TypeVar("ValueT")


@dataclass(frozen=True)
class DrawnAreaSettings(MethodSettings):
    """The area whose total is wanted beside that of the whole survey."""

    area: str | None = setting(
        None,
        Option(
            _("Drawn area"),
            _("Corners of an area"),
            _(
                "The report also gives the total within this area. Give each corner's latitude and longitude in "
                "degrees, in their order around it. For example: 35, -123; 35, -122; 36, -122.5"
            ),
            blank=_("Only the whole survey"),
            kind=str,
            reader=read_area,
            is_reported_when_blank=False,
        ),
    )


@dataclass(frozen=True)
class SpatialSettings(daily.MortalitySettings, daily.EggSettings, daily.AreaSettings, DrawnAreaSettings):
    """How each tow's production is estimated, and where it is summed."""

    series_z: str | None = setting(None, daily.OPTIONS["series_z"])
    z_by_temperature: bool = setting(False, daily.OPTIONS["z_by_temperature"])
    intervals: Literal["skewed", "normal"] = setting("skewed", daily.OPTIONS["intervals"])

    def daily_settings(self) -> daily.Settings:
        """Return the daily method's settings that give the same egg production. Raises EstimateError."""
        return daily.Settings().with_changes(shared_with_estimate(self.as_dict()))

    def check(self) -> None:
        """Raise SettingError if the daily method would."""
        self.daily_settings()


def shared_with_estimate(values: Mapping[str, ValueT]) -> dict[str, ValueT]:
    """Return those of some settings that both the daily method and the spatial model have."""
    shared = SpatialSettings.options().keys() & daily.OPTIONS.keys()
    return {name: value for name, value in values.items() if name in shared}


# The wgmegs preset differs only in its adults. It is here so that an estimate by any preset can be mapped.
PRESETS = {
    name: SpatialSettings(**shared_with_estimate(settings.as_dict()))  # type: ignore[arg-type]
    for name, settings in daily.PRESETS.items()
}
