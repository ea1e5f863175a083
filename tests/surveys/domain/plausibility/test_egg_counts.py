"""Fractional counts that are no densities, and dense tows that would hide each other."""

import pytest

from surveys.domain.plausibility.checking import check_cruise
from tests.surveys.domain.plausibility.test_slips import COUNTS, changed


def test_small_fractional_counts_are_not_taken_for_densities():
    cruise = changed("tows", lambda tows: tows.assign(stage_1=0.5, fraction_sorted=0.5))
    assert not any("eggs per m²" in str(flag.message) for flag in check_cruise(cruise))


@pytest.mark.parametrize("count", [2, 3])
def test_a_few_very_dense_tows_are_each_flagged(count):
    def change(tows):
        eggs = 12 * tows.total_eggs.max() + 1
        tows.loc[tows.index[:count], COUNTS] = 0.0
        tows.loc[tows.index[:count], ["stage_3", "total_eggs"]] = eggs
        return tows

    cruise = changed("tows", change)
    flags = [flag for flag in check_cruise(cruise) if flag.message.code == "egg_count.densest_group"]
    assert {flag.key[0] for flag in flags} == set(cruise.tows.tow[:count])
