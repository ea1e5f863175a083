"""The examples of the CUFES, historical and seasonal papers. Densities are per 0.05 m², as they print them."""

from collections.abc import Iterator

import numpy as np

from estimation.methods.common.larvae import incubation_days
from estimation.methods.cufes.production import fit_points, goodman
from estimation.methods.daily.biomass import spawning_biomass
from estimation.methods.daily.parameters import D, P
from estimation.methods.historical.survival import early_mortality, fit_pareto
from estimation.methods.seasonal.periods import whole_season
from estimation.methods.seasonal.reliability import haul_moments
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.significance import contingency
from estimation.verification.check import Check
from surveys.domain.built_in_species import built_in_species


def cufes_checks() -> Iterator[Check]:
    paper = "Lo, Hunter and Charter 2001"
    age_days, eggs = [0.32, 0.76, 1.17, 1.71, 1.92, 2.52, 5.62], [3.29, 4.48, 4.32, 6.12, 3.21, 1.86, 0.65]
    points = np.array([age_days, eggs, np.square([1.32, 2.10, 2.05, 2.88, 1.60, 0.66, 0.16])])
    names = ("P₀, {} (eggs/0.05 m²)", "SE of P₀, {} (eggs/0.05 m²)", "z, {} (per day)", "SE of z, {} (per day)")
    for fit, printed in (("unweighted", (5.04, 1.28, 0.21, 0.16)), ("weighted", (4.76, 0.86, 0.35, 0.05))):
        curve = fit_points(points, fit == "weighted")
        computed = (curve.p0().value, curve.p0().se, curve.z.value, curve.z.se)
        for name, published, value, tolerance in zip(
            names, printed, computed, (0.02, 0.025, 0.007, 0.005), strict=True
        ):
            yield Check(f"{paper}, Tables 3 and 4", name.format(fit), published, value, tolerance)

    source, areas_km2 = f"{paper}, Eqs. 8 and 9", (66_841, 107_255)
    whole = goodman(Estimate(5.04, 1.28**2), Estimate(0.211, 0.09**2), areas_km2[1] / sum(areas_km2))
    yield Check(source, "P₀ of both strata, from the printed inputs (printed 2.57)", 2.59, whole.value, 0.005)
    yield Check(source, "its standard error (eggs/0.05 m²)", 0.72, whole.se, 0.02)
    biomass = spawning_biomass({P: Estimate(2.57 / 0.05 * sum(areas_km2) * 1e6, 0), D: Estimate(23.55, 0)})
    yield Check(source, "biomass from P₀ = 2.57 (t)", 379_940, biomass.tonnes, 820)

    stages = np.array(
        [[31, 63, 116, 46, 36, 95, 23, 27, 37, 15, 13], [2, 74, 466, 44, 148, 104, 103, 22, 75, 21, 14]], float
    )
    yield Check(f"{paper}, Table 2", "χ², stages by sampler", 188.47, contingency(stages)[0], 0.01)
    merged = np.column_stack([stages[:, :2].sum(axis=1), stages[:, 2:]])
    yield Check(f"{paper}, Table 2", "χ², with stages I and II as one", 160.31, contingency(merged)[0], 0.01)


def historical_checks() -> Iterator[Check]:
    source = "Lo 1985, historical egg production, Fig. 2 and Table 3"
    days = incubation_days(built_in_species()["northern-anchovy"], np.array([14.25]))
    assert days is not None
    yield Check(source, "incubation at 14.25 °C (days)", 3.15, float(days[0]), 0.005)
    age_days = np.array([4.91, 8.60, 11.58, 14.15, 16.41, 18.62])
    curve = fit_pareto(age_days, age_days, np.array([0.518, 0.121, 0.0838, 0.0665, 0.0481, 0.036]), 3.21)
    yield Check(source, "β, 1979", 2.22, curve.beta, 0.01)
    yield Check(source, "SE of β, 1979", 0.15, float(np.sqrt(curve.covariance[1, 1])), 0.005)
    for series, stock, critical_days, alpha_printed, se_printed in (
        (1, 8.06, 3.21, 0.36, 0.16),
        (2, 10.05, 4.7, 0.48, None),
    ):
        alpha, p0, gradient = early_mortality(stock, float(curve.at(np.array(critical_days))), critical_days)
        yield Check(source, f"α, 1979, series {series} (per day)", alpha_printed, alpha, 0.007)
        if se_printed:
            variances = 2.39**2, curve.gradient(critical_days) @ curve.covariance @ curve.gradient(critical_days)
            yield Check(
                source,
                "SE of α, 1979, series 1 (per day)",
                se_printed,
                float(np.sqrt(gradient[0] ** 2 @ variances)),
                0.005,
            )
            yield Check(source, "P₀, 1979, series 1 (eggs/0.05 m²)", 4.258, p0, 0.02)
        else:
            # The printed 5.43 does not follow from the printed yolk-sac age of 4.7 days.
            yield Check(source, "P₀, 1979, series 2, from the printed inputs (printed 5.43)", 5.38, p0, 0.005)


def season_checks() -> Iterator[Check]:
    source = "Sette and Ahlstrom 1948, Table I"
    for year, cruises, share, printed in (
        (1940, (29869, 22540, 22231, 51830, 29611, 3126), 0.11, 178_884),
        (1941, (97185, 14932, 10584, 5510, 442, 33), 0.17, 155_043),
    ):
        total = float(whole_season(np.array(cruises, float), share).sum())
        yield Check(source, f"season's total, {year} (10⁹ eggs)", printed, total, 1)
    source, (mean, sd) = "Sette and Ahlstrom 1948, haul error", haul_moments(0.176)
    yield Check(source, "mean catch, for an sd of log₁₀ of 0.176", 1.0856, mean, 0.0001)
    yield Check(source, "its standard deviation, in closed form (printed 0.4505, from tables)", 0.459, sd, 0.0005)
