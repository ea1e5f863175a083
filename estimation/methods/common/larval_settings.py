"""Settings that overrule what a species profile says of hatching and growth."""

from dataclasses import replace
from typing import Any

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import MethodSettings, Option, setting
from surveys.domain.by_length import growth_points
from surveys.domain.species import LARVAL_RANGES, Species

HATCHING = _("Hatching and growth")
_FROM_PROFILE = _("From the species profile")


def _profile_number(name: str, label: str, help: str = "") -> Any:
    """Declare a setting that has the name and the range of a number in the profile."""
    low, high = LARVAL_RANGES[name]
    return setting(None, Option(HATCHING, label, help, low=low, high=high, blank=_FROM_PROFILE))


@dataclass(frozen=True)
class IncubationSettings(MethodSettings):
    """How long eggs take to hatch."""

    incubation_days_at_0c: float | None = _profile_number(
        "incubation_days_at_0c",
        _("Incubation at 0 °C (days)"),
        _("The incubation time is this value multiplied by exp(rate × temperature)."),
    )
    incubation_rate_per_c: float | None = _profile_number("incubation_rate_per_c", _("Rate of incubation (per °C)"))

    def check(self) -> None:
        super().check()
        self.require_together("incubation_days_at_0c", "incubation_rate_per_c")

    def applied_to(self, species: Species) -> Species:
        """Return the species profile with the values that these settings state in place of its own."""
        stated: dict[str, Any] = {
            name: getattr(self, name) for name in LarvalSettings.options() if getattr(self, name, None) is not None
        }
        return replace(species, larvae=replace(species.larvae, **stated))


@dataclass(frozen=True)
class LarvalSettings(IncubationSettings):
    """How long eggs take to hatch, and how fast the larvae grow."""

    growth: str | None = setting(
        None,
        Option(
            HATCHING,
            _("Growth (live mm: days since hatching)"),
            _(
                "List each length with its age, starting at hatching, as in “2.9: 0; 4.5: 5; 9: 16”. "
                "Lo (1985) does not print her curve, so none is built in."
            ),
            blank=_FROM_PROFILE,
            kind=str,
            reader=growth_points,
        ),
    )
    yolk_sac_live_mm: float | None = _profile_number(
        "yolk_sac_live_mm",
        _("Length at the end of the yolk-sac stage (live mm)"),
        _("If you give this and the next two values, growth up to this length depends on temperature."),
    )
    growth_temperature_c: float | None = _profile_number(
        "growth_temperature_c", _("Temperature of the growth curve (°C)")
    )
    yolk_sac_rate_per_c: float | None = _profile_number(
        "yolk_sac_rate_per_c",
        _("Rate of the yolk-sac stage (per °C)"),
        _("The duration of the stage is multiplied by exp(rate × degrees above the temperature of the growth curve)."),
    )

    def check(self) -> None:
        super().check()
        self.require_together("yolk_sac_live_mm", "growth_temperature_c", "yolk_sac_rate_per_c")
