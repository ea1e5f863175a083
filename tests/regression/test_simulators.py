"""A seed still gives the simulated cruises that are stored in `inputs`."""

import pandas as pd
import pytest

from estimation import api
from tests.regression.cases import stored_analysis, stored_cruise

pytestmark = pytest.mark.one_database

TABLES = ("gears", "tows", "larvae", "cufes", "trawls", "fish")
# The simulator of release 1, which wrote the stored cruises, left these blank.
ADDED_COLUMNS = {"fish": ["length_mm", "otolith", "age_years"]}


def assert_same_cruise(stored, simulated):
    assert simulated.code == stored.code
    assert {key: simulated.truth[key] for key in stored.truth} == pytest.approx(dict(stored.truth), rel=1e-9)
    for name in TABLES:
        stored_table = getattr(stored, name).drop(columns=ADDED_COLUMNS.get(name, []))
        simulated_table = getattr(simulated, name).drop(columns=ADDED_COLUMNS.get(name, []))
        pd.testing.assert_frame_equal(simulated_table, stored_table, rtol=1e-9, obj=f"{stored.code}, {name}")


def test_a_seed_gives_the_same_cruise():
    assert_same_cruise(stored_cruise("one-region"), api.simulate(1, tows=150, trawls=12))


def test_a_seed_gives_the_same_very_patchy_cruise():
    simulated = api.simulate(2, tows=150, trawls=12, very_patchy=True, temperature_c=13.5, z_per_day=0.5)
    assert_same_cruise(stored_cruise("very-patchy"), simulated)


@pytest.mark.parametrize("method", ["cufes", "historical", "season"])
def test_a_seed_gives_the_same_cruises_for_another_method(method):
    stored = stored_analysis(method)
    cruises, settings = api.simulate_for(method, 1)
    assert settings == stored.settings
    for stored_one, simulated_one in zip(stored.cruises, cruises, strict=True):
        assert_same_cruise(stored_one, simulated_one)
