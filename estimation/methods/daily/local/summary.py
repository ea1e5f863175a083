"""The part of a result that sets the stock's adults beside those of the trawls."""

import math

import numpy as np
import pandas as pd

from estimation.methods.common.results import Quantity
from estimation.methods.daily.analysis import Analysis, weighted_by_subsample
from estimation.methods.daily.biomass import Biomass
from estimation.methods.daily.local.result import EggWeightingSummary, GradientPlot, RegionEggWeighting
from estimation.methods.daily.local.stock import LocalAdults
from estimation.methods.daily.parameters import Parameter
from estimation.methods.statistics.estimates import confidence_interval, quantity

_KM_DECIMALS = 1
_VALUE_DECIMALS = 5


def egg_weighting_summary(analysis: Analysis) -> EggWeightingSummary | None:
    """Return the comparison, or None if the eggs weighted the adults of no region."""
    weightings = {name: adults.egg_weighting for name, adults in analysis.parameters.items() if adults.egg_weighting}
    if analysis.adults is None or not any(weighting.local for weighting in weightings.values()):
        return None
    by_trawls = weighted_by_subsample(analysis, analysis.adults)
    is_skewed = analysis.settings.intervals == "skewed"
    regions = []
    for name, weighting in weightings.items():
        trawls = analysis.cruise.trawls[analysis.stations.trawl_regions == name]
        trawl_means = {parameter: mean.value for parameter, mean in weighting.trawl_means.items()}
        has_position = (weighting.is_used & weighting.ground.is_placed).any()
        local = weighting.local
        region = RegionEggWeighting(
            name=name,
            trawl_means=trawl_means,
            stock_means={parameter: analysis.parameters[name].means[parameter].value for parameter in trawl_means},
            trawl_weighted_biomass_t=_with_interval(by_trawls.biomasses[name], is_skewed),
            far_share=weighting.ground.far_from(weighting.is_used)[0] if has_position else None,
            gradients=[_plot(local, key, trawl_means[key], trawls) for key in local.gradients] if local else [],
        )
        regions.append(region)
    return EggWeightingSummary(trawl_weighted_biomass_t=_with_interval(by_trawls.total, is_skewed), regions=regions)


def _with_interval(biomass: Biomass | None, is_skewed: bool) -> Quantity | None:
    return quantity(biomass.estimate, confidence_interval(biomass.estimate, skewed=is_skewed)) if biomass else None


def _plot(local: LocalAdults, parameter: Parameter, trawl_mean: float, trawls: pd.DataFrame) -> GradientPlot:
    ground = local.ground
    gradient = local.gradients[parameter]
    at_tows = trawl_mean * local.at_tows()[parameter]
    middle_km = ground.egg_shares @ ground.tow_xy_km
    # The direction is that of the plane through the surface at the tows.
    design = np.column_stack([ground.tow_xy_km - middle_km, np.ones(len(at_tows))])
    east, north, _level = np.linalg.lstsq(design, at_tows)[0]
    bearing_degrees = round(math.degrees(math.atan2(east, north))) % 360
    direction = np.array([math.sin(math.radians(bearing_degrees)), math.cos(math.radians(bearing_degrees))])
    tow_km = (ground.tow_xy_km - middle_km) @ direction
    order = np.argsort(tow_km, kind="stable")
    is_shown = ground.is_placed & (gradient.shares > 0)
    return GradientPlot(
        parameter=parameter,
        bearing_degrees=bearing_degrees,
        trawl=trawls.trawl[is_shown].tolist(),
        trawl_km=((ground.trawl_xy_km[is_shown] - middle_km) @ direction).round(_KM_DECIMALS).tolist(),
        trawl_values=gradient.values[is_shown].round(_VALUE_DECIMALS).tolist(),
        tow_km=tow_km[order].round(_KM_DECIMALS).tolist(),
        tow_values=at_tows[order].round(_VALUE_DECIMALS).tolist(),
        egg_shares=ground.egg_shares[order].round(_VALUE_DECIMALS).tolist(),
    )
