"""Conflicts, dropped connections, expired sign-ins and reloads, in a real browser."""

import pytest
from django.contrib.sessions.models import Session
from django.urls import reverse
from playwright.sync_api import expect

from surveys.models import ChangeSet, EggCount, Fish
from tests.browser.support import enter, paste, ready, sign_in, start_as, status, type_row
from tests.web.support import Screen, client_of, new_cruise, person


@pytest.fixture
def colleague(live_server):
    return client_of("colleague", "biologist")


@pytest.fixture
def jar(page, colleague):
    """The sorting screen of tow 1 is open."""
    tow = new_cruise(colleague).tows.first()
    start_as(page, person("ana", "sorter", "stager", "fish_technician"))
    open_page(page, "sort", tow.pk)
    return tow


def open_page(page, route, pk):
    page.goto(reverse(route, args=[pk]))
    ready(page)


def eggs_box(page):
    return page.get_by_label("Northern anchovy, eggs", exact=True)


def stored_eggs(tow):
    return EggCount.objects.get(tow=tow).total_eggs


def colleague_sorts(colleague, tow, eggs):
    Screen(colleague, "sort", tow.pk).save({f"total_eggs-{tow.cruise.profile.species_id}": eggs})


def test_an_edit_conflict_shows_both_versions_even_after_a_reload(page, jar, colleague, assert_accessible):
    colleague_sorts(colleague, jar, "31")
    page.keyboard.type("13")
    for _ in range(2):
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("colleague saved this")
        page.reload()
        ready(page)
        assert stored_eggs(jar) == 31
    page.keyboard.press("Enter")
    expect(page.get_by_label("Theirs: 31")).to_be_visible()
    expect(page.get_by_label("Yours: 13")).to_be_focused()
    assert_accessible()

    page.keyboard.press("Enter")
    assert stored_eggs(jar) == 31
    page.keyboard.press("Space")
    enter(page)
    assert stored_eggs(jar) == 13


def test_a_dropped_connection_keeps_the_count_and_saves_it_when_it_returns(page, jar):
    page.context.set_offline(True)
    page.keyboard.type("42\n")
    expect(status(page)).to_contain_text("Not saved: the server cannot be reached")
    expect(eggs_box(page)).to_have_value("42")
    assert stored_eggs(jar) is None
    with page.expect_navigation():
        page.context.set_offline(False)
    expect(page.get_by_text("Saved. Sorted jar 1")).to_be_visible()
    assert stored_eggs(jar) == 42


def test_a_save_whose_answer_is_lost_is_not_made_twice(page, jar):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    before = ChangeSet.objects.count()
    page.route("**/sort/", lose_the_answer, times=1)
    page.keyboard.type("42\n")
    expect(status(page)).to_contain_text("cannot be reached")
    enter(page)
    expect(page.get_by_text("already saved")).to_be_visible()
    assert (stored_eggs(jar), ChangeSet.objects.count()) == (42, before + 1)


def test_typed_values_survive_a_reload_and_an_expired_sign_in(page, jar):
    page.keyboard.type("42")
    expect(status(page)).to_contain_text("Not saved yet")
    page.reload()
    expect(eggs_box(page)).to_have_value("42")
    page.goto("/")
    expect(page.get_by_text("Not saved: Sort jar 1")).to_be_visible()

    open_page(page, "sort", jar.pk)
    Session.objects.all().delete()
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("sign-in has expired")
    enter(page)
    sign_in(page, "ana")
    expect(eggs_box(page)).to_have_value("42")
    enter(page)
    assert stored_eggs(jar) == 42
    expect(page.get_by_text("Not saved")).to_have_count(0)


def test_a_number_typed_across_the_change_of_screen_is_not_saved_in_part(page, jar):
    # The clock stands still and the save is held, so that the machine's speed plays no part.
    page.clock.install(time=0)
    page.clock.pause_at(1000)
    held = []
    page.route("**/sort/", lambda route: held.append(route), times=1)
    page.keyboard.type("5\n1")
    while not held:
        page.wait_for_timeout(20)
    with page.expect_navigation():
        held[0].continue_()
    ready(page)
    page.keyboard.type("2\n")
    page.clock.run_for(600)
    expect(page.get_by_role("alert")).to_contain_text("were ignored")
    expect(eggs_box(page)).to_have_value("")
    assert list(EggCount.objects.exclude(total_eggs=None).values_list("total_eggs", flat=True)) == [5]
    page.keyboard.type("7")
    expect(eggs_box(page)).to_have_value("7")


def test_a_scan_never_lands_in_a_count(page, jar):
    page.keyboard.type("#C1/3")
    enter(page)
    expect(page.get_by_role("heading", name="Jar 3")).to_be_visible()
    assert stored_eggs(jar) is None


def test_a_mismatch_and_an_oversized_paste_keep_the_row(page, jar, colleague):
    colleague_sorts(colleague, jar, "10")
    open_page(page, "stage", jar.pk)
    type_row(page, "", 9)
    expect(page.locator("[data-balance]")).to_have_text("1 egg is not staged yet.")
    expect(page.locator("[data-unlikely-note]")).to_contain_text("Stage II is unlikely")
    paste(page, "\t".join("1" * 12))
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted")
    page.keyboard.press("Enter")
    expect(page.get_by_label("I have recounted")).to_be_focused()
    page.keyboard.press("Space")
    enter(page)
    assert EggCount.objects.get(tow=jar).stages[:3] == [0, 9, 0]


@pytest.fixture
def grid(page, jar, colleague):
    Screen(colleague, "new-trawl", jar.cruise_id).save(code="A")
    trawl = jar.cruise.trawls.get()
    open_page(page, "fish-grid", trawl.pk)
    return trawl


def test_a_refused_row_does_not_move_the_cursor_from_the_next(page, grid):
    for row in (("F", "12o", 15), ("M", 133, 19.5), ("F", 140, 21)):
        type_row(page, *row)
        page.keyboard.press("Enter")
        expect(status(page)).to_contain_text("Fish 1, Length (mm): “12o” is not a number")
    page.locator("[aria-invalid=true]").fill("120")
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("Saved at")
    assert list(Fish.objects.order_by("pk").values_list("length_mm", "weight_g")) == [(120, 15), (133, 19.5), (140, 21)]


def test_a_save_in_one_tab_keeps_another_tabs_draft(page, grid):
    other = page.context.new_page()
    open_page(other, "fish-grid", grid.pk)
    page.get_by_label("Row 3, Weight (g)").fill("17")
    other.keyboard.type("F\n")
    expect(status(other)).to_contain_text("Saved at")
    page.reload()
    expect(page.get_by_label("Row 3, Weight (g)")).to_have_value("17")


def test_values_pasted_during_a_conflict_are_the_ones_saved(page, grid, colleague):
    type_row(page, "F", 120, 15)
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("Saved at")
    Screen(colleague, "fish-grid", grid.pk).save({"weight_g-0": "16"})
    page.locator("[name=length_mm-0]").fill("125")
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("Press Ctrl+Enter to compare")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_label("Theirs: 16")).to_be_checked()
    page.locator("[name=length_mm-0]").focus()
    paste(page, "126\t17.7")
    enter(page)
    assert Fish.objects.values_list("length_mm", "weight_g").get() == (126, 17.7)


def test_a_long_paste_grows_the_grid_and_survives_a_refusal_and_a_reload(page, grid):
    paste(page, "".join(f"F\t{100 + n}\t{'heavy' if n == 30 else 12}\n" for n in range(40)))
    page.reload()
    ready(page)
    page.keyboard.press("Enter")
    expect(page.get_by_text("“heavy” is not a number")).to_be_visible()
    page.locator("[aria-invalid=true]").fill("15")
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("Saved at")
    page.reload()
    ready(page)
    assert list(Fish.objects.order_by("pk").values_list("code", "length_mm")) == [
        (str(n + 1), 100 + n) for n in range(40)
    ]

    type_row(page, "m", 90)
    page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("Saved at")
    page.keyboard.press("ArrowUp")
    page.keyboard.type("f\n")
    expect(status(page)).to_contain_text("Saved at")
    assert Fish.objects.get(code="41").sex == "F"


def test_taking_a_reading_copies_its_counts_without_the_spaces_around_them(page, jar, colleague):
    colleague_sorts(colleague, jar, "10")
    Screen(colleague, "stage", jar.pk).save(stage_3="10")
    Screen(client_of("second", "stager"), "second-reading", jar.pk).save(stage_4="10")
    open_page(page, "settle", jar.pk)
    page.locator("[data-take=second]").click()
    expect(page.locator("[name=stage_4]")).to_have_value("10")
