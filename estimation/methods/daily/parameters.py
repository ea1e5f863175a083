"""The parameters of the biomass model, B = P·W/(R·F·S), with their names, symbols and units."""

from enum import StrEnum
from typing import Final, Literal, NamedTuple, TypeAlias

from epmsite.text import LazyText
from epmsite.text import gettext_lazy as _


class Parameter(StrEnum):
    """A quantity that the daily method estimates. Its value is its key in a result."""

    P0 = "p0_per_m2"
    Z = "z_per_day"
    EGG_PRODUCTION = "daily_egg_production"
    FEMALE_WEIGHT = "female_weight_g"
    BATCH_FECUNDITY = "batch_fecundity"
    SPAWNING_FRACTION = "spawning_fraction"
    SEX_RATIO = "sex_ratio"
    # R·F·S/W: the eggs spawned each day by a gram of mature fish.
    DAILY_FECUNDITY = "daily_fecundity_per_g"
    BIOMASS = "biomass_t"

    @property
    def label(self) -> LazyText:
        """The name that a reader sees, such as "Female weight"."""
        return _DESCRIPTIONS[self].label

    @property
    def symbol(self) -> str:
        """The symbol in the formulas, such as "W". It is the same in every language."""
        return _DESCRIPTIONS[self].symbol

    @property
    def unit(self) -> LazyText:
        """The unit that a reader sees. Data files take `unit.english`."""
        return _DESCRIPTIONS[self].unit


# The symbols of Parker (1985), so that formulas in the code read as they do in print.
P0: Final = Parameter.P0
Z: Final = Parameter.Z
P: Final = Parameter.EGG_PRODUCTION
W: Final = Parameter.FEMALE_WEIGHT
F: Final = Parameter.BATCH_FECUNDITY
S: Final = Parameter.SPAWNING_FRACTION
R: Final = Parameter.SEX_RATIO
D: Final = Parameter.DAILY_FECUNDITY
BIOMASS: Final = Parameter.BIOMASS

# The four that are measured on the fish of the trawls.
ADULT_PARAMETERS: Final[tuple[Parameter, ...]] = (W, F, S, R)

# What adds to the variance of biomass: a parameter, or all the covariances together.
VarianceSource: TypeAlias = Parameter | Literal["covariances"]


class _Description(NamedTuple):
    label: LazyText
    symbol: str
    unit: LazyText


_DESCRIPTIONS = {
    P0: _Description(_("Production per area"), "P₀", _("eggs/m² per day")),
    Z: _Description(_("Egg mortality"), "Z", _("per day")),
    P: _Description(_("Daily egg production"), "P", _("eggs/day")),
    W: _Description(_("Female weight"), "W", _("g")),
    F: _Description(_("Batch fecundity"), "F", _("eggs/female")),
    S: _Description(_("Spawning fraction"), "S", _("per day")),
    R: _Description(_("Sex ratio"), "R", _("g female/g")),
    D: _Description(_("Daily specific fecundity"), "D", _("eggs/g per day")),
    BIOMASS: _Description(_("Spawning biomass"), "B", _("t")),
}
