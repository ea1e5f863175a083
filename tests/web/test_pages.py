import re
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from epmsite.accounts.first_start import setup_path
from epmsite.accounts.models import User
from epmsite.accounts.roles import Role
from estimation.models import Run
from estimation.runs import save_run
from surveys.models import Cruise
from surveys.store import store_cruise
from tests.support import MACKEREL, edited, simulated, small_cruise
from tests.web.support import Screen, approved, new_cruise, saved

pytestmark = pytest.mark.django_db
PASSWORD = {"password1": "eggs-per-m2-a-day", "password2": "eggs-per-m2-a-day"}


def upload(client, files):
    uploads = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
    return client.post(reverse("import"), {"uploads": uploads}, follow=True)


def submit_settings(client, cruise, **changes):
    return Screen(client, "new-run", cruise.pk).send(changes)


def test_the_setup_link_works_once_and_cannot_be_guessed(client):
    link = setup_path()
    assert client.post(reverse("setup", args=["guess"]), {"username": "a", **PASSWORD}).status_code == 404
    assert b"too short" in client.post(link, {"username": "a", "password1": "x1", "password2": "x1"}).content
    assert client.post(link, {"username": "first", **PASSWORD}).status_code == 302
    assert client.post(link, {"username": "second", **PASSWORD}).status_code == 404
    assert list(User.objects.values_list("username", "roles")) == [("first", Role.values)]
    assert setup_path() is None


def test_a_bad_upload_names_its_faults_and_stores_nothing(admin_client):
    page = upload(admin_client, MACKEREL | {"fish.csv": MACKEREL["fish.csv"].replace("C,3", "D,3")}).text
    assert re.search(r"fish\.csv</td>\s*<td.*>13</td>\s*<td>trawl</td>\s*<td>There is no trawl “D”", page)
    assert not Cruise.objects.exists()
    assert "Choose the cruise" in upload(admin_client, {}).text
    assert "Imported cruise M1" in upload(admin_client, MACKEREL).text
    assert "stored already" in upload(admin_client, MACKEREL).text


def test_the_example_is_labelled_and_loads_once(admin_client):
    for _ in range(2):
        page = admin_client.post(reverse("example"), follow=True).text
        assert "Simulated data" in page
    assert (Cruise.objects.count(), Run.objects.count()) == (1, 1)


def test_the_form_starts_from_the_cruises_settings(admin_client):
    cruise = store_cruise(replace(simulated(), settings={"max_age_h": 50, "agein": "night"}))
    assert "Did you mean ageing" in admin_client.get(reverse("new-run", args=[cruise.pk])).text
    submit_settings(admin_client, cruise, day_0_correction="False")
    assert Run.objects.get().recipe_text.split("; ")[1:] == ["Oldest age (h): 50", "Day-0 correction: No"]


def test_an_impossible_estimate_says_why_and_keeps_the_form(admin_client):
    cruise = store_cruise(edited(small_cruise(), tows=lambda tows: tows.assign(stage_1=0.0)))
    page = submit_settings(admin_client, cruise, net_retention="0.77").text
    assert "No tow has an egg" in page
    assert 'value="0.77"' in page
    assert not Run.objects.exists()


def test_markup_stays_text_on_every_page(admin_client, admin_user):
    markup = "</script><i>x"
    tables = edited(
        replace(small_cruise(), code=markup, name=markup), tows=lambda t: t.assign(tow=markup + t.tow, region=markup)
    )
    cruise = store_cruise(tables)
    save_run(cruise, admin_user, "classic", {})
    saved = cruise.runs.get()
    tows = reverse("records", args=[cruise.pk, "tows"])
    for url in (reverse("cruises"), cruise.get_absolute_url(), tows, saved.get_absolute_url()):
        page = admin_client.get(url).text
        assert "&lt;i&gt;x" in page
        assert "<i>x" not in page
        # A point's customdata is never drawn.
        assert "\\u003Ci\\u003E" not in re.sub(r'"customdata": \[\[.*?\]\]', "", page)
    for name in ("run-pdf", "run-docx", "run-xlsx", "run-tables", "run-inputs"):
        download = admin_client.get(reverse(name, args=[saved.pk]))
        assert re.fullmatch(r'attachment; filename="[\w.-]+"', download["Content-Disposition"])


def test_lists_take_as_many_queries_with_three_cruises_as_with_one(admin_client, admin_user):
    counts = []
    for code in "ABC":
        cruise = store_cruise(small_cruise(), code=code)
        approved(cruise, admin_user, admin_user)
        saved(cruise, admin_user)
        new_cruise(admin_client, 1, f"typed {code}")
        with CaptureQueriesContext(connection) as queries:
            for name in ("cruises", "review", "reports", "sorting", "staging", "fish-work", "sets", "planning"):
                assert admin_client.get(reverse(name)).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[2]
