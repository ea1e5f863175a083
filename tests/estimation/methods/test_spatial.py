"""The spatial model, against kriging in R, sums by hand and a simulated truth."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation.api import analyse, estimate, read_cruise, simulate
from estimation.calculation import calculate
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.analysis import _SETTINGS_OF_EGGS
from estimation.methods.daily.simulation import FieldWorld, true_field
from estimation.methods.spatial import model, sites
from estimation.methods.spatial.kriging import Kriging
from estimation.methods.spatial.settings import SpatialSettings
from estimation.methods.spatial.variogram import Lags, Variogram, fit_variogram, observed_lags
from estimation.reports.pipeline import data_tables_of, report_of
from estimation.reports.renderers.terminal import result_text
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.development import first_stage_duration_h
from tests.support import DATA, edited, in_two_regions, rscript, shared, simulated, warning, with_values

MACKEREL = built_in_species()["atlantic-mackerel"]
STAGE_1_DAYS = first_stage_duration_h(MACKEREL, np.array([12.0]))[0] / 24
# A cell of 0.1° at the equator.
CELL_M2 = 11_132 * 11_057
EVERYWHERE = "20, -140; 20, -110; 50, -110; 50, -140"


@pytest.fixture(autouse=True)
def coarse_cells(monkeypatch):
    monkeypatch.setattr(model, "MIN_CELLS", 400)


def mapped(cruise, preset=None, **settings):
    result = analyse("spatial", [cruise], settings, preset=preset)
    json.dumps(result, allow_nan=False)
    return result


def slope_sea(west=-30.0, repeats=1):
    """Ten lines of six stations, 0.1° apart at the equator. Eggs/m² rise eastward as 10, 30, 50 … 190."""
    rows = [
        {
            "tow": f"{line}-{station}-{repeat}",
            "latitude": 0.05 + 0.1 * station,
            "longitude": (west + 0.05 + 0.1 * line + 180) % 360 - 180,
            "temperature_c": 12,
            "sampled_area_m2": 1,
            "fraction_sorted": 1,
            "stage_1": 10 + 20 * line,
        }
        for line in range(10)
        for station in range(6)
        for repeat in range(repeats if line == 9 else 1)
    ]
    return CruiseTables(code="slope", name="", species=MACKEREL, timezone="UTC", **frames_of(MACKEREL, {"tows": rows}))


def test_the_map_and_the_errors_are_those_of_kriging_in_r(tmp_path):
    random = np.random.default_rng(1)
    stations = pd.DataFrame(random.uniform(0, 100, (30, 2)), columns=["x", "y"]).assign(z=random.lognormal(3, 1, 30))
    cells = pd.DataFrame(random.uniform(0, 60, (70, 3)), columns=["x", "y", "area"])
    stations.to_csv(tmp_path / "stations.csv")
    cells.to_csv(tmp_path / "cells.csv")
    files = (DATA / "reference/kriging.R", tmp_path / "stations.csv", tmp_path / "cells.csv")
    in_r = json.loads(rscript(*files, "2", "5", "80"))

    kriging = Kriging(stations[["x", "y"]].to_numpy(), stations.z.to_numpy(), Variogram(2, 5, 80))
    values, variances = kriging.at(cells[["x", "y"]].to_numpy())
    (total,) = kriging.errors_of_sums(cells[["x", "y"]].to_numpy(), cells[["area"]].to_numpy())
    assert values == pytest.approx(in_r["values"])
    assert variances == pytest.approx(in_r["cell_variances"])
    assert total.weights == pytest.approx(in_r["total_weights"])
    assert total.variance == pytest.approx(in_r["total_variance"])


def test_the_observed_variogram_by_hand_and_the_fit_of_a_known_one():
    # The square roots are 0, 1, 3 and 3.
    lags = observed_lags(np.array([[0.0, 0], [10, 0], [20, 0], [30, 0]]), np.array([0.0, 1, 9, 9]))
    assert lags.distance_km.tolist() == [10, 20]
    assert lags.semivariance == pytest.approx([(1 + 4 + 0) / 6, (9 + 4) / 4])

    distance_km = np.arange(10.0, 130, 10)
    fit = fit_variogram(Lags(distance_km, 2 + 8 * (1 - np.exp(-3 * distance_km / 200)), np.full(12, 50), 10))
    assert (fit.nugget, fit.partial_sill, fit.range_km) == pytest.approx((2, 8, 200), rel=0.03)


@pytest.mark.parametrize(
    ("west", "repeats", "settings"), [(-30, 1, {}), (179.3, 4, {}), (179.3, 1, {"grid_cell_degrees": 0.1})]
)
def test_a_slope_has_its_integrals_also_across_180_with_repeated_tows_and_on_a_grid(west, repeats, settings):
    east_half = (
        f"-1, {west + 0.5}; 1, {west + 0.5}; 1, {west + 2 - 360 * (west > 0)}; -1, {west + 2 - 360 * (west > 0)}"
    )
    typed = calculate("spatial", [slope_sea(west, repeats)], {"area": east_half, **settings})
    result = typed.to_record()
    for part, cell_count, eggs_per_m2 in (("whole_survey", 60, 100), ("drawn_area", 30, 150)):
        by_hand = cell_count * CELL_M2 * eggs_per_m2 / STAGE_1_DAYS
        assert result[part]["design_based"]["estimate"] == pytest.approx(by_hand, rel=0.005)
        assert result[part]["kriged"]["estimate"] == pytest.approx(by_hand, rel=0.015)
    # Under a triangle, the centre is two thirds of the way along, and the highest 1 − √½ holds half.
    assert result["centre"]["longitude"] == pytest.approx(west + 2 / 3, abs=0.01)
    assert result["centre"]["latitude"] == pytest.approx(0.3, abs=0.005)
    half_km2 = (1 - 0.5**0.5) * 60 * CELL_M2 / 1e6
    assert result["spawning_area"]["with_50_percent_km2"] == pytest.approx(half_km2, rel=0.03)
    assert "At most 10% of the sea" in warning(result, "area_not_surveyed")
    production_map = next(block for block in report_of(typed).blocks if getattr(block, "key", "") == "production")
    assert production_map.x.range[1] - production_map.x.range[0] < 2
    assert all(abs(row["longitude"]) <= 180 for row in data_tables_of(typed)["cells"].rows)


def test_the_design_based_error_of_a_drawn_area_is_that_of_the_mean_of_its_tows():
    drawn = mapped(slope_sea(), area="-1, -29.4999; 1, -29.4999; 1, -28; -1, -28")["drawn_area"]
    eggs_per_m2 = np.repeat([110, 130, 150, 170, 190], 6)
    by_hand = 30 * CELL_M2 * eggs_per_m2.std(ddof=1) / 30**0.5 / STAGE_1_DAYS
    assert drawn["design_based"]["se"] == pytest.approx(by_hand, rel=0.005)


def test_an_excluded_tow_is_filled_in_and_too_many_stations_are_pooled(monkeypatch):
    monkeypatch.setattr(sites, "MAX_SITES", 40)
    result = mapped(edited(slope_sea(), tows=with_values([26], stage_1=90_000, left_out="Clogged")))
    assert result["whole_survey"]["kriged"]["estimate"] == pytest.approx(6000 * CELL_M2 / STAGE_1_DAYS, rel=0.03)
    assert result["variogram"]["stations"] <= 40
    assert warning(result, "stations_pooled")


def test_an_area_without_eggs_has_no_exact_zero_and_no_absurd_limit():
    empty_west = edited(slope_sea(), tows=with_values(range(30), stage_1=0))
    typed = calculate("spatial", [empty_west], {"area": "0, -30; 0, -29.7; 0.6, -29.7; 0.6, -30"})
    kriged = typed.drawn_area.kriged
    assert typed.drawn_area.design_based.estimate == kriged.low == 0
    # Student's t lies between these with 3 or more degrees of freedom.
    assert 1.96 < (kriged.high - kriged.estimate) / kriged.se < 3.19
    text = " ".join(result_text(typed).split())
    assert "Drawn area: no tow has eggs." in text
    assert "0 – – – Kriged" in text


def test_an_area_between_the_tows_is_a_check_and_the_manuals_intervals_have_a_caution():
    result = mapped(slope_sea(), "classic", area="0, -29.93; 0, -29.87; 0.6, -29.87; 0.6, -29.93")
    assert result["drawn_area"]["design_based"]
    checks = {entry["code"]: entry["is_check"] for entry in result["warnings"]}
    assert checks["no_tows_in_area"]
    assert any("no usable tow lies inside it" in entry["message"] for entry in result["warnings"])
    assert checks["narrow_interval"] is False


def test_totals_that_differ_much_are_a_check_that_names_the_areas():
    half_areas = edited(slope_sea(), tows=lambda tows: tows.assign(station_area_km2=CELL_M2 / 2e6))
    typed = calculate("spatial", [half_areas], {"area": "0, -30; 0, -29.8; 0.3, -29.8; 0.3, -30"})
    assert typed.whole_survey.difference == pytest.approx(1, abs=0.01)
    assert typed.total.daily_egg_production == typed.whole_survey.design_based
    text = " ".join(result_text(typed).split())
    assert "Check. Whole survey: the kriged total differs from the design-based one by +100%" in text
    assert "station areas add up to 3,693 km²" in text
    assert "* Fewer than 30 tows have eggs there" in text


def test_a_simulated_field_is_recovered():
    world = {"tows": 300, "trawls": 0, "smoothing_km": 40}
    cruise = simulate(5, field=True, **world)
    result = mapped(cruise, z_source="fixed", z_per_day=0.3, z_se_per_day=0)
    cells = result["evidence"]["cells"]
    truth = true_field(FieldWorld(**world), 5).at_degrees(np.column_stack([cells["longitude"], cells["latitude"]]))
    assert np.corrcoef(cells["eggs_per_m2_per_day"], truth)[0, 1] > 0.7
    kriged = result["whole_survey"]["kriged"]
    assert kriged["low"] < cruise.truth["daily_egg_production"] < kriged["high"] < 2 * kriged["low"]


def test_the_error_of_z_is_how_far_it_moves_the_total():
    def total(z_per_day, z_se_per_day):
        settings = {"z_source": "fixed", "z_per_day": z_per_day, "z_se_per_day": z_se_per_day}
        return mapped(simulated(tows=60), **settings)["whole_survey"]["kriged"]

    exact = total(0.3, 0)
    per_unit_z = (total(0.301, 0)["estimate"] - exact["estimate"]) / 0.001
    assert total(0.3, 0.2)["se"] ** 2 - exact["se"] ** 2 == pytest.approx((0.2 * per_unit_z) ** 2, rel=0.03)


def test_regions_have_the_estimates_own_totals_under_the_cruises_settings():
    cruise = replace(in_two_regions(simulated(tows=100)), settings={"net_retention": 0.5, "min_fish_per_trawl": 3})
    result = mapped(cruise, area=EVERYWHERE)
    usual = estimate(cruise)
    design_based = usual["total"]["daily_egg_production"]
    assert result["whole_survey"]["design_based"] == design_based
    assert [row["design_based"] for row in result["regions"]] == [r["daily_egg_production"] for r in usual["regions"]]
    kriged = result["whole_survey"]["kriged"]["estimate"]
    assert sum(region["kriged"]["estimate"] for region in result["regions"]) == pytest.approx(kriged)
    assert result["drawn_area"]["kriged"]["estimate"] == pytest.approx(kriged, rel=1e-3)
    assert result["drawn_area"]["design_based"]["estimate"] == pytest.approx(design_based["estimate"], rel=1e-3)


def test_it_has_every_setting_that_bears_on_the_eggs():
    assert SpatialSettings.options().keys() >= _SETTINGS_OF_EGGS


@pytest.mark.parametrize(
    ("area", "message"),
    [
        ("0, 0; 1, 1", "at least 3 corners"),
        ("0, 0; 1, 1; 0, 1; 1, 0", "crosses itself"),
        ("-122, 35; -123, 35; -123, 36", "is not a corner"),
        ("0, 150; 1, 150; 1, 151", "holds none of the surveyed sea"),
    ],
)
def test_a_bad_area_is_refused(area, message):
    with pytest.raises(EstimateError, match=message):
        mapped(slope_sea(), area=area)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda tows: tows[:12], "at least 15 stations"),
        (lambda tows: tows[:6].assign(station_area_km2=1), "lie on one line"),
        (lambda tows: tows.assign(stage_1=5), "same egg production"),
    ],
)
def test_a_survey_that_cannot_be_kriged_says_why(edit, message):
    with pytest.raises(EstimateError, match=message):
        mapped(edited(slope_sea(), tows=edit))


@pytest.mark.one_database
def test_the_real_mackerel_total_is_near_the_design_based_one_over_the_same_sea():
    result = mapped(read_cruise(shared("data/cruises/megs-mackerel")), station_areas="computed")
    totals = result["whole_survey"]
    assert totals["kriged_area_km2"] == pytest.approx(totals["design_area_km2"], rel=1e-3)
    assert abs(totals["difference"]) < 0.05
    # Much of the survey is empty, and the map must not fill it with the mean.
    assert result["spawning_area"]["with_95_percent_km2"] < result["spawning_area"]["stratum_1_km2"]


def test_a_map_has_the_check_of_a_doubtful_survey_that_its_z_draws_on():
    result = mapped(simulated(1, tows=120, trawls=8), z_source="series", series_z="a: 0.3 +- 0.1; b: 0.2 +- 0.1 ?")
    (doubt,) = (entry for entry in result["warnings"] if entry["code"] == "series_in_doubt")
    assert doubt["is_check"]
    assert doubt["message"].startswith("Z draws on survey b,")
