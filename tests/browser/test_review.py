from playwright.sync_api import expect

from epmsite.accounts.roles import Role
from surveys.store import store_cruise
from tests.browser.support import start_as
from tests.support import simulated
from tests.web.support import person


def test_draw_a_region_on_the_map_then_open_a_point_of_the_estimate(page):
    user = person("admin", *Role.values)
    cruise = store_cruise(simulated(), user)
    start_as(page, user)
    page.goto(f"/cruises/{cruise.pk}/areas/")
    expect(page.locator("[data-selected]")).to_contain_text("0 tows are selected.")
    box = page.locator(".nsewdrag").bounding_box()
    left, top, right, middle = box["x"] + 4, box["y"] + 4, box["x"] + box["width"] - 4, box["y"] + box["height"] / 2
    page.mouse.move(left, top)
    page.mouse.down()
    for corner in ((right, top), (right, middle), (left, middle), (left, top + 4)):
        page.mouse.move(*corner, steps=4)
    page.mouse.up()
    expect(page.get_by_label("Tows", exact=True)).not_to_be_empty()
    page.get_by_label("Or a new region").fill("North")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Select all without a region").click()
    page.get_by_label("Or a new region").fill("South")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Set the region to South")).to_be_visible()
    north, south = ([tow.latitude for tow in cruise.tows.filter(region__code=name)] for name in ("North", "South"))
    assert len(north) + len(south) == 200
    assert min(north) > max(south)

    page.get_by_role("link", name="New estimate").click()
    expect(page.get_by_label("Stated Z")).to_be_hidden()
    page.get_by_label("Source of Z").select_option("fixed")
    page.get_by_label("Stated Z").fill("0.3")
    page.get_by_label("Standard error of Z").fill("0.05")
    page.get_by_role("button", name="Run the estimate").click()
    expect(page.get_by_text("assumed to be 0.300 per day").first).to_be_visible(timeout=30_000)
    for figure, heading in (("fecundity", ", fish "), ("residuals", "Tow ")):
        point = page.locator(f'[data-figure="{figure}"] .point').first
        point.scroll_into_view_if_needed()
        point.hover(force=True)
        expect(page.locator(".pointing")).to_have_count(1)
        point.click(force=True)
        expect(page.get_by_role("heading", level=2).first).to_contain_text(heading)
        page.go_back()
