"""What the browser shows when a stored cruise lacks something that an estimate needs."""

from dataclasses import replace

import pandas as pd

from epmsite.text import message_type
from estimation.api import estimate, simulate
from estimation.run_inputs import inputs_of
from surveys.store import store_cruise
from tests.web.support import Screen, saved

HIDDEN = message_type("doubtful_reading.in_test", "Two rows are hidden.")


def test_a_failure_shows_the_reading_notes(biologist):
    tables = simulate(tows=40, trawls=0)
    tables = replace(tables, tows=tables.tows.assign(temperature_c=float("nan")), notes=(HIDDEN(),))
    page = Screen(biologist, "new-run", store_cruise(tables).pk).refused()
    assert "The temperature is blank" in page
    assert "<br>Check: Two rows are hidden." in page


def test_a_run_with_a_timeless_tow_is_saved_and_its_inputs_read_back(biologist):
    tables = simulate(tows=60, trawls=8)
    times = [None if row == tables.tows.total_eggs.idxmax() else time for row, time in enumerate(tables.tows.time)]
    cruise = store_cruise(replace(tables, tows=tables.tows.assign(time=pd.Series(times, dtype=object))))
    run = saved(cruise, biologist.user)
    assert "tows_left_out" in {warning.code for warning in run.typed_result.warnings}
    assert estimate(inputs_of(run)[0])["total"]["biomass_t"]["estimate"] == run.biomass_t
