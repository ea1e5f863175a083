"""The [plausible] table of a species profile."""

from dataclasses import asdict
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator

from epmsite.text import message_type
from surveys.domain.key_rules import NumbersBetween, TextUpTo
from surveys.domain.species import Plausible
from surveys.domain.validation import KeyFault, TomlModel

NOT_A_RANGE = message_type(
    "profile.not_a_range", "{key} should be two numbers: the lowest plausible value, and then the highest."
)


def _require_range(limits: tuple[float, ...] | None) -> tuple[float, ...] | None:
    if limits and (len(limits) != 2 or limits[0] >= limits[1]):
        raise KeyFault(NOT_A_RANGE)
    return limits or None


_Range: TypeAlias = Annotated[tuple[float, ...] | None, NumbersBetween(0, 1e9), AfterValidator(_require_range)]
_RangeOfShare: TypeAlias = Annotated[tuple[float, ...] | None, NumbersBetween(0, 1), AfterValidator(_require_range)]


class PlausibleTable(TomlModel):
    """The table as a user writes it."""

    weight_g: _Range = None
    length_mm: _Range = None
    eggs_per_g: _Range = None
    eggs_per_m2: _Range = None
    spawning_fraction: _RangeOfShare = None
    daily_specific_fecundity: _Range = None
    biomass_t_per_km2: _Range = None
    source: Annotated[str | None, TextUpTo(200)] = None

    def differing_from(self, built_in: Plausible) -> Plausible:
        """Return the ranges that are not the built-in ones, because repeating one does not make another profile."""
        return Plausible(**{name: value for name, value in self if value != getattr(built_in, name)})


def ranges_document(ranges: Plausible) -> dict[str, Any]:
    """Return the TOML table that states these ranges."""
    stated = {name: value for name, value in asdict(ranges).items() if value is not None}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in stated.items()}
