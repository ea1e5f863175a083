"""The ICES mackerel egg survey of 2019, from its raw sheets, against what the working group's scripts give."""

from functools import cache

import pytest

from estimation.api import analyse, read_analysis
from surveys.domain.built_in_species import built_in_species
from tests.support import shared

WESTERN_EGGS_PER_DAY = [0.03700e12, 11.345e12, 17.624e12, 11.411e12, 4.607e12, 0.5665e12]
WESTERN_CELLS = [(99, 30), (255, 47), (230, 79), (372, 190), (419, 223), (144, 85)]


@cache
def cruises(*files, species="atlantic-mackerel", keep=()):
    paths = [shared(f"data/raw/{file}.csv") for file in ("megs2019_eggs", *files)]
    return read_analysis(paths, keep=list(keep), species=built_in_species()[species]).cruises


def productions(result, component):
    members = [cruise for cruise in result["cruises"] if cruise["component"] == component]
    return [cruise["daily_egg_production"]["estimate"] for cruise in members]


def test_the_preset_gives_both_components_and_the_stock():
    both = cruises("grid_western_bounds", "grid_southern_bounds", "megs2019_period_dates")
    result = analyse("season", both, {"annual_fecundity_per_g": 1147}, preset="wgmegs")
    assert productions(result, "W") == pytest.approx(WESTERN_EGGS_PER_DAY, rel=0.003)
    cells = [(cruise["grid"]["sampled_cells"], cruise["grid"]["filled_cells"]) for cruise in result["cruises"][4:]]
    assert cells == WESTERN_CELLS
    southern, western = (component["season_eggs"] for component in result["components"])
    assert (western["estimate"], southern["estimate"]) == pytest.approx((1.2165e15, 4.2317e14), rel=0.001)
    assert (western["se"], southern["se"]) == pytest.approx((2.47e14, 4.14e14), rel=0.03)
    assert result["total"]["biomass_t"]["estimate"] == pytest.approx(3_087_700, rel=0.001)


def test_the_default_comes_close_with_only_the_centres_of_the_cells():
    result = analyse("season", cruises("grid_western", keep=(("Component", "W"),)))
    assert result["total"]["season_eggs"]["estimate"] == pytest.approx(1.2165e15, rel=0.02)
    assert 0.15 < result["interpolated"]["in_space"] < 0.3


def test_horse_mackerel_agrees_with_a_separate_calculation_of_the_same_rules():
    files = ("grid_western_bounds", "megs2019_period_dates")
    result = analyse("season", cruises(*files, species="horse-mackerel", keep=(("Component", "W"),)), preset="wgmegs")
    expected = [0, 2.6912e11, 1.1882e11, 5.8084e11, 1.4862e12, 2.9810e12]
    # That calculation took the sheet's raised counts, which are rounded to whole eggs.
    assert productions(result, "W") == pytest.approx(expected, rel=0.005)
    assert result["total"]["season_eggs"]["estimate"] == pytest.approx(1.4336e14, rel=0.001)
