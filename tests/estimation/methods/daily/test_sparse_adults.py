"""Adult parameters from few, incomplete or partly given samples, worked by hand on the small cruise.

Its trawls' mature females weigh A: 110, 220, 110; B: 330, 330, 220, 220; C: 110, 330.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fecundity import fit_fecundity, with_errors_by_trawl
from estimation.methods.daily.adults.fish import corrected_weights, prepare_adults
from estimation.methods.daily.method import METHOD
from tests.support import MACKEREL, edited, region, run, small_cruise, with_values

W, F, S, R = "female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio"
MEAN_WEIGHT_G = 220


def with_more_fish(rows):
    return small_cruise(fish=MACKEREL["fish.csv"] + rows)


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_two_trawls_are_enough():
    cruise = edited(small_cruise(), trawls=lambda trawls: trawls[:2], fish=lambda fish: fish[fish.trawl != "C"])
    assert region(cruise)[W]["estimate"] == pytest.approx((440 + 1100) / 7)


@pytest.mark.parametrize("row", ["A,5,M,900,9,yes,,,\n", "A,5,F,900,9,,no,,\n", "A,5,F,900,9,no,no,,\n"])
def test_female_weight_ignores_a_fish_that_is_not_known_to_be_a_mature_female(row):
    assert region(with_more_fish(row))[W]["estimate"] == pytest.approx(MEAN_WEIGHT_G)


def test_a_female_with_a_blank_for_hydrated_is_not_a_day_0_female():
    estimates = region(with_more_fish("A,5,F,110,10,yes,,none,\n"), spawning_fraction="day_0")
    assert estimates[S]["estimate"] == pytest.approx(4 / 10)


def test_an_immature_female_is_not_in_the_spawning_fraction():
    assert region(with_more_fish("A,5,F,50,1,no,no,none,\n"))[S]["estimate"] == pytest.approx(2 / 7)


def test_days_1_and_2_are_averaged():
    cruise = with_more_fish("A,5,F,110,10,yes,no,2,\n")
    estimates = region(cruise, spawning_fraction="days_1_2", day_0_correction=False)
    assert estimates[S]["estimate"] == pytest.approx((2 + 3) / 2 / 10)


@pytest.mark.parametrize("row", ["A,5,M,900,9,,,,7000\n", "A,5,F,900,90,no,no,0,7000\n"])
def test_the_batch_of_a_male_or_of_a_female_that_has_begun_to_spawn_is_not_used(row):
    # The line through the three hydrated females is 10 eggs per g, and the mean ovary-free weight is 200 g.
    assert region(with_more_fish(row))[F]["estimate"] == pytest.approx(2000)


def test_a_blank_ovary_free_weight_is_read_from_the_line():
    fish = pd.DataFrame({"measured_g": [17.0, 29, 41], "measured_free_g": [10, 20, np.nan]})
    weights = corrected_weights(
        fish.assign(mature=True, hydrated=False, weight_is_predicted=False), times_drawn=np.ones(3)
    )
    # Body weight is 5 + 1.2 × ovary-free weight.
    assert weights.ovary_free_g == pytest.approx([10, 20, 30])


def test_preserved_weights_are_divided_by_the_gain():
    cruise = small_cruise()
    estimates = region(replace(cruise, weights="preserved", species=replace(cruise.species, preservation_gain=1.1)))
    assert (estimates[W]["estimate"], estimates[F]["estimate"]) == pytest.approx((MEAN_WEIGHT_G / 1.1, 2000))


@pytest.mark.parametrize(("weight_g", "gonad_g", "is_mature"), [(12, 0.1, False), (10.1, 0.101, True)])
def test_the_small_ovary_rule_includes_12_g_and_compares_with_ovary_free_weight(weight_g, gonad_g, is_mature):
    estimates = region(with_more_fish(f"A,5,F,{weight_g},{gonad_g},yes,no,none,\n"), small_ovary_rule=True)
    assert estimates[S]["estimate"] == pytest.approx(2 / 8 if is_mature else 2 / 7)


def test_counted_males_take_the_mean_weight_of_their_trawl_or_else_of_the_other_trawls():
    cruise = small_cruise(trawls="trawl,females_counted,males_counted\nA,3,1\nB,4,0\nC,2,2\n")
    without_male_of_c = edited(cruise, fish=lambda fish: fish[:-1])
    male_g = 160 + 0 + 2 * (160 + 300) / 2
    assert region(without_male_of_c)[R]["estimate"] == pytest.approx(1980 / (1980 + male_g))


def test_only_the_ratios_of_the_catches_matter_even_in_a_bootstrap():
    def weight_with(catches_kg):
        cruise = edited(small_cruise(), trawls=lambda trawls: trawls.assign(catch_kg=catches_kg))
        return region(cruise, trawl_weighting="catch", bootstrap=20)[W]

    assert weight_with([0.03, 0.02, 0.1]) == pytest.approx(weight_with([30, 20, 100]))


def test_a_trawl_with_a_count_of_only_one_sex_gives_its_weighed_fish():
    cruise = edited(small_cruise(), trawls=with_values([0], females_counted=30))
    assert region(cruise)[R]["estimate"] == pytest.approx(1980 / 3000)


def test_a_gonad_as_heavy_as_the_body_is_treated_as_not_weighed():
    impossible = region(with_more_fish("A,5,F,110,110,yes,no,none,\n"))
    # The ovary-free weight is 100 g by the exact line through the other females.
    weighed = region(with_more_fish("A,5,F,110,10,yes,no,none,\n"))
    assert impossible[F] == pytest.approx(weighed[F])


@pytest.mark.parametrize("only_sex", ["F", "M"])
def test_one_sex_gives_no_sex_ratio(only_sex):
    result = run(edited(small_cruise(), fish=lambda fish: fish[fish.sex == only_sex]))
    assert result["regions"][0][R] is None
    assert "one_sex_only" in codes(result)


@pytest.mark.parametrize(("days", "fraction"), [("day_1", pytest.approx(2 / 7)), ("days_1_2", None)])
def test_without_day_2_females_only_day_1_gives_a_spawning_fraction(days, fraction):
    estimates = region(small_cruise(fish=MACKEREL["fish.csv"].replace("no,2,", "no,none,")), spawning_fraction=days)
    assert (estimates[S] and estimates[S]["estimate"]) == fraction
    assert estimates[W]["estimate"] == pytest.approx(MEAN_WEIGHT_G)


def test_no_spawning_female_gives_no_spawning_fraction():
    result = run(small_cruise(fish=MACKEREL["fish.csv"].replace("no,1,", "no,none,")))
    assert result["regions"][0][S] is None
    assert "no_spawning_females" in codes(result)


def test_given_weight_and_fecundity_have_only_their_given_covariance():
    given = {
        "given_female_weight_g": 200,
        "given_female_weight_cv": 0.1,
        "given_batch_fecundity": 2000,
        "given_batch_fecundity_cv": 0.2,
    }
    for correlation, covariance in [(0.5, 0.5 * 20 * 400), (None, 0)]:
        estimates = region(small_cruise(), **given, given_correlation=correlation)
        pairs = {tuple(pair["between"]): pair for pair in estimates["covariances"]}
        assert (pairs[W, F]["covariance"], pairs[W, F]["correlation"]) == pytest.approx((covariance, correlation))
        assert (pairs[W, S]["covariance"], pairs[W, S]["correlation"]) == (0, None)
        assert -1 <= pairs[S, R]["correlation"] <= 1


def test_the_jackknife_of_five_trawls_is_that_of_numpys_lines():
    random = np.random.default_rng(1)
    trawl = np.repeat(np.arange(5), 3)
    weight_g = random.uniform(8, 25, len(trawl))
    batch = 500 * weight_g + random.normal(0, 900, 5)[trawl]
    lines = [np.polyfit(weight_g[trawl != omitted], batch[trawl != omitted], deg=1)[::-1] for omitted in range(5)]
    deviations = lines - np.mean(lines, axis=0)
    regression = with_errors_by_trawl(fit_fecundity("linear", weight_g, batch), weight_g, batch, trawl)
    assert regression.fit.covariance == pytest.approx(4 / 5 * deviations.T @ deviations)


def test_a_power_regression_serves_females_of_under_a_gram():
    weight_g = np.array([0.3, 0.5, 0.8, 1.4])
    assert fit_fecundity("power", weight_g, 200 * weight_g**1.3).fit.coefficients == pytest.approx([200, 1.3])


def test_a_region_that_weighed_no_male_takes_the_mean_weight_of_the_cruises_males():
    cruise = small_cruise(trawls="trawl,females_counted,males_counted\nA,3,1\nB,4,1\nC,2,1\n")
    settings = METHOD.settings_from({}, "classic")
    only_male_in_c = edited(cruise, fish=lambda fish: fish[(fish.sex == "F") | (fish.trawl == "C")])
    adults = prepare_adults(only_male_in_c, settings, WarningLog())
    parameters = adult_parameters(adults, cruise.trawls[:2], "North", settings, WarningLog())
    assert parameters.estimate(R).value == pytest.approx(1540 / (1540 + 2 * 560))
