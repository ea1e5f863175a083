from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from epmsite.text import as_message
from estimation.api import EstimateError, analyse, simulate_for
from estimation.methods.common.errors import SettingError
from estimation.methods.seasonal.reliability import halves_of, sd_of_repeats
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.spawning import complete_groups
from surveys.domain.built_in_species import built_in_species
from tests.support import edited, with_values


@cache
def season():
    return simulate_for("season")


def analysed(cruises=None, **settings):
    return analyse("season", cruises or season()[0][1:4], settings)


@cache
def plain():
    return analysed()


def eggs(result):
    return result["total"]["season_eggs"]["estimate"]


def test_a_simulated_season_gives_its_truth_by_every_measure():
    cruises, settings = season()
    result, truth = analyse("season", cruises, settings), cruises[0].truth
    for key, name in (("season_eggs", "season_eggs"), ("biomass_t", "season_biomass_t")):
        assert result["total"][key]["low"] < truth[name] < result["total"][key]["high"]
    assert len(result["estimates"]) == 8
    for way in (*result["estimates"], result["shortcut"]):
        assert way["season_eggs"] == pytest.approx(truth["season_eggs"], rel=0.22)
    assert result["isolines"]["eggs"] == pytest.approx(result["survey_eggs"], rel=0.03)
    assert sum(band["eggs"] for band in result["isolines"]["bands"]) == pytest.approx(result["isolines"]["eggs"])
    assert result["alternates"]["lines"] == [11] * 6


@pytest.mark.parametrize(
    ("clock_h", "stages", "expected"),
    [
        # At 16 °C, stage II is about 7 h old, VI about 32 h, and X and XI about 54 and 57 h.
        (7, {2: 5, 6: 3, 10: 2, 11: 2}, [5, 3, 4]),
        # Before 06:00 tonight's eggs do not count, and last night's are the youngest.
        (5, {2: 5, 6: 3, 10: 2, 11: 2}, [3, 4]),
        (7, {2: 5, 10: 1, 11: 4}, [5, 0, np.nan]),
        (7, {2: 5}, [5, 0, np.nan]),
    ],
)
def test_the_rules_for_incomplete_age_groups(clock_h, stages, expected):
    counts = np.array([[stages.get(stage, 0) for stage in range(1, 12)]], float)
    anchovy = built_in_species()["northern-anchovy"]
    groups = complete_groups(anchovy, np.array([16.0]), np.array([clock_h]), counts, SeasonalSettings()).eggs
    assert groups[0] == pytest.approx(expected, nan_ok=True)


def test_each_cruise_stands_for_its_days_and_half_of_each_gap():
    """The first three cruises of 1940: gaps of 5 and 6 days."""
    dates = [((3, 5), (3, 14)), ((3, 20), (3, 28)), ((4, 4), (4, 14))]
    cruises = [
        replace(cruise, start_date=date(1940, *first), end_date=date(1940, *last))
        for cruise, (first, last) in zip(season()[0], dates, strict=False)
    ]
    assert [cruise["days"] for cruise in analysed(cruises[::-1])["cruises"]] == [15, 14.5, 17]


def test_spawning_outside_the_period_and_a_common_area():
    assert "open_end" in {warning["code"] for warning in plain()["warnings"]}
    assert eggs(analysed(outside="shares", share_before=0.11, share_after=0)) == pytest.approx(eggs(plain()) / 0.89)
    area_km2 = plain()["cruises"][0]["area_km2"]
    assert eggs(analysed(common_area="stated", common_area_km2=2 * area_km2)) == pytest.approx(2 * eggs(plain()))
    # The first cruise's middle is 5.5 days after 6 March, and its days begin 5.5 days before. The last is cut short.
    first, _, last = (cruise["daily_egg_production"]["estimate"] for cruise in plain()["cruises"])
    dated = analysed(outside="dates", season_start="2020-02-15", season_end="2020-04-27")
    assert eggs(dated) - eggs(plain()) == pytest.approx(first * 14.5 / 25.5 * 14.5 / 2 - last * 4.5)


def test_biomass_is_production_over_fecundity_and_sex_ratio():
    total = analysed(annual_fecundity_per_g=1000, annual_fecundity_cv=0.1, sex_ratio=0.4, sex_ratio_cv=0.05)["total"]
    assert total["biomass_t"]["estimate"] == pytest.approx(eggs(plain()) / 400e6)
    assert total["biomass_t"]["cv"] ** 2 == pytest.approx(total["season_eggs"]["cv"] ** 2 + 0.0125)
    assert {"Annual fecundity", "Sex ratio", "Egg mortality"} == {entry["input"] for entry in plain()["missing"]}


def test_the_error_of_a_stated_mortality_is_carried():
    exact, unsure = (analysed(z_per_day=0.3, z_se_per_day=se)["total"]["season_eggs"] for se in (0, 0.2))
    # The youngest complete group is 8 to 32 h old.
    assert 0.2 * 8 / 24 < np.sqrt(unsure["cv"] ** 2 - exact["cv"] ** 2) < 0.2 * 32 / 24


def test_haul_variance_is_the_sum_over_hauls():
    stations = pd.DataFrame(plain()["evidence"]["stations"])
    days = stations.cruise.map({cruise["cruise"]: cruise["days"] for cruise in plain()["cruises"]})
    parts = stations.youngest * stations.station_area_km2 * 1e6 * days
    assert plain()["haul_error"]["se"] == pytest.approx(0.459 * np.sqrt((parts**2).sum()), rel=2e-3)
    catches = 10 ** (np.repeat(np.arange(400) % 3, 2) + np.random.default_rng(1).normal(0, 0.176, 800))
    assert sd_of_repeats([np.repeat(np.arange(400), 2)], [catches]) == pytest.approx(0.176, rel=0.1)


def test_alternate_stations_and_lines_of_a_square_grid_follow_the_ships_course():
    line, place = np.divmod(np.arange(24), 6)
    place = np.where(line % 2, 5 - place, place)
    tows = pd.DataFrame({"latitude": place / 5, "longitude": line / 5, "time": None, "calcofi_line": np.nan})
    by_station, by_line, lines = halves_of(tows, np.arange(24))
    assert lines == 4
    assert len(set(by_line ^ line % 2)) == len(set(by_station ^ (line + place) % 2)) == 1


def test_unstaged_eggs_allow_one_measure_and_the_error_says_which():
    unstaged = [
        edited(c, tows=lambda tows: tows.assign(stage_3=np.nan, total_eggs=tows.total_eggs + 1))
        for c in season()[0][:2]
    ]
    with pytest.raises(EstimateError, match="The data allow this measure: all_eggs"):
        analysed(unstaged)
    assert {way["measure"] for way in analysed(unstaged, measure="all_eggs")["estimates"]} == {"all_eggs"}


def test_cruises_that_are_not_one_season_are_refused():
    first, second = season()[0][:2]
    for cruises, code in (
        ([first], "cruises.too_few"),
        ([first, replace(first, code="twin")], "season.simultaneous_cruises"),
        ([first, replace(second, start_date=date(2022, 1, 1), end_date=date(2022, 1, 9))], "season.too_long"),
    ):
        with pytest.raises(EstimateError) as error:
            analysed(cruises)
        assert error.value.reason.code == code


@pytest.mark.parametrize(
    ("changes", "name", "code"),
    [
        ({"outside": "shares", "share_before": 0.1}, "share_after", "season.setting_needed"),
        ({"outside": "never", "season_start": "2020-02-01"}, "season_start", "season.setting_unused"),
        ({"outside": "shares", "share_before": 0.5, "share_after": 0.5}, "share_after", "season.shares_too_large"),
    ],
)
def test_settings_that_do_not_fit_together_are_refused(changes, name, code):
    with pytest.raises(SettingError) as error:
        SeasonalSettings().with_changes(changes)
    assert (error.value.name, as_message(error.value).code) == (name, code)


@pytest.mark.parametrize("blank", ["stage_3", "temperature_c"])
def test_unfinished_jars_do_not_leave_only_the_zeros(blank):
    def unfinished(share):
        edit = with_values(lambda tows: (tows.total_eggs > 0) & (tows.index % 10 < share), **{blank: np.nan})
        return [edited(cruise, tows=edit) for cruise in season()[0][1:4]]

    result = analysed(unfinished(5))
    assert eggs(result) == pytest.approx(eggs(plain()), rel=0.2)
    assert "much_inferred" in {warning["code"] for warning in result["warnings"]}
    with pytest.raises(EstimateError, match=r"tows with eggs, (\d+) out of \1 lack (stage counts|a temperature)"):
        analysed(unfinished(10))
