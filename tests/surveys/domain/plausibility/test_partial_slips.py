"""Slips in a part of a column are named, and the ordinary untidiness of a survey raises no Check."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation.api import estimate
from surveys.domain.plausibility.checking import check_cruise
from tests.support import simulated
from tests.surveys.domain.plausibility.test_slips import COUNTS, changed, later, only_flag, times


def pofs(replacements, share=0.5):
    def change(fish):
        is_changed = fish.trawl.isin(fish.trawl.unique()[: round(share * fish.trawl.nunique())])
        return fish.assign(pof=fish.pof.mask(is_changed, fish.pof.replace(replacements)))

    return change


def doubled_later(rows, **values):
    def change(tows):
        copies = later(1 / 1440)(tows[rows].assign(tow=tows.tow + "b", **values).reset_index(drop=True))
        return pd.concat([tows, copies])

    return change


def totals(trawls):
    return trawls.females_counted + trawls.males_counted


FROM_1 = {"0": "1", "1": "2", "2": "3"}
SLIPS = [
    ("fish", pofs({"1": "24", "2": "24"}), "pof", "may be hours"),
    ("fish", pofs({"none": None}), "pof", "should be “none”"),
    ("fish", pofs({"none": "0"}), "pof", "should be “none”"),
    ("fish", pofs(FROM_1, share=1), "pof", "but 0 in none"),
    ("fish", pofs(FROM_1), "pof", "from 1 in these trawls"),
    ("fish", lambda fish: fish[(fish.pof != "none") | (fish.index % 2 == 0)], "fish", "numbers are missing"),
    ("trawls", lambda trawls: trawls.assign(males_counted=totals), "males_counted", "number of all the fish"),
    (
        "trawls",
        lambda trawls: trawls.assign(females_counted=(100 * trawls.females_counted / totals(trawls)).round()),
        "females_counted",
        "percentage",
    ),
    ("tows", times(["sampled_area_m2"], 70), "sampled_area_m2", "may be the volume"),
    ("tows", times(["station_area_km2"], 1 / 2.59, slice(100, None)), "station_area_km2", "look like mi²"),
    ("tows", times(["station_area_km2"], 10, slice(100, None)), "station_area_km2", "spaced like the others"),
    ("tows", times(["longitude"], -1, slice(100, None)), "longitude", "100 records (101, 102"),
    ("tows", doubled_later(slice(60, 120)), "tow", "same count of every stage"),
    ("tows", doubled_later(slice(60, 120), **dict.fromkeys(COUNTS, 0.0)), "station_area_km2", "counted twice"),
    ("tows", later(-5 / 24, slice(82, 97)), "time", "between tow 82"),
    ("tows", later(6 / 24, slice(82, 97)), "time", "between tow 97"),
]


@pytest.mark.parametrize(("table", "change", "column", "cause"), SLIPS)
def test_a_slip_gives_one_flag_that_names_its_cause(table, change, column, cause):
    flag = only_flag(changed(table, change))
    assert (flag.table, flag.columns[0]) == (table, column)
    assert cause in str(flag.message)


def with_tiny_catch(trawls):
    tiny = trawls[:1].assign(trawl="99", catch_kg=0.3, females_counted=np.nan, males_counted=np.nan)
    return pd.concat([trawls.assign(catch_kg=20.0), tiny])


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("trawls", with_tiny_catch),
        ("tows", lambda tows: tows.drop(range(11, 200, 24))),
        ("tows", lambda tows: tows.assign(total_eggs=tows.total_eggs + (tows.total_eggs > 40))),
    ],
)
def test_ordinary_untidiness_is_a_finding_but_no_check(table, change):
    cruise = changed(table, change)
    assert check_cruise(cruise)
    assert [warning for warning in estimate(cruise)["warnings"] if warning["is_check"]] == []


def test_two_tows_made_in_the_other_order_are_no_change_of_clock():
    def exchange(tows):
        return tows.assign(tow=tows.tow.replace({"85": "86", "86": "85"}))

    assert "clock_step" not in {flag.check for flag in check_cruise(changed("tows", exchange))}


def test_tows_at_one_position_may_share_its_area():
    halved = changed("tows", times(["station_area_km2"], 0.5, slice(60, 120)))
    paired = changed("tows", doubled_later(slice(60, 120), **dict.fromkeys(COUNTS, 0.0)), halved)
    assert [flag for flag in check_cruise(paired) if flag.affects_estimate] == []


def test_one_tow_that_holds_much_of_the_eggs_is_flagged():
    richest = simulated().tows.total_eggs.idxmax()
    flag = only_flag(changed("tows", times(COUNTS, 11, [richest])))
    assert (flag.check, flag.key) == ("egg_count", (simulated().tows.tow[richest],))


def test_lost_signs_are_not_blamed_on_the_time_zone():
    result = estimate(changed("tows", times(["longitude"], -1, slice(100, None))))
    codes = {warning["code"] for warning in result["warnings"] if warning["is_check"]}
    # These follow from the wrong positions, and blame nothing else.
    consequences = {"tow_on_land", "eggs_far_from_trawls", "imprecise"}
    assert codes - consequences == {"stray_position"}


def test_both_signs_are_named():
    flag = check_cruise(changed("tows", times(["latitude", "longitude"], -1, [90])))[0]
    assert "both the latitude and the longitude" in str(flag.message)


@pytest.mark.parametrize(("name", "factor"), [("Engraulis ringens", 0.1), ("Sardina pilchardus", 0.01)])
def test_a_profile_without_ranges_says_so_and_still_shows_gross_slips(name, factor):
    cruise = replace(simulated(), species=replace(simulated().species, key="own", scientific_name=name))
    warnings = {warning["code"]: warning["is_check"] for warning in estimate(cruise)["warnings"]}
    assert warnings["no_plausible_ranges"] is False
    assert only_flag(changed("fish", times(["batch_fecundity"], factor), cruise)).columns[0] == "batch_fecundity"


@pytest.mark.parametrize(("factor", "is_serious"), [(1, False), (7, True)])
def test_a_hole_in_the_grid_matters_where_there_are_many_eggs(factor, is_serious):
    cruise = changed("tows", times(COUNTS, factor, slice(82, 125)))
    cruise = changed("tows", lambda tows: tows.drop(range(98, 102)).assign(tow=lambda t: t.tow + "N"), cruise)
    (flag,) = check_cruise(cruise)
    assert (flag.message.code, flag.affects_estimate) == ("station_area.hole", is_serious)
