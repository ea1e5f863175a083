"""Counts that are not whole are taken for densities only if they give back whole eggs."""

from surveys.domain.plausibility.checking import check_cruise
from tests.surveys.domain.plausibility.test_slips import changed


def test_small_fractional_counts_are_not_taken_for_densities():
    cruise = changed("tows", lambda tows: tows.assign(stage_1=0.5, fraction_sorted=0.5))
    assert not any("eggs per m²" in str(flag.message) for flag in check_cruise(cruise))
