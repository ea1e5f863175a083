"""W and F that are taken from elsewhere have the same errors in every region, and those errors may be correlated."""

import numpy as np
import pytest

from estimation.api import estimate
from tests.support import in_two_regions, simulated

FEMALE_WEIGHT_G = 15.0
BATCH_FECUNDITY = 7000.0
WEIGHT_CV = 0.2
FECUNDITY_CV = 0.3
# The step of the numerical derivatives, as a share of the value.
STEP = 1e-4


def total_biomass(weight_factor=1.0, fecundity_factor=1.0, **settings):
    given = {
        "given_female_weight_g": FEMALE_WEIGHT_G * weight_factor,
        "given_batch_fecundity": BATCH_FECUNDITY * fecundity_factor,
        "given_female_weight_cv": 0,
        "given_batch_fecundity_cv": 0,
    }
    result = estimate(in_two_regions(simulated()), "classic", given | settings)
    # The covariance between regions would be too small to see if one region had nearly all of the biomass.
    smaller_t, larger_t = sorted(region["biomass_t"]["estimate"] for region in result["regions"])
    assert smaller_t > 0.1 * larger_t
    return result["total"]["biomass_t"]


@pytest.mark.parametrize("correlation", [0.8, -0.5])
def test_the_variance_of_the_total_matches_a_numerical_delta_method(correlation):
    """The derivatives come from estimates alone, so the expected variance uses none of EPM's signs for W and F."""
    without_errors = total_biomass()
    moved_t = [
        total_biomass(weight_factor=1 + STEP)["estimate"],
        total_biomass(fecundity_factor=1 + STEP)["estimate"],
    ]
    gradient = (np.array(moved_t) - without_errors["estimate"]) / STEP
    covariance = correlation * WEIGHT_CV * FECUNDITY_CV
    relative_covariances = np.array([[WEIGHT_CV**2, covariance], [covariance, FECUNDITY_CV**2]])

    with_errors = total_biomass(
        given_female_weight_cv=WEIGHT_CV, given_batch_fecundity_cv=FECUNDITY_CV, given_correlation=correlation
    )
    added_variance = with_errors["se"] ** 2 - without_errors["se"] ** 2
    assert added_variance == pytest.approx(gradient @ relative_covariances @ gradient, rel=1e-3)
