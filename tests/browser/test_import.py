import json

import pytest
from playwright.sync_api import expect

from epmsite.accounts.roles import Role
from estimation.models import Run
from tests.browser.support import start_as
from tests.support import shared
from tests.web.support import person


def test_the_working_groups_own_files_give_a_biomass(page, assert_accessible):
    raw = shared("data/raw")
    start_as(page, person("admin", *Role.values))
    page.goto("/cruises/import/")
    page.get_by_label("The files").set_input_files([raw / "megs2019_eggs.csv", raw / "grid_western.csv"])
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("Recognised as")).to_contain_text("WGMEGS egg sheet")
    page.get_by_label("Cruise code").fill("2019-4")
    eggs = page.get_by_role("group", name="megs2019_eggs.csv", exact=True)
    for number, (column, value) in enumerate((("Period", "4"), ("Component", "W")), 1):
        eggs.get_by_label(f"Filter {number}: column").select_option(column)
        eggs.get_by_label(f"Filter {number}: values").fill(value)
    assert_accessible()
    page.get_by_role("button", name="Preview").first.click()
    expect(page.get_by_role("row", name="megs2019_eggs.csv 238 2,072 0")).to_be_visible()
    assert_accessible()
    page.get_by_role("button", name="Import everything").click()
    page.get_by_role("link", name="2019-4").click()

    page.get_by_role("link", name="Import", exact=True).click()
    page.get_by_label("The files").set_input_files(raw / "mackerel2022_adults.csv")
    page.get_by_role("button", name="Import").click()
    page.get_by_role("button", name="Preview").first.click()
    # Some of these fish weigh less than their ovaries, so the button alone does not import them.
    page.get_by_role("button", name="Import everything").click()
    agreement = page.get_by_label("I have read this list")
    expect(agreement).to_be_focused()
    assert_accessible()
    agreement.check()
    page.get_by_role("button", name="Import everything").click()
    expect(page.get_by_role("status")).to_contain_text("6,050 fish")
    page.get_by_role("link", name="2019-4").click()
    page.get_by_role("link", name="Estimate biomass").click()
    page.get_by_role("button", name="Run the estimate").click()
    expect(page.locator(".headline")).to_contain_text(",000 t")

    reference, result = json.loads(shared("reference/megs-mackerel.json").read_text()), Run.objects.get().result
    # The working group's figure for this period, with the grid's gaps filled. The reference leaves them empty.
    assert result["total"]["daily_egg_production"]["estimate"] == pytest.approx(17.624e12, rel=0.06)
    # The reference weights the trawls by their subsamples, and not by the eggs.
    means = result["egg_weighting"]["regions"][0]["trawl_means"]
    means["sex_ratio"] = result["regions"][0]["sex_ratio"]["estimate"]
    for key in ("female_weight_g", "spawning_fraction", "sex_ratio"):
        assert means[key] == pytest.approx(reference[key]["estimate"], rel=0.01)

    page.goto("/api/v1/docs")
    expect(page.get_by_text("/api/v1/cruises/{id}/tows")).to_be_visible()
