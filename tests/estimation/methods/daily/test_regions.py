import numpy as np
import pytest

from tests.support import edited, left_out, region, run, simulated, warning, with_values

P, B = "daily_egg_production", "biomass_t"


def by_latitude(frame):
    return frame.assign(region=np.where(frame.latitude > 35.3, "North", "South"))


@pytest.fixture
def split():
    return edited(simulated(tows=600, trawls=40), tows=by_latitude, trawls=by_latitude)


def test_separate_regions_equal_separate_cruises(split):
    result = run(split, regional_z="separate")
    for found in result["regions"]:
        tows, trawls = (frame[frame.region == found["name"]] for frame in (split.tows, split.trawls))
        fish = split.fish[split.fish.trawl.isin(trawls.trawl)]
        alone = region(edited(split, tows=lambda _, t=tows: t, trawls=lambda _, t=trawls: t, fish=lambda _, f=fish: f))
        assert found["spawning_fraction"] == pytest.approx(alone["spawning_fraction"])
        # The stratum's stage proportions and the weight line are the whole cruise's.
        for name in (P, "z_per_day", "female_weight_g", "sex_ratio"):
            assert found[name] == pytest.approx(alone[name], rel=0.02), name
    assert result["total"][P]["se"] ** 2 == pytest.approx(sum(part[P]["se"] ** 2 for part in result["regions"]))
    assert result["total"][B]["estimate"] == pytest.approx(sum(part[B]["estimate"] for part in result["regions"]))


def test_a_shared_z_is_one_z_and_splitting_gains_no_false_precision(split):
    shared, pooled = run(split), run(split, regions="pooled")
    south, north = shared["regions"]
    assert south["z_per_day"] == north["z_per_day"]
    assert south["p0_per_m2"] != north["p0_per_m2"]
    assert shared["total"][P]["cv"] == pytest.approx(pooled["total"][P]["cv"], rel=0.05)
    assert shared["total"][B]["cv"] == pytest.approx(pooled["total"][B]["cv"], rel=0.1)
    assert shared["total"][B]["se"] ** 2 > 1.1 * (south[B]["se"] ** 2 + north[B]["se"] ** 2)


def test_a_trawl_takes_the_nearest_tows_region_and_a_misspelt_one_is_named(split):
    ends = [0, 39]
    result = run(edited(split, trawls=with_values(ends, region=None)))
    assert result["total"] == run(split)["total"]
    assert "(1, 40)" in warning(result, "region_assigned")
    assert left_out(run(edited(split, trawls=with_values([0], region="south"))), "region has no tows") == ["1"]


def test_a_region_without_adults_leaves_no_total(split):
    result = run(edited(split, trawls=lambda trawls: trawls.assign(region="South")))
    assert result["total"][B] is None
    assert result["total"][P]
    assert "Region North" in warning(result, "too_few_trawls")
    assert "North" in warning(result, "no_total")


def test_a_region_without_eggs_adds_nothing(split):
    result = run(edited(split, tows=with_values(lambda tows: tows.stratum == 0, region="Outside")))
    outside = next(part for part in result["regions"] if part["name"] == "Outside")
    assert outside[B]["estimate"] == 0
    assert result["total"][B]["estimate"] == pytest.approx(run(split)["total"][B]["estimate"])
