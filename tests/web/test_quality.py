from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from estimation.api import read_cruise
from surveys.domain.columns import GEARS, second_readings_table, stage_names
from surveys.domain.cruise import frame_of
from surveys.quality.checks import findings_of, open_findings
from surveys.store import store_cruise
from tests.support import edited, shared, simulated, with_values
from tests.web.confirming import save_confirmed
from tests.web.support import Screen, assert_history_is_whole

pytestmark = pytest.mark.django_db


def clean_cruise():
    scatter = np.random.default_rng(1).normal
    return edited(
        simulated(trawls=4), fish=lambda f: f.assign(length_mm=48 * f.weight_g ** (1 / 3) * scatter(1, 0.02, len(f)))
    )


def subjects(cruise):
    return {check: [str(f.subject) for f in found.values()] for check, found in findings_of(cruise).items() if found}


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
        "length-weight": ["Trawl 1, fish 2"],
        "gonads": ["Trawl 1, fish 3"],
        "missing_code": ["Tow 11", "Trawl 1, fish 3"],
        "lonely_tow": ["Tow 200"],
        "fish_size": ["Trawl 1, fish 2"],
        "unfinished-tows": ["Tow 71"],
        "unfinished-fish": ["Trawl 1, fish 4"],
    }
    page = Screen(biologist, "quality", cruise.pk).text
    for finding in (finding for found in findings_of(cruise).values() for finding in found.values()):
        assert f'href="{finding.url}"' in page
        name = str(finding.subject).removeprefix("Tow ")
        assert name.lower() in biologist.get(finding.url).text.lower()


def test_an_acceptance_survives_the_next_check_but_not_a_new_value(biologist, cruise, tow):
    def state():
        checks = Screen(biologist, "quality", cruise.pk).response.context["checks"]
        return next((check["open"], check["accepted"]) for check in checks if check["key"] == "temperature")

    save_confirmed(Screen(biologist, "tow", tow.pk), temperature_c="21")
    (digest,) = findings_of(cruise)["temperature"]
    screen, stale = Screen(biologist, "quality", cruise.pk), Screen(biologist, "quality", cruise.pk)
    assert "required" in screen.refused(finding=digest)
    screen.save(note="A warm lagoon")
    assert "meanwhile" in stale.refused(finding=digest, note="Another view")
    Screen(biologist, "tow", tow.pk).save(depth_m="70")
    Screen(biologist, "tow", cruise.tows.last().pk).save(temperature_c="16.4")
    assert state() == (0, 1)
    assert "A warm lagoon" in Screen(biologist, "quality", cruise.pk).text
    save_confirmed(Screen(biologist, "tow", tow.pk), temperature_c="31")
    assert state() == (1, 0)
    assert_history_is_whole()


def test_findings_keep_the_digests_that_release_1_stored_with_their_acceptances():
    tables = clean_cruise()
    first_day = tables.tows.time[0]
    for edit in (
        with_values([10], total_eggs=999.0),
        with_values([20], other_inside_label="21"),
        with_values([0], latitude=34.9, longitude=-120.3),
        with_values([199], latitude=30.0),
        with_values([40], time=first_day - timedelta(days=365)),
        with_values([41], time=first_day + timedelta(days=365)),
        with_values([50], temperature_c=21.0),
        with_values([60], wire_angle_deg=40.0, wire_out_m=70.0, haul_time_s=20.0),
        with_values([61], wire_out_m=70.0, haul_time_s=200.0),
        with_values([62], gear="net", wire_out_m=70.0, flowmeter_start=0.0, flowmeter_end=5000.0),
        with_values([63], gear="net", wire_out_m=70.0, flowmeter_start=0.0, flowmeter_end=50.0),
        with_values([64], failed=True),
        with_values([70], total_eggs=None, stage_1=None),
        with_values([71], temperature_c=None, sampled_area_m2=None, gear=None, fraction_sorted=None),
        with_values([72], wants_second_reading=True),
        with_values([73], total_eggs=5.0, **dict.fromkeys([*stage_names(11), "disintegrated"])),
        with_values([74], total_eggs=None, **dict.fromkeys([*stage_names(11), "disintegrated"])),
    ):
        tables = edited(tables, tows=edit)
    for edit in (
        with_values([1], length_mm=12.0),
        with_values([2], gonad_weight_g=99.0),
        with_values([3], pof=None),
        with_values([4], weight_g=None),
        with_values([5], sex="F", pof="none", mature=None, hydrated=True, batch_fecundity=None),
    ):
        tables = edited(tables, fish=edit)
    reading = {"tow": "80", "first_stage_1": 1.0, "second_stage_1": 2.0}
    tables = replace(
        tables,
        gears=frame_of(GEARS, [{"gear": "net", "flowmeter_m_per_rev": 0.273}]),
        second_readings=frame_of(second_readings_table(11), [reading]),
        fish=tables.fish[tables.fish.trawl != "4"],
        ovary_samples=tables.ovary_samples[:0],
    )
    findings = findings_of(store_cruise(tables))
    digests = {check: " ".join(digest[:8] for digest in by_digest) for check, by_digest in findings.items()}
    released_digests = {
        "counts": "4b8e1091",
        "labels": "0816d390",
        "tows": "8160b7d0 397307c4 ed0bbe24 70c9f242 af96b17f",
        "land": "88830799",
        "steaming": "8509e99a",
        "times": "8e553d89 48172385",
        "temperature": "e8fccb86",
        "length-weight": "1663c4f1",
        "gonads": "60d9828c",
        "unfinished-tows": "989cc7e8 c149539c f8de068d cde16868 e023a39e 25b89768 c7d4dcf7 d83bbcec",
        "unfinished-fish": "2954b645 b0c50c58 c19007bd 52934adc d7aa4aae",
    }
    assert {check: digests[check] for check in released_digests} == released_digests


def test_a_flag_on_a_whole_column_comes_first_and_can_be_accepted(biologist):
    in_kg = edited(clean_cruise(), fish=lambda fish: fish.assign(weight_g=fish.weight_g / 1000, gonad_weight_g=None))
    cruise = store_cruise(edited(in_kg, tows=with_values([64], failed=True)))
    screen = Screen(biologist, "quality", cruise.pk)
    first, *_, last = (row.finding for row in screen.response.context["page"])
    assert (str(first.subject), first.bears_on_estimate, last.bears_on_estimate) == ("All fish", True, False)
    assert biologist.get(first.url).status_code == 200
    screen.save(finding=first.digest, note="They are larvae")
    assert first not in [finding for group in open_findings(cruise) for finding in group.findings]


def test_the_real_mackerel_cruises_known_faults():
    assert len(subjects(store_cruise(read_cruise(shared("data/cruises/megs-mackerel"))))["gonads"]) == 7
