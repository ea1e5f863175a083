"""One slip among simulated females gives one flag, which names its column."""

from dataclasses import replace

import pytest

from estimation.methods.fecundity.simulation import Population, simulated_females
from surveys.domain.built_in_species import built_in_species
from surveys.domain.plausibility.checking import check_cruise

CRUISE = simulated_females(built_in_species()["atlantic-mackerel"], Population(hauls=8), seed=1)


def flags_after(column, factor, every_row=False):
    females = CRUISE.fecundity_females.copy()
    rows = females.index[females[column] > 0]
    females.loc[rows if every_row else rows[0], column] *= factor
    return check_cruise(replace(CRUISE, fecundity_females=females))


def test_clean_females_have_no_flag():
    assert check_cruise(CRUISE) == []


@pytest.mark.parametrize("every_row", [False, True])
@pytest.mark.parametrize(
    ("column", "factor"),
    [
        ("weight_g", 1000),
        ("length_mm", 0.1),
        ("gonad_weight_g", 0.001),
        ("oocyte_diameter_p95_um", 0.001),
        ("tissue_weight_mg", 0.001),
        ("field_area_cm2", 100),
    ],
)
def test_a_wrong_unit_is_flagged_once(column, factor, every_row):
    [flag] = flags_after(column, factor, every_row)
    assert (flag.columns[0], flag.key is None, flag.affects_estimate) == (column, every_row, True)


@pytest.mark.parametrize(
    ("column", "factor", "code"),
    [
        ("gonad_weight_g", 1000, "female.heavy_ovary"),
        ("oocytes", 10, "female.unusual_potential"),
        ("yv_points", 1000, "female.too_many_points"),
        ("yv_points", 0, "female.no_points"),
        ("yv_profiles", 20, "female.more_profiles"),
    ],
)
def test_other_slips(column, factor, code):
    assert [flag.message.code for flag in flags_after(column, factor)] == [code]


@pytest.mark.parametrize(("step", "affects_estimate"), [(1000, False), (5, True)])
def test_unusual_counts_bear_on_the_estimate_if_they_move_the_median(step, affects_estimate):
    females = CRUISE.fecundity_females.copy()
    females.loc[females.index[females.oocytes > 0][::step], "tissue_weight_mg"] *= 8
    flags = check_cruise(replace(CRUISE, fecundity_females=females))
    assert {flag.affects_estimate for flag in flags} == {affects_estimate}


@pytest.mark.parametrize(("name", "weight_factor", "flag_count"), [("f-1", 1, 1), ("F1", 1.1, 0), ("F0-1", 1, 0)])
def test_a_female_whose_name_is_written_in_two_ways_is_flagged(name, weight_factor, flag_count):
    females = CRUISE.fecundity_females.copy()
    females.loc[1] = females.loc[0]
    females.loc[1, ["female", "weight_g"]] = [name, females.weight_g[0] * weight_factor]
    flags = check_cruise(replace(CRUISE, fecundity_females=females))
    assert [flag.message.code for flag in flags] == ["female.same_name"] * flag_count
