"""Slips in the ages and the otolith numbers of a simulated cruise."""

import pytest

from surveys.domain.plausibility.checking import check_cruise
from tests.support import edited, simulated, with_values


def flags_of(edit):
    return check_cruise(edited(simulated(aged_share=1), fish=edit))


def test_clean_ages_have_no_flag_even_if_each_trawl_numbers_its_own_otoliths():
    assert check_cruise(simulated(aged_share=1)) == []
    assert flags_of(lambda fish: fish.assign(otolith=fish.fish)) == []


@pytest.mark.parametrize(
    ("values", "check", "words"),
    [
        ({"age_years": 18}, "isolated_age", "year of birth"),
        ({"age_years": 4, "length_mm": 90, "weight_g": 6.7, "gonad_weight_g": 0.3}, "age_for_length", "is usually"),
        ({"otolith": "S0001"}, "repeated_otolith", "trawl 1, fish 1"),
    ],
)
def test_one_slip_gives_one_flag(values, check, words):
    (flag,) = flags_of(with_values([40], **values))
    assert flag.check == check
    assert words in str(flag.message)


@pytest.mark.parametrize(
    ("ages_of", "words"),
    [
        (lambda age: age.mask(age.index % 2 == 0, 0), "of age 0 are no smaller than those of age 1"),
        (lambda age: age.mask(age.index % 12 == 0, 0), "of age 0 are no smaller than those of age 1"),
        (lambda age: age.mask(age.index % 4 == 0, 9), "of age 9 are smaller than"),
        (lambda age: age.mask(age.index % 40 == 0, 8), "of age 8 are smaller than"),
        (lambda age: age.shift(1).fillna(1), "moved apart from their fish"),
        (lambda age: 20 - age, "year classes"),
    ],
)
def test_ages_that_do_not_follow_the_sizes_give_one_flag(ages_of, words):
    (flag,) = flags_of(lambda fish: fish.assign(age_years=ages_of(fish.age_years)))
    assert (flag.check, flag.affects_estimate) == ("age_order", True)
    assert words in str(flag.message)


def test_true_fish_of_age_0_have_no_flag_and_weights_serve_without_lengths():
    assert flags_of(lambda fish: fish.assign(age_years=fish.age_years - 1)) == []
    (flag,) = flags_of(lambda fish: fish.assign(age_years=20 - fish.age_years, length_mm=float("nan")))
    assert flag.check == "age_order"


def test_an_age_in_the_row_below_its_otolith_is_flagged():
    (flag,) = flags_of(lambda fish: with_values([1], otolith=None)(with_values([0], age_years=None)(fish)))
    assert (flag.check, flag.key, flag.affects_estimate) == ("age_without_otolith", ("1", "2"), False)
    assert "otolith S0001" in str(flag.message)
