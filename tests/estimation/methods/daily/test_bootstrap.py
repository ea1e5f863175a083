import json

import numpy as np
import pandas as pd
import pytest

from estimation.api import estimate, read_cruise
from estimation.methods.daily import bootstrap
from tests.support import (
    CLASSIC_R,
    SIMULATED_ANCHOVY,
    biomass,
    edited,
    in_two_regions,
    recommended,
    rscript,
    run,
    simulated,
    small_cruise,
    warning,
)


def test_the_standard_error_agrees_with_rs_bootstrap():
    theirs = json.loads(rscript(CLASSIC_R, SIMULATED_ANCHOVY, "200"))["bootstrap_biomass_t"]
    result = run(read_cruise(SIMULATED_ANCHOVY), bootstrap=1000)
    assert biomass(result)["se"] == result["bootstrap"]["biomass_t"]["se"] == pytest.approx(theirs["se"], rel=0.12)
    assert biomass(result)["estimate"] == pytest.approx(378126.2)


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("recommended", {"p0_correction": False, "trawl_weighting": "subsample"}),
        ("recommended", {"p0_correction": False, "fecundity_line": "power", "trawl_weighting": "catch"}),
        ("classic", {"spawning_fraction": "days_1_2"}),
        ("classic", {"mortality_fit": "log_linear"}),
    ],
)
def test_a_replicate_equals_the_whole_chain_on_the_records_drawn(monkeypatch, preset, settings):
    def drawn(groups, count, random, effort):
        return np.tile(1.0 + (np.arange(len(groups)) % 3 == 0), (count, 1))

    def twice(frame, chosen):
        return pd.concat([frame, frame[chosen].assign(**{frame.columns[0]: lambda f: f.iloc[:, 0] + "b"})])

    def tows(frame):
        return twice(frame, frame.index.isin(frame.index[frame.stratum == 1][::3]))

    cruise = edited(simulated(), tows=lambda t: t.assign(disintegrated=0.0))
    again = cruise.trawls.trawl[::3]
    resampled = edited(
        cruise, tows=tows, trawls=lambda t: twice(t, t.trawl.isin(again)), fish=lambda f: twice(f, f.trawl.isin(again))
    )
    (expected,) = estimate(resampled, preset, settings)["regions"]
    monkeypatch.setattr(bootstrap, "_times_drawn", drawn)
    result = estimate(cruise, preset, settings | {"bootstrap": 2})
    area_ratio = result["regions"][0]["spawning_area_km2"] / expected["spawning_area_km2"]
    assert result["bootstrap"]["biomass_t"]["mean"] == pytest.approx(
        expected["biomass_t"]["estimate"] * area_ratio, rel=5e-4
    )


def test_the_seed_decides():
    first, again, other = (biomass(recommended(simulated(), bootstrap=50, seed=seed)) for seed in (7, 7, 8))
    assert "only 50" in warning(recommended(simulated(), bootstrap=50), "few_replicates")
    assert first == again
    assert first["se"] != other["se"]
    assert first["estimate"] == other["estimate"]


@pytest.mark.parametrize(
    "settings",
    [
        {"z_source": "fixed", "z_per_day": 0.3, "z_se_per_day": 0.2},
        {
            "z_source": "prior",
            "z_per_day": 0.3,
            "z_se_per_day": 0.1,
            "given_spawning_fraction": 0.13,
            "given_spawning_fraction_cv": 0.25,
        },
    ],
)
def test_errors_from_elsewhere_are_drawn_too(settings):
    summary = recommended(in_two_regions(simulated()), bootstrap=1500, **settings)["bootstrap"]["biomass_t"]
    assert summary["se"] == pytest.approx(summary["formula_se"], rel=0.18)


def test_failed_replicates_are_counted_and_warned_of():
    result = run(small_cruise(), bootstrap=200)
    assert f"{result['bootstrap']['failed']} of 200" in warning(result, "bootstrap_failures")
