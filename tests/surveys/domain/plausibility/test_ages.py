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
