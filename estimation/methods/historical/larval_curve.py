"""What follows from one year's larval curve: β, both series of α and P₀, and the projected larval census.

Errors are by the delta method. Every value here has the same sources of error, in this order: each tow, each raising
factor for eggs, and two for the scatter about the larval curve. Those two are zero unless the settings choose them.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import exprel

from epmsite.text import as_message, message_type
from estimation.methods.common.results import Quantity
from estimation.methods.historical.length_classes import LarvalProduction
from estimation.methods.historical.means import LinearisedEstimate
from estimation.methods.historical.result import LengthClass, SeriesEstimate, SeriesNumber, YearFlag
from estimation.methods.historical.survival import Pareto, early_mortality, fit_pareto
from estimation.methods.historical.year_data import YearData
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity
from estimation.methods.statistics.regression import FitError

# The number of ages over which the share of larvae that the nets catch is averaged.
CENSUS_AGES = 200
# One for each coefficient of the curve.
REGRESSION_SOURCES = 2
# For a derivative by β.
BETA_STEP = 1e-4

FIT_FAILED = message_type("larval_fit_failed", "The larval curve of {year} could not be fitted. {cause}")
NO_AGED_CLASS = message_type("historical.no_aged_class", "No length class can be aged.")


@dataclass(frozen=True, kw_only=True)
class CurveEstimates:
    """The fields of `YearResult` that need the larval curve. The defaults stand for a year that has no curve."""

    classes: list[LengthClass] = field(default_factory=list)
    at_hatching_per_m2: Quantity | None = None
    beta: Quantity | None = None
    series_1: SeriesEstimate | None = None
    series_2: SeriesEstimate | None = None
    projected_census_per_m2: float | None = None


def estimate_from_curve(
    data: YearData, eggs: LinearisedEstimate | None, larvae: LarvalProduction | None, hatching_days: float
) -> CurveEstimates:
    """Fit the larval curve and join it to the standing stock of eggs. A fit that fails is logged."""
    if larvae is None:
        data.warning_log.warn(FIT_FAILED(year=data.year, cause=NO_AGED_CLASS()))
        return CurveEstimates()
    classes = larvae.classes
    try:
        curve = fit_pareto(
            youngest_days=np.array([length_class.youngest_days for length_class in classes]),
            oldest_days=np.array([length_class.oldest_days for length_class in classes]),
            production=np.array([length_class.production_per_m2 for length_class in classes]),
            hatching_days=hatching_days,
        )
    except FitError as error:
        data.warning_log.warn(FIT_FAILED(year=data.year, cause=as_message(error)))
        return CurveEstimates(classes=classes)

    curve_residuals = _residuals_of_coefficients(data, curve, larvae)
    at_hatching = LinearisedEstimate(curve.at_hatching, curve_residuals[0])
    beta = LinearisedEstimate(curve.beta, curve_residuals[1])
    series_1 = None
    series_2 = None
    if eggs:
        eggs = _with_regression_sources(eggs)
        series_1 = _solve_series(data, 1, eggs, hatching_days, curve, curve_residuals)
        yolk_sac_stock = _with_regression_sources(larvae.yolk_sac_stock)
        if data.settings.yolk_sac_stock == "younger":
            yolk_sac_stock = _younger_part(yolk_sac_stock, classes[0], beta)
        eggs_and_yolk_sac = eggs.plus(yolk_sac_stock)
        series_2 = _solve_series(data, 2, eggs_and_yolk_sac, classes[0].mean_age_days, curve, curve_residuals)
    return CurveEstimates(
        classes=classes,
        at_hatching_per_m2=at_hatching.to_quantity(),
        beta=beta.to_quantity(floor=-np.inf),
        series_1=series_1,
        series_2=series_2,
        projected_census_per_m2=_projected_census_per_m2(data, curve, classes),
    )


def _residuals_of_coefficients(data: YearData, curve: Pareto, larvae: LarvalProduction) -> FloatArray:
    """Return a row of residuals for the production at hatching, and one for β."""
    from_tows = curve.sensitivity @ np.array([production.residuals for production in larvae.production])
    if data.settings.variance == "tows":
        return np.hstack([from_tows, np.zeros((2, REGRESSION_SOURCES))])
    # A square root of the covariance matrix turns the regression's errors into two independent sources.
    eigenvalues, eigenvectors = np.linalg.eigh(curve.covariance)
    from_regression = eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))
    return np.hstack([np.zeros_like(from_tows), from_regression])


def _with_regression_sources(stock: LinearisedEstimate) -> LinearisedEstimate:
    return LinearisedEstimate(stock.value, np.append(stock.residuals, np.zeros(REGRESSION_SOURCES)))


def _younger_part(stock: LinearisedEstimate, length_class: LengthClass, beta: LinearisedEstimate) -> LinearisedEstimate:
    """Return the part of a class's standing stock that is below its mean age, as the larval curve divides it."""
    log_spans = np.log(np.array([length_class.mean_age_days, length_class.oldest_days]) / length_class.youngest_days)

    def share_at(beta_value: float) -> float:
        younger, whole = log_spans * exprel((1 - beta_value) * log_spans)
        return float(younger / whole)

    share = share_at(beta.value)
    slope = (share_at(beta.value + BETA_STEP) - share_at(beta.value - BETA_STEP)) / (2 * BETA_STEP)
    return LinearisedEstimate(share * stock.value, share * stock.residuals + stock.value * slope * beta.residuals)


def _solve_series(
    data: YearData,
    series_number: SeriesNumber,
    stock: LinearisedEstimate,
    critical_age_days: float,
    curve: Pareto,
    curve_residuals: FloatArray,
) -> SeriesEstimate | None:
    """Return α and P₀ from the standing stock up to the critical age. None, with a flag, if α has no solution."""
    production = float(curve.at(np.array(critical_age_days)))
    try:
        solution = early_mortality(stock.value, production, critical_age_days)
    except FitError:
        data.flags.add(YearFlag.NO_ALPHA)
        return None
    if solution.alpha_per_day < 0:
        data.flags.add(YearFlag.negative_alpha(series_number))

    production_residuals = curve.gradient(critical_age_days) @ curve_residuals
    alpha_residuals, p0_residuals = solution.jacobian @ np.array([stock.residuals, production_residuals])
    p0 = LinearisedEstimate(solution.p0, p0_residuals)
    alpha = Estimate(solution.alpha_per_day, float(alpha_residuals @ alpha_residuals), p0.estimate.degrees_of_freedom)
    return SeriesEstimate(
        critical_age_days=critical_age_days,
        standing_stock_per_m2=_stock_quantity(stock),
        alpha_per_day=quantity(alpha, confidence_interval(alpha, skewed=True, floor=-np.inf)),
        p0_per_m2=p0.to_quantity(),
    )


def _stock_quantity(stock: LinearisedEstimate) -> Quantity:
    """Return a standing stock with its interval. Sources that add nothing would count as degrees of freedom."""
    has_regression_error = stock.residuals[-REGRESSION_SOURCES:].any()
    residuals = stock.residuals if has_regression_error else stock.residuals[:-REGRESSION_SOURCES]
    return LinearisedEstimate(stock.value, residuals).to_quantity()


def _projected_census_per_m2(data: YearData, curve: Pareto, classes: list[LengthClass]) -> float:
    """Return Ĉ of Hewitt (1985). His r, the share of the larvae that a net catches, follows from the corrections."""
    settings = data.settings
    middles_mm = np.array([(length_class.from_mm + length_class.to_mm) / 2 for length_class in classes])
    share_caught_by_class = data.share_caught(middles_mm).mean(axis=0)

    ages_days = np.geomspace(curve.hatching_days, max(settings.census_days, curve.hatching_days), CENSUS_AGES)
    class_ends_days = [length_class.oldest_days for length_class in classes]
    # Larvae that are older than the last class are caught as that class is.
    class_of_age = np.minimum(np.searchsorted(class_ends_days, ages_days), len(classes) - 1)
    # The ages are evenly spaced in their logarithm, so each stands for a span of days in proportion to itself.
    larvae_at_age = curve.at(ages_days) * ages_days
    share_caught = np.average(share_caught_by_class[class_of_age], weights=larvae_at_age)
    return float(settings.census_factor * share_caught * curve.standing_stock(settings.census_days))
