"""A season on a grid, with stated dates and components, against hand calculations."""

import json
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache

import numpy as np
import pytest

from estimation.api import EstimateError, analyse, simulate_for
from estimation.calculation import calculate
from estimation.reports.pipeline import data_tables_of, report_of
from estimation.reports.renderers.terminal import result_text
from surveys.domain.cruise import frame_of
from surveys.domain.grid_columns import GRID
from tests.support import small_cruise, warning

# Eggs per day for each egg per m² of stage 1 in a cell of 1,000 km², at 10 °C and by the working group's curve.
UNIT = 1e9 * 24 / np.exp(6.90 - 1.31 * np.log(10))
# Five cells in a row, of which the third is half land. The first and the third have two tows, and fill the second.
CELL_OF_TOW = [0, 0, 2, 2, 3]
DENSITIES = np.array([10.0, 40.0, 2.0, 8.0, 0.0])
# (25 + 15 + 5 × 0.5) eggs per m², in the first, the second and the third cell.
PRODUCTION = 42.5 * UNIT


@cache
def blank_cruise():
    rows = "".join(f"{n},48.2,{-19.8 + cell / 2},10,100,100,1,0\n" for n, cell in enumerate(CELL_OF_TOW))
    header = "tow,latitude,longitude,temperature_c,volume_m3,depth_m,fraction_sorted,stage_1\n"
    return small_cruise(tows=header + rows, trawls=None, fish=None)


def period(code, days, strength=1.0, north=0.0, **header):
    """A cruise in April 2020, in a season that runs from 1 April to 10 May."""
    cells = [
        {"cell": str(n), "west": -20 + n / 2, "east": -19.5 + n / 2, "south": 48 + north, "north": 48.25 + north}
        | {"area_km2": 1000.0, "sea_ratio": 0.5 if n == 2 else 1.0}
        for n in range(5)
    ]
    tows = blank_cruise().tows.assign(stage_1=DENSITIES * strength, latitude=48.2 + north)
    dates = {"start_date": date(2020, 4, days[0]), "end_date": date(2020, 4, days[1])}
    limits = {"season_start": date(2020, 4, 1), "season_end": date(2020, 5, 10)}
    return replace(blank_cruise(), code=code, tows=tows, grid=frame_of(GRID, cells), **(dates | limits | header))


def periods(**header):
    return [period("A", (5, 10), **header), period("B", (21, 30), strength=2, **header)]


def wgmegs(cruises, **settings):
    result = analyse("season", cruises, settings, preset="wgmegs")
    json.dumps(result, allow_nan=False)
    return result


def eggs(result):
    return result["total"]["season_eggs"]["estimate"]


# The midpoints are 7 and 25 days into a season of 40. The gaps' own midpoints are at 2, 15 and 35 days.
OWN_DAYS = 6 + 10 * 2
GAP_DAYS = 4 * 2 / 7 + 10 * (1 + 8 / 18) + 10 * 2 * 5 / 15


def test_the_rules_of_the_working_group_by_hand():
    result = wgmegs(periods(), annual_fecundity_per_g=1000)
    assert [cruise["daily_egg_production"]["estimate"] for cruise in result["cruises"]] == pytest.approx(
        [PRODUCTION, 2 * PRODUCTION]
    )
    assert eggs(result) == pytest.approx((OWN_DAYS + GAP_DAYS) * PRODUCTION)
    assert [gap["days"] for gap in result["components"][0]["gaps"]] == [4, 10, 10]
    assert result["total"]["biomass_t"]["estimate"] == pytest.approx(eggs(result) / 1000 * 2 * 1.08 / 1e6)

    in_time = GAP_DAYS / (OWN_DAYS + GAP_DAYS)
    assert result["interpolated"] == pytest.approx(
        {"in_space": 15 / 42.5, "in_time": in_time, "in_space_or_time": 1 - (1 - in_time) * 27.5 / 42.5}
    )
    # Both repeated cells differ by a factor of 4. Each has its own area with land, and half of the filled cell's.
    squared_cv = np.expm1(np.log(4) ** 2 / 2)
    daily_variance = ((25 * 1.5 * UNIT) ** 2 + (5 * 1.5 * UNIT) ** 2) * squared_cv / 2
    assert result["total"]["season_eggs"]["se"] == pytest.approx(np.sqrt((6**2 + 10**2 * 4) * daily_variance))


def test_the_default_uses_the_grid_and_the_limits_and_counts_lent_area_in_its_variance():
    result = analyse("season", periods(), {"mackerel_curve": "rounded"})
    # The first cruise reaches the season's start. The last ends 5 days short of its end, 15 days from its middle.
    days = np.array([15, 2 * (20 + 5**2 / (2 * 15))])
    assert eggs(result) == pytest.approx(days.sum() * PRODUCTION)
    assert result["by_other_gap_rule"] == pytest.approx((OWN_DAYS + GAP_DAYS) * PRODUCTION)
    areas = np.array([0.75, 0.75, 0.5, 0.5, 1])
    daily_variance = (areas**2 * (DENSITIES - 42.5 / 3.5) ** 2).sum() * 5 / 4 * UNIT**2
    assert result["total"]["season_eggs"]["se"] == pytest.approx(np.sqrt(days @ days * daily_variance))
    assert result["standard_errors"]["wgmegs"] == pytest.approx(wgmegs(periods())["total"]["season_eggs"]["se"])


def test_components_are_integrated_apart_and_summed():
    north = [period("C", (5, 10), 3, north=1, component="N"), period("D", (21, 30), 6, north=1, component="N")]
    south = periods(component="S")
    result, alone = wgmegs([*south, *north], annual_fecundity_per_g=1000), wgmegs(south)
    assert [part["season_eggs"]["estimate"] / eggs(alone) for part in result["components"]] == pytest.approx([3, 1])
    assert result["total"]["season_eggs"]["se"] == pytest.approx(np.sqrt(10) * alone["total"]["season_eggs"]["se"])
    biomasses = [part["biomass_t"]["estimate"] for part in result["components"]]
    assert sum(biomasses) == pytest.approx(result["total"]["biomass_t"]["estimate"])
    assert not warning(result, "components_overlap")
    same_sea = [replace(cruise, code=cruise.code * 2, component="T") for cruise in south]
    assert "share 100%" in warning(wgmegs([*south, *same_sea]), "components_overlap")


@pytest.mark.parametrize(
    ("others", "words"),
    [
        ([period("C", (5, 10), component="S")], "Cruises A and C ran at the same time"),
        ([period("C", (5, 10))], "Cruise C names no component"),
        ([period("C", (5, 10), component="N")], "Component N: A season needs at least 2 cruises"),
        ([period("C", (12, 14), component="S", season_end=date(2020, 6, 1))], "2020-05-10 in A, 2020-06-01 in C"),
        ([period("C", (12, 14), component="S", end_date=date(2020, 5, 30))], "ran at the same time|should enclose"),
    ],
)
def test_cruises_that_make_no_stock_are_refused(others, words):
    with pytest.raises(EstimateError, match=words):
        wgmegs([*periods(component="S"), *others])


def test_the_settings_overrule_the_limits_of_the_cruises():
    result = wgmegs(periods(), season_end="2020-04-30")
    assert eggs(result) == pytest.approx((OWN_DAYS + GAP_DAYS - 20 / 3) * PRODUCTION)
    assert "2020-05-10" in warning(result, "season_limit_overruled")
    assert eggs(wgmegs(periods(), outside="never")) == pytest.approx((OWN_DAYS + 10 * (1 + 8 / 18)) * PRODUCTION)
    with pytest.raises(EstimateError, match="season_start is needed"):
        wgmegs(periods(season_start=None), outside="dates")


def test_the_preset_says_when_it_lacks_a_grid_or_dates():
    assert not warning(wgmegs(periods()), "not_wgmegs")
    simulated = simulate_for("season")[0][1:3]
    result = wgmegs(simulated)
    checks = [entry["message"] for entry in result["warnings"] if entry["code"] == "not_wgmegs" and entry["is_check"]]
    assert len(checks) == 3
    assert result["variance_in_use"] == "stations"
    assert warning(result, "no_wgmegs_variance")


def test_an_uncounted_tow_is_no_sample_and_a_period_may_have_no_eggs():
    first, second = periods()
    # Without the two tows of the third cell, no cell has two sampled neighbours.
    uncounted = replace(second, tows=second.tows.assign(stage_1=[20, 80, np.nan, np.nan, 0]))
    empty = replace(first, tows=first.tows.assign(stage_1=0.0))
    result = wgmegs([empty, uncounted])
    assert [cruise["daily_egg_production"]["estimate"] for cruise in result["cruises"]] == pytest.approx([0, 50 * UNIT])
    assert "count as unsampled" in warning(result, "tows_left_out")


def test_a_tow_without_a_temperature_is_omitted_by_the_preset_and_inferred_by_default():
    first, second = periods()
    cruises = [replace(first, tows=first.tows.assign(temperature_c=[10, np.nan, 10, 10, np.nan])), second]
    for setting, production in (("omit", (10 + 7.5 + 2.5) * UNIT), ("infer", PRODUCTION)):
        found = wgmegs(cruises, incomplete_tows=setting)["cruises"][0]
        assert found["daily_egg_production"]["estimate"] == pytest.approx(production)
        assert found["grid"]["sampled_cells"] == 3


def test_the_report_says_what_was_interpolated_and_what_the_interval_lacks():
    empty_north = [period(code, days, 0, north=1, component="N") for code, days in (("C", (5, 10)), ("D", (9, 30)))]
    result = calculate(
        "season", [*periods(component="S"), *empty_north], {"annual_fecundity_per_g": 1}, preset="wgmegs"
    )
    text = " ".join(result_text(result).split())
    assert "filled from their neighbours give 35% of the eggs, and days without a cruise give 46%" in text
    assert "95% interval (incomplete)" in text
    assert "No CV was given for fecundity" in str(dict(report_of(result).summary.points)["What it means"])
    assert "map" not in result.to_public_record()["cruises"][0]["grid"]
    assert "Overlap 2020-04-09 to 04-10" in text
    figures = [block.key for block in report_of(result).blocks if hasattr(block, "layers")]
    assert figures == ["curve", "curve-2", "isolines", "grid-1", "grid-2", "grid-3", "grid-4"]
    tables = data_tables_of(result)
    listed_eggs = sum(row["eggs"] for name in ("cruises", "gaps") for row in tables[name].rows)
    assert listed_eggs == pytest.approx(result.total.season_eggs.estimate)


def test_a_cruise_of_females_gives_the_fecundity_with_its_error():
    (females, *_others), _settings = simulate_for("fecundity")
    only_females = replace(blank_cruise(), code="F", tows=blank_cruise().tows[:0])
    cruises = [*periods(), replace(only_females, fecundity_females=females.fecundity_females)]
    result = wgmegs(cruises)
    fecundity, total = result["measured_fecundity_per_g"], result["total"]
    assert fecundity == pytest.approx(analyse("fecundity", cruises[2:])["realised_fecundity_per_g"], rel=0.02)
    assert total["biomass_t"]["estimate"] == pytest.approx(eggs(result) / fecundity["estimate"] * 2.16e-6)
    assert total["biomass_t"]["cv"] == pytest.approx(np.hypot(total["season_eggs"]["cv"], fecundity["cv"]))
    assert warning(wgmegs(cruises, annual_fecundity_per_g=1000), "females_not_used")


def towed_on(cruise, day):
    return replace(cruise, tows=cruise.tows.assign(time=datetime(2020, *day, 12, tzinfo=UTC)))


@pytest.mark.parametrize(
    ("tow_day", "header", "words"),
    [
        ((4, 25), {}, ""),
        ((4, 17), {}, "100% of its tows are outside"),
        ((4, 21), {"end_date": date(2020, 5, 30)}, "but its tows are from 2020-04-21"),
        ((4, 25), {"start_date": date(2020, 4, 12)}, "overlap by 4 days"),
        ((4, 25), {"season_end": date(2020, 10, 5)}, "158 days from its nearest cruise, B"),
    ],
)
def test_stated_dates_that_the_tows_contradict_are_a_check(tow_day, header, words):
    first = towed_on(period("A", (5, 15), season_end=None), (4, 7))
    second = towed_on(period("B", (21, 30), **({"season_end": None} | header)), tow_day)
    doubts = [entry for entry in wgmegs([first, second])["warnings"] if entry["code"] == "doubtful_dates"]
    assert [entry["is_check"] and words in entry["message"] for entry in doubts] == [True] * bool(words)


def test_eggs_in_a_cell_without_sea_are_a_check():
    first, second = periods()
    result = wgmegs([replace(first, grid=first.grid.assign(sea_ratio=1 - first.grid.sea_ratio)), second])
    assert "They are 83% of the eggs" in warning(result, "grid_eggs_without_sea")


def test_cells_that_do_not_touch_are_one_check_for_all_their_cruises():
    cruises = [replace(cruise, grid=cruise.grid.assign(east=cruise.grid.east - 0.01)) for cruise in periods()]
    assert warning(wgmegs(cruises), "grid_cells_apart").startswith("Cruises A, B: No two cells")


def test_generated_cells_that_dwarf_the_spacing_of_the_stations_are_a_check():
    assert "typically holds 5 tows" in warning(wgmegs(periods(), grid_cell_degrees=5), "grid_cells_large")
