"""Data are stored in English. Then pages and reports are read in a made-up language, and must show no English."""

import io
import json
import re
import zipfile

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation
from PIL import Image
from pypdf import PdfReader

from epmsite import settings as product_settings
from epmsite.accounts.roles import Role
from epmsite.jobs.models import Job
from epmsite.jobs.running import enqueue, run_next_job, task
from epmsite.text import gettext
from estimation.methods.registry import METHODS
from estimation.models import CruiseSet, Run
from estimation.reports.renderers import word
from scripts.extract_messages import ROOT
from surveys.models import Cruise, Import, Region
from tests.translation.pseudo_language import LANGUAGE, USERS_TEXT, pseudo, write_catalogues
from tests.translation.reading import content_of, english_words, texts_of
from tests.web.everything import fill, walk
from tests.web.support import Screen, client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

# Such as value="0,5": a number for a script or for the browser, which a template has written for a reader.
LOCALISED_ATTRIBUTE = re.compile(r'\b(?:min|max|step|style|data-[\w-]+|progress[^>]* value)="[^"\[{]*\d,\d[^"]*"')


@pytest.fixture(scope="session")
def locale_folder(catalogues, tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    write_catalogues(catalogues, folder)
    return folder


@pytest.fixture(autouse=True)
def _installed_catalogues(settings, locale_folder):
    settings.LOCALE_PATHS = [locale_folder]


def english_in(responses, stored_texts=()):
    """Return the English words of each text, with the address where they were first shown."""
    addresses_by_text = {}
    for address, response in responses:
        for text in texts_of(response):
            if words := english_words(text, stored_texts):
                addresses_by_text.setdefault(" ".join(words), address)
        if "html" in response["Content-Type"]:
            addresses_by_text |= dict.fromkeys(LOCALISED_ATTRIBUTE.findall(response.text), address)
    return [f"{address}: {text}" for text, address in addresses_by_text.items()]


def read(client, *addresses):
    for address in addresses:
        response = client.get(address, follow=True)
        assert response.status_code == 200, address
        yield address, response


def test_english_is_told_from_the_made_up_language():
    assert english_words(pseudo("Tow {tow} has no depth.").format(tow="A12")) == []
    assert english_words(pseudo("There is no {kind}.").format(kind="trawl")) == ["trawl"]
    assert english_words(f"{USERS_TEXT} 12 km, tows.csv, max_age_h, Left out") == ["Left", "out"]


def test_every_kind_of_page():
    client = fill(USERS_TEXT)
    # This takes away the notice of the last save, which is waiting to be shown in English.
    client.get("/", follow=True)
    with translation.override(LANGUAGE):
        responses = list(walk(client, most_of_a_kind=1, skipped=r"\.(pdf|docx|xlsx|zip|epm)$|^/api/"))
        english = english_in(responses)
    assert len(responses) > 80
    assert not english, "\n".join(english)


def stored_names():
    """Return the names that an example has given to its cruises, regions and sources, the longest first."""
    names = {*CruiseSet.objects.values_list("name", flat=True), *Region.objects.values_list("code", flat=True)}
    for cruise in Cruise.objects.all():
        names |= {cruise.name, cruise.code}
    names.add(Run.objects.get().changes.get("fecundity_source", ""))
    return sorted((name for name in names if len(name) > 1), key=len, reverse=True)


def blank_picture():
    content = io.BytesIO()
    Image.new("1", (1, 1)).save(content, "PNG")
    return content.getvalue()


@pytest.mark.parametrize("method", METHODS)
def test_the_report_of_each_method(method, monkeypatch):
    # The words of a picture cannot be read, and drawing it is slow. The page has the same figures as JSON.
    monkeypatch.setattr(word, "png_figure", lambda figure: blank_picture())
    client = client_of(USERS_TEXT, *Role.values)
    client.post(reverse("example"), {"method": method})
    run = Run.objects.get()
    addresses = [reverse(name, args=[run.pk]) for name in ("run", "run-pdf", "run-docx")]
    with translation.override(LANGUAGE):
        responses = list(read(client, *addresses))
    pdf, word_file = (io.BytesIO(content_of(response)) for _address, response in responses[1:])
    assert PdfReader(pdf).root_object["/Lang"] == LANGUAGE
    assert f'<w:lang w:val="{LANGUAGE}"' in zipfile.ZipFile(word_file).read("word/styles.xml").decode()
    english = english_in(responses, stored_names())
    assert not english, "\n".join(english)


def workbook_of(rows_by_sheet):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as workbook:
        for name, rows in rows_by_sheet.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


def test_the_import_of_a_workbook_in_two_formats_with_a_bad_row():
    egg_columns = "Year,Month,Day,Hour,Minutes,Period,Component,Vessel,Haul,declat,declon,VolFilt,Sdepth,Mac1"
    hauls = "RecordType,HaulID,StartLatitude,StartLongitude"
    sheets = {
        f"{USERS_TEXT} 1": [
            egg_columns,
            "2019,3,4,10,0,3,W,A,1,50,-10,3,2,5",
            "2019,3,4,12,0,3,W,A,2,99,-10,3,2,5",
        ],
        f"{USERS_TEXT} 2": [hauls, "E,7,50,-11"],
    }
    content = workbook_of({name: [line.split(",") for line in lines] for name, lines in sheets.items()})
    # A note names the layout's column MacFactor, which this workbook lacks.
    headings = sorted({*egg_columns.split(","), *hauls.split(","), "MacFactor"}, key=len, reverse=True)
    client = client_of(USERS_TEXT, *Role.values)
    Screen(client, "import").save(uploads=SimpleUploadedFile(f"{USERS_TEXT}.xlsx", content))
    record = Import.objects.get()
    Screen(client, "import-match", record.pk).save(code=USERS_TEXT)

    with translation.override(LANGUAGE):
        responses = list(read(client, reverse("import-match", args=[record.pk]), record.get_absolute_url()))
        english = english_in(responses, stored_texts=headings)
    match_page, preview_page = (response.text for _address, response in responses)
    assert pseudo("WGMEGS egg sheet + ICES Eggs and Larvae records") in match_page
    assert pseudo("{file}, sheet {sheet}").format(file=f"{USERS_TEXT}.xlsx", sheet=f"“{USERS_TEXT} 1”") in preview_page
    assert not english, "\n".join(english)


@task
def name_the_summary(on_progress, user):
    return gettext("Summary")


def test_a_job_runs_in_the_language_of_the_page_that_started_it(admin_user, settings):
    settings.WORKER = "separate"
    with translation.override(LANGUAGE):
        enqueue("Title", name_the_summary, admin_user, "/", {})
    enqueue("Title", name_the_summary, admin_user, "/", {})
    while run_next_job():
        pass
    assert [job.url for job in Job.objects.order_by("pk")] == [pseudo("Summary"), "Summary"]


def test_scripts_get_the_texts_of_the_language_of_the_page(client):
    with translation.override(LANGUAGE):
        page = client.get(reverse("sign-in")).text
    (address,) = re.findall(r'src="(/translations/[^"]+)"', page)
    assert json.dumps(pseudo("%(count)s egg is not staged yet.")) in client.get(address).text


def test_catalogues_are_looked_for_in_the_locale_folder():
    assert product_settings.LOCALE_PATHS == [ROOT / "locale"]
