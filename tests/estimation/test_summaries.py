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
CLASSES = {"mid_weight": [10, 20, 30], "n": [20, 50, 30], "F": [4000, 10000, 18000], "F_cv": 0.05}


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
        ([ROW | {"region": "A"}, ROW | {"region": "Grand total"}], "count the other rows twice"),
        ([ROW | {"region": "A"}, ROW | {"region": "Whole survey"}], "count the other rows twice"),
        ([ROW | {"region": "A"}, ROW | {"region": "a"}], "Rows 2, 3 are for the same region"),
        (pd.DataFrame(HAULS | EGGS | {"haul": ["1", "2", "3", "Mean"]}), "Row 5 is called “Mean”"),
        ([without(ROW, "F") | {"F (eggs/g)": 500}], "cannot convert this column from “eggs/g”"),
        ([without(ROW, "P0") | {"P0 (eggs/m3)": 2}], "cannot convert this column from “eggs/m3”"),
        ([without(ROW, "W_se") | {"W SE (%)": 5}], "cannot convert this column from “%”"),
        (pd.DataFrame(CLASSES | EGGS | {"W": 16}), "female_weight_g does not belong"),
        (pd.DataFrame(CLASSES | EGGS | {"n": [20, None, 30]}), "row 3 has no mature_females"),
        (pd.DataFrame(CLASSES | EGGS | {"F_cv": [0.1, None, 0.1]}), "row 3 has no batch_fecundity_se"),
        (pd.DataFrame(CLASSES | EGGS | {"mid_weight": [10, 10, 30]}), "same weight class"),
        (pd.DataFrame(CLASSES | EGGS | {"mid_weight": [10, 20, None]}), "Row 4 has 30 females but no class_weight_g"),
        (pd.DataFrame(without(CLASSES, "n") | EGGS), "need a column headed mature_females"),
        (pd.DataFrame(HAULS | EGGS | {"n": [10, None, 30, 40]}), "Haul b has no mature_females"),
        (pd.DataFrame(HAULS | EGGS | {"area_km2": [1e4, 2e4, None, None]}), "area_km2 has more than one value"),
    ],
)
def test_what_cannot_be_right_is_refused(rows, error):
    with pytest.raises((api.EstimateError, api.CruiseFileError), match=error):
        api.biomass(rows)


def table_file(tmp_path, text):
    (tmp_path / "table.csv").write_text(text)
    return tmp_path / "table.csv"


@pytest.mark.parametrize(
    ("replaced", "cells"),
    [
        ("P0", {"P0 (eggs/0.05 m²/day)": 5}),
        ("P0", {"P0 (eggs 10 m-2 d-1)": 1000}),
        ("P0 area_km2 P0_cv", {"P (10¹² eggs/day)": 1, "P_se": 0.2}),
        ("P0_cv", {"P0 CV (%)": 20}),
        ("P0_cv S", {"P0_cv": "20%", "S": "10 %"}),
        ("area_km2", {"Spawning area (10^3 km2)": 10}),
        ("W W_se", {"W (kg)": 0.016, "SE(W)": 0.0008}),
        ("W W_se", {"W (kg)": 0.016, "W_se (g)": 0.8}),
        ("F F_var", {"F (thousands)": 8, "F_var": 0.64}),
        ("W", {"Mean female weight (W)": 16}),
        ("S S_cv", {"S (%)": 10, "S_se": 1}),
    ],
)
def test_the_units_of_a_report_are_converted(replaced, cells):
    result = api.biomass([without(ROW, *replaced.split()) | cells])
    assert (result["total"]["biomass_t"]["estimate"], result["total"]["biomass_t"]["cv"]) == pytest.approx((4e4, 0.25))
    assert not checks(result)


def test_a_unit_area_in_a_heading_and_in_the_setting_is_applied_once():
    rows = [without(ROW, "P0") | {"P0 (eggs/0.05 m2)": 5}]
    assert api.biomass(rows, unit_area_m2=0.05)["total"]["biomass_t"]["estimate"] == pytest.approx(4e4)
    with pytest.raises(api.CruiseFileError, match="but the setting unit_area_m2 is 10"):
        api.biomass(rows, unit_area_m2=10)


@pytest.mark.parametrize(
    "text",
    [
        "Table 2\nParameter,Unit,Estimate,CV (%)\nP0,eggs/10 m2,1000,15\nArea,km2,10000,\nD,eggs/g/day,25,20\n",
        "Egg production (P0),100\nP0 CV,0.15\nSpawning area (A),10000\nD,25\nD SE,5\n",
        "Parameter,West\nP0,100\nP0 CV,0.15\nArea (km2),10000\nD,25\nD SE,5\n",
        "P,P_cv,D,D_cv\n10^9 eggs/day,%,eggs/g,%\n1000,15,25,20\n",
    ],
)
def test_a_table_may_be_either_way_round_and_have_its_units_apart(tmp_path, text):
    total = api.biomass(table_file(tmp_path, text))["total"]["biomass_t"]
    assert (total["estimate"], total["cv"]) == pytest.approx((4e4, 0.25))


def test_separators_of_thousands_are_settled_by_the_decimal_mark(tmp_path):
    path = table_file(tmp_path, 'area_km2,P0,D\n"10,000",100,25\n')
    with pytest.raises(api.CruiseFileError, match="setting decimal_mark"):
        api.biomass(path)
    assert api.biomass(path, decimal_mark="point")["total"]["biomass_t"]["estimate"] == 4e4
    path = table_file(tmp_path, "area_km2;P0;D\n10.000;100,0;25\n")
    assert "could separate thousands" in checks(api.biomass(path))
    assert api.biomass(path, decimal_mark="comma")["total"]["biomass_t"]["estimate"] == 4e4


def test_a_chosen_heading_replaces_the_usual_one_and_must_exist():
    rows = [ROW | {"revised": 50}]
    assert api.biomass(rows, columns="P0=revised")["total"]["biomass_t"]["estimate"] == 2e4
    with pytest.raises(api.EstimateError, match="no column has that heading"):
        api.biomass(rows, columns="P0=revized")


def test_typed_values_go_by_their_symbols():
    assert api.biomass(**ROW)["total"] == api.biomass([ROW])["total"]


@pytest.mark.parametrize(
    ("rows", "check"),
    [
        ([ROW | {"region": "A"}, ROW | {"region": "B"}, ROW | {"region": "A+B", "area_km2": 2e4}], "Region A+B: Its"),
        ([ROW | {"region": "Z 0.2"}, ROW | {"region": "Z 0.4", "P0": 120}], "alternative estimates of one region"),
        ([{"P": 1.2, "D": 25}], "If P is in multiples"),
        ([{"P": 1e12, "D": 2500}], "D is 2,500"),
        (pd.DataFrame(CLASSES | EGGS | {"F": [4000, 1e5, 18000], "S": 0.1, "R": 0.5}), "The class of 20 g"),
        (pd.DataFrame(CLASSES | EGGS | {"n": [20000, 50000, 30000], "S": 0.1, "R": 0.5}), "have 100,000 females"),
        ([ROW | {"region": "2018"}, ROW | {"region": "2019"}], "several years (2018, 2019)"),
        (pd.DataFrame(HAULS | EGGS | {"year": [2018, 2018, 2019, 2019]}), "several years (2018, 2019)"),
        (pd.DataFrame(HAULS | EGGS | {"W": [10, 140, 16, 20]}), "Haul b has female_weight_g = 140"),
        (pd.DataFrame(HAULS | EGGS | {"F": [4800, 7100, 7.9, 10300]}), "Haul c has batch_fecundity = 7.9"),
        (pd.DataFrame(HAULS | EGGS | {"n": [10, 2000, 30, 40]}), "Haul b has mature_females = 2,000"),
    ],
)
def test_rows_that_are_unlikely_to_be_what_they_seem_are_a_check(rows, check):
    assert check in checks(api.biomass(rows))


def test_regions_may_share_their_hauls_and_take_their_values_from_several_tables():
    whole = api.biomass(pd.DataFrame(HAULS), **EGGS | {"p0_cv": 0})["total"]
    eggs = [{"region": "A", "P0": 100, "P0_cv": 0}, {"region": "B", "P0": 100, "P0_cv": 0}]
    areas = [{"region": "a", "area_km2": 3000}, {"region": "b", "area_km2": 7000}]
    divided = api.biomass(eggs, areas, pd.DataFrame(HAULS))["total"]
    for name in ("biomass_t", "females"):
        for part in ("estimate", "se"):
            assert divided[name][part] == pytest.approx(whole[name][part])
    with pytest.raises(api.EstimateError, match="each needs its own area_km2"):
        api.biomass(eggs, [{"area_km2": 1e4, "D": 25}])


def test_weight_classes_give_females_and_biomass_with_the_errors_of_a_simulation():
    cvs = {"S": 0.1, "S_cv": 0.04, "R": 0.5, "R_cv": 0.03}
    (region,) = api.biomass(pd.DataFrame(CLASSES), **EGGS | {"p0_cv": 0.05}, **cvs)["regions"]
    # Σpf is 11,200 eggs and Σpw is 21 g.
    assert region["females"]["estimate"] == pytest.approx(1e12 / (0.1 * 11200))
    assert region["biomass_t"]["estimate"] == pytest.approx(1e6 * 21 / (0.1 * 11200 * 0.5))
    random = np.random.default_rng(1)
    shares = random.multinomial(100, [0.2, 0.5, 0.3], 50000) / 100
    eggs, curve, fraction, ratio = random.normal(1, [0.05, 0.05, 0.04, 0.03], (50000, 4)).T
    females = shares * (1e12 * eggs / (0.1 * fraction * curve * (shares @ CLASSES["F"])))[:, None]
    tonnes = females * CLASSES["mid_weight"] / (0.5e6 * ratio[:, None])
    for name, draws in (("females", females), ("biomass_t", tonnes)):
        classes = pd.DataFrame([each[name] for each in region["weight_classes"]])
        assert classes.estimate.sum() == pytest.approx(region[name]["estimate"])
        assert list(classes.se) == pytest.approx(draws.std(axis=0), rel=0.04)
        assert region[name]["se"] == pytest.approx(draws.sum(axis=1).std(), rel=0.04)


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


@pytest.mark.parametrize(
    ("columns", "error"),
    [
        ({"age": [4, 8, 12]}, "could be in days or in hours"),
        ({"age_days": [1, 2, 3], "age_h": [24, 48, 27]}, "not the same age"),
        ({"age_days": [1, 2, 3], "tow": ["1", "2", "Total"]}, "Row 4 is called “Total”"),
    ],
)
def test_ages_that_are_in_doubt_are_refused(columns, error):
    with pytest.raises((api.EstimateError, api.CruiseFileError), match=error):
        api.mortality(pd.DataFrame(columns | {"density": [9, 6, 5]}))


def test_densities_of_stages_and_a_curve_that_one_row_decides_are_checks():
    stages = {"tow": list("aaabbb"), "age_days": [0.3, 0.5, 1.4] * 2, "density": [9, 8, 5, 7, 9, 6]}
    assert "Some rows (3, 6) have nearly the age" in checks(api.mortality(pd.DataFrame(stages)))
    slipped = {"age_h": [10, 22, 34, 46], "Density (eggs/0.05 m2)": [934, 9.22, 6.34, 4.71]}
    assert "times the highest density" in checks(api.mortality(pd.DataFrame(slipped)))


def test_hours_given_as_days_are_a_check():
    assert "head them age_h" in checks(api.mortality(pd.DataFrame({"age_days": [10, 34, 58], "eggs": [9, 6, 5]})))
