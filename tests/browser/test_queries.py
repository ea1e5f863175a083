"""A doubtful value is queried, and confirmed or corrected by keyboard."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from surveys.models import Trawl
from tests.browser.support import enter, keep_picture, paste, ready, start_as, status, type_row
from tests.web.support import client_of, new_cruise


@pytest.fixture
def cruise(page, live_server):
    biologist = client_of("biologist")
    start_as(page, biologist.user)
    return new_cruise(biologist)


def read_query(page, text):
    expect(page.locator("[data-queries]").get_by_role("alert")).to_contain_text(text)
    expect(page.locator("[data-queries]")).to_be_in_viewport(ratio=1)
    # F8 does nothing until there has been time to see the query.
    page.wait_for_timeout(700)


def test_only_f8_confirms_a_query(page, cruise, assert_accessible):
    page.goto(reverse("new-tow", args=[cruise.pk]))
    ready(page)
    type_row(page, "4", "1984-02-03 20:00", "-33", "-21")
    page.keyboard.press("Enter")
    read_query(page, "km from the rest")
    # The typist has not looked up, and goes on with the next tow.
    type_row(page, "5", "1984-02-03 21:00", "33", "-121")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    expect(page.get_by_label("Latitude")).to_be_focused()
    expect(page.get_by_label("Latitude")).to_have_value("-33")
    assert_accessible()
    assert cruise.tows.count() == 3
    enter(page, "F8")
    assert cruise.tows.get(code="4").latitude == -33

    # In a grid the cursor stays where it is, and a confirmation outlasts a lost connection.
    trawl = Trawl.objects.create(cruise=cruise, code="A")
    page.goto(reverse("fish-grid", args=[trawl.pk]))
    ready(page)
    paste(page, "F\t\t14\nM\t\t0.012\n")
    page.keyboard.press("Enter")
    read_query(page, "Fish 2, Weight")
    expect(page.locator("[name=sex-1]")).to_be_focused()
    assert_accessible()
    page.context.set_offline(True)
    page.keyboard.press("F8")
    expect(status(page)).to_contain_text("cannot be reached")
    assert not trawl.fish.exists()
    page.context.set_offline(False)
    expect(status(page)).to_contain_text("Saved at")
    expect(page.locator("[data-queries], [data-queried]")).to_have_count(0)
    assert [fish.weight_g for fish in trawl.fish.order_by("pk")] == [14, 0.012]

    # F8 confirms every query, so those that the box has no room for are counted.
    trawl = Trawl.objects.create(cruise=cruise, code="B")
    page.goto(reverse("fish-grid", args=[trawl.pk]))
    ready(page)
    paste(page, "F\t\t14\nF\t\t15\nM\t\t0.012\n" * 14)
    page.keyboard.press("Enter")
    read_query(page, "There are 14 queries")
    below = page.locator("[data-queries-below] span")
    expect(below).to_be_visible()
    assert 0 < int(below.inner_text()) < 14
    keep_picture(page)
    page.locator("[data-queries] li").last.scroll_into_view_if_needed()
    expect(below).to_have_text("0")
