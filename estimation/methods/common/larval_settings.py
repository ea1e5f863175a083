"""Settings that overrule what a species' profile says of hatching and growth."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from estimation.methods.common.settings import Option, need_together
from surveys.domain.by_length import growth_points
from surveys.domain.species import LARVAL_RANGES, Species

HATCHING = "Hatching and growth"
_PROFILE = "The species' profile"


def _number(name: str, label: str, help: str = "") -> dict[str, Option]:
    low, high = LARVAL_RANGES[name]
    return {name: Option(HATCHING, label, help, low=low, high=high, blank=_PROFILE)}


INCUBATION = _number(
    "incubation_days_at_0c", "Incubation at 0 °C (days)", "Incubation lasts this, times exp(rate × temperature)."
) | _number("incubation_rate_per_c", "Its rate (per °C)")
GROWTH = {
    "growth": Option(
        HATCHING,
        "Growth (live mm: days since hatching)",
        "From hatching on, as 2.9: 0; 4.5: 5; 9: 16. Lo does not print her curve, so none is built in.",
        blank=_PROFILE,
        kind=str,
        reader=growth_points,
    ),
    **_number(
        "yolk_sac_live_mm", "End of the yolk sac (live mm)", "With the next two, growth up to here follows temperature."
    ),
    **_number("growth_temperature_c", "Temperature of the growth curve (°C)"),
    **_number(
        "yolk_sac_rate_per_c", "Rate of the yolk-sac days (per °C)", "They are times exp(rate × degrees warmer)."
    ),
}


def check_larval(values: Mapping[str, Any]) -> None:
    need_together(values, *INCUBATION)
    if "growth" in values:
        need_together(values, *list(GROWTH)[1:])


def with_settings(species: Species, values: Mapping[str, Any]) -> Species:
    stated = {name: values[name] for name in INCUBATION | GROWTH if values.get(name) is not None}
    return replace(species, larvae=replace(species.larvae, **stated))
