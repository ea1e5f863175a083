import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from epmsite.accounts.roles import Role
from estimation.models import Run
from tests.browser.support import ready, start_as
from tests.support import incubated
from tests.web.support import person


@pytest.fixture(autouse=True)
def _signed_in(page):
    start_as(page, person("admin", *Role.values))


def test_a_new_species_goes_from_its_name_to_a_biomass(page, assert_accessible, tmp_path):
    page.goto("/")
    page.get_by_role("link", name="Species", exact=True).click()
    page.get_by_role("link", name="New species").click()
    ready(page)
    for label, text in (("Name", "Made-up sprat"), ("Egg stages", "A, B, C, D, E, F"), ("Spawning hour", "3")):
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_label("each side of the peak").fill("3")
    page.get_by_role("button", name="Save").click()

    page.get_by_role("link", name="Fit one to an incubation experiment").click()
    incubated("ABCDEF").to_csv(tmp_path / "incubation.csv", index=False)
    page.get_by_label("Or a file").set_input_files(tmp_path / "incubation.csv")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("group", name="Stage, temperature and age").locator("svg").first).to_be_visible()
    assert_accessible()
    page.get_by_role("button", name="Save in the profile").click()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download a simulated cruise").click()
    download.value.save_as(tmp_path / "cruise.zip")
    page.get_by_role("link", name="Cruises", exact=True).click()
    page.get_by_role("link", name="Import a cruise").click()
    page.get_by_label("The files").set_input_files(tmp_path / "cruise.zip")
    page.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="New estimate").first.click()
    page.get_by_role("button", name="Run the estimate").click()
    expect(page.locator(".headline")).to_contain_text("95% interval")

    run = Run.objects.get()
    assert (run.cruise.profile.stages, run.cruise.profile.version) == (list("ABCDEF"), 2)
    assert run.biomass_low_t < run.cruise.truth["biomass_t"] < run.biomass_high_t < 3 * run.biomass_low_t


def test_an_area_is_drawn_on_the_map(page, assert_accessible):
    page.goto("/planning/stations/?example")
    board = page.locator(".nsewdrag")
    expect(board).to_be_visible()
    page.get_by_label("Table", exact=True).fill("")
    box = board.bounding_box()
    for across, down in ((0.5, 0.5), (0.3, 0.5), (0.1, 0.1), (0.3, 0.7)):
        board.click(position={"x": across * box["width"], "y": down * box["height"]}, force=True)
        if across == 0.1:
            page.get_by_role("button", name="Remove the last corner").click()
    corners = pd.read_csv(io.StringIO(page.get_by_label("Table", exact=True).input_value()))
    # The view is centred on the example's area.
    assert (len(corners), *corners.iloc[0]) == pytest.approx((3, 33.15, -119.65), abs=0.05)
    assert_accessible()
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator(".headline")).to_contain_text("Ship days")
    expect(page.get_by_role("group", name="Stations and track").locator("svg").first).to_be_visible()
