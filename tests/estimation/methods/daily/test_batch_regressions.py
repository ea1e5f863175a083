"""The regressions with a log link, against R, and the automatic choice that is never below zero."""

import json

import numpy as np
import pytest

from estimation.methods.daily.adults.fecundity import LOG_LINK_FORMS, fit_fecundity, refitted_batches
from estimation.methods.daily.wild_replicates import central_se
from estimation.methods.statistics.regression import FitError
from tests.support import (
    DATA,
    MACKEREL,
    edited,
    recommended,
    region,
    run,
    simulated,
    small_cruise,
    warning,
    with_values,
)

FROM_R = json.loads((DATA / "reference/log_link.json").read_text())
F = "batch_fecundity"


def sample(name):
    return np.array(FROM_R[name]["weight_g"], float), np.array(FROM_R[name]["batch"], float)


@pytest.mark.parametrize("name", FROM_R)
@pytest.mark.parametrize("form", LOG_LINK_FORMS)
def test_the_fit_is_that_of_r(name, form):
    fit = fit_fecundity(form, *sample(name)).fit
    expected = FROM_R[name]["fits"][form]
    assert fit.coefficients == pytest.approx(expected["coefficients"], rel=1e-5)
    assert fit.covariance == pytest.approx(np.array(expected["covariance"]), rel=1e-4)


@pytest.mark.parametrize("form", LOG_LINK_FORMS)
def test_each_replicate_is_the_fit_to_the_females_that_it_drew(form):
    weight_g, batch = sample("few_eggs")
    times_drawn = np.random.default_rng(1).poisson(1, (3, len(batch)))
    # The last replicate has one female only, and so no slope.
    times_drawn[-1] = 4 * (np.arange(len(batch)) == 0)
    at_g = np.array([6.0, 20.0])
    found = refitted_batches(form, weight_g, batch, times_drawn.astype(float), np.tile(at_g, (3, 1)))
    for repeats, batches in zip(times_drawn[:-1], found, strict=False):
        assert batches == pytest.approx(
            fit_fecundity(form, weight_g.repeat(repeats), batch.repeat(repeats)).at(at_g)[0]
        )
    assert np.isnan(found[-1]).all()


@pytest.mark.parametrize("form", LOG_LINK_FORMS)
def test_a_batch_of_zero_is_fitted_but_only_zeros_are_not(form):
    weight_g = np.array([10.0, 10, 20, 20])
    # With two weights, the curve passes through the mean of each.
    assert fit_fecundity(form, weight_g, np.array([0.0, 200, 300, 500])).at(weight_g)[0] == pytest.approx(
        [100, 100, 400, 400]
    )
    with pytest.raises(FitError):
        fit_fecundity(form, weight_g, np.zeros(4))


def test_the_error_of_f_by_formula_agrees_with_the_bootstrap():
    # Without differences in size, the error of F is nearly all that of the regression.
    def alike(fish):
        ovary_free_g = np.random.default_rng(1).uniform(13, 14, len(fish))
        return fish.assign(weight_g=ovary_free_g + fish.gonad_weight_g.fillna(0))

    cruise = edited(simulated(trawls=50), fish=alike)
    by_formula = region(cruise, fecundity_line="gamma", fecundity_variance="by_trawl")[F]
    by_bootstrap = region(cruise, fecundity_line="negative_binomial", bootstrap=300)[F]
    assert by_formula["se"] == pytest.approx(by_bootstrap["se"], rel=0.2)


def test_automatic_keeps_a_line_that_is_above_zero():
    result = recommended(simulated())
    assert result["regions"][0][F] == recommended(simulated(), fecundity_line="linear")["regions"][0][F]
    assert not warning(result, "line_replaced")


def test_automatic_replaces_a_line_that_is_not():
    # The line through 300, 1,800 and 5,100 eggs at 100, 200 and 300 g is exactly zero at 100 g. Below that it is less.
    fish = MACKEREL["fish.csv"].replace("none,1100", "none,300").replace("none,3100", "none,5100")
    cruise = small_cruise(fish=fish + "C,4,F,55,5,yes,no,none,\n")
    assert "trawl C, fish 4" in warning(run(cruise), "negative_batches")

    result = recommended(cruise)
    assert not warning(result, "negative_batches")
    assert "trawl C, fish 4" in warning(result, "line_replaced")
    assert result["evidence"]["fecundity"]["form"] == "gamma_power"
    # The batches are almost exactly 300·(w/100)^2.58.
    ovary_free_g = np.array([100, 200, 100, 300, 300, 200, 200, 100, 300, 50])
    assert result["regions"][0][F]["estimate"] == pytest.approx((300 * (ovary_free_g / 100) ** 2.58).mean(), rel=0.01)


def test_a_curve_that_rests_on_one_giant_is_a_check():
    cruise = edited(small_cruise(), fish=with_values([1], weight_g=2200))
    assert "trawl A, fish 2" in warning(run(cruise, fecundity_line="gamma"), "extrapolated_batches")
    assert not warning(run(small_cruise(), fecundity_line="gamma"), "extrapolated_batches")


def with_scattered_batches(count, seed):
    """A simulated cruise with only so many counted females, whose batches vary as widely as a real mackerel's."""

    def thinned(fish):
        counted = fish.batch_fecundity.dropna()
        counted = counted[:: len(counted) // count][:count]
        return fish.assign(batch_fecundity=counted * np.random.default_rng(seed).gamma(1, 1, count))

    return edited(simulated(), fish=thinned)


def test_a_few_wild_replicates_do_not_decide_the_error_of_f():
    cruise = with_scattered_batches(20, seed=1)
    first, second = (region(cruise, fecundity_line="gamma", bootstrap=500, seed=seed)[F]["cv"] for seed in (1, 2))
    assert first == pytest.approx(second, rel=0.15)
    # The replicates' standard deviation is over 50 times the estimate.
    assert first < 0.5


def test_the_central_error_of_lognormal_replicates_is_their_spread():
    draws = 100 * np.exp(0.2 * np.random.default_rng(1).normal(size=20_000))
    draws[:20] = 1e9
    assert central_se(100, draws) == pytest.approx(20, rel=0.02)


def test_an_additive_curve_keeps_its_standard_deviation_with_a_check():
    cruise = with_scattered_batches(10, seed=2)
    assert "central 95%" in warning(run(cruise, fecundity_line="exponential", bootstrap=100), "wild_replicates")


def test_no_weight_class_has_a_negative_batch():
    def steep(fish):
        counted = fish.batch_fecundity.notna()
        ovary_free_g = fish.weight_g - fish.gonad_weight_g
        return fish.assign(batch_fecundity=(10 * (ovary_free_g - 90)).where(counted))

    # The line is zero at 90 g, between the middle of the first class and the lightest female.
    result = recommended(edited(small_cruise(), fish=steep), weight_class_g=150)
    assert result["evidence"]["fecundity"]["form"] == "linear"
    assert result["by_weight_class"]["classes"][0][F] == 0
