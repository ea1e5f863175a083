"""What a result holds of the weighting of the adults by the eggs."""

from estimation.methods.common.results import Quantity, ResultModel
from estimation.methods.daily.parameters import Parameter


class GradientPlot(ResultModel):
    """One parameter along the direction in which its surface rises most. Distances are from the middle of the eggs."""

    parameter: Parameter
    # Clockwise from north.
    bearing_degrees: float
    trawl: list[str]
    trawl_km: list[float]
    trawl_values: list[float]
    # The surface at the tows that have eggs, in order of distance.
    tow_km: list[float]
    tow_values: list[float]
    egg_shares: list[float]


class RegionEggWeighting(ResultModel):
    """One region's adults as its trawls alone give them, and how they vary over it."""

    name: str
    # The means by subsample size. It has only the parameters that the eggs weighted, so it may be empty.
    trawl_means: dict[Parameter, float]
    # The stock's values of the same parameters, before any prior.
    stock_means: dict[Parameter, float]
    trawl_weighted_biomass_t: Quantity | None
    # The share of the egg production that is far from any trawl. None if no trawl has a position.
    far_share: float | None
    gradients: list[GradientPlot]


class EggWeightingSummary(ResultModel):
    """The estimate that weighting the trawls by subsample size gives, for comparison. Its errors are by formula."""

    trawl_weighted_biomass_t: Quantity | None
    regions: list[RegionEggWeighting]
