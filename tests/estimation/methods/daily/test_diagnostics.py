"""Each diagnostic passes a sound survey and catches the fault that it is for. Also exclusions and sensitivity."""

from datetime import timedelta
from functools import cache

import numpy as np
import pytest
from scipy import stats

from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.significance import p_of_equal_means
from surveys.domain.columns import stage_names
from tests.support import biomass, edited, in_two_regions, left_out, recommended, simulated, small_cruise, with_values

STAGES = stage_names(11)


def sound():
    return simulated(seed=4, tows=600, trawls=40)


def diagnostics(cruise, **settings):
    return {entry["code"]: entry for entry in recommended(cruise, **settings)["diagnostics"]}


@cache
def baseline():
    return diagnostics(sound())


def scaled(rows, columns, factor):
    def edit(frame):
        frame.loc[rows(frame), columns] *= factor
        return frame

    return edit


def late(trawls):
    return np.array([time.hour < 12 for time in trawls.time])


def test_a_sound_survey_passes():
    # The survey has no second readings.
    expected = dict.fromkeys(baseline(), "pass") | {"misread_stages": "untested"}
    assert {code: entry["verdict"] for code, entry in baseline().items()} == expected
    assert len(baseline()) == 12
    assert all(entry["finding"] and entry["next_step"] for entry in baseline().values())
    assert not baseline()["convergence"]["has_next_step"]


@pytest.mark.parametrize(
    ("code", "edits", "settings"),
    [
        ("convergence", {"tows": scaled(lambda t: t.index, STAGES[6:], 8)}, {}),
        ("convergence", {}, {"z_source": "prior", "z_per_day": 1.2, "z_se_per_day": 0.05}),
        ("residuals", {"tows": scaled(lambda t: t.index, STAGES[3:6], 6)}, {}),
        ("residuals", {"tows": scaled(lambda t: t.temperature_c > 15, STAGES, 6)}, {}),
        ("influential_tows", {"tows": with_values([300], stage_3=900, stratum=1)}, {}),
        ("dispersion", {"tows": with_values([300], stage_2=9000, stage_3=9000, stage_4=9000, stratum=1)}, {}),
        ("eggs_at_edge", {"tows": lambda t: t[:300]}, {}),
        ("hydrated_females", {"fish": with_values(lambda f: f.index > 400, batch_fecundity=None)}, {}),
        ("day_0_oversampling", {"fish": with_values(lambda f: f.pof == "2", pof="0")}, {"day_0_correction": False}),
        ("sex_ratio_by_hour", {"trawls": scaled(late, "males_counted", 4)}, {}),
        ("day_1_against_day_2", {"fish": with_values(lambda f: (f.pof == "2") & (f.index % 3 > 0), pof="none")}, {}),
        (
            "between_regions",
            {"fish": scaled(lambda f: f.trawl.astype(int) > 20, ["weight_g", "gonad_weight_g"], 2)},
            {},
        ),
    ],
)
def test_a_planted_fault_is_caught(code, edits, settings):
    found = diagnostics(edited(sound(), **edits), **settings)[code]
    assert found["verdict"] == "check"
    assert found["has_next_step"]


def test_the_coast_is_no_open_edge():
    def eggs_along(side):
        def tows(frame):
            line = (np.arange(len(frame)) // 30)[:, None] == np.arange(2, 18)
            ends = [getattr(frame.longitude[rows], side)() for rows in line.T]
            return with_values(ends, stage_3=100, stratum=1)(frame)

        return diagnostics(edited(sound(), tows=tows))["eggs_at_edge"]["verdict"]

    assert (eggs_along("idxmax"), eggs_along("idxmin")) == ("pass", "check")


def test_the_tests_match_scipys():
    fish = sound().fish.query("sex == 'F'")
    shares = [(fish.pof == day).groupby(fish.trawl).mean() for day in "12"]
    paired = stats.ttest_rel(*shares)
    assert [baseline()["day_1_against_day_2"]["statistics"][key] for key in "tp"] == pytest.approx(
        [paired.statistic, paired.pvalue]
    )

    trawls = sound().trawls
    by_hour = trawls.groupby([time.hour for time in trawls.time])[["females_counted", "males_counted"]].sum()
    assert baseline()["sex_ratio_by_hour"]["statistics"]["chi2"] == pytest.approx(
        stats.chi2_contingency(by_hour).statistic
    )

    samples = [np.array(values) for values in ([1.0, 2, 4, 3], [5.0, 9, 2, 8, 7], [4.0, 4.5, 6])]
    means = [Estimate(s.mean(), s.var(ddof=1) / len(s), len(s) - 1) for s in samples]
    assert p_of_equal_means(means) == pytest.approx(stats.f_oneway(*samples, equal_var=False).pvalue)


def test_hours_are_on_standard_time():
    def in_utc(trawls):
        return trawls.assign(time=[time.astimezone(type(time.tzinfo)(timedelta())) for time in trawls.time])

    assert diagnostics(edited(sound(), trawls=in_utc))["sex_ratio_by_hour"] == baseline()["sex_ratio_by_hour"]


@pytest.mark.parametrize("cruise", [in_two_regions(simulated()), small_cruise()], ids=["anchovy", "mackerel"])
def test_an_excluded_tow_keeps_its_area_and_moves_production_as_foretold(cruise):
    before = recommended(cruise, p0_correction=False)
    tow, _, change = next(entry for entry in before["diagnostics"] if entry["code"] == "influential_tows")["rows"][0]
    after = recommended(
        edited(cruise, tows=with_values(lambda t: t.tow == tow, left_out="Net torn")), p0_correction=False
    )
    assert after["exclusions"] == [{"record": "tow", "identifier": tow, "reason": "Net torn"}]
    assert left_out(after, "biologist") == [tow]
    assert [r["spawning_area_km2"] for r in after["regions"]] == [r["spawning_area_km2"] for r in before["regions"]]
    was, now = (result["total"]["daily_egg_production"]["estimate"] for result in (before, after))
    assert now / was - 1 == pytest.approx(change, abs=0.001)


def test_excluded_trawls_and_fish_count_as_if_they_were_not_there():
    chosen = {
        "trawls": with_values([2], left_out="Wrong species"),
        "fish": with_values([0, 1], left_out="Scale drifted"),
    }
    absent = {"trawls": lambda t: t.drop(2), "fish": lambda f: f[f.trawl != "3"].drop([0, 1])}
    assert biomass(recommended(edited(simulated(), **chosen))) == biomass(recommended(edited(simulated(), **absent)))


def test_each_row_of_the_sensitivity_table_is_a_whole_estimate():
    cruise = in_two_regions(simulated())
    *rows, without_tow = recommended(cruise, sensitivity=True)["sensitivity"]
    assert {name for row in rows for name in row["settings"]} >= {
        "ageing",
        "strata",
        "regions",
        "z_per_day",
        "fecundity_line",
    }
    for row in rows:
        assert row["biomass_t"] == pytest.approx(biomass(recommended(cruise, **row["settings"]))), row["alternative"]
    tow = without_tow["alternative"].split()[2].rstrip(",")
    assert without_tow["biomass_t"] == pytest.approx(
        biomass(recommended(edited(cruise, tows=with_values(lambda t: t.tow == tow, left_out="x"))))
    )
