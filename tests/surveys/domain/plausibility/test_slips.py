"""One slip in a clean simulated cruise gives a flag that names its column and its cause, and little else."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from surveys.domain.columns import OVARY_SAMPLES, stage_names
from surveys.domain.cruise import frame_of
from surveys.domain.plausibility.checking import check_cruise
from surveys.domain.species import species_without_curve
from tests.support import simulated

STAGES = stage_names(11)
COUNTS = [*STAGES, "disintegrated", "total_eggs"]


def changed(table, change, cruise=None):
    cruise = cruise or simulated()
    return replace(cruise, **{table: change(getattr(cruise, table).copy()).reset_index(drop=True)})


def times(names, factor, rows=slice(None)):
    def change(frame):
        frame.loc[frame.index[rows], names] *= factor
        return frame

    return change


def put(rows, **values):
    def change(frame):
        frame.loc[rows, list(values)] = list(values.values())
        return frame

    return change


def swap(first, second):
    return lambda frame: frame.assign(**{first: frame[second], second: frame[first]})


def invert(name):
    return lambda frame: frame.assign(**{name: ~frame[name]})


def later(days, rows=slice(None)):
    def change(frame):
        moved = frame.time.tolist()
        moved[rows] = [time + timedelta(days=days) for time in moved[rows]]
        return frame.assign(time=pd.Series(moved, dtype=object))

    return change


def doubled(key, rows):
    return lambda frame: pd.concat([frame, frame[rows].assign(**{key: frame[key][rows] + "b"})])


def with_lengths(fish):
    return fish.assign(length_mm=(10 * (fish.weight_g / 0.008) ** (1 / 3)).round())


def as_densities(tows):
    area_m2 = np.random.default_rng(1).uniform(0.8, 1.3, len(tows))
    return tows.assign(**tows[STAGES].div(area_m2, axis=0).round(2), sampled_area_m2=area_m2, total_eggs=np.nan)


def only_flag(cruise):
    (flag,) = [flag for flag in check_cruise(cruise) if flag.affects_estimate and flag.check != "clock_shift"]
    return flag


@pytest.mark.parametrize("world", [{}, {"tows": 40, "trawls": 5}, {"seed": 2, "very_patchy": True}])
def test_a_clean_cruise_has_no_flag(world):
    assert check_cruise(simulated(**world)) == []


WEIGHTS = ["weight_g", "gonad_weight_g"]
COLUMN_SLIPS = [
    ("fish", times(WEIGHTS, 0.001), "weight_g", "look like kilograms"),
    ("fish", times(["weight_g"], 0.001), "weight_g", "look like kilograms"),
    ("fish", times(WEIGHTS, 1000), "weight_g", "look like milligrams"),
    ("fish", times(["weight_g"], 10), "weight_g", "decimal mark"),
    ("fish", swap(*WEIGHTS), "weight_g", "may be swapped"),
    ("fish", times(["gonad_weight_g"], 0.1), "gonad_weight_g", "of “Weight”"),
    ("fish", lambda fish: swap("weight_g", "length_mm")(with_lengths(fish)), "weight_g", "look swapped"),
    ("fish", times(["batch_fecundity"], 0.001), "batch_fecundity", "thousands of eggs"),
    ("fish", times(["batch_fecundity"], 10), "batch_fecundity", "decimal mark"),
    ("fish", lambda fish: fish.fillna({"batch_fecundity": 0}), "batch_fecundity", "leave it blank"),
    ("fish", lambda fish: fish.fillna({"batch_fecundity": 9999}), "batch_fecundity", "missing value"),
    ("fish", invert("hydrated"), "hydrated", "Yes and no may be swapped"),
    ("fish", invert("mature"), "mature", "Yes and no may be swapped"),
    ("fish", swap("mature", "hydrated"), "mature", "swapped with “Hydrated”"),
    ("fish", lambda fish: fish.assign(pof=fish.pof.replace("none", "0")), "pof", "Write “none”"),
    ("fish", lambda fish: fish.assign(pof=fish.pof.mask(fish.pof == "none", None)), "pof", "Write “none”"),
    ("fish", doubled("fish", slice(60, 70)), "fish", "twice"),
    ("fish", lambda fish: fish[fish.trawl != "3"], "trawl", "1 trawl (3)"),
    ("trawls", swap("females_counted", "males_counted"), "females_counted", "look swapped"),
    ("trawls", times(["males_counted"], 10), "males_counted", "of the fish that were counted"),
    ("trawls", later(365), "time", "same time as the eggs"),
    ("trawls", times(["longitude"], -1), "latitude", "sign of the longitude"),
    ("tows", times(["station_area_km2"], 1e6), "station_area_km2", "look like m²"),
    ("tows", times(["station_area_km2"], 1 / 3.43), "station_area_km2", "look like nmi²"),
    ("tows", times(["station_area_km2"], 10), "station_area_km2", "decimal mark"),
    ("tows", times(["station_area_km2"], 1 / 3.43, slice(50, 120)), "station_area_km2", "spaced like the others"),
    ("tows", times(["sampled_area_m2"], 1e4), "sampled_area_m2", "not plausible"),
    ("tows", times(["sampled_area_m2"], 10, slice(30)), "sampled_area_m2", "30 tows"),
    ("tows", times(["fraction_sorted"], 0.01), "fraction_sorted", "A whole jar is 1"),
    ("tows", times(COUNTS, 20), "stage_1", "multiple of 20"),
    ("tows", times(["total_eggs"], 10), "total_eggs", "do not add up"),
    ("tows", times(["temperature_c"], 0.1), "temperature_c", "decimal mark"),
    ("tows", lambda tows: tows.assign(stratum=1 - tows.stratum), "stratum", "spawning ground"),
    ("tows", lambda tows: times(["stage_9"], 10, slice(40, 160))(tows).assign(total_eggs=np.nan), "stage_9", "ends in"),
    ("trawls", lambda trawls: trawls.assign(females_counted=99.0), "females_counted", "missing value"),
    ("tows", as_densities, "stage_1", "look like eggs per m²"),
    ("tows", times(["fraction_sorted"], 0.1, slice(40, 90)), "fraction_sorted", "in 50 tows"),
    ("tows", times(["sampled_area_m2"], 1.83, slice(40, 90)), "sampled_area_m2", "factor of 1.8"),
    ("tows", lambda tows: times(["disintegrated"], 100)(tows).assign(total_eggs=np.nan), "disintegrated", "of all the"),
    ("tows", doubled("tow", slice(60, 100)), "tow", "twice"),
    ("tows", lambda tows: tows.drop([20, 21, 22, 23, 24]), "tow", "(21–25)"),
]


@pytest.mark.parametrize(("table", "change", "column", "cause"), COLUMN_SLIPS)
def test_a_slip_in_many_records_gives_one_flag(table, change, column, cause):
    flag = only_flag(changed(table, change))
    assert (flag.table, flag.key, flag.columns[0]) == (table, None, column)
    assert cause in str(flag.message)


def hydrated_fish():
    return simulated().fish.batch_fecundity.first_valid_index()


RECORD_SLIPS = [
    ("fish", 4, {"weight_g": 0.013, "gonad_weight_g": 0.001}, "fish_size"),
    ("fish", 4, {"gonad_weight_g": 0}, "missing_code"),
    ("fish", 4, {"weight_g": 99}, "missing_code"),
    ("fish", 4, {"gonad_weight_g": 70}, "gonads"),
    ("fish", 4, {"weight_g": 250}, "odd_weight"),
    ("fish", hydrated_fish, {"batch_fecundity": 7}, "batch_size"),
    ("fish", hydrated_fish, {"batch_fecundity": 0}, "batch_not_countable"),
    ("fish", hydrated_fish, {"hydrated": False}, "batch_not_countable"),
    ("fish", hydrated_fish, {"sex": "M"}, "fish_state"),
    ("trawls", 4, {"females_counted": 999}, "missing_code"),
    ("trawls", 4, {"females_counted": 260}, "sex_counts"),
    ("trawls", 4, {"males_counted": 0}, "sex_counts"),
    ("trawls", 4, {"latitude": 0, "longitude": 0}, "missing_code"),
    ("tows", 90, {"stage_3": 9999, "total_eggs": np.nan}, "missing_code"),
    ("tows", 0, {**dict.fromkeys(STAGES, 99), "total_eggs": np.nan}, "missing_code"),
    ("tows", 90, {"stage_3": 5000, "total_eggs": np.nan}, "egg_count"),
    ("tows", 90, {"total_eggs": 431}, "counts"),
    ("tows", 90, {"sampled_area_m2": 0.5}, "sampled_area"),
    ("tows", 90, {"sampled_area_m2": 5}, "odd_sampled_area"),
    ("tows", 90, {"station_area_km2": 5000}, "station_area"),
    ("tows", 90, {"temperature_c": 1.5}, "temperature"),
]


@pytest.mark.parametrize(("table", "row", "values", "check"), RECORD_SLIPS)
def test_a_slip_in_one_record_gives_one_flag_on_it(table, row, values, check):
    row = row() if callable(row) else row
    cruise = changed(table, put(row, **values))
    flag = only_flag(cruise)
    declaration = next(candidate for candidate in cruise.layout if candidate.name == table)
    assert (flag.check, flag.key) == (check, declaration.key_of(getattr(cruise, table).loc[row]))

    assert check_cruise(changed(table, put(row, left_out="Spoiled"), cruise)) == []


def test_a_failed_tow_and_the_fish_of_an_excluded_trawl_are_not_judged():
    assert check_cruise(changed("tows", put(90, stage_3=9999, failed=True))) == []
    cruise = changed("fish", put(4, weight_g=9999))
    assert check_cruise(changed("trawls", put(0, left_out="Torn net"), cruise)) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [(times(["longitude"], -1, slice(90, 96)), "longitude looks wrong"), (times(["latitude"], -1, [90]), "South is")],
)
def test_a_wrong_sign_is_named_even_in_a_run_of_tows(change, cause):
    flags = [flag for flag in check_cruise(changed("tows", change)) if flag.affects_estimate and flag.key]
    assert flags[0].key == ("91",)
    assert all(cause in str(flag.message) for flag in flags)


def test_a_stray_year_is_flagged_even_if_the_cruise_took_its_dates_from_it():
    cruise = replace(changed("tows", later(-43830, slice(5, 6))), start_date=date(1900, 1, 1))
    flag = only_flag(cruise)
    assert (flag.check, flag.key, flag.message.code) == ("times", ("6",), "quality.long_before")


def test_trawls_beyond_the_last_tow_show_that_the_end_of_the_tows_was_lost():
    cruise = changed("tows", lambda tows: tows[:120])
    assert "outside the area of the tows" in str(only_flag(cruise).message)
    without_positions = changed("trawls", lambda trawls: trawls.assign(latitude=np.nan, longitude=np.nan), cruise)
    assert "missing at the end of the tows" in str(only_flag(without_positions).message)


def test_two_surveys_in_one_cruise_are_too_long():
    flag = only_flag(changed("tows", later(200, slice(100, None))))
    assert "too long for one survey" in str(flag.message)


def test_a_species_without_ranges_has_the_wide_limits():
    unknown = replace(simulated().species, key="other", scientific_name="")
    assert check_cruise(replace(changed("fish", times(WEIGHTS, 20)), species=unknown)) == []
    assert "kilograms" in str(only_flag(replace(changed("fish", times(WEIGHTS, 0.001)), species=unknown)).message)
    assert not species_without_curve("Other").plausible.weight_g


def test_ovary_samples_in_milligrams_give_one_flag():
    females = simulated().fish.dropna(subset="batch_fecundity")
    samples = females.assign(
        sample_weight_g=females.gonad_weight_g / 50, hydrated_oocytes=females.batch_fecundity // 50
    )
    cruise = changed("fish", lambda fish: fish.assign(batch_fecundity=np.nan))
    cruise = replace(cruise, ovary_samples=frame_of(OVARY_SAMPLES, samples.to_dict("records")))
    assert check_cruise(cruise) == []
    assert "milligrams" in str(only_flag(changed("ovary_samples", times(["sample_weight_g"], 1000), cruise)).message)


@pytest.mark.parametrize(
    ("hours", "cause"),
    [
        (lambda index, hour: hour % 12 or 12, "12-hour clock"),
        (lambda index, hour: (hour + 12) % 24 if index == 90 else hour, "in the order of their times"),
    ],
)
def test_a_lost_pm_is_flagged(hours, cause):
    def change(tows):
        times = [time.replace(hour=hours(index, time.hour)) for index, time in enumerate(tows.time)]
        return tows.assign(time=pd.Series(times, dtype=object))

    flags = [flag for flag in check_cruise(changed("tows", change)) if flag.check == "time_of_day"]
    assert len(flags) == 1
    assert cause in str(flags[0].message)
