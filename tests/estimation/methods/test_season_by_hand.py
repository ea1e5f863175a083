"""Parts of the seasonal method, against hand calculations."""

from dataclasses import replace

import numpy as np
import pytest

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.method import METHOD
from estimation.methods.seasonal import isolines, reliability, spawning
from tests.support import small_cruise


def test_the_surface_passes_through_the_mean_of_repeated_tows():
    tows_km = np.array([[0.0, 0], [0, 0], [10, 0], [0, 10]])
    cells_km = np.array([[0.0, 0], [5, 0]])
    assert isolines._interpolated(tows_km, np.array([2.0, 6, 10, 0]), cells_km) == pytest.approx([4, 7])


def test_the_error_of_a_haul_ignores_empty_hauls():
    # Each station's two catches differ by 2 on the log scale, so their variance is 2.
    stations = np.repeat(np.arange(30), 3)
    catches = np.tile([1.0, 100, 0], 30)
    assert reliability.sd_of_repeats([stations], [catches]) == pytest.approx(np.sqrt(2))


def test_the_density_of_the_first_stage():
    cruise = small_cruise()
    cruise = replace(cruise, tows=cruise.tows.assign(stage_2=7.0))
    counts = tow_counts(cruise, METHOD.settings_from({}, "classic"), WarningLog())
    assert spawning._densities(cruise, counts).first_stage == pytest.approx([40 / 2, 5 / 0.5, 0])
