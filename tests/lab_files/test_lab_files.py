"""Each way of saving a cruise is read, asked about or warned of, on the command line and on the import pages."""

import html
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from epmsite.cli import main
from estimation import api
from surveys.models import Cruise, Import
from surveys.stored_tables import cruise_tables
from tests.lab_files.cases import CASES, DATA, files_of, meant_result
from tests.support import biomass, shared
from tests.web.support import client_of

pytestmark = pytest.mark.one_database


def checks_of(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"] if warning["is_check"]}


def assert_is_as_meant_or_warned_of(name, result):
    case = CASES[name]
    meant = meant_result(name)
    if case.check:
        assert case.cause in checks_of(result)[case.check]
        assert case.check not in checks_of(meant)
    else:
        assert biomass(result)["estimate"] == pytest.approx(biomass(meant)["estimate"], rel=case.tolerance)
        assert checks_of(result).keys() <= checks_of(meant).keys()


@pytest.mark.parametrize("name", CASES)
def test_on_the_command_line(name, tmp_path, capsys):
    case = CASES[name]
    for file, content in files_of(name).items():
        (tmp_path / file).write_bytes(content)
    command = ["estimate", str(tmp_path), "--preset", "classic", "--json"]
    for setting, answer in case.answer.items():
        assert main(command) == 1
        error = json.loads(capsys.readouterr().out)["error"]
        assert case.cause in error
        assert f"set {setting} to" in error
        command += ["--set", f"{setting}={answer}"]
    assert main(command) == 0
    assert_is_as_meant_or_warned_of(name, json.loads(capsys.readouterr().out))


@pytest.mark.django_db
@pytest.mark.parametrize("name", CASES)
def test_on_the_import_pages(name):
    case = CASES[name]
    client = client_of("biologist")
    uploads = [SimpleUploadedFile(file, content) for file, content in files_of(name).items()]
    page = client.post(reverse("import"), {"uploads": uploads}, follow=True).text
    address = Import.objects.get().get_absolute_url()
    if case.cause:
        assert case.cause in html.unescape(page)
    for setting in case.answer:
        assert not Cruise.objects.exists()
        assert f'name="{setting}"' in page
        client.post(address, {"action": "check", **case.answer})
    if not Cruise.objects.exists():
        assert case.cause, "A file that is read needs no second step."
        client.post(address, {"action": "import", "digest": Import.objects.get().preview["digest"]})
    assert_is_as_meant_or_warned_of(name, api.estimate(cruise_tables(Cruise.objects.get()), "classic"))


def test_every_folder_has_a_case():
    assert {path.name for path in DATA.iterdir()} == {"clean", *CASES}


def test_the_files_are_those_of_the_shared_folder():
    for name in CASES:
        saved = shared("data/lab-files") / name / "saved"
        assert files_of(name) == {path.name: path.read_bytes() for path in saved.iterdir()}
