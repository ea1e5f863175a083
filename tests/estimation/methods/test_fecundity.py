"""Realised fecundity, against sums done by hand, the working group's figures and a simulated truth."""

import math
from dataclasses import replace
from datetime import date

import pytest

from estimation.calculation import calculate
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity.for_season import realised_fecundity, season_settings, warn_of_stated_fecundity
from estimation.methods.fecundity.simulation import Population, simulated_females
from estimation.reports.pipeline import data_tables_of, report_of
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.files.mapped import read_tables
from tests.support import shared

# Her Fulton's K is 0.625 and her gonad index 10%, and each oocyte in her tissue stands for 2 in a gram of her.
SIZE = {"length_mm": 400, "weight_g": 400, "gonad_weight_g": 40}
NO_ATRESIA = dict.fromkeys(
    ("yv_points", "yv_profiles", "yv_yg_points", "yv_yg_profiles", "yg_points", "yg_profiles"), 0
)


def counted(name, oocytes, **changes):
    screening = {"passed_histology": True, "passed_whole_mount": True, "oocyte_diameter_p95_um": 600}
    return {"female": name, **SIZE, **screening, "tissue_weight_mg": 50, "oocytes": oocytes, **changes}


def read(name, atretic=True, **changes):
    return {"female": name, **SIZE, "spawning": True, "early_alpha_atresia": atretic, **changes}


def sectioned(name, **counts):
    return read(name, **{"field_area_cm2": 0.25, "pictures": 2, "usable_points": 1000, **NO_ATRESIA, **counts})


COUNTS = [counted("c1", 500), counted("c2", 600), counted("c3", 1000)]
# 0.72 × 0.1 × 4^1.5 / √0.01 = 5.76, and 5.76 + 0.72 × 0.1 × 16^1.5 / √0.04 = 28.8.
STEREOLOGY = [
    sectioned("s1", yv_points=10, yv_profiles=2),
    sectioned("s2", yg_points=10, yg_profiles=2, yv_yg_points=40, yv_yg_profiles=8),
    sectioned("s3"),
]
HEALTHY = [read(f"h{number}", atretic=False) for number in range(9)]
ALL = [*COUNTS, *STEREOLOGY, *HEALTHY]
INTENSITY = (5.76 * 28.8 * 0.1) ** (1 / 3)


def cruise_of(rows, code="F", species="atlantic-mackerel", **header):
    profile = built_in_species()[species]
    return CruiseTables(code, profile, "UTC", **frames_of(profile, {"fecundity_females": rows}), **header)


def estimate(*cruises, **settings):
    tables = [cruise_of(cruise) if isinstance(cruise, list) else cruise for cruise in cruises]
    return calculate("fecundity", tables, {"bootstrap": 50, **settings})


def checks(result):
    return {warning.code for warning in result.warnings if warning.is_check}


def reasons(result):
    return {name: entry.reason.code.removeprefix("unused.") for entry in result.left_out for name in entry.identifiers}


def test_each_part_is_the_sum_done_by_hand():
    result = estimate(ALL)
    assert result.potential_fecundity_per_g.estimate == pytest.approx(1200)
    assert result.atresia_prevalence.estimate == 0.25
    assert result.atresia_intensity_per_g.estimate == pytest.approx(INTENSITY)
    assert result.realised_fecundity_per_g.estimate == pytest.approx(1200 - INTENSITY * 0.25 * 8)
    assert result.total.biomass_t is None
    others = [(other.choice, other.atresia_intensity_per_g) for other in result.alternatives]
    assert others[2:4] == [
        ("zeros_excluded", pytest.approx(math.sqrt(5.76 * 28.8))),
        ("arithmetic_intensity", pytest.approx(11.52)),
    ]
    assert type(result).from_stored(result.to_stored()) == result
    assert len(data_tables_of(result)["females"].rows) == len(ALL)


@pytest.mark.parametrize(
    ("settings", "realised"),
    [
        ({"potential_average": "mean"}, 1400 - 2 * INTENSITY),
        ({"intensity_average": "arithmetic"}, 1200 - 2 * 11.52),
        ({"intensity_average": "arithmetic", "stereology_coefficient": 1.44}, 1200 - 4 * 11.52),
        ({"zero_intensity_per_g": ""}, 1200 - 2 * math.sqrt(5.76 * 28.8)),
        ({"zero_intensity_per_g": 0.8}, 1200 - 4 * INTENSITY),
        ({"spawning_days": 80, "atresia_days": 5}, 1200 - 4 * INTENSITY),
    ],
)
def test_every_constant_is_a_setting(settings, realised):
    result = estimate(ALL, **settings)
    assert result.realised_fecundity_per_g.estimate == pytest.approx(realised)
    assert report_of(result).blocks


def test_each_female_who_is_not_used_has_her_reason():
    refused = [
        counted("failed_histology", 9, passed_histology=False),
        counted("failed_whole_mount", 9, passed_whole_mount=False),
        counted("no_histology", 9, passed_histology=None),
        counted("no_whole_mount", 9, passed_whole_mount=None),
        counted("incomplete_count", None),
        counted("no_oocytes", 0),
        counted("female_not_weighed", 9, gonad_weight_g=None),
        counted("heavy_ovary", 9, gonad_weight_g=400),
        counted("no_length", 9, length_mm=None),
        counted("low_k", 9, length_mm=440),
        counted("high_k", 9, length_mm=320),
        counted("low_gonad_index", 9, gonad_weight_g=3.9),
        counted("high_gonad_index", 9, gonad_weight_g=101),
        counted("no_diameter", 9, oocyte_diameter_p95_um=None),
        counted("small_oocytes", 9, oocyte_diameter_p95_um=399),
        counted("by_biologist", 9, left_out="Thawed"),
        read("not_spawning", spawning=False),
        read("spawning_unknown", spawning=None),
        read("atresia_unread", atretic=None),
        sectioned("not_atretic", atretic=False),
        sectioned("incomplete_stereology", yg_points=None),
        sectioned("too_many_points", yg_points=1001, yg_profiles=9),
        sectioned("profiles_without_points", yg_profiles=1),
    ]
    on_the_limits = [
        counted("k", 750, weight_g=320, gonad_weight_g=3.2, oocyte_diameter_p95_um=400),
        counted("g", 750, gonad_weight_g=100),
    ]
    result = estimate([*ALL, *refused, *on_the_limits])
    assert reasons(result) == {row["female"]: row["female"] for row in refused}
    assert result.potential_fecundity_per_g.estimate == pytest.approx(1200)
    assert result.atresia_intensity_per_g.estimate == pytest.approx(INTENSITY)
    assert "females_lost" in checks(result)
    assert [entry.reason for entry in result.exclusions] == ["Thawed"]


def test_a_laboratory_that_does_less_can_turn_the_screening_off():
    rows = [row | {"passed_whole_mount": None, "length_mm": None, "oocyte_diameter_p95_um": None} for row in COUNTS]
    with pytest.raises(EstimateError, match=r"3 females were excluded .* whole-mount screening is blank"):
        estimate(rows)
    result = estimate(rows, screenings="histology", min_fulton_k="", max_fulton_k="", min_oocyte_diameter_um="")
    assert result.females.potential == 3


@pytest.mark.parametrize(
    ("rows", "missing"),
    [
        (COUNTS, ["Prevalence of atresia", "Intensity of atresia"]),
        ([*COUNTS, *HEALTHY, read("a"), STEREOLOGY[0]], ["Intensity of atresia"]),
        ([*COUNTS, *(row | {"spawning": None} for row in STEREOLOGY)], ["Prevalence of atresia"]),
        ([*STEREOLOGY, *HEALTHY], ["Oocyte counts"]),
    ],
)
def test_what_was_not_measured_is_never_no_loss(rows, missing):
    result = estimate(rows)
    assert result.realised_fecundity_per_g is None
    assert [str(entry.input) for entry in result.missing] == missing
    assert "fecundity_incomplete" in checks(result)
    assert str(report_of(result).summary.figures[0].value) == "Not estimated"
    assert realised_fecundity([cruise_of(rows)], WarningLog()) is None
    with pytest.raises(EstimateError, match="no realised fecundity"):
        season_settings(result, "A run")


def test_a_prevalence_of_none_or_of_all_is_a_check():
    result = estimate([*COUNTS, *HEALTHY])
    assert result.realised_fecundity_per_g.estimate == pytest.approx(1200)
    assert "no_atretic_female" in checks(result)
    assert report_of(result).blocks
    assert "all_atretic" in checks(estimate([*COUNTS, *STEREOLOGY]))


def test_a_loss_of_everything_is_refused():
    with pytest.raises(EstimateError, match="area of a picture is in cm²"):
        estimate([*COUNTS, *HEALTHY, *(row | {"field_area_cm2": 1e-4} for row in STEREOLOGY)])


def test_another_species_is_told_that_the_constants_are_mackerels():
    anchovy = cruise_of(ALL, species="northern-anchovy")
    [warning] = [each for each in estimate(anchovy, spawning_days=90).warnings if each.code == "mackerel_constants"]
    assert warning.is_check
    assert "atresia_days" in str(warning.message)
    assert "spawning_days" not in str(warning.message)
    assert "mackerel_constants" not in checks(estimate(anchovy, constants_source="Our own study"))
    assert "mackerel_constants" not in checks(estimate(ALL))


def test_preserved_females_give_the_fecundity_of_live_weight():
    result = estimate(cruise_of(ALL, species="northern-anchovy", weights="preserved"))
    assert result.potential_fecundity_per_g.estimate == pytest.approx(1200 * 1.043)
    assert "females_gain_unknown" in checks(estimate(cruise_of(ALL, weights="preserved")))


def test_the_females_of_several_cruises_are_pooled():
    first, second = cruise_of(ALL[::2], "A"), cruise_of(ALL[1::2], "B")
    pooled = estimate(first, second, cruise_of([], "C")).realised_fecundity_per_g
    assert pooled.estimate == pytest.approx(estimate(ALL).realised_fecundity_per_g.estimate)
    assert estimate(second, first).realised_fecundity_per_g == pooled
    assert "repeated_females" in checks(estimate(first, replace(first, code="B")))


def test_a_season_is_told_when_the_females_are_of_another_year():
    def codes(cruise):
        warning_log = WarningLog()
        assert realised_fecundity([cruise], warning_log, [2019]).value == pytest.approx(1200 - 2 * INTENSITY)
        return {warning.code for warning in warning_log.warnings} & {"female_years", "female_year_unknown"}

    assert codes(cruise_of(ALL)) == {"female_year_unknown"}
    assert codes(cruise_of([row | {"year": 2022} for row in ALL])) == {"female_years"}
    assert codes(cruise_of(ALL, start_date=date(2019, 3, 1))) == set()


def test_the_bootstrap_is_seeded_and_agrees_with_the_formulas():
    cruise = simulated_females(built_in_species()["atlantic-mackerel"], Population(), seed=1)
    result = estimate(cruise, bootstrap=400, resampling="females")
    prevalence = result.atresia_prevalence
    binomial_se = math.sqrt(prevalence.estimate * (1 - prevalence.estimate) / result.females.spawning)
    assert prevalence.se == pytest.approx(binomial_se, rel=0.1)

    by_haul = estimate(cruise)
    assert by_haul.realised_fecundity_per_g.se > result.realised_fecundity_per_g.se
    for name, truth in cruise.truth.items():
        assert abs(getattr(by_haul, name).estimate - truth) < 3 * getattr(by_haul, name).se
    shuffled = replace(cruise, fecundity_females=cruise.fecundity_females[::-1])
    assert estimate(shuffled).realised_fecundity_per_g == by_haul.realised_fecundity_per_g
    assert estimate(cruise, seed=2).realised_fecundity_per_g.se != by_haul.realised_fecundity_per_g.se
    assert checks(by_haul) == set()


def test_one_haul_does_not_give_an_error_of_zero():
    result = estimate([row | {"haul": "1"} for row in ALL])
    assert result.realised_fecundity_per_g.se == estimate(ALL).realised_fecundity_per_g.se > 0
    assert "few_female_hauls" in checks(result)


def test_the_2022_mackerel_give_the_working_groups_figures():
    paths = [shared(f"data/raw/mackerel2022_{name}.csv") for name in ("histology", "oocyte_counts", "atresia")]
    result = estimate(*read_tables({path.name: path.read_bytes() for path in paths}, {}, [], default_code="2022"))
    assert round(result.potential_fecundity_per_g.estimate) == 1313
    assert round(result.atresia_prevalence.estimate, 4) == 0.2803
    assert round(result.atresia_intensity_per_g.estimate, 2) == 20.08
    assert round(result.atretic_loss_per_g.estimate, 2) == 45.02
    assert round(result.realised_fecundity_per_g.estimate) == 1268
    counts = result.females
    assert (counts.potential, counts.atretic, counts.spawning, counts.intensity) == (396, 243, 867, 74)
    assert round(result.alternatives[2].atresia_intensity_per_g, 1) == 29.5
    assert checks(result) == set()


def test_a_slip_that_all_the_mackerel_share_is_a_check():
    assert "unusual_fecundity" not in checks(estimate(ALL))
    for slip in ({"tissue_weight_mg": 250}, {"field_area_cm2": 2.5}):
        rows = [row | {name: value for name, value in slip.items() if name in row} for row in ALL]
        assert "unusual_fecundity" in checks(estimate(rows))
        assert "unusual_fecundity" not in checks(estimate(cruise_of(rows, species="horse-mackerel")))


def test_hauls_that_are_partly_blank_are_noted():
    result = estimate([COUNTS[0] | {"haul": "1"}, *ALL[1:]])
    assert any("for 2 of the 3 females" in str(warning.message) for warning in result.warnings)


def test_a_season_inherits_the_doubts_of_the_run_whose_fecundity_it_takes():
    result = estimate([row | {"year": 2022} for row in ALL])
    doubts = season_settings(result, "Run 1", egg_years={2019})["fecundity_doubts"]
    assert "Checks" in doubts
    assert "are of 2022, but the eggs are of 2019" in doubts

    mackerel = built_in_species()["atlantic-mackerel"]
    for per_g, text, codes in (
        (1268, None, []),
        (1268, doubts, ["fecundity_doubted"]),
        (1.268, None, ["unusual_fecundity"]),
    ):
        warning_log = WarningLog()
        warn_of_stated_fecundity(mackerel, per_g, text, warning_log)
        assert [warning.code for warning in warning_log.warnings] == codes
