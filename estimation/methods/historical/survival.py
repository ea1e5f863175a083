"""The survival curve: constant mortality α up to a critical age, and β/t after it."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import FitError, fit_nonlinear

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# Beyond this, α·t is no rate of any egg.
FARTHEST_EXPONENT = 50.0


@dataclass(frozen=True)
class Pareto:
    """Eq. 8B."""

    hatching_days: float
    at_hatching: float
    beta: float
    # Of those two, from the scatter about the curve.
    covariance: FloatArray
    # How each class's production (columns) moves each of the two.
    sensitivity: FloatArray

    def at(self, age_days: FloatArray) -> FloatArray:
        return self.at_hatching * (age_days / self.hatching_days) ** -self.beta

    def gradient(self, age_days: float) -> FloatArray:
        survival = (age_days / self.hatching_days) ** -self.beta
        return survival * np.array([1, -self.at_hatching * np.log(age_days / self.hatching_days)])

    def standing_stock(self, oldest_days: float) -> float:
        """The curve's integral from hatching. At β = 1 it is P·t·ln(oldest/t); Lo's print lacks the t."""
        span = np.log(max(oldest_days / self.hatching_days, 1))
        return float(self.at_hatching * self.hatching_days * span * exprel((1 - self.beta) * span))


def fit_pareto(
    youngest_days: FloatArray, oldest_days: FloatArray, production: FloatArray, hatching_days: float
) -> Pareto:
    """Least squares on the curve's mean over each class's ages. Lo's single ages are classes of no width."""
    ages = (youngest_days[:, None] + np.outer(oldest_days - youngest_days, (_NODES + 1) / 2)) / hatching_days

    def curve(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        survival = ages ** -coefficients[1] * _WEIGHTS / 2
        slope = -coefficients[0] * (survival * np.log(ages)).sum(axis=1)
        return coefficients[0] * survival.sum(axis=1), np.column_stack([survival.sum(axis=1), slope])

    if np.count_nonzero(production) < 3:
        raise FitError(f"it needs larvae in 3 length classes, and has them in {np.count_nonzero(production)}")
    fit = fit_nonlinear(curve, np.array([2 * production.max(), 1.5]), production)
    at_hatching, beta = fit.coefficients.tolist()
    if at_hatching <= 0 or abs(beta) > 20:
        raise FitError("it did not converge")
    return Pareto(
        hatching_days, at_hatching, beta, fit.covariance, np.linalg.pinv(curve(fit.coefficients)[1]).astype(float)
    )


def early_mortality(stock: float, production: float, age_days: float) -> tuple[float, float, FloatArray]:
    """α and P₀ from the standing stock up to an age and the production at it (Eqs. 9B and 10).

    Also the derivatives of both (rows) by stock and by production, for the appendix's delta method.
    """
    ratio = stock / production / age_days
    if not exprel(-FARTHEST_EXPONENT) < ratio < exprel(FARTHEST_EXPONENT):
        raise FitError("the eggs are out of all proportion to the larvae")
    exponent = brentq(lambda x: exprel(x) - ratio, -FARTHEST_EXPONENT, FARTHEST_EXPONENT, xtol=1e-13)
    slope = (np.exp(exponent) - ratio) / exponent if abs(exponent) > 1e-5 else 0.5
    of_exponent = ratio / slope * np.array([1 / stock, -1 / production])
    p0 = production * np.exp(exponent)
    return exponent / age_days, p0, np.array([of_exponent / age_days, p0 * of_exponent + [0, p0 / production]])
