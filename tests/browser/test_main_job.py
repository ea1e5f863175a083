from playwright.sync_api import expect
from pypdf import PdfReader

from epmsite.accounts.first_start import setup_path
from tests.support import shared


def create_administrator(page):
    page.goto(setup_path())
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password", exact=True).fill("eggs-per-m2-a-day")
    page.get_by_label("Password confirmation").fill("eggs-per-m2-a-day")
    page.get_by_role("button", name="Create and sign in").click()


def test_a_newcomer_sees_an_estimate_in_one_click(page, assert_accessible):
    create_administrator(page)
    page.get_by_role("button", name="Load the simulated example").click()
    expect(page.get_by_text("Simulated data.")).to_be_visible()
    expect(page.locator('[data-figure="mortality-1"] .point').first).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(10)
    assert_accessible()


def test_upload_the_mackerel_cruise_estimate_it_and_download_the_pdf(page, assert_accessible):
    files = sorted(shared("data/cruises/megs-mackerel").iterdir())
    create_administrator(page)
    page.get_by_role("link", name="Import a cruise").click()
    assert_accessible()
    page.get_by_label("The files").set_input_files(files)
    page.get_by_role("button", name="Import").click()
    # Some of these fish weigh less than their ovaries, so the import waits at its preview.
    page.get_by_label("I have read this list").check()
    page.get_by_role("button", name="Import everything").click()
    expect(page.get_by_text("6,050 fish").first).to_be_visible()
    expect(page.get_by_role("link", name="Correct or accept these values")).to_be_visible()
    assert_accessible()

    page.get_by_role("link", name="Estimate biomass").click()
    assert_accessible()
    page.get_by_role("link", name="classic").click()
    page.get_by_role("button", name="Run the estimate").click()
    expect(page.locator(".headline")).to_contain_text("4,070,000 t")
    expect(page.locator('[data-figure="map"] .point').first).to_be_visible()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    first_page = PdfReader(download.value.path()).pages[0].extract_text()
    assert "4,070,000 t" in first_page
    assert "41%" in first_page
