"""The ICES mackerel egg survey of 2019, from its sheets as they are to an approved biomass of the stock."""

import io
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from epmsite.accounts.roles import Role
from estimation.models import Run
from tests.browser.support import keep_picture, sign_in
from tests.support import shared
from tests.web.support import person

SHEETS = ("megs2019_eggs", "grid_western_bounds", "grid_southern_bounds", "megs2019_period_dates")
# An import and an approval each run within one click here.
TIMEOUT_MS = 120_000


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).first.click()


def test_the_raw_sheets_of_2019_become_an_approved_biomass_and_its_report(page, assert_accessible):
    page.set_default_timeout(TIMEOUT_MS)
    person("ana", Role.BIOLOGIST)
    person("bo", Role.BIOLOGIST)
    sign_in(page, "ana")
    page.goto("/cruises/import/")
    page.get_by_label("The files").set_input_files([shared(f"data/raw/{sheet}.csv") for sheet in SHEETS])
    click(page, "button", "Import")
    click(page, "button", "Preview")
    page.get_by_label("I have read this list").check()
    keep_picture(page)
    click(page, "button", "Import everything")
    expect(page.get_by_role("link", name="MEGS-2019-W7").first).to_be_visible()

    click(page, "link", "Seasons and series")
    click(page, "link", "New season")
    page.get_by_label("Name", exact=True).fill("Mackerel, 2019")
    page.get_by_label("All shown").check()
    keep_picture(page)
    click(page, "button", "Save")
    expect(page.get_by_role("heading", name="10 cruises")).to_be_visible()
    expect(page.get_by_role("row", name="MEGS-2019-W2")).to_contain_text("2019-02-05 to 2019-07-31")
    keep_picture(page)
    click(page, "link", "Change the dates")
    expect(page.get_by_label("Last day of MEGS-2019-S5")).to_have_value("2019-05-08")
    assert_accessible()
    page.go_back()

    click(page, "link", "New estimate")
    click(page, "link", "wgmegs")
    page.get_by_label("Annual fecundity, F").fill("1147")
    keep_picture(page)
    click(page, "button", "Run the estimate")
    expect(page.locator(".headline")).to_contain_text("3,090,000 t")
    curve = page.get_by_role("group", name="Production curve of component W")
    curve.scroll_into_view_if_needed()
    expect(curve.locator("svg").first).to_be_visible(timeout=TIMEOUT_MS)
    keep_picture(page)
    # The page opens three more times, and drawing its 13 figures again would take much of the test's time.
    page.route(re.compile(r"/(plotly\.min|figures)\b.*js"), lambda route: route.abort())
    page.get_by_label("Stock", exact=True).fill("Northeast Atlantic mackerel")
    click(page, "button", "Submit for review")

    click(page, "button", "Sign out")
    sign_in(page, "bo")
    run = Run.objects.get()
    page.goto(run.get_absolute_url())
    page.get_by_label("Reason for approving").fill("The Checks are known to the working group.")
    click(page, "button", "Approve")
    expect(page.get_by_text("The approved report does not change.")).to_be_visible()

    assert run.biomass_t == pytest.approx(3_087_700, rel=0.001)
    pdf = page.request.get(page.get_by_role("link", name="PDF").first.get_attribute("href")).body()
    first_page = " ".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())
    for words in ("Approved", "3,090,000 t", "is interpolated", "No CV was given for fecundity"):
        assert words in first_page
