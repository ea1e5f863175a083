"""Values that are reported beside the estimate, against hand calculations."""

from datetime import timedelta

import numpy as np
import pytest

from estimation.methods.daily.adults.estimates import AdultParameters
from estimation.methods.daily.eggs.spawning_clock import _hours_from_solar_time
from estimation.methods.daily.parameters import S, W
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.sampling import weighted_mean
from tests.support import edited, in_two_regions, recommended, simulated


def test_a_measured_and_a_given_parameter_have_an_unknown_correlation():
    mean_weight = weighted_mean(np.array([10.0, 20, 30]), np.ones(3))
    parameters = AdultParameters(given={S: Estimate.from_cv(0.1, 0.2)}, given_correlation=0, means={W: mean_weight})
    assert parameters.correlation(W, S) is None


@pytest.mark.parametrize(("offset_h", "longitude", "expected_h"), [(-8, -120, 0), (0, -120, 8), (13, -150, 1)])
def test_the_hours_between_a_clock_and_the_sun(offset_h, longitude, expected_h):
    assert _hours_from_solar_time(timedelta(hours=offset_h), longitude) == pytest.approx(expected_h)


def test_a_region_with_females_in_only_one_trawl_has_no_biomass_but_its_neighbour_has():
    def two_in_the_south(trawls):
        return trawls.assign(region=["South"] * 2 + ["North"] * (len(trawls) - 2))

    def without_first_trawls_females(fish):
        return fish[(fish.trawl != simulated().trawls.trawl.iloc[0]) | (fish.sex != "F")]

    cruise = edited(in_two_regions(simulated()), trawls=two_in_the_south, fish=without_first_trawls_females)
    regions = recommended(cruise)["regions"]
    assert {part["name"]: bool(part["biomass_t"]) for part in regions} == {"North": True, "South": False}
