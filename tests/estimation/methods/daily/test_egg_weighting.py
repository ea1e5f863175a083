"""Weighting the adults by the eggs: against dense algebra, against known seas, and through a whole estimate."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space
from scipy.stats import multivariate_normal

from estimation.api import estimate, simulate
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.trawl_values import TrawlValues
from estimation.methods.daily.local import surface
from estimation.methods.daily.local.ground import Ground
from estimation.methods.daily.local.weighting import warn_of_egg_weighting, weighted_by_eggs
from estimation.methods.daily.parameters import F, R, S, W
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.simulation import FEATURES
from estimation.methods.statistics.sampling import weighted_mean
from estimation.reports.daily.report import DailyReport
from tests.support import biomass, edited, recommended, warning

SEA_KM = np.array([200.0, 400.0])
SHAPES = {
    "offshore": lambda x, y: x,
    "diagonal": lambda x, y: (1 - x + y) / 2,
    "step": lambda x, y: 0.7 * (x > 0.5),
    "ridge": lambda x, y: np.sin(np.pi * x),
}


def stock_of(tows, eggs, trawls, weight_g, fraction):
    """Return the stock's means, and the trawls'. Positions are shares of the sea's sides."""
    sizes = np.full(len(trawls), 25.0)
    by_trawl = {
        W: TrawlValues(weight_g, sizes),
        F: TrawlValues(600 * weight_g - 1100, sizes),
        S: TrawlValues(fraction, sizes),
    }
    means = {parameter: weighted_mean(*values) for parameter, values in by_trawl.items()}
    ground = Ground(tows * SEA_KM, np.ones(len(tows)), eggs / eggs.sum(), trawls * SEA_KM)
    return weighted_by_eggs(means, by_trawl, ground)[0], means


def fish_at(places, shape):
    level = SHAPES[shape](*places.T)
    return 10 * 1.6**level, 0.1 * 1.7**level


def grams_per_egg(means):
    return means[W].value / (means[F].value * means[S].value)


def true_grams_per_egg(tows, eggs, shape):
    weight_g, fraction = fish_at(tows, shape)
    return np.average(weight_g / ((600 * weight_g - 1100) * fraction), weights=eggs)


def test_the_surface_equals_kriging_with_dense_matrices():
    random = np.random.default_rng(1)
    features = random.normal(size=(12, 5))
    sizes = random.integers(5, 25, 12).astype(float)
    values = 10 + 2 * features[:, 0] + features[:, 3] + random.normal(size=12)
    fitted = surface.fit_surface(features, values, sizes)

    relative = values / np.average(values, weights=sizes) - 1
    contrasts = null_space(np.ones((1, 12))).T
    tried, likelihoods = [], []
    scatters = sizes @ relative**2 / 11 * surface.SCATTER_MULTIPLES
    for slope, field, scatter in product(surface.SLOPE_SDS, surface.FIELD_SDS, scatters):
        variances = np.array([slope, slope, field, field, field]) ** 2
        covariance = features * variances @ features.T + np.diag(scatter / sizes)
        likelihoods.append(multivariate_normal.pdf(contrasts @ relative, cov=contrasts @ covariance @ contrasts.T))
        tried.append([*variances, scatter])
    *variances, scatter = np.average(tried, axis=0, weights=likelihoods)
    covariance = contrasts @ (features * variances @ features.T + np.diag(scatter / sizes)) @ contrasts.T
    with_data = (contrasts @ features * variances).T
    assert fitted.coefficients == pytest.approx(with_data @ np.linalg.solve(covariance, contrasts @ relative))
    kriging_covariance = np.diag(variances) - with_data @ np.linalg.solve(covariance, with_data.T)
    assert fitted.sampling_covariance + fitted.missed @ fitted.missed.T == pytest.approx(kriging_covariance)


@pytest.mark.parametrize("shape", SHAPES)
def test_trawls_that_crowd_one_corner_give_the_sum_over_the_sea(shape):
    random = np.random.default_rng(2)
    tows, eggs = random.random((200, 2)), random.gamma(2, size=200)
    trawls = random.random((60, 2)) ** [3, 0.5]
    stock, by_trawls = stock_of(tows, eggs, trawls, *fish_at(trawls, shape))
    truth = true_grams_per_egg(tows, eggs, shape)
    assert abs(grams_per_egg(by_trawls) / truth - 1) > 0.08
    assert grams_per_egg(stock) == pytest.approx(truth, rel=0.025)
    weight_g, fraction = fish_at(tows, shape)
    females = eggs / ((600 * weight_g - 1100) * fraction)
    assert stock[W].value == pytest.approx(np.average(weight_g, weights=females), rel=0.025)


def test_the_stated_error_is_that_of_repeated_surveys():
    random = np.random.default_rng(3)
    tows, eggs = random.random((60, 2)), np.ones(60)
    errors, variances = [], []
    for _ in range(100):
        trawls = random.random((40, 2)) ** [2, 1]
        weight_g, fraction = fish_at(trawls, "offshore")
        noisy = weight_g * random.normal(1, 0.15, 40), random.binomial(25, fraction) / 25
        stock, _ = stock_of(tows, eggs, trawls, *noisy)
        errors.append(np.log(grams_per_egg(stock) / true_grams_per_egg(tows, eggs, "offshore")))
        slopes = [(sign / stock[key].value, stock[key]) for key, sign in ((W, 1), (F, -1), (S, -1))]
        variances.append(sum(a * b * one.covariance_with(other) for (a, one), (b, other) in product(slopes, slopes)))
    assert abs(np.mean(errors)) < 0.04
    assert np.sqrt(np.mean(variances)) == pytest.approx(np.std(errors), rel=0.2)


def test_a_line_of_trawls_says_nothing_across_it_and_a_steep_slope_is_bounded():
    random = np.random.default_rng(4)
    tows, eggs = random.random((200, 2)), np.ones(200)
    line = np.column_stack([np.full(20, 0.1), np.linspace(0, 1, 20)])
    stock, by_trawls = stock_of(tows, eggs, line, np.full(20, 12.0), random.normal(0.13, 0.01, 20))
    assert stock[S].value == pytest.approx(by_trawls[S].value, rel=0.03)
    assert stock[S].estimate.cv > 5 * by_trawls[S].estimate.cv

    strip = random.random((20, 2)) * [0.1, 1]
    fraction = 0.2 - strip[:, 0]
    stock, _ = stock_of(tows, eggs, strip, np.full(20, 12.0), fraction)
    assert fraction.min() / 1.5 < stock[S].value < fraction.min()


def warnings_of(trawls, fraction):
    """Return the messages by code, for even eggs and this S in each trawl."""
    tows = np.array(list(product(np.linspace(0, 1, 12), repeat=2)))
    ground = Ground(tows * SEA_KM, np.ones(144), np.full(144, 1 / 144), trawls * SEA_KM)
    by_trawl = {S: TrawlValues(fraction, np.full(len(trawls), 25.0))}
    stock, weighting = weighted_by_eggs({S: weighted_mean(*by_trawl[S])}, by_trawl, ground)
    log = WarningLog()
    warn_of_egg_weighting(weighting, stock, pd.DataFrame({"trawl": map(str, range(len(trawls)))}), "All", log)
    return {entry.code: str(entry.message) for entry in log.warnings}


def test_a_change_is_traced_to_the_few_trawls_that_cause_it():
    trawls = np.random.default_rng(5).random((40, 2)) * [0.3, 1]
    trawls[:3] = [[0.9, 0.2], [0.8, 0.5], [0.9, 0.8]]
    by_three = warnings_of(trawls, np.where(trawls[:, 0] > 0.5, 0.3, 0.1))
    assert "3 of the 40 trawls (0, 1, 2)" in by_three["egg_weighting_rests_on_few"]
    by_all = warnings_of(trawls, 0.1 + 0.25 * trawls[:, 0])
    assert "egg_weighting_matters" in by_all
    assert "egg_weighting_rests_on_few" not in by_all


def test_a_trawl_beyond_the_eggs_is_named_if_its_position_matters():
    trawls = np.random.default_rng(6).random((20, 2)) * [0.5, 1]
    trawls[7, 0] = 0.5
    fraction = 0.1 + 0.25 * trawls[:, 0]
    assert "trawls_beyond_eggs" not in warnings_of(trawls, fraction)
    trawls[7, 0] = -1
    assert "1 trawl (7)" in warnings_of(trawls, fraction)["trawls_beyond_eggs"]


def test_the_untrawled_half_of_a_curved_shelf_is_far():
    def on_arc(places):
        angle, radius_km = np.radians(100 * places[:, 0]), 380 - 120 * places[:, 1]
        return np.column_stack([np.cos(angle), np.sin(angle)]) * radius_km[:, None]

    random = np.random.default_rng(7)
    tows, trawls = on_arc(random.random((400, 2))), random.random((45, 2))
    for reach, is_far in ((1, False), (0.5, True)):
        ground = Ground(tows, np.ones(400), np.full(400, 1 / 400), on_arc(trawls * [1, reach]))
        assert (ground.far_from(np.ones(45, dtype=bool))[0] > 0.2) == is_far


@cache
def offshore_cruise():
    world = FEATURES["offshore-adults"] | {"offshore_weight_ratio": 2.5, "trawl_reach": 0.4}
    return simulate(1, field=True, tows=120, trawls=30, aged_share=0.4, **world)


@cache
def offshore_result():
    return recommended(offshore_cruise(), sensitivity=True)


def test_the_reported_adults_are_those_of_the_stock():
    result = offshore_result()
    (region,) = result["regions"]
    value = {key: region[key]["estimate"] for key in (W, F, S, R, "daily_egg_production")}
    tonnes = biomass(result)["estimate"]
    assert tonnes == pytest.approx(value["daily_egg_production"] * value[W] / (value[R] * value[F] * value[S]) / 1e6)
    trawl_weight_g = result["egg_weighting"]["regions"][0]["trawl_means"][W]
    assert value[W] > 1.1 * trawl_weight_g
    by_class = result["by_weight_class"]
    assert by_class["biomass_t"]["estimate"] == pytest.approx(tonnes, rel=0.01)
    assert 1e6 * tonnes * value[R] / by_class["females"]["estimate"] == pytest.approx(value[W], rel=0.01)
    fish = sum(group["numbers"]["estimate"] for group in result["at_length"]["classes"])
    assert 1e6 * tonnes / fish == pytest.approx(value[W], rel=0.03)
    assert "far from any trawl" in warning(result, "eggs_far_from_trawls")


def test_a_smaller_share_of_eggs_far_from_the_trawls_is_a_warning_but_no_check():
    result = recommended(simulate(6, field=True, trawl_reach=0.65))
    (found,) = [found for found in result["warnings"] if "far from any trawl" in found["message"]]
    assert (found["code"], found["is_check"]) == ("some_eggs_far_from_trawls", False)


def test_the_trawl_weighted_biomass_is_shown_beside_it():
    result = offshore_result()
    by_subsample = recommended(offshore_cruise(), trawl_weighting="subsample")
    (row,) = (row for row in result["sensitivity"] if row["settings"] == {"trawl_weighting": "subsample"})
    assert result["egg_weighting"]["trawl_weighted_biomass_t"] == row["biomass_t"] == biomass(by_subsample)
    assert by_subsample["egg_weighting"] is None
    assert recommended(offshore_cruise(), trawl_weighting="catch")["egg_weighting"] is None
    blocks = DailyReport(DailyResult.model_validate(result)).blocks()
    assert {"gradient-w-1", "gradient-s-1"} <= {getattr(block, "key", None) for block in blocks}


def test_the_bootstrap_carries_the_error_of_the_model():
    (by_formula,) = offshore_result()["regions"]
    (resampled,) = recommended(offshore_cruise(), bootstrap=300)["regions"]
    for parameter in (W, S):
        assert resampled[parameter]["se"] == pytest.approx(by_formula[parameter]["se"], rel=0.25)


@pytest.mark.parametrize(("placed", "code"), [(0, "adults_not_weighted_by_eggs"), (25, "trawls_without_position")])
def test_trawls_without_positions_are_reported(placed, code):
    def unplaced(trawls):
        trawls.loc[placed:, ["latitude", "longitude"]] = np.nan
        return trawls

    result = estimate(edited(offshore_cruise(), trawls=unplaced))
    assert warning(result, code)
    by_trawls = offshore_result()["egg_weighting"]["trawl_weighted_biomass_t"]
    assert (biomass(result) == by_trawls) == (placed == 0)
    assert result["regions"][0]["trawls_used"][W] == 30
