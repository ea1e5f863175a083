"""The route that serves the scripts' translations. These tests have no database, and the route must need none."""

import polib
from django.urls import reverse


def catalog_url(language):
    return reverse("javascript-catalog", args=[language])


def test_the_language_in_the_address_is_served_to_anyone(client, settings, tmp_path):
    folder = tmp_path / "es" / "LC_MESSAGES"
    folder.mkdir(parents=True)
    catalog = polib.POFile()
    catalog.metadata = {"Content-Type": "text/plain; charset=UTF-8"}
    catalog.append(polib.POEntry(msgid="Saved.", msgstr="Guardado."))
    catalog.save_as_mofile(str(folder / "djangojs.mo"))
    settings.LOCALE_PATHS = [tmp_path]
    settings.LANGUAGES = [("en", "English"), ("es", "Spanish")]

    assert "Guardado." in client.get(catalog_url("es"), headers={"Accept-Language": "en"}).text
    assert "Guardado." not in client.get(catalog_url("en"), headers={"Accept-Language": "es"}).text


def test_it_can_be_cached_and_revalidated(client):
    response = client.get(catalog_url("en"))
    assert response["Content-Type"].startswith("text/javascript")
    assert response["Cache-Control"] == "public, max-age=3600"
    assert client.get(catalog_url("en"), headers={"If-None-Match": response["ETag"]}).status_code == 304


def test_an_unknown_language_is_not_found(client):
    assert client.get(catalog_url("zz")).status_code == 404
