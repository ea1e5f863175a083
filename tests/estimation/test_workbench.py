import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from estimation.api import CruiseFileError, EstimateError
from estimation.studies.input_tables import SIMULATED_TITLE
from estimation.studies.registry import TOOLS, WORKBENCH
from estimation.studies.serialisation import outcome_to_stored
from estimation.workbench.anova import indicators, sequential_anova
from estimation.workbench.field_ages import stage_durations_h
from estimation.workbench.incubation import fit_mean_ages, mean_age_h
from estimation.workbench.manly import fit_manly
from estimation.workbench.maturity import fit_ogive
from estimation.workbench.published_tables import los_table_1
from surveys.domain.species import Development, Species
from tests.support import incubated, rscript, simulated

SPRAT = Species("made-up", "Made up", tuple("ABCDEF"), Development("none", {}, -2.5, 40), spawning_hour=3)
WITH_EXAMPLES = [key for key, tool in WORKBENCH.items() if tool.example]


def example(key):
    return pd.read_csv(io.StringIO(TOOLS[key].example().removeprefix(SIMULATED_TITLE)), dtype={"stage": str})


def calculated(key, species, table, **changes):
    return TOOLS[key].outcome(species, table.to_csv(index=False), [], TOOLS[key].example_settings | changes)


def in_r(tmp_path, table, expression):
    table.to_csv(tmp_path / "d.csv", index=False)
    return list(map(float, rscript("-e", f"d <- read.csv('{tmp_path}/d.csv'); cat({expression})").split()))


def test_los_curve_is_rs(tmp_path):
    table = los_table_1()
    start = "list(a = 16, b = -0.1, c = -0.1, e = 1.7)"
    expected = in_r(tmp_path, table, f"coef(nls(age_h ~ a * exp(b * temperature_c + c * stage) * stage^e, d, {start}))")
    assert fit_mean_ages(*table.to_numpy().T).coefficients == pytest.approx(expected, rel=1e-4)


def test_the_misprint_is_noticed_unless_it_is_excluded(anchovy):
    table = example("incubation")
    misprint = table.index[table.left_out.notna()][0] + 2

    def outliers(rows):
        warnings = calculated("incubation", anchovy, rows).warnings
        return [str(warning.values["names"]) for warning in warnings if warning.code == "incubation.outliers"]

    assert outliers(table.assign(left_out=None)) == [str(misprint)]
    assert outliers(table) == []


def test_counts_by_stage_give_back_the_simulated_curve_and_spread():
    fit = calculated("incubation", SPRAT, incubated(SPRAT.stages)).data["coefficients"][1]
    stage, at_c = np.arange(1.0, 7), np.array([[10], [19]])
    truth_h = 30 * np.exp(-0.11 * at_c - 0.05 * stage) * stage**1.4
    assert mean_age_h(list(fit.values())[1:5], at_c, stage) == pytest.approx(truth_h, rel=0.02)
    assert fit["cv"] == pytest.approx(0.08, rel=0.05)


def test_the_spawning_hour_of_a_simulated_cruise_is_found(anchovy):
    found = TOOLS["spawning-hour"].outcome(anchovy, "", [simulated(tows=3000, trawls=0)], {}).profile
    assert found["spawning_hour"] == pytest.approx(22, abs=0.75)


def test_durations_undo_a_stated_mortality():
    ends_h = np.array([0, 3, 15, 24, 50])
    assert stage_durations_h(-np.diff(np.exp(-0.6 * ends_h / 24)), 50, 0.6)[0] == pytest.approx([3, 12, 9, 26])


def test_manlys_model_gives_back_a_pulse_that_was_integrated_numerically():
    days, entries = np.arange(0, 30, 1.5), ((1000, 10), (1000 * np.exp(-0.3), 12), (1000 * np.exp(-0.75), 15))

    def alive(day, number, mean):
        return quad(lambda entry: number * norm.pdf(entry, mean, 3) * np.exp(-0.15 * (day - entry)), -20, day)[0]

    fit = fit_manly(days, -np.diff([[alive(day, *entry) for entry in entries] for day in days], append=0))
    found = [fit.entering[0], fit.z_per_day, *fit.duration_days]
    assert [estimate.value for estimate in found] == pytest.approx([1000, 0.15, 2, 3], rel=0.01)


def test_the_analysis_of_covariance_is_rs(tmp_path):
    table = example("fecundity").iloc[:-17]
    weight, years = table.ovary_free_g.to_numpy(), indicators(table.year)
    terms = sequential_anova(
        table.hydrated_oocytes.to_numpy(), {"w": weight, "y": years, "wy": years * weight[:, None]}
    )
    expected = in_r(tmp_path, table, "unlist(anova(lm(hydrated_oocytes ~ ovary_free_g * factor(year), d))[1:3, 4:5])")
    assert [t.f for t in terms[:3]] + [t.p for t in terms[:3]] == pytest.approx(expected, rel=1e-5)


def test_an_effect_of_position_is_found_only_where_there_is_one(anchovy):
    table = example("position")
    assert calculated("position", anchovy, table).figures[0][1] == "None found"
    table["hydrated_oocytes"] *= np.where(table.position == "front", 1.2, 1)
    assert "oocytes per gram: Position." in str(calculated("position", anchovy, table).points[0].text)


def test_the_variance_within_ovaries_is_that_of_counting(anchovy):
    table = example("fecundity")
    poisson = (table.hydrated_oocytes * (table.gonad_weight_g / table.sample_weight_g) ** 2).mean()
    line = calculated("fecundity", anchovy, table).data["curves"][0]
    assert line["mse"] / (1 / line["theta"] + 1 / 3) == pytest.approx(poisson, rel=0.25)


def test_the_advanced_mode_is_the_batch(anchovy):
    random, edges_mm = np.random.default_rng(1), np.arange(0.275, 1, 0.05)
    oocytes = np.histogram([*random.normal(0.3, 0.09, 3000), *random.normal(0.7, 0.07, 500)], edges_mm)[0]
    weights = {"fish": 1, "gonad_weight_g": 1, "sample_weight_g": 0.05}
    table = pd.DataFrame(weights | {"diameter_mm": (edges_mm[1:] - 0.025).round(2), "oocytes": oocytes})
    assert calculated("oocyte-sizes", anchovy, table).data["batches"][0]["batch_fecundity"] == pytest.approx(
        1e4, rel=0.04
    )


def test_the_preservation_gain_is_the_ratio_of_weights(anchovy):
    table = pd.DataFrame({"fish": range(6), "live_weight_g": [8, 10, 12, 15, 20, 25]})
    table["preserved_weight_g"] = 1.05 * table.live_weight_g + [0.1, -0.1, 0.05, -0.05, 0.1, -0.1]
    assert calculated("preservation", anchovy, table).profile == {"preservation_gain": pytest.approx(1.05, abs=0.001)}


def test_size_at_maturity_is_rs(tmp_path):
    table = example("maturity")
    found = fit_ogive(table.length_mm.to_numpy(), (table.mature == "yes").to_numpy(float), np.zeros(len(table), int))
    fit = "m <- glm(mature == 'yes' ~ length_mm, binomial, d); b <- coef(m); g <- c(-1, b[1] / b[2]) / b[2]"
    expected = in_r(tmp_path, table, f"{{{fit}; c(-b[1] / b[2], sqrt(g %*% vcov(m) %*% g))}}")
    assert [found.size_at(0.5).value, found.size_at(0.5).se] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "columns", "message"),
    [
        ("maturity", {"mature": np.where(np.arange(60) % 3, "yes", "no")}, "do not show that maturity rises"),
        ("fecundity", {"batch_fecundity": 5000}, "exactly on a line"),
        ("fecundity", {"batch_fecundity": 400 * np.arange(80, 140)}, "exactly on a line"),
    ],
)
def test_data_that_show_nothing_give_no_number(anchovy, key, columns, message):
    sizes = {"length_mm" if key == "maturity" else "ovary_free_g": range(80, 140)}
    with pytest.raises(EstimateError, match=message):
        calculated(key, anchovy, pd.DataFrame({"fish": range(60)} | sizes | columns))


@pytest.mark.parametrize("key", WITH_EXAMPLES)
def test_too_few_rows_get_a_message_that_says_what_is_needed(anchovy, key):
    with pytest.raises(EstimateError, match=r"(?i)need|add |no female"):
        calculated(key, anchovy, example(key).head(2))


@pytest.mark.parametrize("key", WITH_EXAMPLES)
@settings(max_examples=20)
@given(data=st.data())
def test_degenerate_data_give_a_result_or_a_clear_error(anchovy, key, data):
    table = example(key).head(data.draw(st.sampled_from([1, 6, 15, 70]))).astype(object)
    column = data.draw(st.sampled_from(list(table)))
    rows = data.draw(st.sampled_from([slice(None), slice(0, 0), slice(1, None)]))
    table.loc[rows, column] = data.draw(st.sampled_from([table[column].iloc[0], 0, 1, 1e-9, 1e5, None]))
    try:
        assert json.dumps(outcome_to_stored(calculated(key, anchovy, table)), allow_nan=False)
    except (EstimateError, CruiseFileError) as error:
        assert str(error).endswith(".")  # noqa: PT017
