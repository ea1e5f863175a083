"""The worked examples of Lo, Hunter and Charter (2001). Densities are per 0.05 m², as they print them."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.cufes.mortality import CurvePoints, fit_curve
from estimation.methods.cufes.production import mean_p0_of_strata
from estimation.methods.daily.biomass import spawning_biomass
from estimation.methods.daily.parameters import D, P
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.significance import chi_squared_test
from estimation.verification.check import Check, PrintedCurve

HIGH_DENSITY_KM2 = 66_841
LOW_DENSITY_KM2 = 107_255
NET_AREA_M2 = 0.05
M2_PER_KM2 = 1e6


def cufes_checks() -> Iterator[Check]:
    """Yield the checks of the mortality curves, the two strata, and the stages that each sampler caught."""
    yield from _mortality_curve(_("unweighted"), PrintedCurve(5.04, 1.28, 0.21, 0.16), weighted=False)
    yield from _mortality_curve(_("weighted"), PrintedCurve(4.76, 0.86, 0.35, 0.05), weighted=True)
    yield from _both_strata()
    yield from _stages_by_sampler()


def _mortality_curve(fit_name: str, printed: PrintedCurve, *, weighted: bool) -> Iterator[Check]:
    source = _("Lo, Hunter and Charter 2001, Tables 3 and 4")
    points = CurvePoints(
        age_days=np.array([0.32, 0.76, 1.17, 1.71, 1.92, 2.52, 5.62]),
        per_m2=np.array([3.29, 4.48, 4.32, 6.12, 3.21, 1.86, 0.65]),
        variance=np.square([1.32, 2.10, 2.05, 2.88, 1.60, 0.66, 0.16]),
    )
    curve = fit_curve(points, weighted=weighted)
    for label, expected, calculated, tolerance in (
        (_("P₀, {fit_name} (eggs/0.05 m²)"), printed.p0, curve.p0().value, 0.02),
        (_("SE of P₀, {fit_name} (eggs/0.05 m²)"), printed.p0_se, curve.p0().se, 0.025),
        (_("z, {fit_name} (per day)"), printed.z, curve.z.value, 0.007),
        (_("SE of z, {fit_name} (per day)"), printed.z_se, curve.z.se, 0.005),
    ):
        quantity = label.format(fit_name=fit_name)
        yield Check(source, quantity, expected=expected, calculated=calculated, tolerance=tolerance)


def _both_strata() -> Iterator[Check]:
    source = _("Lo, Hunter and Charter 2001, Eqs. 8 and 9")
    total_km2 = HIGH_DENSITY_KM2 + LOW_DENSITY_KM2
    p0 = mean_p0_of_strata(
        p0_high=Estimate(5.04, variance=1.28**2),
        q=Estimate(0.211, variance=0.09**2),
        low_share=LOW_DENSITY_KM2 / total_km2,
    )
    yield Check(
        source,
        _("P₀ of both strata, from the printed inputs (printed 2.57)"),
        expected=2.59,
        calculated=p0.value,
        tolerance=0.005,
        printed_in_paper=False,
    )
    yield Check(
        source,
        _("SE of P₀ of both strata (eggs/0.05 m²)"),
        expected=0.72,
        calculated=p0.se,
        tolerance=0.02,
        released_name="its standard error (eggs/0.05 m²)",
    )
    eggs_per_day = 2.57 / NET_AREA_M2 * total_km2 * M2_PER_KM2
    biomass = spawning_biomass({P: Estimate(eggs_per_day, variance=0), D: Estimate(23.55, variance=0)})
    yield Check(source, _("biomass from P₀ = 2.57 (t)"), expected=379_940, calculated=biomass.tonnes, tolerance=820)


def _stages_by_sampler() -> Iterator[Check]:
    source = _("Lo, Hunter and Charter 2001, Table 2")
    # There is a row for each sampler, and a column for each stage.
    eggs = np.array(
        [
            [31, 63, 116, 46, 36, 95, 23, 27, 37, 15, 13],
            [2, 74, 466, 44, 148, 104, 103, 22, 75, 21, 14],
        ],
        dtype=float,
    )
    with_first_two_merged = np.column_stack([eggs[:, :2].sum(axis=1), eggs[:, 2:]])
    for quantity, counts, printed in (
        (_("χ², stages by sampler"), eggs, 188.47),
        (_("χ², with stages I and II as one"), with_first_two_merged, 160.31),
    ):
        yield Check(source, quantity, expected=printed, calculated=chi_squared_test(counts).chi_squared, tolerance=0.01)
