from datetime import timedelta

import numpy as np
import pytest

from estimation.api import read_cruise
from surveys.quality.checks import findings_of
from surveys.store import store_cruise
from tests.support import edited, shared, simulated, with_values
from tests.web.support import Screen, assert_history_is_whole

pytestmark = pytest.mark.django_db


def clean_cruise():
    scatter = np.random.default_rng(1).normal
    return edited(
        simulated(trawls=4), fish=lambda f: f.assign(length_mm=48 * f.weight_g ** (1 / 3) * scatter(1, 0.02, len(f)))
    )


def subjects(cruise):
    return {check: [f.subject for f in found.values()] for check, found in findings_of(cruise).items() if found}


def test_a_clean_cruise_has_no_findings():
    assert subjects(store_cruise(clean_cruise())) == {}


def test_each_planted_fault_is_found_and_links_to_its_record(biologist):
    tables = clean_cruise()
    for edit in (
        with_values([10], total_eggs=999.0),
        with_values([0], latitude=34.9, longitude=-120.3),
        with_values([199], latitude=30.0),
        with_values([40], time=tables.tows.time[40] - timedelta(days=365)),
        with_values([50], temperature_c=21.0),
        with_values([60], wire_angle_deg=40.0),
        with_values([70], total_eggs=None, stage_1=None),
    ):
        tables = edited(tables, tows=edit)
    for edit in (with_values([1], length_mm=12.0), with_values([2], gonad_weight_g=99.0), with_values([3], pof=None)):
        tables = edited(tables, fish=edit)
    cruise = store_cruise(tables)
    assert subjects(cruise) == {
        "counts": ["Tow 11"],
        "tows": ["Tow 61"],
        "land": ["Tow 1"],
        "steaming": ["Tow 200"],
        "times": ["Tow 41"],
        "temperature": ["Tow 51"],
        "length-weight": ["Fish 1/2"],
        "gonads": ["Fish 1/3"],
        "unfinished-tows": ["Tow 71"],
        "unfinished-fish": ["Fish 1/4"],
    }
    page = Screen(biologist, "quality", cruise.pk).text
    for finding in (finding for found in findings_of(cruise).values() for finding in found.values()):
        assert f'href="{finding.url}"' in page
        assert str(finding.record) in biologist.get(finding.url).text


def test_an_acceptance_survives_the_next_check_but_not_a_new_value(biologist, cruise, tow):
    def state():
        checks = Screen(biologist, "quality", cruise.pk).response.context["checks"]
        return next((check["open"], check["accepted"]) for check in checks if check["key"] == "temperature")

    Screen(biologist, "tow", tow.pk).save(temperature_c="21")
    (digest,) = findings_of(cruise)["temperature"]
    screen, stale = Screen(biologist, "quality", cruise.pk), Screen(biologist, "quality", cruise.pk)
    assert "required" in screen.refused(finding=digest)
    screen.save(note="A warm lagoon")
    assert "meanwhile" in stale.refused(finding=digest, note="Another view")
    Screen(biologist, "tow", tow.pk).save(depth_m="70")
    Screen(biologist, "tow", cruise.tows.last().pk).save(temperature_c="16.4")
    assert state() == (0, 1)
    assert "A warm lagoon" in Screen(biologist, "quality", cruise.pk).text
    Screen(biologist, "tow", tow.pk).save(temperature_c="31")
    assert state() == (1, 0)
    assert_history_is_whole()


def test_the_real_mackerel_cruises_known_faults():
    assert len(subjects(store_cruise(read_cruise(shared("data/cruises/megs-mackerel"))))["gonads"]) == 7
