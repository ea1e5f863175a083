from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from estimation.api import EstimateError, analyse, read_analysis, simulate_for
from estimation.calculation import calculate
from estimation.methods.cufes import mortality, variogram
from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.result import CufesResult
from estimation.methods.cufes.transect_means import draw_transects
from estimation.methods.statistics.sampling import weighted_mean
from estimation.reports.cufes.report import REPORT
from tests.regression.cases import stored_result
from tests.support import edited, rscript, shared, with_values


@cache
def survey(seed=1):
    (cruise,), settings = simulate_for("cufes", seed)
    return cruise, settings | {"replicates": 200}


def analysed(cruise=None, **settings):
    return analyse("cufes", [cruise or survey()[0]], survey()[1] | settings)


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_simulated_surveys_give_their_truth():
    found = []
    for cruise in (survey(seed)[0] for seed in range(1, 7)):
        result = analysed(cruise)
        biomass, truth = result["total"]["biomass_t"], cruise.truth
        found.append((biomass["estimate"] / truth["biomass_t"], biomass["low"] < truth["biomass_t"] < biomass["high"]))
        assert sum(stratum["area_km2"] for stratum in result["strata"]) == pytest.approx(11 * 33 * 240, rel=0.002)
        assert result["ship_against_laboratory"]["ratio"]["estimate"] == pytest.approx(1 / 0.85, rel=0.03)
        assert 15 < result["variogram"]["spherical"]["range_km"] < 60
        assert result["stage_selectivity"]["p"] < 0.001
    ratios, holds = zip(*found, strict=True)
    assert np.mean(ratios) == pytest.approx(1, abs=0.25)
    assert sum(holds) >= 5


def test_q_by_minutes_is_the_papers_equation_7():
    samples = survey()[0].cufes.assign(high=lambda s: s.eggs_at_sea >= 40)
    rates = samples.pivot_table("total_eggs", "transect", "high")
    ratios = (rates[False] / rates[True]).dropna()
    q = analysed(weighting="minutes", bridged_samples=0, variance="goodman")["q"]
    # Every transect has the same minutes.
    assert (q["estimate"], q["se"]) == pytest.approx((ratios.mean(), ratios.sem()))


def test_goodmans_errors_follow_from_the_fit_and_q():
    result = analysed(variance="goodman")
    high, q, (a1, a2) = result["p0_high_per_m2"], result["q"], (s["area_km2"] for s in result["strata"])
    w1, w2 = a1 / (a1 + a2), a2 / (a1 + a2)
    variance = (high["se"] * (w1 + w2 * q["estimate"])) ** 2 + (high["estimate"] ** 2 - high["se"] ** 2) * (
        w2 * q["se"]
    ) ** 2
    assert result["p0_per_m2"]["se"] == pytest.approx(variance**0.5)
    assert result["total"]["daily_egg_production"]["estimate"] == pytest.approx(
        high["estimate"] * (a1 + q["estimate"] * a2) * 1e6
    )


@pytest.mark.parametrize("weighted", [False, True])
def test_a_replicate_is_the_estimate_from_its_own_transects(weighted):
    random = np.random.default_rng(2)
    ages = np.tile([0.4, 0.9, 1.4, 1.9, 4.5], (8, 1)) + random.normal(0, 0.05, (8, 5))
    groups = AgeGroups([], 100 * np.exp(-0.3 * ages) * random.gamma(4, 0.25, ages.shape), ages, [])
    groups.per_m2[0, 1] = groups.age_days[0, 1] = np.nan
    weights = random.uniform(1, 3, 8)
    draw_counts = draw_transects(np.ones(8, bool), replicates=3, seed=1)
    all_points = mortality.replicate_points(groups, weights, draw_counts)
    fits = mortality.fit_replicates(all_points, weighted=weighted)
    for replicate, (p0, z) in enumerate(zip(fits.p0_per_m2, fits.z_per_day, strict=True)):
        rows = np.repeat(np.arange(8), draw_counts[replicate].astype(int))
        mean = weighted_mean(groups.per_m2[rows, 1], weights[rows]).estimate
        points = all_points.of_replicate(replicate)
        assert (points.per_m2[1], points.variance[1]) == pytest.approx((mean.value, mean.variance))
        curve = mortality.fit_curve(points, weighted=weighted)
        assert (p0, z) == pytest.approx((curve.p0().value, curve.z.value), rel=1e-3)


def test_the_trend_is_rs_loess():
    random = np.random.default_rng(1)
    xy, values = random.uniform(0, 100, (60, 2)).round(2), random.normal(size=60).round(3)
    vectors = (",".join(map(str, column)) for column in (*xy.T, values))
    script = "x=c({});y=c({});v=c({});cat(fitted(loess(v~x+y,span=.75,normalize=FALSE,surface='direct')))".format(
        *vectors
    )
    assert variogram.loess(xy, values, 0.75) == pytest.approx(np.array(rscript("-e", script).split(), float), abs=1e-5)


def test_the_variogram_finds_the_range_of_a_known_field_and_the_direction_of_stripes():
    random, x_km = np.random.default_rng(3), np.arange(0, 3000, 2.0)
    # A moving average over 20 km is alike at shorter distances only.
    values = np.convolve(random.normal(size=len(x_km) + 9), np.ones(10) / np.sqrt(10), "valid")
    along = variogram.directional_variograms(np.column_stack([x_km, 0 * x_km]), values, 0, 2, 60)[0]
    model = variogram.fit_spherical(along)
    assert 18 < model.range_km < 32
    assert model.nugget + model.sill == pytest.approx(1, abs=0.2)

    grid = np.array(np.meshgrid(np.arange(12.0), np.arange(12.0))).reshape(2, -1).T
    # Level from north-west to south-east, which is 45° clockwise from east.
    found = variogram.directional_variograms(grid, grid.sum(axis=1), 0, 1, 1.5)
    assert [direction.semivariance[0] == 0 for direction in found] == [False, True, False, False]


def test_transects_closer_than_a_patch_are_warned_of():
    samples = survey()[0].cufes
    # The patches are 24 km across, and the transects 33 km apart. This brings the last within 11 km of its neighbour.
    close = samples.copy()
    for column in ("latitude", "longitude", "stop_latitude", "stop_longitude"):
        means = samples.groupby("transect")[column].mean()
        close.loc[close.transect == "11", column] += (means["10"] - means["11"]) * 2 / 3
    assert "transects_too_close" in codes(analysed(replace(survey()[0], cufes=close)))
    assert "transects_too_close" not in codes(analysed())


def test_the_bootstrap_stands_in_where_no_transect_can_be_omitted():
    tows = survey()[0].tows
    # The tows are in the order of their transects. An age group needs two transects, and only two keep their tows.
    ends = np.cumsum([transect["tows"] for transect in analysed()["transects"]])
    result = analysed(replace(survey()[0], tows=tows[ends[3] : ends[5]]))
    assert result["variance_instead"] == "bootstrap"
    assert {"no_jackknife", "narrow_interval"} <= codes(result)


def test_unnamed_transects_are_found_with_or_without_the_stops():
    for blank in (["transect"], ["transect", "stop_latitude", "stop_longitude"]):
        result = analysed(edited(survey()[0], cufes=lambda s, blank=blank: s.assign(**dict.fromkeys(blank, np.nan))))
        assert [transect["samples"] for transect in result["transects"]] == pytest.approx([40] * 11, abs=1)


def test_a_biologists_strata_areas_and_exclusions_are_used():
    changed = edited(
        survey()[0], cufes=lambda s: s.assign(stratum=(s.index < 220) * 1.0, left_out=["Clogged", *[None] * 439])
    )
    result = analysed(changed, high_area_km2=30_000, low_area_km2=50_000)
    assert [(s["samples"], s["area_km2"]) for s in result["strata"]] == [(219, 30_000), (220, 50_000)]
    assert result["exclusions"] == [{"record": "sample", "identifier": "1", "reason": "Clogged"}]


@pytest.mark.parametrize(
    ("emptied", "settings", "missing", "has_production"),
    [
        (["tows", "larvae"], {}, "Staged net tows in the high-density stratum", False),
        (["fish", "trawls"], {}, "Daily specific fecundity", True),
        ([], {"yolk_sac_days": None}, "Duration of the yolk-sac stage", True),
        ([], {"threshold_per_min": 1000}, "Transects in both strata", False),
    ],
)
def test_what_is_missing_is_named_and_the_rest_is_given(emptied, settings, missing, has_production):
    result = analysed(edited(survey()[0], **dict.fromkeys(emptied, lambda table: table[:0])), **settings)
    assert missing in [entry["input"] for entry in result["missing"]]
    assert bool(result["total"]["daily_egg_production"]) == has_production
    assert result["variogram"]["spherical"]


def test_borrowed_fecundity_gives_the_biomass():
    total = analysed(given_daily_fecundity_per_g=23.55, given_daily_fecundity_cv=0.1)["total"]
    eggs, biomass = total["daily_egg_production"], total["biomass_t"]
    assert (biomass["estimate"], biomass["cv"]) == pytest.approx(
        (eggs["estimate"] / 23.55e6, np.hypot(eggs["cv"], 0.1))
    )


def test_a_cruise_without_samples_is_refused():
    with pytest.raises(EstimateError, match="no CUFES samples"):
        analysed(edited(survey()[0], cufes=lambda samples: samples[:0]))


def test_the_real_download_gives_strata_and_a_variogram():
    path = shared("data/raw/cufes_202204_erddap_raw.csv")
    raw, result = pd.read_csv(path, skiprows=[1]), analyse("cufes", read_analysis([path]).cruises)
    samples = pd.DataFrame(result["evidence"]["map"]["samples"])
    assert (samples.eggs_per_min * samples.minutes).sum() == pytest.approx(raw.anchovy_eggs.sum())
    # The ship ran four whole lines and began a fifth. CalCOFI's lines are 40 nautical miles apart.
    assert [t["to_next_km"] for t in result["transects"][:4]] == pytest.approx([148, 74, 74, 74], rel=0.1)
    assert result["variogram"]["bearing_deg"] == pytest.approx(60, abs=3)
    assert result["variogram"]["state"] == "fitted"
    assert result["strata"][0]["eggs_per_min"] > 2 > result["strata"][1]["eggs_per_min"]


def test_a_short_transect_between_long_ones_takes_no_sea_away():
    result = analysed(edited(survey()[0], cufes=lambda s: s[(s.transect != "6") | (s.index % 40 < 10)]))
    assert sum(stratum["area_km2"] for stratum in result["strata"]) == pytest.approx(11 * 33 * 240, rel=0.005)


@pytest.mark.parametrize(
    ("edit", "settings", "code"),
    [
        (with_values([170], transect="55"), {}, "odd_transects"),
        (with_values(lambda s: s.transect == "9", transect="2"), {}, "odd_transects"),
        (with_values(lambda s: s.index > 79, transect=None), {}, "transects_unfinished"),
        (with_values([3], duration_min=1435), {}, "long_samples"),
        (with_values([], transect=None), {"threshold_per_min": 0.3}, "stratum_not_towed"),
    ],
)
def test_slips_are_warned_of(edit, settings, code):
    assert code in codes(analysed(edited(survey()[0], cufes=edit), **settings)) - codes(analysed())


def test_the_summary_says_what_the_other_fit_gives():
    cruises, settings = simulate_for("cufes")
    used, other = (analyse("cufes", cruises, settings | {"fit": fit}) for fit in ("unweighted", "weighted"))
    lower = 1 - other["total"]["biomass_t"]["estimate"] / used["total"]["biomass_t"]["estimate"]
    points = dict(REPORT(CufesResult.from_stored(used)).headline().points)
    assert points["Other choices"] == f"The weighted fit of the same data gives {lower:.0%} less."


def test_the_larvae_are_told_from_the_eggs_in_new_results_and_in_those_of_release_1():
    cruise, settings = survey()
    new_result = CufesResult.from_stored(calculate("cufes", [cruise], settings).to_stored())
    old_result = CufesResult.from_stored(stored_result("cufes"))
    for result in (new_result, old_result):
        *eggs, larvae = result.age_groups
        assert larvae.is_yolk_sac
        assert {group.is_yolk_sac for group in eggs} == {False}


def test_a_fit_has_no_keys_for_what_needs_two_transects_in_each_stratum():
    one_low_transect = edited(
        survey()[0], cufes=lambda samples: samples.assign(stratum=(samples.transect != "1") * 1.0)
    )
    fit = analysed(one_low_transect)["fits"]["unweighted"]
    assert list(fit) == ["p0_high_per_m2", "z_per_day", "bootstrap", "failed", "curve"]
    assert list(fit["bootstrap"]) == ["p0_high_per_m2", "z_per_day"]


def test_without_a_low_stratum_q_is_exactly_zero():
    result = analysed(edited(survey()[0], cufes=lambda samples: samples.assign(stratum=1.0)))
    assert "no_low_stratum" in codes(result)
    assert (result["q"]["estimate"], result["q"]["se"]) == (0, 0)
    assert result["p0_per_m2"] == result["p0_high_per_m2"]
