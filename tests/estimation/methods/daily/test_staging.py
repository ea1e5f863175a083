"""Disintegrated and misread eggs, against simulated truths and hand calculations."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.cohorts import nights_by_probability, nights_of
from estimation.methods.daily.eggs.confusion import fit_confusion, has_agreed_counts, sorted_jars
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.eggs.fragility import fit_fragility, shared_by_fragility
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import Settings
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.spawning import daily_spawning
from estimation.reports.daily.staging import fragility_figures
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import reading_names, second_readings_table, stage_names
from surveys.domain.cruise import CruiseTables, frame_of, frames_of
from tests.support import edited, recommended, simulated, warning

ANCHOVY = built_in_species()["northern-anchovy"]
STAGE = np.arange(11)
YOUNG = np.where(STAGE < 3, 0.3, 0.03)


@cache
def sea(tows):
    """The nights, hours and eggs by stage of patchy tows."""
    random = np.random.default_rng(1)
    clock_h = random.uniform(0, 24, tows)
    nights = nights_of(ANCHOVY, random.normal(15, 1, tows), clock_h)
    spawned = random.gamma(0.5, 16, nights.age_h.shape) * np.exp(-0.3 * nights.age_h / 24)
    return nights, clock_h, random.poisson(np.einsum("tn,tns->ts", spawned, nights.stage_given_night))


def after_damage(shares, tows=1000, seed=2):
    """The fragility that is fitted, the intact eggs, and the disintegrated ones by their true stage."""
    nights, clock_h, eggs = sea(tows)
    broken = np.random.default_rng(seed).binomial(eggs, shares)
    staged = (eggs - broken).astype(float)
    return fit_fragility(nights, clock_h, staged, broken.sum(axis=1) * 1.0, np.ones(tows, bool)), staged, broken


@pytest.mark.parametrize("shares", [YOUNG, YOUNG[::-1], np.where(STAGE == 5, 0.5, 0.02)], ids=["young", "old", "one"])
def test_the_disintegrated_eggs_go_back_to_their_true_stages(shares):
    fragility, staged, broken = after_damage(shares)
    nights, clock_h, _eggs = sea(1000)
    shared = shared_by_fragility(fragility, nights, clock_h, staged, broken.sum(axis=1) * 1.0)

    assert fragility.p_of_stages < 1e-6
    assert np.average(abs(fragility.share_by_stage() - shares), weights=staged.sum(axis=0)) < 0.03
    assert shared.sum(axis=1) == pytest.approx(broken.sum(axis=1))
    true_mean_stage = np.average(STAGE, weights=broken.sum(axis=0))
    assert np.average(STAGE, weights=shared.sum(axis=0)) == pytest.approx(true_mean_stage, abs=0.25)


def test_a_tow_in_which_every_egg_disintegrated_gets_the_fragile_stages_of_its_hour():
    fragility, staged, broken = after_damage(np.where(STAGE < 3, 0.3, 0.005))
    nights, clock_h, _eggs = sea(1000)
    disintegrated = broken.sum(axis=1) * 1.0
    morning, noon = (np.abs(clock_h - hour).argmin() for hour in (5, 12))
    staged[[morning, noon]] = 0
    disintegrated[[morning, noon]] = 10
    shared = shared_by_fragility(fragility, nights, clock_h, staged, disintegrated)
    # Eggs that were spawned at 22:00 are in stage II after 7 h, and in stage III after 14 h.
    assert shared[morning, 1] > 7
    assert shared[noon, 2] > 7


def test_a_rough_hour_is_not_taken_for_a_fragile_stage():
    _nights, clock_h, _eggs = sea(1000)
    fragility, *_counts = after_damage(np.where((clock_h > 21) | (clock_h < 6), 0.35, 0.03)[:, None])
    assert fragility.goes_with_hours
    assert not fragility.goes_with_stages


def test_tows_that_were_handled_differently_seldom_show_a_pattern():
    checks = 0
    for seed in range(30):
        shares = np.random.default_rng(100 + seed).beta(0.6, 2, (200, 1))
        fragility, *_counts = after_damage(shares, tows=200, seed=seed)
        checks += min(fragility.p_of_stages, fragility.p_of_hours) < 0.01
        # The correlation of a beta-binomial count is 1 / (a + b + 1).
        assert fragility.correlation == pytest.approx(1 / 3.6, abs=0.13)
    assert checks <= 2


def test_a_blank_is_not_taken_for_no_disintegrated_eggs():
    nights, clock_h, _eggs = sea(1000)
    _fragility, staged, broken = after_damage(0.2)
    by_day = clock_h > 12
    fragility = fit_fragility(nights, clock_h, staged, broken.sum(axis=1) * by_day * 1.0, is_recorded=by_day)
    assert fragility.disintegrated_share == pytest.approx(0.2, abs=0.015)


def with_readings(pairs, counted=None, **cells):
    """A cruise whose tows were read twice. A reading gives its first stages, and the others are zero."""

    def padded(reading):
        return [*reading, *[0] * (12 - len(reading))]

    names = reading_names("first", 11) + reading_names("second", 11)
    rows = {"tows": [], "second_readings": []}
    for number, (first, second) in enumerate(pairs):
        counts = padded(counted[number] if counted else first)
        rows["tows"].append({"tow": str(number), **dict(zip(stage_names(11), counts, strict=False))})
        readings = dict(zip(names, padded(first) + padded(second), strict=True))
        rows["second_readings"].append({"tow": str(number), **readings, **cells})
    return CruiseTables(code="twice", species=ANCHOVY, timezone="UTC", **frames_of(ANCHOVY, rows))


def test_the_confusion_by_hand():
    confusion = fit_confusion(with_readings([([11, 9], [9, 11])] * 5))
    # Half the squared flows over the first boundary is 10. It has 100 eggs beside it, and the second has 50.
    pooled = 10 / 150
    expected = [(10 + 200 * pooled) / 300, 200 * pooled / 250, pooled]
    assert (confusion.chances * (1 - confusion.chances))[:3] == pytest.approx(expected)
    assert confusion.shift_stages == pytest.approx(0.1)
    assert confusion.read_as.sum(axis=1) == pytest.approx(1)


def test_an_egg_that_one_reader_missed_is_no_confusion():
    assert not fit_confusion(with_readings([([11, 9, 4], [10, 9, 4])] * 5)).chances.any()


def test_jars_with_a_blank_or_an_excluded_tow_are_not_used():
    pair = ([11, 9], [9, 11])
    assert fit_confusion(with_readings([pair] * 4 + [([11, None], [9, 11])])) is None
    cruise = with_readings([pair] * 5)
    cruise.tows.loc[0, "left_out"] = "The net was torn."
    assert fit_confusion(cruise) is None


def test_a_reading_of_another_jar_is_set_aside_but_readers_who_always_differ_are_not():
    pairs = [([11, 9], [9, 11])] * 9
    with_slip = with_readings([*pairs, ([20], [0] * 6 + [20])])
    assert sorted_jars(with_slip).is_slip.tolist() == [False] * 9 + [True]
    assert fit_confusion(with_slip).chances == pytest.approx(fit_confusion(with_readings(pairs)).chances)
    assert sorted_jars(with_readings([([eggs], [0, eggs]) for eggs in range(20, 30)])).is_used.all()


def test_only_resolved_counts_that_are_neither_readers_are_taken_as_right():
    pairs = [([11, 9], [9, 11])] * 3
    counted = [[11, 9], [9, 11], [10, 10]]
    assert has_agreed_counts(with_readings(pairs, counted, is_settled=True)).tolist() == [False, False, True]
    assert not has_agreed_counts(with_readings(pairs, counted)).any()


def test_the_ageing_undoes_a_known_confusion():
    clock_h = np.arange(24.0)
    temperature_c = np.full(24, 15.0)
    nights = nights_of(ANCHOVY, temperature_c, clock_h)
    misread = 0.15 * (np.eye(11, k=1) + np.eye(11, k=-1))
    read_as = misread + np.diag(1 - misread.sum(axis=1))
    as_read = np.einsum("tn,tns->ts", 100 * np.exp(-0.6 * nights.age_h / 24), nights.stage_given_night) @ read_as

    def largest_error(*confusion):
        days = nights_by_probability(ANCHOVY, temperature_c, clock_h, as_read, *confusion)
        days = days[(days.age_h > 4) & (days.present > 0.9)]
        return abs(days.eggs_per_m2 / (100 * np.exp(-0.6 * days.age_h / 24)) - 1).max()

    assert largest_error(np.tile(read_as, (24, 1, 1))) < 0.01
    assert largest_error() > 0.05


def field_cruise(**world):
    cruise = simulated(seed=3, tows=480, trawls=0, field=True, **world)
    return replace(cruise, tows=cruise.tows.assign(station_area_km2=180.0, stratum=1.0))


def diagnostic(result, code):
    return next(entry for entry in result["diagnostics"] if entry["code"] == code)


def test_unused_readings_and_ruined_jars_are_named():
    cruise = field_cruise(fragile_share=0.3, misread_share=0.2, reread_share=0.5)
    readings = cruise.second_readings.copy()
    readings.loc[0, "second_stage_4"] = np.nan
    readings.loc[1, reading_names("first", 11) + reading_names("second", 11)] = 0
    readings.loc[1, ["first_stage_1", "second_stage_9"]] = 40
    tows = cruise.tows.copy()
    tows.loc[5, stage_names(11)] = 0
    tows.loc[5, "disintegrated"] = 25
    result = recommended(replace(cruise, tows=tows, second_readings=readings))
    assert f"({readings.tow[0]}) was not used" in warning(result, "second_readings_unused")
    assert f"({readings.tow[1]}) differ far more" in warning(result, "second_readings_unused")
    assert f"1 tow ({tows.tow[5]})" in warning(result, "all_disintegrated")


def test_a_stage_that_never_disintegrates_has_a_low_upper_limit():
    nights, clock_h, eggs = sea(400)
    lost = np.random.default_rng(2).binomial(eggs, np.where(STAGE < 3, 0.3, 0))
    fragility = fit_fragility(nights, clock_h, eggs - lost, lost.sum(axis=1), np.ones(400, dtype=bool))
    assert fragility.share_by_stage(1.96)[5:].max() < 0.05
    assert fragility.share_by_stage(-1.96)[1] < 0.3 < fragility.share_by_stage(1.96)[1]


def test_a_damaged_survey_gives_what_it_would_have_given_undamaged():
    damaged = field_cruise(fragile_share=0.3, misread_share=0.2, reread_share=0.5)
    result = recommended(damaged, bootstrap=200)
    plain = recommended(damaged, disintegrated_eggs="proportion", misread_stages="ignored")
    undamaged = recommended(field_cruise())["total"]["daily_egg_production"]["estimate"]

    assert result["total"]["daily_egg_production"]["estimate"] == pytest.approx(undamaged, rel=0.03)
    assert result["bootstrap"]["daily_egg_production"]["mean"] == pytest.approx(undamaged, rel=0.07)
    assert plain["total"]["daily_egg_production"]["estimate"] < 0.93 * undamaged
    assert result["misread_stages"]["share"] == pytest.approx(0.2, abs=0.04)
    assert "fitted fragility" in warning(result, "shared_by_fragility")
    assert not warning(plain, "shared_by_fragility")
    assert diagnostic(plain, "disintegrated_eggs")["verdict"] == "check"
    assert "disintegrated_eggs" in diagnostic(plain, "disintegrated_eggs")["next_step"]


def test_a_season_keeps_its_youngest_eggs():
    def youngest(cruise, **settings):
        counts = tow_counts(cruise, Settings(), WarningLog())
        return daily_spawning(cruise, counts, SeasonalSettings(**settings), 0, WarningLog()).youngest.mean()

    damaged = field_cruise(fragile_share=0.3)
    undamaged = youngest(field_cruise())
    assert youngest(damaged) == pytest.approx(undamaged, rel=0.015)
    assert youngest(damaged, disintegrated_eggs="proportion") < 0.98 * undamaged


def test_a_pattern_by_hour_is_reported_and_drawn():
    def at_night(tows):
        is_night = tows.time.map(lambda time: time.hour < 4).to_numpy(bool)
        broken = np.random.default_rng(1).binomial(tows[stage_names(11)].to_numpy(int), 0.4 * is_night[:, None])
        tows[stage_names(11)] -= broken
        return tows.assign(disintegrated=tows.disintegrated + broken.sum(axis=1))

    result = recommended(edited(field_cruise(), tows=at_night))
    assert "They go with the hour" in diagnostic(result, "disintegrated_eggs")["finding"]
    assert not result["disintegrated_eggs"]["is_shared_by_fragility"]
    (figure,) = fragility_figures(DailyResult.model_validate(result))
    # The simulator disintegrates 3% at every hour.
    assert figure.layers[-1].y == pytest.approx([42, 3, 3, 3, 3, 3], abs=3)


def test_readers_who_differ_steadily_are_a_check_and_los_rules_do_not_use_them():
    cruise = simulated(tows=60, trawls=0)
    readings = with_readings([([12, 8], [8 - jar % 2, 12 + jar % 2]) for jar in range(9)]).rows(
        second_readings_table(11)
    )
    cruise = replace(cruise, second_readings=frame_of(second_readings_table(11), readings))
    result = recommended(cruise, ageing="night")
    assert diagnostic(result, "misread_stages")["verdict"] == "check"
    assert "were not used" in warning(result, "misreading")
    assert not result["misread_stages"]["is_used_in_ageing"]


def test_a_species_without_a_daily_peak_is_told_the_most_that_it_may_lack():
    cruise = replace(simulated(tows=60, trawls=0), species=built_in_species()["atlantic-mackerel"])
    cruise = edited(cruise, tows=lambda tows: tows.assign(stage_1=20.0, disintegrated=3.0, total_eggs=None))
    entry = diagnostic(recommended(cruise), "disintegrated_eggs")
    assert entry["verdict"] == "check"
    assert entry["statistics"]["largest_rise"] == pytest.approx(3 / 20)
