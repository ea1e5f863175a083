"""The typed result reads what release 1 stored, and gives it back unchanged."""

import json

import pytest

from estimation.calculation import calculate
from estimation.methods.daily.parameters import Parameter
from estimation.methods.daily.result import DailyResult, DiagnosticCode
from estimation.methods.registry import DAILY
from tests.regression.cases import CASES, stored_result
from tests.regression.comparison import assert_same
from tests.support import edited, small_cruise, warning, with_values

pytestmark = pytest.mark.one_database

DAILY_CASES = [name for name in CASES if name.startswith(("classic", "recommended", "mackerel"))]


@pytest.mark.parametrize("name", DAILY_CASES)
def test_a_result_of_release_1_is_read_without_loss(name):
    stored = stored_result(name)
    result = DailyResult.from_stored(stored)
    record = result.to_record()
    assert_same(stored, record, tolerance=0)
    # These columns are the headings of a CSV file.
    assert list(record["evidence"]["egg_observations"]) == list(stored["evidence"]["egg_observations"])
    assert DailyResult.from_stored(result.to_stored()) == result


def test_release_1s_words_tell_which_diagnostics_have_a_next_step():
    result = DailyResult.from_stored(stored_result("classic") | {"sensitivity_due": True})
    without_step = {str(diagnostic.next_step) for diagnostic in result.diagnostics if not diagnostic.has_next_step}
    assert without_step == {"None needed."}
    assert any(diagnostic.has_next_step for diagnostic in result.diagnostics)
    assert result.diagnostic(DiagnosticCode.BETWEEN_REGIONS).rows_are_parameters
    assert result.diagnostic(DiagnosticCode.INFLUENTIAL_TOWS).rows_are_tows


def test_a_parameter_is_found_by_its_key():
    stored = stored_result("recommended")
    result = DailyResult.from_stored(stored)
    for parameter in Parameter:
        assert result.regions[0].quantity(parameter).estimate == stored["regions"][0][parameter]["estimate"]
    assert [parameter for parameter in Parameter if result.total.has(parameter)] == [
        Parameter.EGG_PRODUCTION,
        Parameter.BIOMASS,
    ]
    assert result.total.quantity(Parameter.SEX_RATIO) is None


def test_a_new_result_is_stored_as_codes_and_read_back():
    cruise = edited(small_cruise(), fish=with_values([0, 4], gonad_weight_g=5000.0))
    result = calculate(DAILY, [cruise], with_sensitivity=True)
    stored = json.loads(json.dumps(result.to_stored(), allow_nan=False))
    assert DailyResult.from_stored(stored) == result
    assert all(diagnostic["finding"]["code"] for diagnostic in stored["diagnostics"])
    assert stored["sensitivity"][-1]["alternative"]["code"] == "alternative.without_tow"
    assert "(trawl A, fish 1; trawl B, fish 1)" in warning(result.to_record(), "gonad_not_below_body_weight")


def test_an_alternative_without_biomass_gives_the_cause():
    cruise = edited(small_cruise(), fish=with_values(lambda fish: fish.pof == "1", pof="none"))
    given = {"given_spawning_fraction": 0.2, "given_spawning_fraction_cv": 0.1}
    rows = calculate(DAILY, [cruise], given, with_sensitivity=True).sensitivity
    (failed,) = [row for row in rows if row.error]
    assert failed.alternative.code == "alternative.measured_adults"
    assert failed.biomass_t is None
    assert failed.error.code == "no_spawning_females.day_1"
