"""The survival curve of Lo (1985): mortality is a constant α up to a critical age, and β/t at any later age t."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

from epmsite.text import message_type
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import FitError, fit_nonlinear

MIN_CLASSES_WITH_LARVAE = 3
STARTING_BETA = 1.5
# A fit that ends beyond this has run away.
MAX_BETA = 20
# The solution α·t is searched for within ± this. No egg has a rate beyond it.
MAX_EXPONENT = 50.0
# Closer to zero than this, a derivative is replaced by its limit, to avoid dividing zero by zero.
NEGLIGIBLE_EXPONENT = 1e-5

# Gauss–Legendre quadrature, rescaled to give a function's mean over the range from 0 to 1.
_LEGENDRE_NODES, _LEGENDRE_WEIGHTS = np.polynomial.legendre.leggauss(8)
_QUADRATURE_POSITIONS = (_LEGENDRE_NODES + 1) / 2
_QUADRATURE_WEIGHTS = _LEGENDRE_WEIGHTS / 2

TOO_FEW_CLASSES = message_type(
    "historical.too_few_classes",
    "The fit needs larvae in at least {minimum} length classes, but the number of classes with larvae is {count}.",
)
NOT_CONVERGED = message_type("historical.not_converged", "The fit did not converge.")
NO_SOLUTION = message_type("historical.no_solution", "There are far too many or far too few eggs for the larvae.")


@dataclass(frozen=True)
class Pareto:
    """The daily production of larvae at age t, which is at_hatching·(t / hatching_days)^−β (Lo 1985, Eq. 8B).

    Its two coefficients are `at_hatching` and `beta`, in that order. Ages are in days since spawning.
    """

    hatching_days: float
    at_hatching: float
    beta: float
    # Of the coefficients, from the scatter of the length classes about the curve.
    covariance: FloatArray
    # The derivative of each coefficient (rows) by each length class's production (columns).
    sensitivity: FloatArray

    def at(self, age_days: FloatArray) -> FloatArray:
        """Return the daily production at these ages."""
        return self.at_hatching * (age_days / self.hatching_days) ** -self.beta

    def gradient(self, age_days: float) -> FloatArray:
        """Return the derivatives of the production at this age by the two coefficients."""
        relative_age = age_days / self.hatching_days
        survival = relative_age**-self.beta
        return survival * np.array([1, -self.at_hatching * np.log(relative_age)])

    def standing_stock(self, oldest_days: float) -> float:
        """Return the curve's integral from hatching to this age.

        At β = 1 it is P·t·ln(oldest/t), where t is the age at hatching. Lo (1985) prints it without the factor t.
        """
        log_relative_age = np.log(max(oldest_days / self.hatching_days, 1))
        stock_if_beta_is_1 = self.at_hatching * self.hatching_days * log_relative_age
        return float(stock_if_beta_is_1 * exprel((1 - self.beta) * log_relative_age))


class EarlyMortality(NamedTuple):
    """The constant mortality before the critical age, and the egg production that follows from it."""

    alpha_per_day: float
    p0: float
    # The derivatives of α and P₀ (rows) by the standing stock and the production (columns), for the delta method.
    jacobian: FloatArray


def fit_pareto(
    youngest_days: FloatArray, oldest_days: FloatArray, production: FloatArray, hatching_days: float
) -> Pareto:
    """Fit the larval curve by least squares, comparing each length class with the curve's mean over the class's ages.

    Lo (1985) gives each class a single age. To do the same, pass that age as both the youngest and the oldest.

    Raises:
        FitError: If too few classes have larvae, or if the fit does not converge.
    """
    classes_with_larvae = np.count_nonzero(production)
    if classes_with_larvae < MIN_CLASSES_WITH_LARVAE:
        raise FitError(TOO_FEW_CLASSES(minimum=MIN_CLASSES_WITH_LARVAE, count=classes_with_larvae))

    # A row for each class, and a column for each point of the quadrature.
    ages_days = youngest_days[:, None] + np.outer(oldest_days - youngest_days, _QUADRATURE_POSITIONS)
    relative_ages = ages_days / hatching_days

    def class_means_and_jacobian(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        at_hatching, beta = coefficients
        weighted_survival = relative_ages**-beta * _QUADRATURE_WEIGHTS
        mean_survival = weighted_survival.sum(axis=1)
        derivative_by_beta = -at_hatching * (weighted_survival * np.log(relative_ages)).sum(axis=1)
        return at_hatching * mean_survival, np.column_stack([mean_survival, derivative_by_beta])

    start = np.array([2 * production.max(), STARTING_BETA])
    fit = fit_nonlinear(class_means_and_jacobian, start, production)
    at_hatching, beta = fit.coefficients.tolist()
    if at_hatching <= 0 or abs(beta) > MAX_BETA:
        raise FitError(NOT_CONVERGED())
    _class_means, jacobian = class_means_and_jacobian(fit.coefficients)
    return Pareto(hatching_days, at_hatching, beta, fit.covariance, np.linalg.pinv(jacobian).astype(float))


def early_mortality(stock: float, production: float, age_days: float) -> EarlyMortality:
    """Solve for α and P₀ from the standing stock up to an age, and the daily production at that age.

    With x = α·t, the production at age t is P₀·exp(−x), and the stock is its integral from 0 to t. So
    stock / (production·t) = (exp(x) − 1) / x, which is scipy's `exprel` (Lo 1985, Eqs. 9B and 10). The derivatives come
    from differentiating that equation, for the delta method of her appendix.

    Raises:
        FitError: If no possible α explains the two values.
    """
    ratio = stock / production / age_days
    if not exprel(-MAX_EXPONENT) < ratio < exprel(MAX_EXPONENT):
        raise FitError(NO_SOLUTION())
    exponent = brentq(lambda x: exprel(x) - ratio, -MAX_EXPONENT, MAX_EXPONENT, xtol=1e-13)
    p0 = production * np.exp(exponent)

    slope_of_exprel = (np.exp(exponent) - ratio) / exponent if abs(exponent) > NEGLIGIBLE_EXPONENT else 0.5
    exponent_gradient = ratio / slope_of_exprel * np.array([1 / stock, -1 / production])
    alpha_gradient = exponent_gradient / age_days
    p0_gradient = p0 * exponent_gradient + [0, p0 / production]
    return EarlyMortality(exponent / age_days, p0, np.array([alpha_gradient, p0_gradient]))
