"""The worked example of the historical method (Lo 1985), which is the year 1979. Densities are per 0.05 m²."""

import math
from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.common.larvae import incubation_days
from estimation.methods.historical.survival import Pareto, early_mortality, fit_pareto
from estimation.verification.check import Check
from surveys.domain.built_in_species import built_in_species

HATCHING_DAYS = 3.21
END_OF_YOLK_SAC_DAYS = 4.7


def historical_checks() -> Iterator[Check]:
    """Yield the checks of the incubation time, the larval curve, and the two series of egg production."""
    source = _("Lo 1985, historical egg production, Fig. 2 and Table 3")
    days = incubation_days(built_in_species()["northern-anchovy"], temperature_c=np.array([14.25]))
    assert days is not None
    yield Check(source, _("incubation at 14.25 °C (days)"), expected=3.15, calculated=float(days[0]), tolerance=0.005)

    age_days = np.array([4.91, 8.60, 11.58, 14.15, 16.41, 18.62])
    production = np.array([0.518, 0.121, 0.0838, 0.0665, 0.0481, 0.036])
    curve = fit_pareto(age_days, age_days, production, HATCHING_DAYS)
    beta_se = math.sqrt(curve.covariance[1, 1])
    yield Check(source, _("β, 1979"), expected=2.22, calculated=curve.beta, tolerance=0.01)
    yield Check(source, _("SE of β, 1979"), expected=0.15, calculated=beta_se, tolerance=0.005)
    yield from _series_1(source, curve)
    yield from _series_2(source, curve)


def _series_1(source: str, curve: Pareto) -> Iterator[Check]:
    """In series 1, mortality is constant until hatching."""
    standing_stock = 8.06
    standing_stock_se = 2.39
    production = float(curve.at(np.array(HATCHING_DAYS)))
    mortality = early_mortality(standing_stock, production, HATCHING_DAYS)

    gradient = curve.gradient(HATCHING_DAYS)
    variances = np.array([standing_stock_se**2, gradient @ curve.covariance @ gradient])
    alpha_se = math.sqrt(mortality.jacobian[0] ** 2 @ variances)
    for quantity, printed, calculated, tolerance in (
        (_("α, 1979, series 1 (per day)"), 0.36, mortality.alpha_per_day, 0.007),
        (_("SE of α, 1979, series 1 (per day)"), 0.16, alpha_se, 0.005),
        (_("P₀, 1979, series 1 (eggs/0.05 m²)"), 4.258, mortality.p0, 0.02),
    ):
        yield Check(source, quantity, expected=printed, calculated=calculated, tolerance=tolerance)


def _series_2(source: str, curve: Pareto) -> Iterator[Check]:
    """In series 2, mortality is constant until the end of the yolk-sac stage."""
    standing_stock = 10.05
    production = float(curve.at(np.array(END_OF_YOLK_SAC_DAYS)))
    mortality = early_mortality(standing_stock, production, END_OF_YOLK_SAC_DAYS)
    yield Check(
        source, _("α, 1979, series 2 (per day)"), expected=0.48, calculated=mortality.alpha_per_day, tolerance=0.007
    )
    # The printed P₀ does not follow from the printed yolk-sac age.
    yield Check(
        source,
        _("P₀, 1979, series 2, from the printed inputs (printed 5.43)"),
        expected=5.38,
        calculated=mortality.p0,
        tolerance=0.005,
        printed_in_paper=False,
    )
