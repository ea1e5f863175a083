from playwright.sync_api import expect

from epmsite.accounts.roles import Role
from tests.browser.support import keep_picture, start_as
from tests.support import shared
from tests.web.support import person


def import_files(page, *paths, has_doubts=False):
    start_as(page, person("admin", *Role.values))
    page.goto("/cruises/import/")
    page.get_by_label("The files").set_input_files(paths)
    page.get_by_role("button", name="Import").click()
    page.get_by_role("button", name="Preview").first.click()
    if has_doubts:
        page.get_by_label("I have read this list").check()
        keep_picture(page)
    page.get_by_role("button", name="Import everything").click()


def test_a_real_track_is_continued_at_sea_and_analysed(page, assert_accessible):
    import_files(page, shared("data/raw/cufes_202204_erddap_raw.csv"))
    page.get_by_role("link", name="202204").click()
    page.get_by_role("link", name="CUFES", exact=True).click()
    expect(page.get_by_label("Stop time")).to_be_focused()
    expect(page.locator(".plot svg").first).to_be_visible()
    assert_accessible()
    for text in ("0400", "36.9", "-125.05", "300"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    expect(page.locator("[data-rate]")).to_contain_text("at or above the threshold")
    page.keyboard.press("Enter")
    expect(page.locator(".signal")).to_contain_text("Start net tows")

    page.get_by_role("link", name="Analyse the survey").click()
    page.get_by_role("button", name="Run the estimate").click()
    expect(page.locator(".headline")).to_contain_text("Patch size")
    expect(page.get_by_role("group", name="Variograms of the detrended").locator("svg").first).to_be_visible()
    expect(page.get_by_role("group", name="Missing inputs")).to_contain_text("Staged net tows")
    assert_accessible()
