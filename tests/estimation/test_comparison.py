"""Two results are compared by the totals and the regions that they share."""

from estimation.methods.registry import METHODS
from estimation.reports.comparison import results_compared
from estimation.reports.numbers import relative_change
from tests.regression.cases import stored_result


def test_a_cufes_survey_is_compared_with_a_daily_estimate_by_biomass_and_egg_production():
    daily = METHODS["daily"].result_model.from_stored(stored_result("recommended"))
    cufes = METHODS["cufes"].result_model.from_stored(stored_result("cufes"))
    biomass_row, production_row = results_compared(daily, cufes, ["First", "Second"]).rows
    assert biomass_row[-1] == relative_change(cufes.total.biomass_t.estimate, daily.total.biomass_t.estimate)
    assert production_row[-1] == relative_change(
        cufes.total.daily_egg_production.estimate, daily.total.daily_egg_production.estimate
    )


def test_only_the_regions_that_both_estimates_have_are_compared():
    record = stored_result("recommended-two-regions")
    both_regions = METHODS["daily"].result_model.from_stored(record)
    first_region = METHODS["daily"].result_model.from_stored(record | {"regions": record["regions"][:1]})
    table = results_compared(first_region, both_regions, ["First", "Second"])
    region_rows = table.rows[2:]
    assert {row[0].partition(":")[0] for row in region_rows} == {record["regions"][0]["name"]}
    assert {row[-1] for row in region_rows} == {relative_change(1, 1)}
    assert "The regions differ" in table.note
