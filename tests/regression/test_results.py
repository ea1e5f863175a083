"""Each method still gives the whole of its stored result."""

import pytest

from tests.regression.cases import CASES, RESULTS, calculated_result, result_file, stored_result
from tests.regression.comparison import assert_same

pytestmark = pytest.mark.one_database


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_as_stored(name):
    assert_same(stored_result(name), calculated_result(name), CASES[name].tolerance)


def test_every_stored_result_has_a_case():
    assert set(RESULTS.iterdir()) == {result_file(name) for name in CASES}
