"""The rules of the three-way merge. Whole transfers are tested in tests/operations/test_transfer.py."""

import pytest

from surveys.history.merge import LookAhead, merge_change

FIELD = "temperature_c"


def look_ahead(*facts):
    return LookAhead(**{name: {FIELD} if name in facts else set() for name in ("agreed", "taken_back", "out_of_date")})


@pytest.mark.parametrize(
    ("base", "theirs", "ours", "facts", "merged"),
    [
        pytest.param(10, 12, 10, [], 12, id="only they changed it"),
        pytest.param(10, 11, 11, ["agreed"], 11, id="the same change"),
        pytest.param(10, 12, 11, ["agreed"], 11, id="a conflict, but the places agree"),
        pytest.param(10, 12, 11, ["taken_back"], 11, id="a conflict, but they took it back"),
        pytest.param(10, 11, 10, ["agreed", "out_of_date"], 10, id="their change is out of date"),
        pytest.param(10, 11, 10, ["out_of_date"], 11, id="out of date, but the places do not agree"),
        pytest.param(10, 12, 10, ["agreed", "taken_back"], 12, id="a change that they will undo is replayed"),
    ],
)
def test_an_edit_is_logged_from_our_value_to_the_merged_one(base, theirs, ours, facts, merged):
    result = merge_change({FIELD: ours, "note": "Ours"}, {FIELD: base}, {FIELD: theirs}, look_ahead(*facts))
    assert result == ({FIELD: ours}, {FIELD: merged}, [])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        pytest.param({FIELD: 10}, {FIELD: 12}, id="edit"),
        pytest.param({FIELD: 10}, None, id="deletion"),
        pytest.param(None, {FIELD: 10}, id="addition"),
    ],
)
def test_a_value_that_was_changed_here_conflicts_unless_the_places_agree(before, after):
    assert merge_change({FIELD: 11}, before, after, look_ahead()).conflicting_fields == [FIELD]
    assert merge_change({FIELD: 11}, before, after, look_ahead("agreed")).conflicting_fields == []
