"""The weighting of trawls, the rules for S and the wgmegs preset. The small cruise is described in `test_adults`."""

import numpy as np
import pytest

from estimation.api import EstimateError, analyse, estimate
from estimation.methods.daily.result import DailyResult
from estimation.reports.pipeline import summary_of
from surveys.files.folder import read_cruise
from tests.support import (
    MACKEREL,
    biomass,
    edited,
    left_out,
    recommended,
    region,
    run,
    shared,
    simulated,
    small_cruise,
    warning,
    with_values,
)

W, F, S, R = "female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio"
TRAWL_MEANS_G = np.array([440 / 3, 275, 220])
TRAWL_SEX_RATIOS = np.array([440 / 600, 1100 / 1400, 440 / 1000])
WEIGHTED = "trawl,haul_weight\nA,30\nB,28\nC,100\n"


@pytest.mark.parametrize(
    ("weighting", "sizes", "sizes_for_r"),
    [
        ("mature_females", [3, 4, 2], [4, 5, 3]),
        ("given", [30, 28, 100], [30, 28, 100]),
        # With the males, the trawls' mean fish weighs 150, 280 and 1000/3 g.
        ("given_biomass", [30 / 150, 28 / 280, 0.3], [30, 28, 100]),
    ],
)
def test_trawl_weighting(weighting, sizes, sizes_for_r):
    found = region(small_cruise(trawls=WEIGHTED), trawl_weighting=weighting)
    assert found[W]["estimate"] == pytest.approx(np.average(TRAWL_MEANS_G, weights=sizes))
    assert found[S]["estimate"] == pytest.approx(np.average([1 / 3, 1 / 3, 0], weights=sizes))
    assert found[R]["estimate"] == pytest.approx(np.average(TRAWL_SEX_RATIOS, weights=sizes_for_r))


def test_a_missing_given_weight_is_named():
    with pytest.raises(EstimateError, match="needs haul_weight"):
        run(small_cruise(), trawl_weighting="given")
    result = run(small_cruise(trawls=WEIGHTED.replace("B,28", "B,")), trawl_weighting="given")
    assert "(B)" in warning(result, "trawls_left_out")


def test_trawls_with_too_few_fish_are_excluded_and_named():
    result = run(small_cruise(), min_fish_per_trawl=4)
    assert left_out(result, "fewer than 4 mature fish") == ["C"]
    assert "(C)" in warning(result, "small_trawls")
    assert result["regions"][0][W]["estimate"] == pytest.approx(1540 / 7)
    assert set(result["regions"][0]["trawls_used"].values()) == {2}

    result = run(small_cruise(), min_females_per_trawl=3)
    assert left_out(result, "fewer than 3 mature females") == ["C"]
    assert result["regions"][0]["trawls_used"] == {W: 2, F: 3, S: 3, R: 3}


def test_an_immature_male_does_not_count_toward_the_least_number():
    cruise = edited(small_cruise(), fish=with_values([3], mature=False))
    assert left_out(run(cruise, min_fish_per_trawl=4), "mature fish") == ["A", "C"]


@pytest.mark.parametrize(
    ("rule", "expected"), [("days_0_1", (4 + 3) / 2 / 9), ("days_1_2", 2.5 / 8.5), ("wgmegs", 2 / 7)]
)
def test_rules_for_s_with_a_hydrated_female_of_day_1(rule, expected):
    cruise = edited(small_cruise(), fish=with_values([2], pof="1"))
    assert region(cruise, spawning_fraction=rule)[S]["estimate"] == pytest.approx(expected)


def test_predicting_all_weights_excludes_a_female_without_a_gonad_weight_from_w_but_not_from_r():
    cruise = small_cruise(fish=MACKEREL["fish.csv"] + "C,4,F,1000,,yes,no,none,\n")
    result = run(cruise, predicted_weights="all")
    assert left_out(result, "cannot be predicted") == ["C/4"]
    assert result["regions"][0][W]["estimate"] == pytest.approx(1980 / 9)
    assert result["regions"][0][R]["estimate"] == pytest.approx(2980 / 4000)


def weighted(weights):
    return edited(simulated(), trawls=lambda trawls: trawls.assign(haul_weight=weights))


def test_a_trawl_with_nearly_all_the_weight_is_a_check():
    weights = np.linspace(50, 500, 20)
    assert not warning(run(weighted(weights), trawl_weighting="given"), "uneven_trawl_weights")
    weights[3] *= 1000
    result = run(weighted(weights), trawl_weighting="given")
    assert "Trawl 4 has 96% of the weight" in warning(result, "uneven_trawl_weights")
    assert [entry["is_check"] for entry in result["warnings"] if entry["code"] == "uneven_trawl_weights"] == [True]


def test_many_blank_weights_are_a_check_but_weights_of_zero_are_not():
    assert "25%" in warning(run(weighted([1, 1, 1, np.nan] * 5), trawl_weighting="given"), "trawl_weights_blank")
    assert not warning(run(weighted([1, 1, 1, 0.0] * 5), trawl_weighting="given"), "trawl_weights_blank")


def test_weights_that_are_mostly_zero_are_a_check():
    result = run(weighted([1, 0, 0, 0.0] * 5), trawl_weighting="given")
    assert [entry["is_check"] for entry in result["warnings"] if entry["code"] == "trawl_weights_zero"] == [True]


def test_given_weights_are_not_ignored_in_silence():
    assert warning(run(small_cruise(trawls=WEIGHTED)), "given_weights_not_used")
    assert not warning(run(small_cruise(trawls=WEIGHTED), trawl_weighting="given"), "given_weights_not_used")


def test_rules_that_differ_by_more_than_the_half_width_are_in_the_summary():
    assert not warning(recommended(simulated()), "choices_differ")

    def with_many_of_day_2(fish):
        return fish.assign(pof=fish.pof.mask((fish.pof == "none") & ~fish.hydrated.fillna(False), "2"))

    cruise = edited(simulated(), fish=with_many_of_day_2)
    result = recommended(cruise)
    by_two_days_t = float(f"{biomass(recommended(cruise, spawning_fraction='days_1_2'))['estimate']:.3g}")
    assert f"{by_two_days_t:,.0f} t by days 1 and 2" in warning(result, "choices_differ")
    assert warning(result, "choices_differ") in map(str, summary_of(DailyResult.model_validate(result)).notices)
    assert not warning(
        recommended(cruise, given_spawning_fraction=0.1, given_spawning_fraction_cv=0.1), "choices_differ"
    )


def test_so_is_another_choice_of_the_sensitivity_table():
    # Nearly all of the given weight is on the three trawls with the fewest day-1 females.
    cruise = simulated()
    day_1_share = (cruise.fish.pof == "1").groupby(cruise.fish.trawl).mean()
    poorest = day_1_share.nsmallest(3).index
    cruise = edited(cruise, trawls=lambda trawls: trawls.assign(haul_weight=1 + 1000 * trawls.trawl.isin(poorest)))
    result = recommended(cruise, sensitivity=True)
    assert "By the given weight" in warning(result, "other_choices_differ")
    assert warning(result, "other_choices_differ") in map(str, summary_of(DailyResult.model_validate(result)).notices)


@pytest.fixture(scope="module")
def mackerel():
    return read_cruise(shared("data/cruises/megs-mackerel"))


def test_the_wgmegs_preset_gives_the_check_values_of_the_real_mackerel(mackerel):
    result = estimate(mackerel, "wgmegs")
    found = [result["regions"][0][parameter]["estimate"] for parameter in (W, F, S)]
    assert found == pytest.approx([368.6, 9620, 0.142], rel=1e-3)
    # These are R's at its default tolerance, which stops a little short of the maximum.
    assert result["evidence"]["fecundity"]["coefficients"] == pytest.approx([8.592628, 0.001630], rel=1e-3)
    assert warning(result, "choices_differ")
    by_females_read = analyse("adults", [mackerel], {"trawl_weighting": "subsample"}, preset="wgmegs")
    assert by_females_read["regions"][0][S]["estimate"] == pytest.approx(0.173, abs=5e-4)


def test_recommended_predicts_no_negative_batch_for_the_real_mackerel(mackerel):
    result = recommended(mackerel)
    assert "290 females" in warning(result, "line_replaced")
    assert not warning(result, "negative_batches")
    assert result["egg_weighting"]["regions"][0]["trawl_means"][S] == pytest.approx(0.273, abs=5e-4)
    assert "another month or year" in warning(result, "egg_weighting_matters")
    assert str(summary_of(DailyResult.model_validate(result)).notices[0]) == warning(result, "egg_weighting_matters")
    assert "(22200006, 22200063, AE22001)" in warning(result, "egg_weighting_rests_on_few")
    assert "by the WGMEGS rule" in warning(result, "choices_differ")
