"""The comparison notices what matters, and nothing else."""

import pytest

from tests.regression.comparison import differences

pytestmark = pytest.mark.one_database


def cell(value):
    return {"diagnostics": [{"rows": [[value]]}]}


def left_out(identifier):
    return {"left_out": [{"identifiers": [identifier]}]}


@pytest.mark.parametrize(
    ("stored", "actual", "path"),
    [
        ({"regions": [{"se": 1.0}]}, {"regions": [{"se": 1.00000001}]}, "result.regions[0].se"),
        ({"se": 1.0}, {"se": None}, "result.se"),
        ({"used": True}, {"used": 1}, "result.used"),
        ({"total": {"se": None}}, {"total": {}}, "result.total"),
        ({"warnings": []}, {"warnings": [{}]}, "result.warnings"),
        ({"verdict": "pass"}, {"verdict": "check"}, "result.verdict"),
        ({"message": "Few tows."}, {"message": ""}, "result.message"),
        ({"message": "Few tows."}, {"message": {"code": "few_tows"}}, "result.message"),
        ({"error": ""}, {"error": "It failed."}, "result.error"),
        (cell("112"), cell("113"), "result.diagnostics[0].rows[0][0]"),
        (left_out("tow 1 at 79 h"), left_out("tow 1 at 55 h"), "result.left_out[0].identifiers[0]"),
    ],
)
def test_a_difference_is_named_by_its_path(stored, actual, path):
    (difference,) = differences(stored, actual, 1e-9)
    assert difference.startswith(f"{path} ")


@pytest.mark.parametrize(
    ("stored", "actual"),
    [
        ({"se": 1.0}, {"se": 1.0000000001, "added": 2}),
        ({"version": "0.1.0"}, {"version": "0.2.0"}),
        ({"message": "Few tows."}, {"message": "There are too few tows."}),
        (cell("Follicles"), cell("POFs")),
        (left_out("1/3"), left_out("trawl 1, fish 3")),
    ],
)
def test_rounding_new_keys_and_new_words_are_allowed(stored, actual):
    assert list(differences(stored, actual, 1e-9)) == []
