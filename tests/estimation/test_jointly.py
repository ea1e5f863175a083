"""A stock's cruises, estimated together."""

import json
import math
from dataclasses import replace
from datetime import timedelta

import pytest
from python_calamine import CalamineWorkbook

from epmsite.cli import main
from estimation.api import EstimateError, estimate, estimate_jointly
from estimation.jointly import estimate_jointly as joint_surveys
from estimation.methods.daily.series.doubts import DOUBTING_CODES
from estimation.methods.daily.series.priors import JointS
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.hierarchical import predict
from estimation.repeated_surveys import catches_of, repeats_among
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.joint_series import joint_outcome
from tests.support import biomass, edited, in_two_regions, simulated, small_cruise, warning, write_folder

SERIES = {
    "z_source": "series",
    "series_z": "a: 0.25 +- 0.05 @ 13; b: 0.3 +- 0.05 @ 15; c: 0.35 +- 0.05 @ 17",
    "s_source": "series",
    "series_s": "a: 0.12 +- 0.01; b: 0.14 +- 0.01; c: 0.13 +- 0.01",
}


def cruise(seed=1):
    return simulated(seed, tows=120, trawls=8)


def codes(result):
    return [entry["code"] for entry in result["warnings"]]


def test_the_command_prints_a_line_for_each_cruise_whatever_becomes_of_it(tmp_path, capsys):
    one_age = edited(cruise(3), tows=lambda tows: tows.assign(time=tows.time[0], temperature_c=15.0))
    cruises = [cruise(1), replace(cruise(1), code="copy"), cruise(2), one_age]
    for number, each in enumerate(cruises):
        write_folder(tmp_path / str(number), each)
    folders = [str(tmp_path / name) for name in ("0", "missing", "1", "2", "3")]
    report = ["--xlsx", str(tmp_path / "series.xlsx")]
    assert main(["estimate", *folders, "--jointly", "--json", "--set", "max_age_h=28", *report]) == 1
    first, missing, copy, second, without_own_z = map(json.loads, capsys.readouterr().out.splitlines())

    assert "error" in missing
    assert "has the same tows as cruise simulated-1" in copy["error"]
    z, s = first["borrowed"]["values"]
    assert (z["surveys"], s["surveys"]) == (["simulated-2"], ["simulated-2"])
    assert z["expected"]["estimate"] == pytest.approx(second["regions"][0]["fitted_z_per_day"]["estimate"], abs=1e-4)
    assert without_own_z["borrowed"]["biomass_alone_t"] is None
    assert "only_from_series" in codes(without_own_z)
    assert biomass(without_own_z)["estimate"] > 0
    assert CalamineWorkbook.from_path(report[1]).sheet_names == ["summary", "biomass", "borrowed"]
    # Its settings give its numbers without the other cruises.
    assert estimate(cruise(1), settings=first["settings"])["total"]["biomass_t"] == pytest.approx(
        first["total"]["biomass_t"]
    )


def test_cruises_that_cannot_be_of_one_stock_are_refused():
    with pytest.raises(EstimateError, match="is of Atlantic mackerel"):
        estimate_jointly([cruise(), small_cruise()])


def hours_later(hours):
    return lambda tows: tows.assign(time=[time + timedelta(hours=hours) for time in tows.time])


@pytest.mark.parametrize(
    "change", [hours_later(1), lambda tows: tows.assign(latitude=tows.latitude + 0.1), lambda tows: tows.iloc[:45]]
)
def test_a_corrected_or_partial_copy_is_the_same_survey_in_either_order(change):
    copy, other, whole = map(catches_of, (edited(cruise(), tows=change), cruise(2), cruise()))
    assert repeats_among({"copy": copy, "other": other, "whole": whole}) == {"whole": "copy"}
    assert repeats_among({"whole": whole, "copy": copy, "other": other}) == {"copy": "whole"}


def test_a_wrong_clock_is_a_check_of_the_surveys_that_draw_on_it():
    surveys = joint_surveys([cruise(1), edited(cruise(2), tows=hours_later(12))])
    sound, wrong = ([each for each in survey.jointly.warnings if each.code == "series_in_doubt"] for survey in surveys)
    assert [each.is_check for each in sound] == [True]
    assert str(sound[0].message).startswith("Z draws on survey simulated-2")
    assert not wrong
    assert "draw on the Z of cruise simulated-2, which is in doubt" in str(joint_outcome(surveys).checks[0])
    assert all(doubting <= SERIOUS_WARNINGS.keys() for doubting in DOUBTING_CODES.values())


def test_the_report_repeats_the_caution_beside_a_classic_interval():
    outcome = joint_outcome(joint_surveys([cruise(1), cruise(2)], "classic"))
    assert str(outcome.points[0].text).startswith("Cruise simulated-2: Do not read this interval as 95%")
    assert str(outcome.blocks[1].note).startswith("Cruises simulated-1, simulated-2: Do not read")


def test_a_listed_survey_that_is_this_one_or_is_marked_as_doubtful_is_a_check():
    z = estimate(cruise())["own_values"][0]
    lists = {"series_z": f"a: 0.3 +- 0.1; b: {z['estimate']:.4f} +- {z['se']:.4f}", "series_s": "c: 0.1 +- 0.01 ?"}
    result = estimate(cruise(), settings=SERIES | lists)
    assert warning(result, "series_lists_itself").startswith("Survey b has")
    assert warning(result, "series_in_doubt").startswith("S draws on survey c")


def test_a_stated_z_is_kept_and_the_surveys_own_is_still_lent():
    stated = replace(cruise(1), settings={"z_source": "fixed", "z_per_day": 0.9, "z_se_per_day": 0})
    kept, other = estimate_jointly([stated, cruise(2)])
    assert kept["regions"][0]["z_per_day"]["estimate"] == 0.9
    assert "another source of Z" in warning(kept, "not_borrowed")
    own_z = kept["regions"][0]["fitted_z_per_day"]["estimate"]
    assert other["stated_z"]["estimate"] == pytest.approx(own_z, abs=1e-4)


def test_a_species_without_a_z_borrows_only_s():
    result = estimate(small_cruise(), settings=SERIES)
    assert [value["parameter"] for value in result["borrowed"]["values"]] == ["spawning_fraction"]
    assert "spawns at all hours" in warning(result, "not_borrowed")
    assert result["total"]["daily_egg_production"] == estimate(small_cruise())["total"]["daily_egg_production"]


def test_the_z_that_is_used_is_the_posterior_and_the_bootstrap_carries_its_error():
    alone = estimate(cruise())
    joint = estimate(cruise(), settings=SERIES)
    own = alone["regions"][0]["z_per_day"]
    others = [Estimate(z, 0.05**2) for z in (0.25, 0.3, 0.35)]
    posterior = predict(others, 0.1).combined_with(Estimate(own["estimate"], own["se"] ** 2)).estimate
    (region,) = joint["regions"]
    assert (region["z_per_day"]["estimate"], region["z_per_day"]["se"]) == pytest.approx(
        (posterior.value, posterior.se)
    )
    assert joint["borrowed"]["biomass_alone_t"] == alone["total"]["biomass_t"]

    (resampled,) = estimate(cruise(), settings=SERIES | {"bootstrap": 1000})["regions"]
    for key in ("z_per_day", "spawning_fraction"):
        assert resampled[key]["se"] == pytest.approx(region[key]["se"], rel=0.15)


def test_z_follows_temperature_only_if_asked_to():
    steep = {"z_source": "series", "series_z": "a: 0.1 +- 0.01 @ 9; b: 0.2 +- 0.01 @ 10; c: 0.3 +- 0.01 @ 11"}
    flat = estimate(cruise(), settings=steep)
    sloping = estimate(cruise(), settings=steep | {"z_by_temperature": True})
    on_the_line = 0.2 + 0.1 * (sloping["own_values"][0]["temperature_c"] - 10)
    assert flat["stated_z"]["estimate"] == pytest.approx(0.2)
    # The slope's prior holds it back a little.
    assert 0.8 * on_the_line < sloping["stated_z"]["estimate"] < on_the_line


def test_regions_with_their_own_z_share_the_error_of_the_other_surveys():
    result = estimate(in_two_regions(cruise()), settings=SERIES | {"regional_z": "separate"})
    assert len(result["borrowed"]["values"]) == len(result["own_values"]) == 4
    as_if_independent = math.hypot(*(region["daily_egg_production"]["se"] for region in result["regions"]))
    assert result["total"]["daily_egg_production"]["se"] > 1.02 * as_if_independent


def test_a_z_far_from_the_others_is_a_check():
    result = estimate(
        cruise(), settings={"z_source": "series", "series_z": "a: 3 +- 0.05; b: 3.1 +- 0.05; c: 3 +- 0.05"}
    )
    assert [entry["is_check"] for entry in result["warnings"] if entry["code"] == "far_from_series"] == [True]


def test_a_joint_s_by_hand():
    # The others give a root of exactly 0.4. The survey's own is √(0.08 + 0.01) = 0.3, with the same variance of 0.01.
    prediction = predict([Estimate(0.4, 0.01)], scale=1e-9)
    joint = JointS(Estimate(0.08, 4 * 0.08 * 0.01), 0, prediction).estimate
    assert (joint.value, joint.se) == pytest.approx((0.35**2, 2 * 0.35 * math.sqrt(0.005)))


def test_a_survey_that_caught_no_day_1_female_still_has_a_biomass():
    without = edited(simulated(1, 120, 3, 0.4), fish=lambda fish: fish.assign(pof=fish.pof.replace("1", "2")))
    assert estimate(without)["total"]["biomass_t"] is None
    result = estimate(without, settings=SERIES, sensitivity=True)
    assert 0 < result["regions"][0]["spawning_fraction"]["estimate"] < 0.12
    assert "only_from_series" in codes(result)
    json.dumps(result, allow_nan=False)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"z_source": "series"}, "must list the stock's other surveys"),
        ({"s_source": "series"}, "must list the stock's other surveys"),
        ({"series_z": "a: 0.3"}, "should read like"),
        ({"series_s": "a: 13 +- 1"}, "at most 1"),
        ({"series_z": "a: 0.3 +- 0.1; a: 0.3 +- 0.1"}, "listed twice"),
        ({"z_source": "series", "series_z": "a: 0.3 +- 0.1", "z_by_temperature": True}, "survey a has none"),
    ],
)
def test_a_faulty_list_of_surveys_is_refused(settings, words):
    with pytest.raises(EstimateError, match=words):
        estimate(cruise(), settings=settings)
