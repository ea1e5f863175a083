"""Numbers at age and at length: worked by hand, against pandas on real readings, and against a simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.ages import AGES, outcomes_at_age
from estimation.api import read_cruise
from estimation.calculation import calculate
from estimation.methods.daily.ages.errors import _leverage_factor
from estimation.reports.method_report import method_report_of
from estimation.reports.renderers.csv_tables import result_tables
from tests.support import biomass, edited, in_two_regions, left_out, run, shared, simulated, small_cruise, warning

# With these adult values given, the fish serve only the ages.
GIVEN = {"given_daily_fecundity_per_g": 10, "given_daily_fecundity_cv": 0.2}
FISH = """trawl,fish,sex,mature,length_mm,weight_g,age_years,random_sample
A,1,F,yes,200,100,1,
A,2,F,yes,205,100,,
A,3,M,yes,210,200,2,
A,4,F,no,150,30,0,
B,1,F,yes,209,100,2,
B,2,M,yes,219,200,,
B,3,F,yes,240,500,,
B,4,F,yes,215,200,5,no
C,1,M,yes,201,100,,
"""


def by_hand(fish=FISH, trawls="trawl\nA\nB\nC\n", **settings):
    return run(small_cruise(fish=fish, trawls=trawls), **GIVEN, **settings)


def estimates(parts, name):
    return [part[name] and part[name]["estimate"] for part in parts]


def test_a_key_worked_by_hand():
    result = by_hand(plus_group=3)
    at_age = result["at_age"]
    # Seven mature random fish weigh 1,300 g. Four are of 200 mm, two of 210 mm, and one of 240 mm.
    per_fish = biomass(result)["estimate"] * 1e6 / 1300
    assert estimates(result["at_length"]["classes"], "numbers") == pytest.approx(per_fish * np.array([4, 2, 1]))
    # The first class is half of age 1 and half of age 2. The second is half 2 and half 5, and lends that to the third.
    assert estimates(at_age["groups"], "numbers") == pytest.approx(per_fish * np.array([2, 3.5, 1.5]))
    assert estimates(at_age["groups"], "mean_weight_g") == pytest.approx([100, 650 / 3.5, 450 / 1.5])
    assert [(group["age_years"], group["is_plus_group"]) for group in at_age["groups"]][1:] == [(2, False), (3, True)]
    assert at_age["share_without_key"] == pytest.approx(1 / 7)
    assert "14%" in warning(result, "large_key_gaps")
    assert "from 240 mm" in " ".join(at_age["notes"])
    assert "trawl (C)" in " ".join(at_age["notes"])
    assert left_out(result, "no part of the spawning stock") == ["A/4"]
    # The only fish of age 1 says nothing of how their weights vary.
    assert at_age["groups"][0]["mean_weight_g"]["se"] is None


def test_a_raised_key_counts_an_aged_fish_for_its_class_in_its_trawl():
    groups = by_hand(plus_group=2, age_key="raised")["at_age"]["groups"]
    # Of the four fish of 200 mm, two thirds are of age 1, because trawl A has two and trawl B has one.
    assert groups[0]["share"]["estimate"] == pytest.approx(4 * 2 / 3 / 7)


def test_direct_ages_worked_by_hand():
    result = by_hand(age_method="direct", plus_group=3)
    groups = result["at_age"]["groups"]
    per_fish = biomass(result)["estimate"] * 1e6 / 400
    assert estimates(groups, "numbers") == pytest.approx([per_fish, 2 * per_fish, 0])
    assert estimates(groups, "mean_weight_g") == [pytest.approx(100), pytest.approx(150), None]
    assert left_out(result, "not sampled at random, or") == ["B/4"]
    assert "(C)" in warning(result, "trawls_without_ages")


@pytest.mark.parametrize(
    ("trawls", "settings", "shares"),
    [
        ("trawl\nA\nB\nC\n", {"trawl_weighting": "equal"}, [2 / 3, 2 / 9, 1 / 9]),
        ("trawl,haul_weight\nA,3\nB,6\nC,1\n", {"trawl_weighting": "given"}, [0.5, 0.3, 0.2]),
        # The catches are of 10, 10 and 5 fish, and a quarter of A's are immature.
        ("trawl,catch_kg\nA,1.075\nB,2.666666667\nC,0.5\n", {"trawl_weighting": "catch"}, [16 / 27, 7 / 27, 4 / 27]),
        ("trawl\nA\nB\nC\n", {"min_fish_per_trawl": 2}, [1 / 2, 1 / 3, 1 / 6]),
        # Two thirds of A's 9 females are mature, so its 3 mature fish are half of 200 mm and half of 210 mm.
        ("trawl,females_counted,males_counted\nA,9,6\nB,,\nC,,\n", {}, [3.5 / 7, 2.5 / 7, 1 / 7]),
    ],
)
def test_trawls_and_sexes_are_weighted_as_the_adult_settings_say(trawls, settings, shares):
    assert estimates(by_hand(trawls=trawls, **settings)["at_length"]["classes"], "share") == pytest.approx(shares)


def test_a_fish_of_unknown_maturity_counts_as_the_females_of_its_length_do():
    result = by_hand(FISH + "C,2,,,150,30,,\nC,3,,,240,,,\n")
    assert estimates(result["at_length"]["classes"], "share") == pytest.approx([4 / 8, 2 / 8, 2 / 8])
    assert "1 fish comes from its length" in " ".join(result["at_length"]["notes"])


def test_ages_from_one_trawl_give_a_warning_and_no_numbers():
    fish = FISH.replace("209,100,2", "209,100,").replace("200,5,no", "200,,no")
    for method in ("key", "direct"):
        result = by_hand(fish, age_method=method)
        assert result["at_age"] is None
        assert "at least 2 trawls" in warning(result, "no_numbers_at_age")


def test_preserved_weights_are_made_live():
    cruise = simulated(aged_share=0.4)
    live, preserved = (run(replace(cruise, weights=weights))["at_age"]["total"] for weights in ("live", "preserved"))
    assert preserved["mean_weight_g"]["estimate"] == pytest.approx(live["mean_weight_g"]["estimate"] / 1.043)
    assert preserved["numbers"]["estimate"] == pytest.approx(live["numbers"]["estimate"])


@pytest.mark.parametrize("settings", [{}, {"age_method": "direct", "bootstrap": 50}])
def test_the_groups_of_two_regions_sum_to_the_biomass_and_have_its_error(settings):
    result = run(in_two_regions(simulated(aged_share=0.4)), **settings)
    for parts in (result["at_age"]["groups"], result["at_length"]["classes"]):
        grams = np.array(estimates(parts, "numbers")) @ estimates(parts, "mean_weight_g")
        assert grams / 1e6 == pytest.approx(biomass(result)["estimate"])
    assert result["at_age"]["total"]["biomass_t"]["se"] == pytest.approx(biomass(result)["se"], rel=0.01)


def test_a_region_without_ages_takes_those_of_the_others_and_says_so():
    cruise = in_two_regions(simulated(aged_share=0.4))
    north = cruise.trawls.trawl[cruise.trawls.region == "North"]
    cruise = edited(cruise, fish=lambda fish: fish.assign(age_years=fish.age_years.mask(fish.trawl.isin(north))))
    for method in ("key", "direct"):
        result = run(cruise, age_method=method)
        assert "(North)" in warning(result, "regions_without_ages")
        assert sum(estimates(result["at_age"]["groups"], "biomass_t")) == pytest.approx(biomass(result)["estimate"])


def test_ageing_by_length_is_noticed():
    by_length = simulated(aged_share=0.4, ageing_by_length=True)
    assert "biased" in warning(run(by_length, age_method="direct"), "aged_by_length")
    at_random = run(simulated(aged_share=0.4), age_method="direct")
    assert not warning(at_random, "aged_by_length")
    assert not warning(at_random, "ages_unlike_sample")


@pytest.mark.parametrize("method", ["key", "direct"])
def test_ages_and_lengths_of_only_the_heavy_fish_are_noticed(method):
    # Three fish of 100 g lose their lengths and their ages.
    heavy = FISH.replace("200,100,1", ",100,").replace("205,100", ",100").replace("209,100,2", ",100,")
    message = warning(by_hand(heavy + "B,5,F,yes,212,200,2,\n", age_method=method), "ages_unlike_sample")
    assert f"weigh {240 if method == 'key' else 200}.0 g on average" in message
    assert "samples weigh 187.5 g" in message


def test_the_error_of_a_mean_weight_allows_for_a_trawl_that_has_most_of_the_fish():
    effects = np.array([2.0, -1, -1, 0])
    assert _leverage_factor(effects, np.full(4, 1 / 4)) == 1
    assert _leverage_factor(effects, np.array([2, 1, 1, 0]) / 4) == pytest.approx((4 * 1.5**2 + 1 + 1) / 6)


def test_ages_change_nothing_else_in_a_simulated_cruise_or_its_result():
    without, with_ages = simulated(), simulated(aged_share=0.4)
    new_columns = ["length_mm", "otolith", "age_years"]
    pd.testing.assert_frame_equal(without.fish.drop(columns=new_columns), with_ages.fish.drop(columns=new_columns))
    plain = run(without)
    assert (plain["at_age"], plain["at_length"]) == (None, None)
    aged = run(with_ages)
    assert all(aged[key] == plain[key] for key in ("total", "regions", "warnings"))


@pytest.mark.parametrize("method", ["key", "direct"])
def test_a_large_survey_recovers_the_simulated_truth(method):
    cruise = simulated(trawls=150, aged_share=0.4)
    result = calculate("daily", [cruise], {"age_method": method, "plus_group": AGES[-1]})
    outcomes = outcomes_at_age(result.at_age, cruise.truth)
    # Of 13 honest intervals, one often misses. `benchmarks.ages` measures how often.
    assert sum(not found.interval_holds_truth for found in outcomes.values()) <= 1
    for age in AGES:
        assert outcomes[f"Mean weight, {method}", f"Age {age}"].ratio_to_truth == pytest.approx(1, abs=0.05)


def test_the_error_of_a_share_is_that_of_a_ratio_over_trawls():
    cruise = edited(simulated(aged_share=0.4), trawls=lambda trawls: trawls.assign(females_counted=None))
    aged = cruise.fish.dropna(subset="age_years")
    young = (aged.age_years == 1).groupby(aged.trawl).sum()
    sizes = aged.groupby("trawl").size()
    share = young.sum() / sizes.sum()
    se = np.sqrt(((young - share * sizes) ** 2).sum() / (len(sizes) * (len(sizes) - 1))) / sizes.mean()
    found = run(cruise, age_method="direct")["at_age"]["groups"][0]["share"]
    assert (found["estimate"], found["se"]) == (pytest.approx(share), pytest.approx(se, rel=0.07))


def test_the_report_has_figures_and_tables():
    result = calculate("daily", [simulated(aged_share=0.4)], {"plus_group": 3})
    blocks = {str(block.title): block for block in method_report_of(result).blocks() if hasattr(block, "title")}
    assert list(blocks["Numbers at age"].x.ticks.values()) == ["1", "2", "3+"]
    assert [row[0] for row in blocks["Spawning stock by age"].rows] == ["1", "2", "3+", "Total"]
    assert {"at_age.csv", "at_length.csv", "weight_classes.csv"} <= result_tables(result).keys()


def test_the_real_mackerel_readings_against_pandas():
    raw = pd.read_csv(shared("data/raw/mackerel2022_adults.csv")).rename(columns=str.strip)
    raw["age"] = pd.to_numeric(raw.Age, errors="coerce").where(lambda age: age.between(0, 30))
    cruise = read_cruise(shared("data/cruises/megs-mackerel"))
    assert cruise.fish.length_mm.tolist() == pytest.approx((10 * raw.Length).tolist())
    # Only the fish whose maturity is known. No weight is corrected for hydration, so that the sheet's own serve.
    is_kept = raw.Mat.notna() & raw.Wt.notna()
    fish = cruise.fish.assign(age_years=raw.age, mature=(raw.Mat >= 2).astype("boolean"), hydrated=False)[is_kept]
    # Any biomass serves, and the real tows take long to place.
    cruise = replace(cruise, fish=fish.reset_index(drop=True), tows=small_cruise().tows)

    mature = raw[is_kept & (raw.Mat >= 2)].assign(cm=lambda fish: fish.Length // 1, age=raw.age.clip(upper=12))
    sampled = mature[mature.Sampling == "R"]
    key = pd.crosstab(mature.cm, mature.age, normalize="index")
    at_length = sampled.cm.value_counts(normalize=True).sort_index()
    by_key = at_length @ key.reindex(at_length.index, method="nearest")
    direct = sampled.groupby("age").Wt.agg(["size", "mean"])

    result = run(cruise, plus_group=12, **GIVEN)
    total = biomass(result)["estimate"] * 1e6 / sampled.Wt.mean()
    assert estimates(result["at_age"]["groups"], "numbers") == pytest.approx((total * by_key).tolist())
    groups = run(cruise, plus_group=12, age_method="direct", **GIVEN)["at_age"]["groups"]
    assert estimates(groups, "share") == pytest.approx((direct["size"] / direct["size"].sum()).tolist())
    assert estimates(groups, "mean_weight_g") == pytest.approx(direct["mean"].tolist())
