"""The recommended estimator against R, against its definitions calculated the slow way, and against known truths."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation.api import EstimateError, borrow, estimate, read_cruise
from estimation.methods.daily.eggs.cohorts import nights_by_probability
from estimation.methods.daily.eggs.count_model import fit_count_model
from estimation.methods.daily.eggs.mortality import EggsAtAge
from estimation.methods.daily.eggs.stated_z import next_survey
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.columns import stage_names
from surveys.domain.development import mean_stage_ages_h
from tests.support import (
    biomass,
    edited,
    in_two_regions,
    need,
    recommended,
    run,
    shared,
    simulated,
    small_cruise,
    warning,
)

STAGES = stage_names(11)
FIXED = {"z_source": "fixed", "z_per_day": 0.3, "z_se_per_day": 0}
GLM = """
d <- read.csv(file("stdin")); d$effort <- d$effective_area_m2 * d$present; d$count <- d$eggs_per_m2 * d$effort
family <- quasipoisson(); family$variance <- function(mu) mu^1.5
family$dev.resids <- function(y, mu, wt) 4 * wt * (sqrt(y) - sqrt(mu))^2 / sqrt(mu)
fit <- function(d) coef(glm(count ~ 0 + region + I(-age_h / 24), family, d, offset = log(effort),
  weights = station_area_km2 * present / sqrt(effort), start = c(5, 5, 0.3),
  control = list(epsilon = 1e-13, maxit = 99)))
jack <- sapply(unique(d$tow), function(out) fit(d[d$tow != out, ]))
cat("[", paste(c(fit(d), sqrt(apply(jack, 1, var) * (ncol(jack) - 1)^2 / ncol(jack))), collapse = ","), "]")
"""


def of_regions(result, key):
    return [region[key] for region in sorted(result["regions"], key=lambda region: region["name"])]


def test_the_count_model_and_its_jackknife_match_rs_glm():
    cruise = edited(in_two_regions(simulated()), tows=lambda t: t.assign(fraction_sorted=1 / (1 + t.index % 3)))
    result = recommended(cruise, p0_correction=False)
    days = pd.DataFrame(result["evidence"]["egg_observations"]).to_csv(index=False)
    command = [need(shutil.which("Rscript"), "Rscript"), "-e", GLM.replace("\n", ";").replace(",;", ",").strip(";")]
    north, south, z, *errors = json.loads(subprocess.check_output(command, input=days, text=True))
    p0 = of_regions(result, "p0_per_m2")
    fitted_z = result["regions"][0]["z_per_day"]
    assert [q["estimate"] for q in (*p0, fitted_z)] == pytest.approx([np.exp(north), np.exp(south), z], rel=1e-5)
    assert [*(q["cv"] for q in p0), fitted_z["se"]] == pytest.approx(errors, rel=0.005)


def expected_counts(temperature_c, z_per_day):
    """A survey with no sampling error: a fine lattice of eggs, whose speeds and spawning times the estimator lacks."""
    cruise = simulated()
    mean_h = mean_stage_ages_h(cruise.species, np.array([temperature_c]))[0]
    ends_h = np.append(np.sqrt(mean_h[1:] * mean_h[:-1]), 1.04 * mean_h[-1])
    night, moment, speed = (
        a.ravel() for a in np.meshgrid(range(-1, 7), np.linspace(-3, 3, 25), np.linspace(0.88, 1.12, 25))
    )

    def tows(frame):
        for row in frame.index[frame.stratum == 1]:
            time = frame.time[row]
            age_h = (time.hour + time.minute / 60 - 22) % 24 + 24 * night - moment
            eggs = 100 * 0.05 / 625 * np.exp(-z_per_day * age_h / 24) * (age_h >= 0)
            frame.loc[row, STAGES] = np.bincount(np.searchsorted(ends_h, age_h * speed), eggs, 12)[:11]
        return frame.assign(temperature_c=temperature_c, disintegrated=0.0, total_eggs=None)

    return edited(cruise, tows=tows)


@pytest.mark.parametrize(("temperature_c", "z_per_day"), [(12, 0.1), (15, 0.9), (18, 0.3), (21, 0.6)])
def test_hatching_is_not_read_as_death_at_any_temperature(temperature_c, z_per_day):
    cruise = expected_counts(temperature_c, z_per_day)
    (region,) = recommended(cruise)["regions"]
    assert region["p0_per_m2"]["estimate"] == pytest.approx(100, rel=0.02)
    assert region["z_per_day"]["estimate"] == pytest.approx(z_per_day, abs=0.03)
    (by_stage,) = recommended(cruise, mortality_fit="stage_density", **FIXED | {"z_per_day": z_per_day})["regions"]
    assert by_stage["p0_per_m2"]["estimate"] == pytest.approx(100, rel=0.06)
    if temperature_c == 18:
        assert run(cruise)["regions"][0]["p0_per_m2"]["estimate"] > 105


def test_each_tow_has_its_own_nights_and_no_egg_is_lost():
    eggs = np.arange(33.0).reshape(3, 11)
    nights = nights_by_probability(simulated().species, np.array([12.0, 16, 20]), np.array([18.0] * 3), eggs)
    assert (nights.eggs_per_m2 * nights.present).groupby(nights.row).sum().tolist() == pytest.approx(
        eggs.sum(axis=1), rel=0.01
    )
    whole = nights[nights.present > 0.9].groupby("row").age_h.agg(list).tolist()
    assert whole == [[20, 44, 68], [20, 44], [20]]


def test_split_jars_do_not_lower_the_estimate():
    def split(tows):
        rich = tows.total_eggs > 20
        tows.loc[rich, [*STAGES, "disintegrated", "total_eggs", "fraction_sorted"]] /= 4
        return tows

    assert biomass(recommended(edited(simulated(), tows=split))) == pytest.approx(biomass(recommended(simulated())))


def test_a_prior_lies_between_the_fitted_and_the_fixed_z():
    def z_and_p0(**settings):
        (region,) = recommended(simulated(), p0_correction=False, **settings)["regions"]
        return region["z_per_day"], region["p0_per_m2"]

    fitted, _ = z_and_p0()
    stated = {"z_per_day": 0.8, "z_se_per_day": 0.1}
    drawn, _ = z_and_p0(z_source="prior", **stated)
    precision = 1 / fitted["se"] ** 2 + 100
    assert drawn["estimate"] == pytest.approx((fitted["estimate"] / fitted["se"] ** 2 + 80) / precision)
    assert drawn["se"] == pytest.approx(precision**-0.5)

    z, p0 = z_and_p0(z_source="fixed", **stated)
    _, exact = z_and_p0(**FIXED | {"z_per_day": 0.8})
    higher = z_and_p0(**FIXED | {"z_per_day": 0.81})[1]["estimate"]
    assert (z["estimate"], z["se"], p0["estimate"]) == pytest.approx((0.8, 0.1, exact["estimate"]))
    assert p0["se"] ** 2 == pytest.approx(exact["se"] ** 2 + (10 * (higher - exact["estimate"])) ** 2, rel=0.02)


def test_a_stated_z_rescues_eggs_of_one_age():
    eggs = EggsAtAge(np.full(4, 0.5), np.array([0.0, 10, 20, 50]), np.ones(4), np.zeros(4, int), np.arange(4))
    assert fit_count_model(eggs, 1.5, Estimate(0.4, 0.01)).p0().value == pytest.approx(20 * np.exp(0.2))


def test_earlier_surveys_that_disagree_make_a_wide_prior():
    alike = next_survey([Estimate(0.3, 0.01)] * 4)
    apart = next_survey([Estimate(z, 0.01) for z in (0.1, 0.9, 0.1, 0.9)])
    assert (alike.value, alike.variance) == pytest.approx((0.3, 0.0025))
    assert (apart.value, apart.variance) == pytest.approx((0.5, 0.64 / 3 - 0.01 + 0.64 / 12))
    result = recommended(simulated(), z_source="earlier", earlier_z="82: 0.3 +- 0.1; 0.3 ± .1")
    assert result["stated_z"]["se"] == pytest.approx(0.005**0.5)


def test_stage_densities_by_hand():
    tows = simulated().tows.query("stratum == 1")
    mean_h = mean_stage_ages_h(simulated().species, tows.temperature_c.to_numpy())
    raised = (tows[STAGES].to_numpy() / 0.05 * np.exp(0.3 * mean_h / 24)).sum(axis=1)
    p0 = np.average(raised / (1.5 * mean_h[:, -1] - 0.5 * mean_h[:, -2]) * 24, weights=tows.station_area_km2)
    cruise = edited(simulated(), tows=lambda t: t.assign(disintegrated=0.0))
    result = recommended(cruise, mortality_fit="stage_density", **FIXED)
    assert result["regions"][0]["p0_per_m2"]["estimate"] == pytest.approx(p0)
    profile = result["evidence"]["p0_by_z"]
    assert np.interp(0.3, profile["z_per_day"], profile["lines"]["stage_density"]) == pytest.approx(p0, rel=0.002)


def test_a_stated_z_corrects_stage_1_of_a_round_the_clock_spawner():
    deaths = 0.3 * np.exp(6.902 - 1.313 * np.log(10)) / 24
    plain, corrected = (biomass(recommended(small_cruise(), **settings))["estimate"] for settings in ({}, FIXED))
    assert plain == pytest.approx(biomass(run(small_cruise()))["estimate"])
    assert corrected / plain == pytest.approx(deaths / (1 - np.exp(-deaths)))


def test_intervals_are_skewed_and_never_negative():
    total = biomass(recommended(simulated(very_patchy=True)))
    reach_down = total["estimate"] - total["low"]
    reach_up = total["high"] - total["estimate"]
    assert 0 < reach_down < total["estimate"]
    assert reach_up > 1.5 * reach_down


def test_given_parameters_replace_the_measured_and_their_error_is_shared_by_regions():
    eggs_only = edited(in_two_regions(simulated()), fish=lambda fish: fish[:0])
    result = recommended(eggs_only, given_daily_fecundity_per_g=40, given_daily_fecundity_cv=0.2)
    production = result["total"]["daily_egg_production"]
    assert biomass(result)["estimate"] == pytest.approx(production["estimate"] / 40e6)
    assert biomass(result)["cv"] == pytest.approx(np.hypot(production["cv"], 0.2))

    measured = recommended(simulated(), trawl_weighting="subsample")
    given = recommended(
        simulated(), trawl_weighting="subsample", given_spawning_fraction=0.2, given_spawning_fraction_cv=0.1
    )
    ratio = measured["regions"][0]["spawning_fraction"]["estimate"] / 0.2
    assert biomass(given)["estimate"] == pytest.approx(biomass(measured)["estimate"] * ratio)
    assert given["given"] == ["spawning_fraction"]


def test_a_cruise_without_hydrated_females_takes_weight_and_fecundity_from_another():
    cruise = edited(simulated(), fish=lambda fish: fish.assign(batch_fecundity=None))
    assert biomass(recommended(cruise)) is None
    taken = borrow(simulated(), ["female_weight_g", "batch_fecundity"])
    result = recommended(cruise, **taken)
    measured = recommended(simulated())
    assert taken["given_correlation"] > 0.5
    assert not result["warnings"]
    # Without its own weights, the surface of S cannot follow theirs.
    own_s, full_s = (each["regions"][0]["spawning_fraction"]["estimate"] for each in (result, measured))
    assert biomass(result)["estimate"] * own_s == pytest.approx(biomass(measured)["estimate"] * full_s, rel=1e-4)
    assert biomass(result)["cv"] == pytest.approx(biomass(measured)["cv"], rel=0.05)
    assert "safer to give both" in warning(
        recommended(cruise, **borrow(simulated(), ["batch_fecundity"])), "weight_and_fecundity_apart"
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"z_per_day": 0.3}, "would not be used"),
        ({"z_source": "fixed", "z_per_day": 0.3}, "z_se_per_day is needed"),
        (FIXED | {"z_source": "prior"}, "above 0"),
        (FIXED | {"mortality_fit": "half_day"}, "estimate their own Z"),
        ({"mortality_fit": "stage_density"}, "need an assumed Z"),
        ({"z_source": "earlier", "earlier_z": "0.3 +- 0.1"}, "at least two"),
        ({"z_source": "earlier", "earlier_z": "0.3; 0.4"}, "should read like"),
        ({"given_sex_ratio": 0.5}, "given_sex_ratio_cv is needed"),
        ({"given_sex_ratio": 0.5, "given_sex_ratio_cv": 20}, "from 0 to 2"),
        ({"given_correlation": 0.5}, "both W and F"),
        ({"bootstrap": 2.5}, "whole number"),
    ],
)
def test_settings_that_make_no_sense_are_refused_by_name(settings, message):
    with pytest.raises(EstimateError, match=message):
        recommended(simulated(), **settings)


def test_the_default_preset_gives_way_to_the_cruises_and_that_to_the_callers():
    classic_cruise = replace(small_cruise(), settings={"preset": "classic"})
    presets = [estimate(small_cruise()), estimate(classic_cruise), estimate(classic_cruise, "recommended")]
    assert [result["preset"] for result in presets] == ["recommended", "classic", "recommended"]


def test_values_from_elsewhere_that_the_survey_contradicts_are_flagged():
    result = recommended(
        simulated(), **FIXED | {"z_per_day": 1.5}, given_spawning_fraction=0.9, given_spawning_fraction_cv=0.1
    )
    assert "conflict" in result["diagnostics"][0]["finding"]
    assert "0.9 per day" in warning(result, "given_conflicts")
    result = recommended(simulated(), **FIXED, given_spawning_fraction=0.13, given_spawning_fraction_cv=0.1)
    assert (result["diagnostics"][0]["verdict"], result["warnings"]) == ("pass", [])


def test_a_curved_fecundity_line_has_an_error_like_the_straight_ones():
    cruise = read_cruise(shared("data/cruises/megs-mackerel"))
    cvs = [
        recommended(cruise, fecundity_line=form)["regions"][0]["batch_fecundity"]["cv"] for form in ("linear", "power")
    ]
    assert cvs[1] == pytest.approx(cvs[0], rel=0.5)
