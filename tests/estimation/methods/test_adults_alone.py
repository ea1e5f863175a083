"""The adult parameters from fish alone, and their use by another cruise."""

from dataclasses import replace

import pytest

from estimation.api import EstimateError, analyse, borrow, estimate
from estimation.calculation import settings_borrowed_from
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files
from tests.support import edited, small_cruise, warning

W, F, S, R, D = "female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio", "daily_fecundity_per_g"


def fish_alone():
    return edited(small_cruise(), tows=lambda tows: tows[:0])


@pytest.mark.parametrize("preset", ["recommended", "classic"])
def test_the_values_and_errors_are_those_of_the_daily_method(preset):
    (alone,) = analyse("adults", [fish_alone()], preset=preset)["regions"]
    (daily,) = estimate(small_cruise(), preset)["regions"]
    assert (alone[W]["estimate"], alone[S]["estimate"]) == pytest.approx((220, 2 / 7))
    for key in (W, F, S, R, D):
        assert alone[key] == pytest.approx(daily[key])


def test_what_the_fish_cannot_give_is_blank_and_explained():
    result = analyse("adults", [edited(fish_alone(), fish=lambda fish: fish.assign(batch_fecundity=float("nan")))])
    assert [key for key in (W, F, S, R, D) if result["regions"][0][key] is None] == [F, D]
    assert warning(result, "no_hydrated_females")
    with pytest.raises(EstimateError, match="has no fish"):
        analyse("adults", [small_cruise(fish=None)])


def test_the_other_rules_are_listed():
    result = analyse("adults", [fish_alone()])
    fractions = {outcome["rule"]: outcome[S]["estimate"] for outcome in result["other_rules"]}
    # Of the nine mature females, four are of day 0, two of day 1 and two of day 2.
    assert fractions["days 0 and 1"] == pytest.approx(3 / 9)


def test_the_daily_method_says_where_to_turn():
    with pytest.raises(EstimateError, match=r"no tows.*epm adults"):
        estimate(fish_alone())


def test_another_cruise_can_take_them():
    assert borrow(fish_alone(), [W, F, S]) | {"given_source": ""} == borrow(small_cruise(), [W, F, S]) | {
        "given_source": ""
    }


@pytest.mark.parametrize("donor", [fish_alone, small_cruise])
def test_the_checks_of_the_adults_go_with_their_values(donor):
    slipped = edited(
        donor(), fish=lambda fish: fish.assign(gonad_weight_g=fish.gonad_weight_g.mask(fish.index == 0, 900))
    )
    taken = borrow(slipped, [R])
    (doubt,) = (
        each for each in estimate(small_cruise(), settings=taken)["warnings"] if each["code"] == "given_doubted"
    )
    assert doubt["is_check"]
    assert f"The adults of cruise {slipped.code} have" in doubt["message"]
    assert not warning(estimate(small_cruise(), settings={"given_doubts": "Of values that are gone."}), "given_doubted")


def test_the_wgmegs_preset_applies_to_a_donor_that_names_none():
    donor = replace(fish_alone(), settings={"min_fish_per_trawl": 1, "min_females_per_trawl": 1})
    by_its_rules = analyse("adults", [donor], donor.settings, preset="wgmegs")["regions"][0][S]["estimate"]
    taken = settings_borrowed_from(donor, [S], "wgmegs")
    assert taken["given_spawning_fraction"] == pytest.approx(by_its_rules, rel=1e-5)
    assert "by the wgmegs preset" in taken["given_source"]
    taken = settings_borrowed_from(replace(donor, settings={"preset": "classic"}), [S], "wgmegs")
    assert taken["given_spawning_fraction"] == pytest.approx(2 / 7, rel=1e-5) != by_its_rules


def test_its_export_reads_back():
    again = read_files(cruise_files(fish_alone()).items())
    assert (len(again.tows), len(again.fish)) == (0, 12)
