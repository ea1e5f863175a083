"""Adult parameters and biomass, worked by hand on the small cruise.

Its weight line is exactly 1.1 × ovary-free weight, so its trawls' mature females weigh
A: 110, 220, 110; B: 330, 330, 220, 220; C: 110, 330.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import curve_fit

from estimation.api import EstimateError
from estimation.methods.daily.adults.fecundity import fit_fecundity
from estimation.methods.daily.biomass import spawning_biomass
from estimation.methods.statistics.estimates import Estimate
from tests.support import MACKEREL, edited, left_out, region, run, simulated, small_cruise, warning, with_values

W, F, S, R = "female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio"
TRAWL_MEANS_G = np.array([440 / 3, 275, 220])
# With the males, the trawls' mean fish weighs 150, 280 and 1000/3 g.
FISH_CAUGHT = np.array([30_000 / 150, 28_000 / 280, 100_000 / (1000 / 3)])
TRAWLS = "trawl,catch_kg,size_measure\nA,30,2\nB,28,1\nC,100,6\n"


@pytest.mark.parametrize(
    ("weighting", "sizes"),
    [
        ("equal", [1, 1, 1]),
        ("catch", FISH_CAUGHT),
        ("catch_over_size", FISH_CAUGHT / [2, 1, 6]),
        ("subsample", [3, 4, 2]),
    ],
)
def test_trawl_weighting(weighting, sizes):
    sizes = np.array(sizes)
    mean = sizes @ TRAWL_MEANS_G / sizes.sum()
    variance = (sizes**2 * (TRAWL_MEANS_G - mean) ** 2).sum() / (sizes.mean() ** 2 * 3 * 2)
    found = region(small_cruise(trawls=TRAWLS), trawl_weighting=weighting)[W]
    assert (found["estimate"], found["se"] ** 2) == pytest.approx((mean, variance))


def test_weighting_by_catch_names_what_it_lacks():
    with pytest.raises(EstimateError, match=r"needs catch_kg in trawls\.csv"):
        run(small_cruise(), trawl_weighting="catch")
    result = run(small_cruise(trawls=TRAWLS.replace("B,28", "B,")), trawl_weighting="catch")
    assert left_out(result, "catch_kg") == ["B"]
    assert result["regions"][0]["trawls_used"][W] == 2


@pytest.mark.parametrize(
    ("days", "corrected", "expected"),
    [
        ("day_0", True, 4 / 9),
        ("day_0", False, 4 / 9),
        ("day_1", False, 2 / 9),
        ("day_1", True, 2 / 7),
        ("days_1_2", False, 2 / 9),
        ("days_1_2", True, 2 / 7),
    ],
)
def test_spawning_fraction(days, corrected, expected):
    assert region(small_cruise(), spawning_fraction=days, day_0_correction=corrected)[S]["estimate"] == pytest.approx(
        expected
    )


def test_days_1_and_2_are_averaged_and_unread_follicles_are_not_none():
    cruise = small_cruise(fish=MACKEREL["fish.csv"].replace("110,10,yes,no,2", "110,10,yes,no,"))
    assert region(cruise, spawning_fraction="days_1_2")[S]["estimate"] == pytest.approx(1.5 / (1.5 + 4))
    assert region(cruise, day_0_correction=False)[S]["estimate"] == pytest.approx(2 / 8)


def test_sex_ratio_uses_counts_where_a_trawl_has_both():
    assert region(small_cruise())[R]["estimate"] == pytest.approx(1980 / 3000)
    result = run(small_cruise(trawls="trawl,females_counted,males_counted\nA,30,10\nB,5,\nC,,\n"))
    assert result["regions"][0][R]["estimate"] == pytest.approx((4400 + 1540) / (4400 + 1600 + 2400))
    assert "(B, C)" in warning(result, "sex_counts_blank")


@pytest.mark.parametrize(
    ("form", "curve", "start"),
    [("power", lambda w, a, b: a * w**b, (300, 1.2)), ("exponential", lambda w, a, b: a * np.exp(b * w), (3000, 0.06))],
)
def test_curved_fecundity_lines(form, curve, start):
    random = np.random.default_rng(1)
    weight_g = random.uniform(8, 25, 60)
    batch = curve(weight_g, *start) + random.normal(0, 800, 60)
    coefficients, covariance = curve_fit(curve, weight_g, batch, start)
    fit = fit_fecundity(form, weight_g, batch).fit
    assert fit.coefficients == pytest.approx(coefficients, rel=1e-4)
    assert fit.covariance == pytest.approx(covariance, rel=1e-3)


def test_the_weighted_line_is_steadier_where_scatter_grows_with_weight():
    random = np.random.default_rng(1)
    weight_g = np.linspace(3, 40, 80)
    samples = [600 * weight_g * random.normal(1, 0.25, 80) for _ in range(200)]
    plain, weighted = (
        [fit_fecundity(form, weight_g, y).fit.coefficients[1] for y in samples] for form in ("linear", "weighted")
    )
    assert np.mean(weighted) == pytest.approx(600, rel=0.01)
    assert np.std(weighted) < 0.85 * np.std(plain)


@pytest.mark.parametrize("form", ["weighted", "power", "exponential"])
def test_every_line_reaches_the_estimate(form):
    linear, other = region(simulated())[F], region(simulated(), fecundity_line=form)[F]
    assert other != linear
    assert other["estimate"] == pytest.approx(linear["estimate"], rel=0.05)
    assert other["se"] == pytest.approx(linear["se"], rel=0.3)


def test_ovary_samples_give_the_batch():
    # 20 and 24 oocytes per g, in an ovary of 50 g.
    samples = "trawl,fish,sample_weight_g,hydrated_oocytes\nA,3,0.5,10\nA,3,0.25,6\n"
    cruise = small_cruise(fish=MACKEREL["fish.csv"].replace("1100", ""), ovary_samples=samples)
    assert region(cruise)[F] == pytest.approx(region(small_cruise())[F])


def test_preserved_weights_change_w_but_not_f():
    live, preserved = region(simulated()), region(replace(simulated(), weights="preserved"))
    assert preserved[W]["estimate"] == pytest.approx(live[W]["estimate"] / 1.043)
    assert preserved[F] == pytest.approx(live[F])


def test_the_12_g_and_1_percent_rule():
    extra = "A,5,F,10.1,0.1,yes,no,none,\nA,6,F,10.1,0.11,yes,no,none,\nA,7,F,12.1,0.05,yes,no,none,\n"
    cruise = small_cruise(fish=MACKEREL["fish.csv"] + extra)
    assert left_out(run(cruise), "not count as mature") == []
    assert left_out(run(cruise, small_ovary_rule=True), "not count as mature") == ["A/5"]


@pytest.mark.parametrize(
    ("states", "immature"), [("recorded", ["A/2"]), ("0-3", []), ("0-2", ["A/2"]), ("0-1", ["A/2", "B/2"])]
)
def test_atretic_states(states, immature):
    cruise = edited(small_cruise(), fish=with_values([1], atretic_state=3, mature=False))
    cruise = edited(cruise, fish=with_values([5], atretic_state=2))
    assert left_out(run(cruise, mature_atretic_states=states), "not count as mature") == immature


def test_parkers_variance_and_bias_match_simulated_errors():
    names = ["daily_egg_production", W, F, S, R]
    values, cvs = np.array([1e13, 14, 7000, 0.13, 0.5]), np.array([0.04, 0.03, 0.04, 0.05, 0.03])
    correlation = np.eye(5)
    correlation[1, 2] = correlation[2, 1] = 0.8
    correlation[3, 4] = correlation[4, 3] = 0.5
    covariance = correlation * np.outer(values * cvs, values * cvs)
    errors = np.random.default_rng(1).multivariate_normal(np.zeros(5), correlation, 200_000) * cvs
    p, w, f, s, r = (values * (1 + np.vstack([errors, -errors]))).T
    draws = p * w / (f * s * r) / 1e6

    biomass = spawning_biomass(
        {name: Estimate.from_cv(value, cv) for name, value, cv in zip(names, values, cvs, strict=True)},
        {(W, F): covariance[1, 2], (S, R): covariance[3, 4]},
    )
    assert biomass.estimate.se == pytest.approx(draws.std(), rel=0.03)
    assert biomass.bias_t == pytest.approx(draws.mean() - biomass.tonnes, rel=0.03)
    assert sum(biomass.variance_shares.values()) == pytest.approx(1)
    assert biomass.variance_shares[S] == pytest.approx(0.05**2 / biomass.estimate.cv**2)
