"""One seeded slip of each kind from the benchmark, which makes it in a cruise's files."""

from functools import cache

import numpy as np
import pytest

from benchmarks.slip_cruises import clean_cruise
from benchmarks.slip_kinds import Slip, make_slip
from benchmarks.slips import PLAUSIBILITY_CODES, Reading, Verdict, names_slip, reading_of, verdict_of

pytestmark = pytest.mark.one_database


@cache
def clean():
    """Return 100 tows of anchovy with volumes and station areas, and what they give."""
    cruise = clean_cruise(35)
    return cruise, reading_of(cruise)


def test_the_clean_cruise_has_no_plausibility_check():
    _cruise, reading = clean()
    assert reading.biomass_t
    assert not {code for code, _text in reading.checks} & PLAUSIBILITY_CODES


@pytest.mark.parametrize(
    ("kind", "seed", "verdict"),
    [
        ("unit", 1, Verdict.NAMED),
        ("decimal mark", 0, Verdict.NAMED),
        ("sign", 1, Verdict.STOPPED),
        ("swapped columns", 12, Verdict.NAMED),
        ("missing code", 9, Verdict.NAMED),
        ("shifted clock", 0, Verdict.NAMED),
        ("lost rows", 1, Verdict.NAMED),
        ("doubled rows", 4, Verdict.NAMED),
    ],
)
def test_a_slip_is_caught(kind, seed, verdict):
    cruise, reading = clean()
    slip = make_slip(kind, cruise, np.random.default_rng(seed))
    assert verdict_of(slip, reading, reading_of(slip.cruise)) == verdict


def depth_slip(extent):
    cruise, _reading = clean()
    return Slip(cruise, "tows", ("depth_m",), extent, cruise.tables["tows"][6:7], "")


def test_only_the_slips_own_column_or_record_names_it():
    assert names_slip("Check depth_m.", depth_slip("column"))
    assert names_slip("2 tows (3, 7) are odd.", depth_slip("cell"))
    assert not names_slip("Tow 70 is odd, as are 2 tows (17, 71). Check volume_m3.", depth_slip("cell"))
    assert not names_slip("Tow 7 is odd.", depth_slip("column"))


def test_a_check_that_the_clean_cruise_had_does_not_count():
    checks = [("sampled_area", "Check depth_m.")]
    assert verdict_of(depth_slip("cell"), Reading(100, []), Reading(111, checks)) == Verdict.NAMED
    assert verdict_of(depth_slip("cell"), Reading(100, checks), Reading(111, checks)) == Verdict.MISSED
    assert verdict_of(depth_slip("cell"), Reading(100, []), Reading(109, [])) == Verdict.HARMLESS
