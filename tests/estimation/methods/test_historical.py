from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from estimation.api import EstimateError, analyse, read_analysis, simulate_for
from estimation.methods.historical.corrections import is_daylight
from estimation.methods.historical.length_classes import days_since_hatching
from estimation.methods.historical.means import fit_negative_binomial
from estimation.methods.historical.result import HistoricalResult
from estimation.methods.historical.survival import Pareto, early_mortality
from estimation.reports.historical.report import REPORT
from surveys.domain.species import Larvae
from tests.support import edited, shared


@cache
def series():
    return simulate_for("historical")


def one_year(changes=None, **settings):
    return analyse("historical", [edited(series()[0][0], **(changes or {}))], series()[1] | settings)


def p0(result):
    return result["years"][0]["series_1"]["p0_per_m2"]


def test_simulated_years_give_their_truth():
    cruises, settings = series()
    years = analyse("historical", cruises, settings)["years"]
    for key, found, tolerance in (
        ("p0_per_m2", [year["series_1"]["p0_per_m2"] for year in years], 0.12),
        ("alpha_per_day", [year["series_1"]["alpha_per_day"] for year in years], 0.15),
        ("beta", [year["beta"] for year in years], 0.05),
    ):
        pairs = list(zip(found, (cruise.truth[key] for cruise in cruises), strict=True))
        assert np.mean([q["estimate"] / truth for q, truth in pairs]) == pytest.approx(1, abs=tolerance)
        assert sum(q["low"] < truth < q["high"] for q, truth in pairs) >= 5
    for year in years:
        assert year["projected_census_per_m2"] == pytest.approx(year["census_per_m2"]["estimate"], rel=0.05)


def test_the_weighted_negative_binomial_is_the_maximum_of_scipys_likelihood():
    random = np.random.default_rng(1)
    sizes = random.uniform(0.2, 5, 80)
    counts = random.poisson(3 * sizes * random.gamma(0.5, 2, 80)).astype(float)

    def misfit(logs):
        mean, k = np.exp(logs)
        return -stats.nbinom.logpmf(counts, k, k / (k + mean * sizes)).sum()

    best = np.exp(optimize.minimize(misfit, [0, 0]).x)
    assert fit_negative_binomial(counts, sizes) == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize("alpha", [-0.6, 0, 0.4])
def test_alpha_is_solved_on_either_side_of_zero_with_its_derivatives(alpha):
    stock, production = integrate.quad(lambda t: 5 * np.exp(-alpha * t), 0, 3)[0], 5 * np.exp(-3 * alpha)
    *found, gradient = early_mortality(stock, production, 3)
    assert found == pytest.approx([alpha, 5], abs=1e-8)
    moved = [early_mortality(stock + 1e-3 * a, production + 1e-3 * b, 3)[:2] for a, b in ((1, 0), (0, 1))]
    assert gradient == pytest.approx((np.array(moved) - found).T / 1e-3, rel=5e-3)


@pytest.mark.parametrize("beta", [0.8, 1, 2.2])
def test_the_census_is_the_integral_of_the_curve(beta):
    curve = Pareto(3.0, 2.0, beta, None, None)
    assert curve.standing_stock(30) == pytest.approx(integrate.quad(curve.at, 3, 30)[0])


def test_a_negative_alpha_is_given_and_flagged():
    result = one_year({"tows": lambda tows: tows.assign(total_eggs=tows.total_eggs / 5)})
    assert result["years"][0]["series_1"]["alpha_per_day"]["high"] < 0
    assert any(w["code"] == "negative_alpha_1" and "2011" in w["message"] for w in result["warnings"])


def test_regions_are_weighted_by_area_and_an_unsampled_one_is_not_zero_unless_asked():
    tows = series()[0][0].tows
    means = (tows.total_eggs / tows.sampled_area_m2 / 0.3).groupby(tows.region).mean()
    stock = 0.2 * means["Inshore"] + 0.3 * means["Middle"] + 0.5 * means["Offshore"]
    more = series()[1]["regions"] + "; Beyond: 20000"
    found = [
        one_year(**settings) for settings in ({}, {"regions": more}, {"regions": more, "unsampled_regions": "zero"})
    ]
    assert [r["years"][0]["eggs_per_m2"]["estimate"] for r in found] == pytest.approx([stock, stock, 0.8 * stock])
    assert found[1]["years"][0]["flags"] == ["unsampled_region"]


def test_a_raising_factor_overrules_the_gear_and_adds_its_error():
    plain, raised = (
        one_year(**s)["years"][0]["eggs_per_m2"] for s in ({}, {"egg_raising": "Bongo 2011 to 2012: 10 +- 2"})
    )
    assert (raised["estimate"], raised["cv"]) == pytest.approx((3 * plain["estimate"], np.hypot(plain["cv"], 0.2)))


def test_measured_larvae_stand_for_the_whole_jar():
    halved = one_year({"larvae": lambda larvae: larvae.assign(larvae=larvae.larvae / 2)})
    assert p0(halved)["estimate"] == pytest.approx(p0(one_year())["estimate"], rel=0.02)


@pytest.mark.parametrize(
    ("name", "missing"),
    [("larva_retention", "Extrusion of larvae"), ("day_catch", "Avoidance"), ("live_length_mm", "Shrinkage")],
)
def test_a_correction_is_never_invented_and_the_settings_can_give_it(name, missing):
    blank = {"gears": lambda gears: gears.assign(**{name: None})}
    without = one_year(blank)
    assert without["missing"][0]["input"].startswith(missing)
    assert without["years"][0]["beta"]["estimate"] != pytest.approx(
        one_year()["years"][0]["beta"]["estimate"], rel=0.01
    )
    assert p0(one_year(blank, **{name: series()[0][0].gears[name][0]})) == p0(one_year())


def test_without_growth_or_temperature_the_standing_stock_remains():
    no_temperature = {"tows": lambda tows: tows.assign(temperature_c=np.nan)}
    for result, missing in (
        (one_year(growth=None), "Growth curve of the larvae"),
        (one_year(no_temperature), "Temperatures"),
    ):
        assert [entry["input"] for entry in result["missing"]] == [missing]
        assert result["years"][0]["series_1"] is None
        assert result["years"][0]["eggs_per_m2"] == one_year()["years"][0]["eggs_per_m2"]
    assert p0(one_year(no_temperature, temperature_c=series()[0][0].tows.temperature_c[0])) == pytest.approx(
        p0(one_year())
    )


def test_only_the_yolk_sac_days_follow_temperature():
    larvae = Larvae(
        growth="3: 0; 4: 4; 8: 12", yolk_sac_live_mm=4, growth_temperature_c=15, yolk_sac_rate_per_c=np.log(0.5)
    )
    found = days_since_hatching(larvae, np.array([[2, 3.5, 6, 9]] * 2), np.array([15.0, 16.0]))
    assert found == pytest.approx(np.array([[0, 2, 8, np.nan], [0, 1, 6, np.nan]]), nan_ok=True)


def test_daylight_follows_the_sun_and_not_the_clock():
    times = [datetime(2020, month, 21, hour, tzinfo=UTC) for month, hour in ((3, 20), (3, 8), (6, 0), (12, 12))]
    tows = pd.DataFrame({"time": times, "latitude": [33, 33, 75, 75], "longitude": [-120, -120, 0, 0]})
    assert is_daylight(tows).tolist() == [True, False, True, False]


def test_a_season_across_new_year_counts_to_its_last_year():
    def earlier(tows):
        return tows.assign(
            time=[time.replace(year=2010, month=12) if n % 2 else time for n, time in enumerate(tows.time)]
        )

    assert [(y["year"], y["tows"]) for y in one_year({"tows": earlier}, first_month=12)["years"]] == [(2011, 150)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"regions": "North 100"}, "a name and its area in km²"),
        ({"regions": "Elsewhere: 100"}, "150 tows: It is in none of the regions"),
        ({"egg_raising": "CB: 0"}, "a gear and a factor"),
        ({"growth": "3: 1; 4: 2"}, "length at hatching"),
        ({"day_catch": "5: 1; 3: 1"}, "out of order"),
        ({"class_limits_mm": "1; 2"}, "4 to 60"),
        ({"incubation_rate_per_c": -0.1}, "incubation_days_at_0c is needed"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(EstimateError, match=message):
        one_year(**settings)


def test_real_and_simulated_cruises_are_not_mixed():
    with pytest.raises(EstimateError, match="cannot be mixed"):
        analyse("historical", [series()[0][0], replace(series()[0][1], simulated=False)])


def test_the_real_counts_give_calcofis_own_standing_stocks():
    path = shared("data/raw/anchovy_eggcnt.csv")
    raw = pd.read_csv(path, parse_dates=["time"]).query("197400 <= cruise <= 198300 and time.dt.month <= 4")
    means = (raw.eggs_10m2 / 10).groupby([raw.time.dt.year, raw.station <= 60]).mean().unstack()
    regions = "Near: 1, stations 0 to 60; Far: 3, stations 60 to 200"
    result = analyse(
        "historical", read_analysis([path], keep=[("cruise", "197400 to 198300")]).cruises, {"regions": regions}
    )
    found = {year["year"]: year["eggs_per_m2"]["estimate"] for year in result["years"]}
    assert found == pytest.approx((0.25 * means[True] + 0.75 * means[False]).to_dict(), rel=0.01)
    assert {"Temperatures", "Larvae by length"} <= {entry["input"] for entry in result["missing"]}


def test_rich_jars_that_were_counted_but_not_measured_still_count():
    tows = series()[0][0].tows
    rich = tows.tow[tows.larvae > tows.groupby("region").larvae.transform("median")]
    result = one_year({"larvae": lambda larvae: larvae[~larvae.tow.isin(rich)]})
    assert p0(result)["estimate"] == pytest.approx(p0(one_year())["estimate"], rel=0.15)
    assert result["years"][0]["flags"] == ["larvae_unmeasured"]


def test_the_years_that_lack_an_input_are_named():
    cold = edited(series()[0][1], tows=lambda tows: tows.assign(temperature_c=np.nan))
    result = analyse("historical", [series()[0][0], cold], series()[1])
    assert [entry["input"] for entry in result["missing"]] == ["Temperatures, in 2012"]


@pytest.mark.parametrize(
    ("changes", "settings", "label"),
    [
        ({}, {}, "Egg production in 2011 (eggs/m² per day)"),
        ({}, {"growth": None}, "Standing stock in 2011"),
        ({"tows": lambda tows: tows.assign(total_eggs=np.nan)}, {}, "Larval census in 2011"),
    ],
)
def test_the_summary_leads_with_the_best_index_that_the_data_give(changes, settings, label):
    report = REPORT(HistoricalResult.from_stored(one_year(changes, **settings)))
    assert report.headline().figures[0].label == label
