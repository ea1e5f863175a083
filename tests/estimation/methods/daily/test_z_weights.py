"""The weights of tows in the equation for Z, by hand. `recommended.R` checks them on a whole survey."""

import numpy as np
import pandas as pd
import pytest

from estimation.methods.daily.eggs.count_model import Refits, fit_count_model
from estimation.methods.daily.eggs.mortality import EggsAtAge
from estimation.methods.daily.eggs.z_weights import station_weights, z_weights
from estimation.methods.geometry.layout import station_layout

# The eggs per m² that four tows have at the ages of 1 and of 2 days.
YOUNG = np.array([200.0, 20, 50, 30])
OLD = np.array([70.0, 25, 30, 20])
WEIGHTS = np.array([0.1, 2, 1, 1.5])
EGGS = EggsAtAge(
    age_days=np.repeat([1.0, 2.0], 4),
    eggs_per_m2=np.concatenate([YOUNG, OLD]),
    weights=np.ones(8),
    group=np.zeros(8, int),
    tow=np.tile(np.arange(4), 2),
    z_weights=np.tile(WEIGHTS, 2),
)
# Stations 10 km apart, on 8 lines of 8.
GRID_KM = 10.0 * np.indices((8, 8)).reshape(2, -1).T


def curve_by_hand(times_drawn):
    """With two ages, Z is the logarithm of a ratio of weighted sums. P₀ is the formula of docs/method.md."""
    z = np.log((times_drawn * WEIGHTS) @ YOUNG / ((times_drawn * WEIGHTS) @ OLD))
    observed = times_drawn @ (YOUNG * np.exp(z / 2) + OLD * np.exp(z))
    return z, observed / (times_drawn.sum() * (np.exp(-z / 2) + np.exp(-z)))


def test_z_takes_the_weights_and_p0_does_not():
    curve = fit_count_model(EGGS, variance_power=1.5)
    assert (curve.z.value, curve.p0().value) == pytest.approx(curve_by_hand(np.ones(4)))
    z_without_tow, p0_without_tow = np.array([curve_by_hand(times) for times in 1 - np.eye(4)]).T
    assert curve.z.variance == pytest.approx(3 * z_without_tow.var(), rel=0.01)
    assert curve.p0().cv ** 2 == pytest.approx(3 * np.log(p0_without_tow).var(), rel=0.01)


def test_a_bootstrap_refit_keeps_the_weights():
    times_drawn = np.array([2.0, 0, 1, 1])
    refits = Refits(EGGS, 1.5, centre_z_per_day=0.5)
    sums = refits.reweighted(times_drawn[None])
    z = refits.fitted_z(sums)
    assert (z[0], refits.p0_per_m2(sums, z)[0, 0]) == pytest.approx(curve_by_hand(times_drawn), rel=1e-3)


def test_the_middle_of_rich_water_is_divided_by_its_level():
    is_rich = GRID_KM[:, 0] >= 40
    weights = station_weights(GRID_KM, np.where(is_rich, 190.0, 10.0))
    # The mean is 100, and the neighbours predict each station so well that the slope is at its limit of 1.
    assert weights[0] / weights[-1] == pytest.approx((1.9 + 0.1) / (0.1 + 0.1))


@pytest.mark.parametrize(
    ("xy_km", "eggs_per_m2"),
    [
        pytest.param(GRID_KM, np.where(GRID_KM.sum(axis=1) % 20, 100.0, 5.0), id="chequered"),
        pytest.param(GRID_KM, np.full(64, 30.0), id="even"),
        pytest.param(GRID_KM, np.zeros(64), id="empty"),
        pytest.param(GRID_KM[:29], np.arange(29.0), id="too few stations"),
    ],
)
def test_weights_are_alike_where_the_neighbours_say_nothing(xy_km, eggs_per_m2):
    assert station_weights(xy_km, eggs_per_m2) == pytest.approx(1)


def test_a_repeated_tow_is_not_its_own_neighbour_and_regions_are_apart():
    degrees = np.vstack([GRID_KM, GRID_KM, GRID_KM[:5] + 200]) / 100
    days = pd.DataFrame(
        {
            "tow": np.arange(133).astype(str),
            "region": ["A"] * 128 + ["B"] * 5,
            "present": 1.0,
            "eggs_per_m2": np.concatenate([np.tile(np.exp(GRID_KM[:, 0] / 20), 2), np.full(5, 1e4)]),
        }
    )
    layout = station_layout(*degrees.T)
    weights = z_weights(days, days, layout)
    once = station_weights(layout.xy_km[layout.station_of_tow[:64]], days.eggs_per_m2.to_numpy()[:64])
    assert once.max() > 5 * once.min()
    assert weights == pytest.approx(np.concatenate([once, once, np.ones(5)]))
