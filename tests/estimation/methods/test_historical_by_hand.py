"""Parts of the historical method, against hand calculations."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from estimation.methods.historical import length_classes, year


def test_jars_that_were_counted_but_not_measured_change_the_density_of_their_region():
    tows = pd.DataFrame(
        {
            "region": ["North", "North", "South"],
            "larvae": [2.0, 6, 0],
            "sorted_area_m2": 1.0,
            "measured_share": [1, np.nan, 1],
        }
    )
    assert length_classes._relative_density_of_measured_jars(tows).tolist() == [0.5, 0.5, 1]


def test_the_temperature_is_the_mean_of_the_tows_with_eggs():
    tows = pd.DataFrame({"eggs": [5, 1, 0], "temperature_c": [14.0, 16, 21]})
    assert year._mean_temperature_c(SimpleNamespace(tows=tows)) == pytest.approx(15)
