"""The typed result reads what release 1 stored, and gives it back unchanged."""

import pytest

from estimation.methods.daily.parameters import Parameter
from estimation.methods.daily.result import DailyResult, DiagnosticCode
from tests.regression.cases import CASES, stored_result
from tests.regression.comparison import assert_same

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
