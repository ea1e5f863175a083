"""The weighted batch fecundity regression, against weights that are calculated by hand."""

import numpy as np
import pytest

from estimation.methods.daily.adults.fecundity import fit_fecundity


@pytest.mark.parametrize("scale", [1, 0.001])
def test_no_female_has_less_than_a_quarter_of_the_mean_scatter(scale):
    weight_g = np.array([10.0, 10, 20, 20, 30, 30])
    residuals = np.array([10, 10, -20, -20, 340, -320])
    batch = scale * (100 + 400 * weight_g + residuals)
    # The absolute residuals average 10, 20 and 330 at the three weights, so their line passes through −40, 120 and 280.
    # Its mean is 120, and a quarter of that replaces the −40.
    scatter = np.repeat([30, 120, 280], 2)
    slope, intercept = np.polyfit(weight_g, batch, deg=1, w=1 / scatter)
    assert fit_fecundity("weighted", weight_g, batch).fit.coefficients == pytest.approx([intercept, slope])
