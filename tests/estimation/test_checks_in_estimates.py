"""Doubtful readings, plausibility flags and implausible results reach every estimate as Checks."""

import json
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from epmsite.text import message_type
from estimation.api import EstimateError, analyse, estimate, simulate
from estimation.calculation import failure_record
from estimation.exports.stageage import stageage_tables
from surveys.domain.problems import Problem

HIDDEN = message_type("doubtful_reading.in_test", "Two rows are hidden.")
NOTES = (Problem("tows.xlsx", HIDDEN(), row=3).to_message(), "The column skipper was not read.")


@cache
def cruise(seed=1):
    return simulate(seed, tows=100, trawls=15)


def checks(result):
    found = [warning for warning in result["warnings"] if warning["is_check"]]
    codes = {warning["code"] for warning in found}
    return {code: " ".join(warning["message"] for warning in found if warning["code"] == code) for code in codes}


def with_columns(cruise, table, **columns):
    return replace(cruise, **{table: getattr(cruise, table).assign(**columns)})


def without_times(cruise, count):
    """Return the cruise with no time in its `count` richest tows."""
    rich = set(cruise.tows.total_eggs.nlargest(count).index)
    times = [None if row in rich else time for row, time in enumerate(cruise.tows.time)]
    return with_columns(cruise, "tows", time=pd.Series(times, dtype=object))


def test_only_a_doubtful_note_is_a_check():
    noted = replace(cruise(), notes=NOTES)
    for result in (estimate(noted), season_with(noted)):
        assert checks(result)["doubtful_reading"] == "tows.xlsx, row 3: Two rows are hidden."
        assert {"code": "file_note", "message": NOTES[1], "is_check": False} in result["warnings"]


def season_with(first, **settings):
    start = first.end_date + pd.Timedelta(days=1)
    second = replace(cruise(2), start_date=start, end_date=start + pd.Timedelta(days=30))
    return analyse("season", [first, second], settings)


def test_a_failure_gives_the_notes_and_the_flags():
    broken = with_columns(replace(cruise(), notes=NOTES), "tows", temperature_c=float("nan"))
    broken = with_columns(broken, "fish", weight_g=broken.fish.weight_g.mask(broken.fish.index == 3, 1300))
    with pytest.raises(EstimateError) as caught:
        estimate(broken)
    first_line, *lines = str(caught.value).splitlines()
    assert "temperature is blank" in first_line
    assert lines[0] == "Check: tows.xlsx, row 3: Two rows are hidden."
    assert "trawl 1, fish 4" in lines[1].lower()
    assert lines[-1] == "Note: The column skipper was not read."
    assert "doubtful_reading" in checks(json.loads(json.dumps(failure_record(caught.value))))


def test_a_flag_is_given_once_and_only_if_its_table_is_used():
    slipped = with_columns(cruise(), "fish", weight_g=cruise().fish.weight_g.mask(cruise().fish.index == 3, 1300))
    result = estimate(slipped, settings={"bootstrap": 5})
    assert [warning["code"] for warning in result["warnings"]].count("odd_weight") == 1
    given = {"given_daily_fecundity_per_g": 30, "given_daily_fecundity_cv": 0.2, "given_source": "A test"}
    assert "odd_weight" not in checks(estimate(slipped, settings=given))


@pytest.mark.parametrize(
    ("table", "column", "factor", "words"),
    [
        ("fish", "batch_fecundity", 0.001, "eggs per gram of female"),
        ("fish", "batch_fecundity", 0.001, "t per km²"),
        ("trawls", "males_counted", 10, "The sex ratio is 0.09"),
        ("tows", "sampled_area_m2", 1000, "t per km²"),
    ],
)
def test_an_implausible_result_names_its_columns(table, column, factor, words):
    slipped = with_columns(cruise(), table, **{column: getattr(cruise(), table)[column] * factor})
    message = checks(estimate(slipped))["implausible_estimate"]
    assert words in message
    assert column in message


def test_an_implausible_given_value_names_its_setting():
    given = {"given_daily_fecundity_per_g": 0.03, "given_daily_fecundity_cv": 0.2, "given_source": "A test"}
    assert "given_daily_fecundity_per_g" in checks(estimate(cruise(), settings=given))["implausible_estimate"]


def test_an_annual_fecundity_in_thousands_names_its_setting():
    given = {"annual_fecundity_per_g": 7, "annual_fecundity_cv": 0.2, "sex_ratio": 0.5, "sex_ratio_cv": 0.1}
    assert "annual_fecundity_per_g" in checks(season_with(cruise(), **given))["implausible_estimate"]


@pytest.mark.parametrize("preset", ["classic", "recommended"])
def test_a_tow_with_no_time_is_treated_as_one_with_no_temperature(preset):
    timeless = without_times(cruise(), 1)
    result = estimate(timeless, preset)
    assert "The time is blank in 1 tow." in checks(result)["tows_left_out"]
    temperatures = cruise().tows.temperature_c.mask(timeless.tows.time.isna())
    assert result["total"] == estimate(with_columns(cruise(), "tows", temperature_c=temperatures), preset)["total"]


def test_tows_with_no_time_stop_no_other_method_or_export():
    timeless = without_times(cruise(), 3)
    season = season_with(timeless)
    assert any("lack a time" in warning["message"] for warning in season["warnings"])
    assert len(stageage_tables(timeless)["not_aged"]) == 3
    with pytest.raises(EstimateError, match="The time is blank in"):
        estimate(without_times(cruise(), 100))
