"""What the checks of whole surveys share: a cruise goes through the same calculation as a user's cruise."""

import math

from epmsite.text import gettext as _
from estimation.calculation import estimate_with_cruise_settings
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import Quantity
from estimation.methods.daily.parameters import Parameter
from surveys.domain.cruise import CruiseTables

# Stands for an estimate that EPM did not give, so that its checks disagree and the other checks are still shown.
NO_ESTIMATE = Quantity(estimate=math.nan, se=math.nan, cv=None, low=math.nan, high=math.nan)


def estimates_of(cruise: CruiseTables, preset: str, **changes: object) -> dict[Parameter, Quantity]:
    """Return every parameter of a cruise that has one region. Egg production and biomass are the survey's totals."""
    try:
        result = estimate_with_cruise_settings(cruise, preset, changes)
    except EstimateError:
        return dict.fromkeys(Parameter, NO_ESTIMATE)
    estimates = {}
    for parameter in Parameter:
        part = result.total if result.total.has(parameter) else result.regions[0]
        estimates[parameter] = part.quantity(parameter) or NO_ESTIMATE
    return estimates


def label_with_unit(parameter: Parameter) -> str:
    """Return a parameter's name for a check, such as "Female weight (g)"."""
    return _("{label} ({unit})").format(label=parameter.label, unit=parameter.unit)
