"""The models of the data that the daily method's figures are drawn from."""

from typing import Literal, NamedTuple, TypeAlias

from estimation.methods.common.map_data import ColumnTable, SurveyMap
from estimation.methods.common.results import ResultModel

# How P₀ follows from Z: by one of three mortality fits, or from stage 1 alone where no curve is fitted.
P0Method: TypeAlias = Literal["count", "nonlinear", "stage_density", "first_stage"]


class FittedCurve(ResultModel):
    """Points along a fitted curve, with the limits of its 95% confidence band."""

    x: list[float]
    y: list[float]
    low: list[float]
    high: list[float]


class EggDays(ColumnTable):
    """The observations of a mortality curve: a row for each night's eggs, or each stage, in each tow.

    It has either `day` or `stage`. The oldest saved runs lack the other optional columns.
    """

    tow: list[str]
    region: list[str]
    station_area_km2: list[float]
    effective_area_m2: list[float] | None = None
    temperature_c: list[float] | None = None
    # The time of the tow, on the clock that the species spawns by.
    clock_h: list[float] | None = None
    day: list[int] | None = None
    stage: list[int] | None = None
    age_h: list[float]
    eggs_per_m2: list[float]
    # The share of the night's eggs that was spawned and not yet hatched.
    present: list[float] | None = None
    # The share of the night's eggs that had hatched. Rows by stage do not have it.
    hatched: list[float] | None = None
    # None in a region that has no curve.
    fitted_per_m2: list[float | None] | None = None


class TowProductions(ColumnTable):
    """Each tow's daily egg production, for a species that spawns at all hours."""

    tow: list[str]
    region: list[str]
    station_area_km2: list[float]
    eggs_per_m2_per_day: list[float]
    # The duration of stage 1. The oldest saved runs lack it.
    stage_1_days: list[float] | None = None


class HalfDayMeans(ResultModel):
    """The mean egg density in each half day of age."""

    age_h: list[float]
    eggs_per_m2: list[float]


class MortalityPlot(ResultModel):
    """One region's mortality curve, as eggs/m² against age in hours."""

    region: str
    curve: FittedCurve
    means: HalfDayMeans


class UsedZ(NamedTuple):
    """The Z that the estimate used and the P₀ that it gave, averaged over the regions by their areas."""

    z_per_day: float
    z_se_per_day: float
    p0_per_m2: float


class P0ByZ(ResultModel):
    """What P₀ would be if Z were fixed at each of a range of values."""

    z_per_day: list[float]
    # For each method, P₀ at each value of `z_per_day`.
    lines: dict[P0Method, list[float]]
    used: UsedZ


class HydratedFemales(ColumnTable):
    """The females that the batch fecundity regression was fitted to."""

    # The oldest saved runs lack this column.
    trawl: list[str] | None = None
    # Each fish's identifier, as "trawl/fish".
    label: list[str]
    ovary_free_g: list[float]
    batch_fecundity: list[float]


class FecundityPlot(ResultModel):
    """The batch fecundity regression, as eggs against ovary-free weight in grams."""

    form: Literal["linear", "weighted", "power", "exponential", "gamma", "gamma_power", "negative_binomial"]
    # a and b, in a + b·w, a·w^b, a·exp(b·w), exp(a + b·w) or exp(a + b·ln w).
    coefficients: list[float]
    females: HydratedFemales
    curve: FittedCurve


class PlotData(ResultModel):
    """All that the daily method's figures need."""

    egg_observations: EggDays | TowProductions
    # Empty for a species that spawns at all hours.
    mortality: list[MortalityPlot]
    # The oldest saved runs lack it.
    p0_by_z: P0ByZ | None = None
    # None if no regression was fitted.
    fecundity: FecundityPlot | None
    map: SurveyMap
