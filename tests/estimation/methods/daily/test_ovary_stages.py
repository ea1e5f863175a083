"""Follicles and maturity that are recorded as stages. Every scale here is made up."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from surveys.domain.profile_document import parse_species, species_document
from tests.support import edited, left_out, recommended, region, run, simulated, small_cruise, warning, with_values

W, S = "female_weight_g", "spawning_fraction"
FOLLICLES = {
    "stages": ["A", "B", "C"],
    "clock": "standard",
    "table": ["A 0-24 1 0 0 0", "B 18-6 0.25 0.75 0 0", "B 6-18 0 0.5 0.5 0", "C 0-24 0 0 1 0"],
    "source": "Made up",
}
MATURITY = {"stages": ["I", "II", "III"], "mature": ["II", "III"], "hydrated": ["III"]}
TIMED = (
    "trawl,time,latitude,longitude\nA,2020-05-01 05:59,50,-12\nB,2020-05-02 06:00,50,-12\nC,2020-05-03 23:00,50,-12\n"
)


def with_scales(cruise, **scales):
    return replace(cruise, species=parse_species(species_document(cruise.species) | scales, "profile.toml"))


def staged(follicles=FOLLICLES, trawls=TIMED, keeps_pof=False):
    """The small cruise, whose females of days 0, 1 and 2 are at stages A, B and C."""

    def to_stages(fish):
        stages = fish.pof.map({"0": "A", "1": "b", "2": "C", "none": "None"})
        return fish.assign(follicle_stage=stages, pof=fish.pof if keeps_pof else None)

    return with_scales(edited(small_cruise(trawls=trawls), fish=to_stages), follicles=follicles)


def test_a_stage_and_the_hour_give_the_days():
    # Trawl A has 0.75 of a day-1 female and 0.25 of day 0. Trawl B has half a day-1 female.
    assert region(staged())[S]["estimate"] == pytest.approx(1.25 / (1.25 + 4.75))
    assert region(staged(), spawning_fraction="days_0_1")[S]["estimate"] == pytest.approx((4.25 + 1.25) / 2 / 9)


def test_the_hour_is_on_the_clock_of_the_table():
    # At 12° W, the sun's clock is 48 minutes behind, so trawl B is at night too.
    assert region(staged(FOLLICLES | {"clock": "solar"}))[S]["estimate"] == pytest.approx(1.5 / (1.5 + 4.5))


def test_trawls_that_have_only_dates_are_a_check():
    def all_at_stage_b(fish):
        return fish.assign(follicle_stage=fish.follicle_stage.replace("C", "B"))

    dates_alone = TIMED.replace("05:59", "00:00").replace("06:00", "00:00").replace("23:00", "00:00")
    assert "(A, B, C)" in warning(run(edited(staged(trawls=dates_alone), fish=all_at_stage_b)), "trawls_at_midnight")
    assert not warning(run(edited(staged(), fish=all_at_stage_b)), "trawls_at_midnight")


def test_a_trawl_without_a_time_is_excluded_whole():
    result = run(staged(trawls=TIMED.replace("2020-05-01 05:59", "")))
    assert "hour of capture" in warning(result, "stages_unusable")
    assert left_out(result, "Its follicle stages") == ["A"]
    assert result["regions"][0][S]["estimate"] == pytest.approx(0.5 / (0.5 + 3))


@pytest.mark.parametrize("follicles", [{}, {"stages": FOLLICLES["stages"]}])
def test_without_a_table_only_pof_ages_give_s(follicles):
    result = run(staged(follicles))
    assert "no table of spawning days" in warning(result, "stages_unusable")
    assert result["total"]["biomass_t"] is None
    result = run(staged(follicles, keeps_pof=True))
    assert "POF ages were used" in warning(result, "stages_not_used")
    assert result["regions"][0][S]["estimate"] == pytest.approx(2 / 7)


def test_an_unknown_follicle_stage_is_not_read():
    result = run(edited(staged(), fish=with_values([1], follicle_stage="Z")))
    assert "(trawl A, fish 2) is not on the species' scale: “Z”" in warning(result, "unknown_stage")
    assert result["regions"][0][S]["estimate"] == pytest.approx(1.25 / (1.25 + 3.75))


def test_a_stage_that_rules_out_the_pof_age_is_named():
    assert not warning(run(staged(keeps_pof=True)), "follicles_disagree")
    cruise = edited(staged(keeps_pof=True), fish=with_values([5], follicle_stage="A"))
    assert "(trawl B, fish 2). The stage was used" in warning(run(cruise), "follicles_disagree")
    assert region(cruise, spawning_day_from="recorded")[S]["estimate"] == pytest.approx(2 / 7)


def test_blanks_in_place_of_none_are_a_check():
    def to_stages(fish):
        return fish.assign(follicle_stage=fish.pof.map({"0": "A", "1": "B", "2": "C"}), pof=None)

    assert warning(run(with_scales(edited(simulated(), fish=to_stages), follicles=FOLLICLES)), "all_have_follicles")


def test_stages_recover_a_simulated_spawning_fraction():
    """Females spawn at 22:00 UTC, and a stage lasts about 20 h. The table comes from an experiment on other females."""
    random = np.random.default_rng(1)
    true_fraction = 0.2
    hours = (2, 10, 18)

    def females(hour_of_capture):
        day = random.choice(4, len(hour_of_capture), p=[true_fraction] * 3 + [1 - 3 * true_fraction])
        age_h = (24 * day + (hour_of_capture - 22) % 24) * random.lognormal(0, 0.2, len(day))
        return day, np.where(day == 3, "none", np.array(list("ABCD"))[np.minimum(age_h // 20, 3).astype(int)])

    table = []
    for hour in hours:
        day, stage = females(np.full(20_000, hour))
        for name in "ABCD":
            counts = np.bincount(day[stage == name], minlength=4) + 1e-9
            table.append(f"{name} {(hour - 4) % 24}-{hour + 4} {' '.join(f'{p:.3f}' for p in counts / counts.sum())}")

    cruise = simulated(trawls=50)
    hour_of_trawl = dict(zip(cruise.trawls.trawl, random.choice(hours, 50).tolist(), strict=True))
    times = [datetime(2020, 2, 10, tzinfo=UTC) + timedelta(hours=hour) for hour in hour_of_trawl.values()]

    def to_stages(fish):
        _, stage = females(fish.trawl.map(hour_of_trawl).to_numpy(float))
        return fish.assign(follicle_stage=np.where(fish.sex == "F", stage, None), pof=None, hydrated=False)

    cruise = edited(cruise, fish=to_stages, trawls=lambda trawls: trawls.assign(time=times))
    cruise = with_scales(cruise, follicles={"stages": list("ABCD"), "clock": "utc", "table": table})
    for rule in ("days_0_1", "days_1_2"):
        result = recommended(cruise, spawning_fraction=rule)
        found = result["regions"][0][S]
        assert found["low"] < true_fraction < found["high"]
        assert found["cv"] < 0.06
    verdicts = {diagnostic["code"]: diagnostic["verdict"] for diagnostic in result["diagnostics"]}
    assert verdicts["day_1_against_day_2"] == verdicts["day_0_oversampling"] == "pass"


def with_maturity_stages(**columns):
    def to_stages(fish):
        return fish.assign(maturity_stage=np.where(fish.hydrated.fillna(False), "III", "ii"), **columns)

    return edited(small_cruise(), fish=to_stages)


def test_maturity_stages_fill_blank_maturity_and_hydration():
    cruise = with_maturity_stages(mature=None, hydrated=None)
    assert region(with_scales(cruise, maturity=MATURITY)) == region(small_cruise())
    assert "9 females" in warning(run(cruise), "stages_unusable")


def test_without_a_scale_the_recorded_maturity_is_used():
    result = run(with_maturity_stages())
    assert result["regions"][0] == region(small_cruise())
    assert "no maturity scale" in warning(result, "stages_not_used")


def test_a_maturity_stage_that_contradicts_the_record_or_is_unknown_is_named():
    cruise = with_scales(with_maturity_stages(), maturity=MATURITY)
    cruise = edited(cruise, fish=with_values([0, 1], maturity_stage=["IX", "I"]))
    result = run(cruise)
    assert "(trawl A, fish 1) is not on the species' scale: “IX”" in warning(result, "unknown_stage")
    assert "(trawl A, fish 2). The recorded value was used" in warning(result, "maturity_disagrees")
    assert result["regions"][0][W]["estimate"] == pytest.approx(1980 / 9)
    assert region(cruise, maturity_from="stages")[W]["estimate"] == pytest.approx(1760 / 8)
    assert left_out(run(cruise, maturity_from="stages"), "does not count as mature") == ["A/2"]
