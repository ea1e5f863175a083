"""The bootstrap's refits and its shortest run, against closed forms and direct refits."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from estimation.methods.daily import bootstrap
from estimation.methods.daily.adults.fecundity import refitted_batches
from estimation.methods.daily.eggs.count_model import fit_count_model
from estimation.methods.statistics.estimates import Estimate
from tests.estimation.methods.daily.test_count_model import eggs_of_two_ages
from tests.support import biomass, edited, recommended, simulated

GIVEN_FECUNDITY = {"given_batch_fecundity": 8000, "given_batch_fecundity_cv": 0.1}


def test_a_fixed_z_serves_a_replicate_whose_own_z_runs_away(monkeypatch):
    eggs = eggs_of_two_ages(np.array([8.0, 6]), np.array([0.0, 5]))
    curve = fit_count_model(eggs, variance_power=2, stated_z=Estimate(0.3, 0), is_z_fixed=True)
    # The first tow, which has no old eggs, is drawn twice.
    monkeypatch.setattr(bootstrap, "_times_drawn", lambda *arguments: np.array([[2.0, 0]]))
    analysis = SimpleNamespace(settings=SimpleNamespace(mortality_fit="stage_density"))
    refit = bootstrap._refitted_curves(analysis, curve, eggs, np.array([0.3]), random=None, effort=1)
    assert (refit.z_per_day.item(), refit.p0_per_m2.item()) == pytest.approx((0.3, 8 * np.exp(0.3) / 2))


@pytest.mark.parametrize(
    ("form", "curve", "start"),
    [
        ("power", lambda weight_g, a, b: a * weight_g**b, [100, 1.5]),
        ("exponential", lambda weight_g, a, b: a * np.exp(b * weight_g), [2000, 0.07]),
    ],
)
def test_a_curved_fecundity_line_is_refitted_to_the_females_drawn(form, curve, start):
    batches = pd.DataFrame({"ovary_free_g": [10.0, 15, 20, 25, 30], "batch_fecundity": [3e3, 6e3, 8e3, 14e3, 19e3]})
    drawn = batches.iloc[[0, 0, 2, 3, 4, 4]]
    coefficients, _ = curve_fit(curve, drawn.ovary_free_g, drawn.batch_fecundity, start)

    weight_g = np.array([[12.0, 28]])
    predicted = refitted_batches(form, *batches.to_numpy().T, times_drawn=np.array([[2.0, 0, 1, 1, 2]]), at_g=weight_g)
    assert predicted == pytest.approx(curve(weight_g, *coefficients), rel=1e-4)


def test_two_replicates_are_enough_for_a_standard_error():
    result = recommended(simulated(), bootstrap=2)
    spread = result["bootstrap"]["biomass_t"]
    # The percentiles of two values span 95% of their difference, and their standard deviation is that over √2.
    se = (spread["high"] - spread["low"]) / 0.95 / np.sqrt(2)
    assert (spread["se"], biomass(result)["se"]) == pytest.approx((se, se))


def test_with_a_given_fecundity_the_measured_batches_change_nothing():
    unmeasured = edited(simulated(), fish=lambda fish: fish.assign(batch_fecundity=None))
    expected = biomass(recommended(simulated(), bootstrap=5, **GIVEN_FECUNDITY))
    assert biomass(recommended(unmeasured, bootstrap=5, **GIVEN_FECUNDITY)) == pytest.approx(expected)
