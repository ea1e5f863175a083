"""What a result says of its stock's series."""

from estimation.methods.common.results import Quantity, ResultModel
from estimation.methods.daily.parameters import Parameter


class OwnValue(ResultModel):
    """A Z or an S that the survey measured by itself, as other surveys may draw on it."""

    parameter: Parameter
    # None if it is the survey's only value of the parameter.
    region: str | None
    estimate: float
    se: float
    # The temperature at which the eggs were found. None for S.
    temperature_c: float | None


class BorrowedValue(ResultModel):
    """A Z or an S that was fitted jointly with the other surveys."""

    parameter: Parameter
    # None if it is the survey's only value of the parameter.
    region: str | None
    # The names of the other surveys, or of their regions.
    surveys: list[str]
    # None if the survey gives no value by itself.
    alone: Quantity | None
    # What the other surveys predict for this one.
    expected: Quantity
    jointly: Quantity
    # The weight of the other surveys, from 0 to 1.
    weight: float
    # The standard deviation of the true value between the other surveys.
    sd_between_surveys: float
    # The change of Z with each °C. None unless Z depends on temperature.
    slope_per_c: Quantity | None
    # Whether the survey's own value is too far from the others for chance.
    is_far: bool


class Borrowed(ResultModel):
    """What an estimate took from the stock's other surveys."""

    # With errors by formula. None if the survey gives no biomass by itself.
    biomass_alone_t: Quantity | None
    values: list[BorrowedValue]
