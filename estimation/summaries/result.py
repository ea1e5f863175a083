"""The results of the calculations from summaries. Their fields are the keys of the JSON."""

from estimation.methods.common.results import Quantity, ResultModel, ResultWarning
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.parameters import Parameter, VarianceSource


class BareValue(ResultModel):
    """A value whose error is not known. It has the keys of a `Quantity`."""

    estimate: float
    se: None = None
    cv: None = None
    low: None = None
    high: None = None


class BiomassTotal(ResultModel):
    """What adds up over regions."""

    biomass_t: Quantity | BareValue
    daily_egg_production: Quantity | BareValue
    # The number of mature females. None if D was stated in place of F and S.
    females: Quantity | BareValue | None
    variance_shares: dict[VarianceSource, float] | None


class WeightClass(ResultModel):
    """The mature females of one weight class, and the biomass of both sexes that they stand for."""

    weight_g: float
    share: float
    batch_fecundity: float
    females: Quantity | BareValue
    biomass_t: Quantity | BareValue


class BiomassRegion(BiomassTotal):
    """One region, with what its biomass was calculated from."""

    name: str
    spawning_area_km2: float | None
    p0_per_m2: Quantity | BareValue | None = None
    female_weight_g: Quantity | BareValue | None = None
    batch_fecundity: Quantity | BareValue | None = None
    spawning_fraction: Quantity | BareValue | None = None
    sex_ratio: Quantity | BareValue | None = None
    daily_fecundity_per_g: Quantity | BareValue | None = None
    # The rows of haul means. It is 0 if the adults' means were stated.
    hauls: int
    # The classes that have females. Empty unless the table gave weight classes.
    weight_classes: list[WeightClass]


class SummaryResult(ResultModel):
    """What both results have."""

    method: str
    version: str
    settings: dict[str, SettingValue]
    warnings: list[ResultWarning]


class BiomassResult(SummaryResult):
    """A biomass from a stated egg production and the adults' means."""

    total: BiomassTotal
    regions: list[BiomassRegion]
    # The parameters whose one error counts in several regions.
    shared: list[Parameter]


class MortalityRegion(ResultModel):
    """One region's mortality curve."""

    name: str
    p0_per_m2: Quantity
    z_per_day: Quantity
    # What P₀ was divided by to remove its bias.
    p0_correction: float
    observations: int


class MortalityResult(SummaryResult):
    """P₀ and Z from densities at age."""

    # The value of the setting `mortality_fit` that applied.
    fit: str
    regions: list[MortalityRegion]
