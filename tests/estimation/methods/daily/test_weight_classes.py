"""Biomass and females by weight class (DEPMWt), against random draws of their inputs and the standard estimate."""

import numpy as np
import pytest

from estimation.methods.daily.ages.depmwt import RegionalFemales, WeightClasses, by_weight_class
from estimation.methods.statistics.estimates import Estimate
from tests.support import biomass, in_two_regions, recommended, simulated


def test_the_variances_are_those_of_random_draws():
    random = np.random.default_rng(1)
    count = 40_000
    weight_g = np.array([500.0, 1500.0, 2500.0])
    shares = np.array([0.6, 0.3, 0.1])
    # One coefficient moves every fecundity together, so taking them as independent would understate the error.
    batch = 60 * weight_g
    classes = WeightClasses(weight_g, batch, np.outer(batch, batch) * 0.05**2)
    production, s, r = Estimate.from_cv(5e9, 0.04), Estimate.from_cv(0.7, 0.03), Estimate.from_cv(0.45, 0.03)
    region = RegionalFemales(production, s, r, shares, (np.diag(shares) - np.outer(shares, shares)) / 400)
    found = by_weight_class(classes, [region])

    eggs, spawning, ratio = (random.normal(value.value, value.se, count) for value in (production, s, r))
    drawn_shares = random.multinomial(400, shares, count) / 400
    females = eggs / (spawning * (drawn_shares @ batch) * random.normal(1, 0.05, count))
    tonnes = females * (drawn_shares @ weight_g) / ratio / 1e6
    assert found.females.value == pytest.approx(5e9 / (0.7 * 60_000))
    assert found.biomass_t.value == pytest.approx(found.females.value * 1000 / 0.45 / 1e6)
    expected = [females.std(), tonnes.std(), *(females[:, None] * drawn_shares).std(axis=0)]
    estimates = [found.females, found.biomass_t, *found.females_by_class]
    assert [estimate.se for estimate in estimates] == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("given", [{}, {"given_spawning_fraction": 0.13, "given_spawning_fraction_cv": 0.4}])
def test_narrow_classes_give_the_standard_biomass_and_its_error(given):
    result = recommended(in_two_regions(simulated()), weight_class_g=0.1, fecundity_line="linear", **given)
    by_weight = result["by_weight_class"]
    assert by_weight["biomass_t"]["estimate"] == pytest.approx(biomass(result)["estimate"], rel=0.005)
    assert by_weight["biomass_t"]["se"] == pytest.approx(biomass(result)["se"], rel=0.005)
    females = [part["females"]["estimate"] for part in by_weight["classes"]]
    assert sum(females) == pytest.approx(by_weight["females"]["estimate"])


def test_there_are_no_classes_without_the_cruises_own_fecundity():
    assert recommended(simulated(), given_batch_fecundity=7000, given_batch_fecundity_cv=0.1)["by_weight_class"] is None
