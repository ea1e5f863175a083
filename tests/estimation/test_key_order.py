"""A saved run is shown in the same way on PostgreSQL, whose jsonb sorts the keys of every object."""

import pytest

from estimation.calculation import calculate, simulated_example
from estimation.methods.registry import DAILY, METHODS
from estimation.reports.pipeline import data_tables_of, report_of
from estimation.reports.renderers.csv_tables import result_tables
from tests.support import in_two_regions, simulated

pytestmark = pytest.mark.one_database


def as_jsonb(value):
    """Order keys as PostgreSQL does: the shorter first, and then by their bytes."""
    if isinstance(value, dict):
        return {key: as_jsonb(value[key]) for key in sorted(value, key=lambda key: (len(key), key))}
    if isinstance(value, list):
        return [as_jsonb(item) for item in value]
    return value


def result_of(method):
    if method == DAILY:
        return calculate(DAILY, [in_two_regions(simulated())], {"bootstrap": 20})
    example = simulated_example(method)
    few_replicates = {"bootstrap": 20} if "bootstrap" in METHODS[method].options else {}
    return calculate(method, example.cruises, {**example.settings, **few_replicates})


@pytest.mark.parametrize("method", [DAILY, "cufes", "historical", "season"])
def test_the_order_of_stored_keys_changes_no_table_and_no_figure(method):
    result = result_of(method)
    reopened = type(result).from_stored(as_jsonb(result.to_stored()))
    assert list(data_tables_of(reopened)) == list(data_tables_of(result))
    assert result_tables(reopened) == result_tables(result)
    for block, original_block in zip(report_of(reopened).blocks, report_of(result).blocks, strict=True):
        assert block == original_block
    assert report_of(reopened).summary == report_of(result).summary
