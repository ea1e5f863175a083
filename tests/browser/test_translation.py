"""The scripts' texts come from the catalogue, and their logic does not depend on the language."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from surveys.models import EggCount
from tests.browser.support import enter, ready, start_as, status, type_row
from tests.web.support import Screen, client_of, new_cruise, person

TRANSLATIONS = """
django.catalog["Not saved yet. What you typed is kept in this browser."] = "Sin guardar.";
django.catalog["Not saved: %(page)s."] = "%(page)s no se ha guardado.";
django.catalog["%(count)s egg is not staged yet."] = ["Falta %(count)s huevo.", "Faltan %(count)s huevos."];
"""


@pytest.fixture
def tow(page, live_server):
    """A tow whose jar had 10 eggs. The page is signed in."""
    colleague = client_of("colleague", "biologist")
    tow = new_cruise(colleague).tows.first()
    Screen(colleague, "sort", tow.pk).save({f"total_eggs-{tow.cruise.profile.species_id}": "10"})
    start_as(page, person("ana", "stager"))
    return tow


def open_staging(page, tow):
    page.goto(reverse("stage", args=[tow.pk]))
    ready(page)


def test_texts_are_translated_with_plurals_and_links_even_offline(page, tow):
    page.route("**/translations/*", lambda route: route.fulfill(body=route.fetch().text() + TRANSLATIONS))
    open_staging(page, tow)
    page.context.set_offline(True)
    expect(page.locator("[data-balance]")).to_have_text("Faltan 10 huevos.")
    type_row(page, 9)
    expect(page.locator("[data-balance]")).to_have_text("Falta 1 huevo.")
    expect(status(page)).to_have_text("Sin guardar.")

    title = page.title().removesuffix(" · EPM")
    page.context.set_offline(False)
    page.goto("/")
    notice = page.get_by_text(f"{title} no se ha guardado.")
    expect(notice.get_by_role("link")).to_have_text(title)


def test_entry_works_in_english_if_the_catalogue_does_not_arrive(page, tow):
    page.route("**/translations/*", lambda route: route.abort())
    open_staging(page, tow)
    expect(page.locator("[data-balance]")).to_have_text("10 eggs are not staged yet.")
    type_row(page, 10)
    enter(page)
    assert EggCount.objects.get(tow=tow).stages[0] == 10
