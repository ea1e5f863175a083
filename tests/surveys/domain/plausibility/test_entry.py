"""The same checks on a record that is being entered, with little or nothing beside it."""

from datetime import UTC, datetime

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.nets import area_from_gear_m2
from surveys.domain.plausibility.checking import check_entry
from surveys.domain.plausibility.flags import Severity
from surveys.domain.plausibility.survey import Survey

ANCHOVY = built_in_species()["northern-anchovy"]
FEMALE = {"trawl": "1", "fish": "1", "sex": "F", "weight_g": 14.0, "gonad_weight_g": 2.0, "hydrated": True}
BONGO = {"gear": "B", "vertical": False, "mouth_area_m2": 0.3, "flowmeter_m_per_rev": 0.03, "flowmeter_digits": 5}


def flags(table, *entered, **context):
    return check_entry(ANCHOVY, table, entered, context)


def tow(code, hour=None, **cells):
    time = hour and datetime(2020, 2, 1, hour, tzinfo=UTC)
    return {"tow": code, "time": time, "latitude": 33.0, "longitude": -120.0, **cells}


def metered(code, start, end):
    return tow(code, gear="B", depth_m=70.0, flowmeter_start=start, flowmeter_end=end)


@pytest.mark.parametrize(
    ("cells", "column", "severity"),
    [
        ({"weight_g": 9999}, "weight_g", Severity.DOUBTFUL),
        ({"weight_g": 0.012, "gonad_weight_g": None}, "weight_g", Severity.DOUBTFUL),
        ({"length_mm": 12}, "length_mm", Severity.DOUBTFUL),
        ({"length_mm": 245}, "weight_g", Severity.DOUBTFUL),
        ({"batch_fecundity": 7}, "batch_fecundity", Severity.DOUBTFUL),
        ({"batch_fecundity": 0}, "batch_fecundity", Severity.IMPOSSIBLE),
        ({"gonad_weight_g": 14.0}, "gonad_weight_g", Severity.IMPOSSIBLE),
    ],
)
def test_one_fish_is_judged_alone(cells, column, severity):
    (flag,) = flags("fish", FEMALE | cells)
    assert (flag.key, flag.columns[0], flag.severity) == (("1", "1"), column, severity)
    assert flags("fish", FEMALE | {"length_mm": 120, "batch_fecundity": 7000}) == []


def test_each_entered_fish_has_its_own_flag_and_the_others_have_none():
    in_kg = [{"trawl": "1", "fish": str(number), "weight_g": 0.012} for number in range(12)]
    assert [flag.key[1] for flag in flags("fish", *in_kg[2:], fish=in_kg)] == [str(number) for number in range(2, 12)]


def test_a_tissue_sample_cannot_outweigh_its_ovary():
    sample = {"trawl": "1", "fish": "1", "sample_weight_g": 0.04, "hydrated_oocytes": 140}
    assert flags("ovary_samples", sample, fish=[FEMALE]) == []
    (flag,) = flags("ovary_samples", sample | {"sample_weight_g": 40}, fish=[FEMALE])
    assert flag.severity == Severity.IMPOSSIBLE
    assert str(flag.message) == "The tissue samples weigh 40 g, but the whole ovary weighs 2 g."


def test_swapped_readings_are_named_and_a_true_rollover_passes():
    assert flags("tows", metered("1", 96_000, 3000), gears=[BONGO]) == []
    (flag,) = flags("tows", metered("1", 19_000, 12_000), gears=[BONGO])
    assert "rollover of 93,000 revolutions. Swapped, they give 7,000." in str(flag.message)


def test_a_long_tow_may_roll_over_by_most_of_the_dial():
    others = [metered(str(number), 1000, 61_000 + number) for number in range(2, 6)]
    assert flags("tows", metered("1", 70_000, 32_000), gears=[BONGO], tows=others) == []


@pytest.mark.parametrize("readings", [(96_000, 3000), (1000, 8000), (912_000, 4000)])
def test_the_checks_see_the_area_that_an_estimate_uses(readings):
    row = metered("1", *readings)
    survey = Survey(ANCHOVY, {"tows": [row], "gears": [BONGO]})
    assert survey.sampled_areas_m2[0] == pytest.approx(area_from_gear_m2(row, BONGO))


def test_a_tow_far_from_the_last_is_flagged_whatever_its_time():
    (flag,) = flags("tows", tow("2", longitude=120.0), tows=[tow("1")])
    assert "The sign of the longitude looks wrong." in str(flag.message)
    (flag,) = flags("tows", tow("2", latitude=-9.0, longitude=52.0), tows=[tow("1", latitude=52.0, longitude=-9.0)])
    assert "look swapped" in str(flag.message)


def test_a_tow_is_judged_against_the_one_before_and_the_one_after():
    (flag,) = flags("tows", tow("2", 3, latitude=34.0), tows=[tow("1", 2)])
    assert str(flag.message) == "This tow is 111 km from tow 1, which was made 1.0 h earlier."
    assert flag.values == [[33.0, -120.0, "2020-02-01 02:00:00+00:00"], [34.0, -120.0, "2020-02-01 03:00:00+00:00"]]
    (flag,) = flags("tows", tow("2", 1, latitude=34.0), tows=[tow("1", 2)])
    assert "1.0 h later" in str(flag.message)
    assert flags("tows", tow("2", 8, latitude=34.0), tows=[tow("1", 2)]) == []
