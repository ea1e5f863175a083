"""The settings of the adult parameters alone: those of the daily method that bear on its fish."""

from typing import Literal

from pydantic.dataclasses import dataclass

from estimation.methods.common.settings import setting
from estimation.methods.daily import settings as daily
from estimation.methods.daily.settings.adults import MeasuredAdultSettings


@dataclass(frozen=True)
class AdultsSettings(MeasuredAdultSettings):
    """How the adult parameters and their errors are estimated."""

    fecundity_variance: Literal["by_trawl", "equation_8"] = setting("by_trawl", daily.OPTIONS["fecundity_variance"])
    intervals: Literal["skewed", "normal"] = setting("skewed", daily.OPTIONS["intervals"])

    @classmethod
    def part_of(cls, settings: daily.Settings) -> "AdultsSettings":
        """Return those of the daily method's settings that apply to the adults alone."""
        values = {name: getattr(settings, name) for name in cls.options()}
        if settings.trawl_weighting == "eggs":
            # The adults alone have no eggs to be weighted by.
            values["trawl_weighting"] = "subsample"
        return cls(**values)

    def daily_settings(self) -> daily.Settings:
        """Return the daily method's settings that give the same adult parameters."""
        return daily.Settings().with_changes(self.as_dict())


PRESETS = {name: AdultsSettings.part_of(settings) for name, settings in daily.PRESETS.items()}
