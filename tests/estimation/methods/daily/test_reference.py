"""The classic preset against the independent program in R."""

import json

import numpy as np
import pytest

from estimation.api import read_cruise
from tests.support import (
    CLASSIC_R,
    DATA,
    SIMULATED_ANCHOVY,
    edited,
    region,
    rscript,
    run,
    shared,
    simulated,
    with_values,
    write_folder,
)


def assert_agrees(estimates, reference):
    assert len(reference) >= 6
    for name, expected in reference.items():
        assert estimates[name]["estimate"] == pytest.approx(expected["estimate"], rel=1e-5), name
        assert estimates[name]["se"] == pytest.approx(expected["se"], rel=1e-5), name


def assert_agrees_with_stored_result(folder, reference_file):
    result = run(read_cruise(folder))
    assert_agrees(result["regions"][0], json.loads(reference_file.read_text()))
    for key in ("biomass_t", "daily_egg_production"):
        assert result["total"][key] == pytest.approx(result["regions"][0][key])


def test_the_simulated_anchovy_survey_agrees_with_rs_stored_result():
    assert_agrees_with_stored_result(SIMULATED_ANCHOVY, DATA / "reference/simulated-anchovy.json")


def test_the_real_mackerel_survey_agrees_with_rs_stored_result():
    assert_agrees_with_stored_result(shared("data/cruises/megs-mackerel"), shared("reference/megs-mackerel.json"))


def every(n):
    """Return a function that picks every nth row of a table."""
    return lambda frame: frame.index % n == 0


def gappy_anchovy():
    cruise = edited(simulated(5), tows=with_values(every(9), temperature_c=None), fish=with_values(every(7), pof=None))
    cruise = edited(cruise, fish=with_values(every(5), gonad_weight_g=None))
    cruise = edited(cruise, fish=with_values(every(13), random_sample=False))
    cruise = edited(cruise, fish=with_values(every(17), mature=False))
    return edited(cruise, fish=lambda f: f[(f.trawl != "3") & ~((f.trawl == "4") & (f.sex == "M"))])


def gappy_mackerel():
    cruise = read_cruise(shared("data/cruises/megs-mackerel"))
    cruise = edited(cruise, tows=with_values(every(9), stage_1=None), fish=lambda fish: fish[fish.index % 4 > 0])
    return edited(cruise, tows=with_values(every(10), temperature_c=None))


@pytest.mark.parametrize(
    "make_cruise",
    [
        lambda: simulated(2, temperature_c=11),
        lambda: simulated(3, temperature_c=19),
        lambda: simulated(4, very_patchy=True),
        lambda: edited(simulated(), trawls=lambda t: t.assign(females_counted=np.nan, males_counted=np.nan)),
        gappy_anchovy,
        gappy_mackerel,
    ],
    ids=["cold", "warm", "patchy", "no sex counts", "gappy anchovy", "gappy mackerel"],
)
def test_other_cruises_agree_with_r(make_cruise, tmp_path):
    folder = write_folder(tmp_path, make_cruise())
    output = rscript(CLASSIC_R, folder)
    assert_agrees(region(read_cruise(folder)), json.loads(output))


def test_computed_areas_and_strata_move_production_by_under_3_percent():
    cruise = read_cruise(SIMULATED_ANCHOVY)
    bare = edited(cruise, tows=lambda tows: tows.drop(columns=["stratum", "station_area_km2"]))
    given, computed = region(cruise), region(bare)
    assert computed["daily_egg_production"]["estimate"] == pytest.approx(
        given["daily_egg_production"]["estimate"], rel=0.03
    )
    assert computed["spawning_area_km2"] == pytest.approx(given["spawning_area_km2"], rel=0.02)
    assert computed["spawning_area_km2"] != given["spawning_area_km2"]
