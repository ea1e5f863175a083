"""Data that cannot give a number give a message. `run` fails on any NaN."""

from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.api import EstimateError, estimate
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.settings import OPTIONS, PRESETS
from estimation.reports.daily.figures import result_figures
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.pipeline import summary_of
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.terminal import result_text
from tests.support import edited, run, simulated, small_cruise, warning, with_values

NOON = datetime(2020, 2, 1, 20, tzinfo=UTC)
STAGES = [f"stage_{n}" for n in range(1, 12)]


def without_eggs(tows):
    return tows.assign(**dict.fromkeys([*STAGES, "disintegrated", "total_eggs"], 0.0))


def eggs_only_in(stage):
    return lambda tows: without_eggs(tows).assign(**{stage: 5 * tows.stratum, "total_eggs": np.nan})


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (without_eggs, "No tow has an egg, out of 200 tows"),
        (
            lambda tows: eggs_only_in("stage_3")(tows).assign(time=NOON, temperature_c=15),
            "mortality fit failed.*did not converge",
        ),
        (eggs_only_in("disintegrated"), "staged egg"),
        (lambda tows: tows.assign(stratum=0), "No tow of stratum 1 has an egg"),
        (lambda tows: tows.assign(temperature_c=np.nan), "temperature is blank"),
        (lambda tows: tows.assign(sampled_area_m2=np.nan), "Neither the sampled area"),
        (lambda tows: tows.assign(latitude=30.0, station_area_km2=np.nan), "on one line"),
        (lambda tows: tows.assign(longitude=tows.longitude + 20, station_area_km2=np.nan), "lies on land"),
        (with_values([4], longitude=122.0), r"1 tow \(5\) is more than 60°"),
    ],
)
def test_no_production(edit, message):
    with pytest.raises(EstimateError, match=message):
        run(edited(simulated(), tows=edit))


@pytest.mark.parametrize(
    ("edits", "code", "missing"),
    [
        ({"fish": lambda f: f[:0], "trawls": lambda t: t[:0]}, "no_adults", "female_weight_g"),
        ({"fish": lambda f: f[f.trawl == "1"], "trawls": lambda t: t[:1]}, "too_few_trawls", "female_weight_g"),
        ({"fish": lambda f: f[f.trawl == "1"]}, "too_few_trawls", "spawning_fraction"),
        ({"fish": lambda f: f[f.hydrated.ne(True).fillna(True)]}, "no_hydrated_females", "batch_fecundity"),
        ({"fish": lambda f: f.drop(f.index[f.batch_fecundity.notna()][2:])}, "fecundity_fit_failed", "batch_fecundity"),
        ({"fish": lambda f: f[f.pof != "1"]}, "no_spawning_females", "spawning_fraction"),
        ({"fish": lambda f: f.assign(pof=None)}, "too_few_trawls", "spawning_fraction"),
        ({"fish": lambda f: f[f.sex == "F"]}, "too_few_trawls", "sex_ratio"),
        ({"trawls": lambda t: t.assign(males_counted=0)}, "one_sex_only", "sex_ratio"),
    ],
)
def test_no_biomass_but_still_production(edits, code, missing):
    result = run(edited(simulated(), **edits))
    assert warning(result, code)
    assert result["regions"][0][missing] is None
    assert result["total"]["biomass_t"] is None
    assert result["total"]["daily_egg_production"] == run(simulated())["total"]["daily_egg_production"]
    assert "Not estimated" in result_text(DailyResult.from_stored(result))


def test_a_negative_z_is_reported_and_flagged():
    result = run(edited(simulated(), tows=lambda t: t.assign(stage_9=t.stage_9 + 8 * t.stratum, total_eggs=np.nan)))
    assert result["regions"][0]["z_per_day"]["estimate"] < 0
    assert result["total"]["biomass_t"]
    assert "negative" in warning(result, "negative_z")


def test_temperatures_beyond_the_curve_are_named():
    row = simulated().tows.stratum.idxmax()
    result = run(edited(simulated(), tows=with_values([row], temperature_c=25.0)))
    assert f"{row + 1} at 25 °C" in warning(result, "temperature_out_of_range")
    frozen = run(edited(small_cruise(), tows=with_values([2], temperature_c=-1.0)))
    assert "(3) is 0 °C or less" in warning(frozen, "temperature_out_of_range")


def test_doubtful_records_are_named():
    rich = simulated().tows.total_eggs.idxmax()
    for edit, code in (
        (with_values([rich], stratum=0), "eggs_in_stratum_0"),
        (with_values([rich], total_eggs=1.0), "counts_differ"),
        (with_values([rich], longitude=-119.5, latitude=36.0), "tow_on_land"),
        (with_values([rich], station_area_km2=None), "area_computed"),
        (with_values([rich], sampled_area_m2=0.0005), "odd_sampled_area"),
        (with_values([rich], latitude=25.0), "lonely_tow"),
    ):
        assert f"({rich + 1})" in warning(run(edited(simulated(), tows=edit)), code)
    in_m2 = edited(simulated(), tows=lambda tows: tows.assign(station_area_km2=tows.station_area_km2 * 1000))
    assert "km²" in warning(run(in_m2), "areas_differ")
    assert "hatching" in warning(run(simulated(temperature_c=18)), "hatching_within_age_limits").lower()
    assert [entry["code"] for entry in run(simulated())["warnings"]] == ["narrow_interval"]


@pytest.mark.parametrize(
    ("edits", "settings", "code"),
    [
        ({"fish": with_values(lambda f: f.pof == "none", pof=None)}, {}, "no_female_without_follicles"),
        ({"fish": with_values([3], weight_g=1300.0)}, {}, "odd_weight"),
        ({"tows": lambda tows: tows.assign(time=NOON)}, {}, "one_clock_time"),
        ({}, {"min_age_h": 0}, "unfinished_spawning"),
        (
            {"fish": with_values(lambda f: (f.pof == "2") & (f.index > 60), pof="none")},
            {"spawning_fraction": "days_1_2"},
            "days_differ",
        ),
    ],
)
def test_slips_that_move_the_number_reach_the_summary(edits, settings, code):
    result = run(edited(simulated(), **edits), **settings)
    assert SERIOUS_WARNINGS[code] in str(summary_of(DailyResult.from_stored(result)).points[-1].text)


def test_days_1_and_2_need_both_days():
    result = run(
        edited(simulated(), fish=with_values(lambda f: f.pof == "2", pof="none")), spawning_fraction="days_1_2"
    )
    assert "day-2" in warning(result, "no_spawning_females")
    assert result["total"]["biomass_t"] is None


@given(
    seed=st.integers(0, 10**6),
    settings=st.fixed_dictionaries(
        {}, optional={n: st.sampled_from(list(o.choices)) for n, o in OPTIONS.items() if o.choices}
    ),
    is_mackerel=st.booleans(),
    preset=st.sampled_from(list(PRESETS)),
)
def test_any_thinned_cruise_gives_a_report_or_a_message(seed, settings, is_mackerel, preset):
    random = np.random.default_rng(seed)

    def thin(frame):
        frame = frame.sample(max(1, round(len(frame) * random.choice([0.05, 0.3, 1, 1]))), random_state=random)
        for name in frame.columns.difference(["tow", "trawl", "fish", "time", "latitude", "longitude", "left_out"]):
            frame[name] = frame[name].mask(random.random(len(frame)) < random.choice([0] * 12 + [0.3, 0.3, 1]))
        return frame.assign(left_out=np.where(random.random(len(frame)) < 0.05, "A reason", None))

    def regions(frame):
        return frame.assign(region=random.choice(["a", "b", None], len(frame))) if seed % 3 == 0 else frame

    cruise = small_cruise() if is_mackerel else simulated(tows=60, trawls=8)
    cruise = edited(cruise, tows=lambda tows: regions(thin(tows)), fish=thin, trawls=regions)
    stated = {"z_per_day": 0.3, "z_se_per_day": 0.1}
    settings |= {"fixed": stated, "prior": stated, "earlier": {"earlier_z": "0 +- 1; 0.5 +- 0.2"}}.get(
        settings.get("z_source"), {}
    )
    settings |= {"bootstrap": 5 if seed % 2 else None}
    try:
        result = estimate(cruise, preset, settings, sensitivity=seed % 7 == 0)
    except EstimateError as error:
        text = str(error)
    else:
        text = result_text(DailyResult.from_stored(result)) + "".join(
            str(figure.caption) for figure in result_figures(DailyResult.from_stored(result))
        )
        assert result_tables(DailyResult.from_stored(result))
    assert len(text) > 30
    assert not {"nan", "inf"} & set(text.lower().split())
