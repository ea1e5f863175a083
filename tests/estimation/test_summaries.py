"""Biomass from summaries, and P₀ and Z from densities at age."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from epmsite.cli import main
from estimation import api
from tests.support import rscript, shared

# Made up. P = 10¹² eggs/day and D = 25 eggs/g, so the biomass is 40,000 t. The squared CVs add up to 0.25².
ROW = {"P0": 100, "P0_cv": 0.2, "area_km2": 1e4, "W": 16, "W_se": 0.8, "F": 8000, "F_var": 640000}
ROW |= {"S": 0.1, "S_cv": 0.1, "R": 0.5, "R_se": 0}
HAULS = {"haul": list("abcd"), "n": [10, 20, 30, 40], "W": [10, 14, 16, 20], "F": [4800, 7100, 7900, 10300]}
HAULS |= {"S": [0.2, 0.0, 0.1, 0.15], "R": [0.4, 0.6, 0.5, 0.45]}
EGGS = {"p0_per_m2": 100, "p0_cv": 0.2, "area_km2": 1e4}


def checks(result):
    return " ".join(warning["message"] for warning in result["warnings"] if warning["is_check"])


def without(row, *names):
    return {name: value for name, value in row.items() if name not in names}


def test_the_four_snapper_regions(capsys):
    path = shared("data/raw/snapper_2018_results.csv")
    assert main(["biomass", str(path), "--column", "p0=p0_z04", "--column", "p0_se=p0_se_z04", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    published = pd.read_csv(path)
    biomass_kg = pd.DataFrame([region["biomass_t"] for region in result["regions"]]) * 1000
    assert list(biomass_kg.estimate) == pytest.approx(list(published.biomass_kg), rel=1e-5)
    assert list(biomass_kg.se) == pytest.approx([98595, 33303, 18206, 20744], abs=1)
    females = [region["females"]["estimate"] for region in result["regions"]]
    assert females == pytest.approx(list(published.females), rel=1e-5)
    assert result["shared"] == ["spawning_fraction"]
    assert not checks(result)


def test_the_anchovy_of_1983_in_the_units_of_its_report():
    """Picquelle and Stauffer (1985, Table 2) print 77.5, 358 and 216 thousand tonnes."""
    regions = {"region": ["north", "bight", "south"], "P0": [1.62, 7.28, 5.06], "area_km2": [21000, 66500, 68000]}
    regions |= {"W": [12.9, 11.2, 9.63], "F": [6285, 5295, 4423], "S": [0.0346, 0.103, 0.126]}
    result = api.biomass(pd.DataFrame(regions | {"R": [0.523, 0.559, 0.549]}), unit_area_m2=0.05)
    tonnes = [region["biomass_t"]["estimate"] for region in result["regions"]]
    assert tonnes == pytest.approx([77500, 358000, 216000], rel=0.01)
    assert result["total"]["biomass_t"] == {"estimate": sum(tonnes), "se": None, "cv": None, "low": None, "high": None}
    assert "No error is given for P₀, W, F, S, R" in checks(result)


def test_an_error_is_an_se_a_cv_or_a_variance():
    result = api.biomass([ROW])
    assert (result["total"]["biomass_t"]["estimate"], result["total"]["biomass_t"]["cv"]) == pytest.approx((4e4, 0.25))
    assert not result["warnings"]
    typed = api.biomass([without(ROW, "P0", "P0_cv", "area_km2")], p0_per_m2=100, p0_variance=400, area_km2=1e4)
    assert typed["total"] == result["total"]


def test_an_error_that_regions_share_does_not_average_out():
    other = {"P0": 200, "P0_cv": 0.2, "area_km2": 5e3, "W": 8, "W_se": 0.4, "F": 4000, "F_var": 160000}
    rows = [ROW | {"region": "A"}, ROW | other | {"region": "B"}]
    independent = api.biomass(rows, equal_values_shared=False)["total"]["biomass_t"]
    assert independent["cv"] ** 2 == pytest.approx(0.25**2 / 2)
    assert api.biomass(rows)["total"]["biomass_t"]["cv"] ** 2 == pytest.approx((0.25**2 - 0.1**2) / 2 + 0.1**2)


def test_haul_means_follow_the_equations_of_picquelle_and_stauffer():
    hauls = pd.DataFrame(HAULS)
    means = hauls[list("WFSR")].mul(hauls.n, axis=0).sum() / hauls.n.sum()
    deviations = (hauls[list("WFSR")] - means).mul(hauls.n, axis=0)
    covariance = deviations.T @ deviations / (hauls.n.mean() ** 2 * 4 * 3)
    gradient = np.array([1, -1, -1, -1]) / means
    total = api.biomass(hauls, **EGGS)["total"]["biomass_t"]
    assert total["estimate"] == pytest.approx(1e6 * means.W / (means.F * means.S * means.R))
    assert total["cv"] ** 2 == pytest.approx(0.2**2 + gradient @ covariance @ gradient)
    assert api.biomass([EGGS], hauls)["total"]["biomass_t"] == total


def test_a_given_weight_overrules_the_females_of_a_haul():
    (region,) = api.biomass(pd.DataFrame(HAULS | {"haul_weight": [1, 1, 0, 0]}), **EGGS)["regions"]
    assert region["female_weight_g"]["estimate"] == 12


@pytest.mark.parametrize(
    ("slip", "check"),
    [
        ({"area_km2": 5e6}, "If it is in m²"),
        ({"W": 0.016, "W_se": 0.0008}, "W should be in grams"),
        ({"W_se": 64}, "variance may have been given as a standard error"),
        ({"R_se": 0.0009}, "only 0.18%"),
        ({"S": 0.001}, "S is 0.001"),
        ({"P": 5e10}, "the other values give 1e+12"),
    ],
)
def test_a_slip_of_units_is_a_check(slip, check):
    assert check in checks(api.biomass([ROW | slip]))


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        ([ROW | {"area_km2": 1e10}], "at most 10,000,000 km²"),
        ([ROW | {"S": 10}], "column S"),
        ([ROW | {"S": 0}], "spawning_fraction is 0"),
        ([ROW | {"S_cv": 10}], "column S_cv"),
        ([ROW | {"R_se": 0.9}], "not as percentages"),
        ([ROW | {"W_cv": 0.3}], "do not describe the same error"),
        ([without(ROW, "W")], "female_weight_se is given without"),
        ([without(ROW, "S", "S_cv") | {"Spawners": 0.1}], "spawning_fraction must be given.*not read: “Spawners”"),
        ([ROW, ROW | {"W": 12}], "Rows 2, 3 are for the same region"),
        ([ROW | {"region": "A"}, ROW | {"region": "Total"}], "count the other rows twice"),
        (pd.DataFrame(HAULS | EGGS | {"n": [10, None, 30, 40]}), "Haul b has no mature_females"),
        (pd.DataFrame(HAULS | EGGS | {"area_km2": [1e4, 2e4, None, None]}), "area_km2 has more than one value"),
    ],
)
def test_what_cannot_be_right_is_refused(rows, error):
    with pytest.raises((api.EstimateError, api.CruiseFileError), match=error):
        api.biomass(rows)


def test_a_value_is_not_both_typed_and_in_the_table():
    with pytest.raises(api.EstimateError, match="sex_ratio is both typed and in the table"):
        api.biomass([ROW], sex_ratio=0.4)


def test_a_region_without_eggs_needs_no_adults():
    result = api.biomass([ROW | {"region": "A"}, {"region": "B", "P0": 0, "area_km2": 500}])
    assert result["total"]["biomass_t"] == api.biomass([ROW])["total"]["biomass_t"]


@pytest.mark.parametrize(
    ("eggs", "printed"),
    [
        ([9.34, 9.22, 6.34, 4.71, 5.14], [11.46, 1.27, 0.38, 0.09]),
        ([5.64, 7.66, 4.87, 6.05, 4.84], [6.73, 1.32, 0.11, 0.13]),
    ],
)
def test_the_curves_of_lo_1985_table_1(eggs, printed):
    (region,) = api.mortality(pd.DataFrame({"age_h": [10, 22, 34, 46, 58], "density": eggs}))["regions"]
    fitted = [region[name][part] for name in ("p0_per_m2", "z_per_day") for part in ("estimate", "se")]
    assert fitted == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize("fit", ["count", "nonlinear", "log_linear"])
@pytest.mark.parametrize(("regional_z", "z_of_b"), [("shared", 0.4), ("separate", 0.9)])
def test_exact_curves_are_recovered(fit, regional_z, z_of_b):
    rows = [
        {"region": region, "age_days": age, "density": p0 * np.exp(-z * age)}
        for region, p0, z in [("A", 50, 0.4), ("B", 8, z_of_b)]
        for age in (0.5, 1, 1.5, 2.5)
    ]
    regions = api.mortality(rows, mortality_fit=fit, regional_z=regional_z)["regions"]
    fitted = [region[name]["estimate"] for region in regions for name in ("p0_per_m2", "z_per_day")]
    assert fitted == pytest.approx([50, 0.4, 8, z_of_b], rel=1e-4)


def test_tows_get_the_count_model_which_agrees_with_r(tmp_path):
    random = np.random.default_rng(1)
    rows = pd.DataFrame({"tow": np.repeat(np.arange(40), 3), "age_days": random.uniform(0.2, 3, 120).round(2)})
    rows["density"] = random.negative_binomial(0.5, 0.5 / (0.5 + 60 * np.exp(-0.5 * rows.age_days)))
    rows.to_csv(tmp_path / "eggs.csv", index=False)
    program = f"""
        variance <- list(name = "1.5", varfun = function(mu) mu^1.5, validmu = function(mu) TRUE,
          dev.resids = function(y, mu, w) 4 * w * (y / sqrt(mu) + sqrt(mu) - 2 * sqrt(y)),
          initialize = expression(mustart <- y + 1))
        eggs <- read.csv("{tmp_path / "eggs.csv"}")
        cat(coef(glm(density ~ age_days, quasi("log", variance), eggs, epsilon = 1e-12)))"""
    log_p0, slope = np.loadtxt(io.StringIO(rscript("-e", program)))
    result = api.mortality(tmp_path / "eggs.csv")
    (region,) = result["regions"]
    assert result["fit"] == "count"
    assert region["z_per_day"]["estimate"] == pytest.approx(-slope, rel=1e-4)
    assert region["p0_per_m2"]["estimate"] * region["p0_correction"] == pytest.approx(np.exp(log_p0), rel=1e-4)


def test_a_curve_that_rises_is_a_check_until_z_is_stated():
    rows = pd.DataFrame({"age_days": [0.5, 1.5, 2.5], "density": [10, 12, 15]})
    assert "does not fall with age" in checks(api.mortality(rows))
    result = api.mortality(rows, z_per_day=0.3, z_se_per_day=0)
    survival = np.exp(-0.3 * rows.age_days)
    assert result["regions"][0]["p0_per_m2"]["estimate"] == pytest.approx(
        rows.density @ survival / (survival @ survival)
    )
    assert not checks(result)


def test_hours_given_as_days_are_a_check():
    assert "head them age_h" in checks(api.mortality(pd.DataFrame({"age_days": [10, 34, 58], "eggs": [9, 6, 5]})))
