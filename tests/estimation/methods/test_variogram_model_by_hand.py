"""The fit of the spherical model, against variograms that follow its formula exactly."""

import numpy as np
import pytest

from estimation.methods.cufes.result import DirectionalVariogram
from estimation.methods.cufes.settings import MIN_LAGS, CufesSettings
from estimation.methods.cufes.variogram import fit_spherical

LAGS_KM = np.arange(1.0, 21)


def model_of(semivariance):
    variogram = DirectionalVariogram(
        degrees=0, lag_km=LAGS_KM.tolist(), semivariance=semivariance.tolist(), pairs=[30] * len(LAGS_KM)
    )
    return fit_spherical(variogram)


def test_a_variogram_with_no_variation_has_no_model():
    assert model_of(np.zeros(len(LAGS_KM))) is None


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_range_does_not_depend_on_the_size_of_the_variance(scale):
    share_of_range = np.minimum(LAGS_KM / 12, 1)
    model = model_of(scale * (1 + 3 * (1.5 * share_of_range - 0.5 * share_of_range**3)))
    assert [model.nugget / scale, model.sill / scale, model.range_km] == pytest.approx([1, 3, 12], rel=0.005)


def test_the_settings_allow_exactly_the_fewest_distance_classes_that_a_fit_needs():
    CufesSettings(lag_km=2, longest_lag_km=2 * MIN_LAGS).check()
