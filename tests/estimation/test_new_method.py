"""A new method takes its two folders and one line in the registry. The folders here are those of `toy_method/`."""

import io
import json
from pathlib import Path

import docx
import pytest
from django.urls import reverse
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

import estimation.methods
import estimation.reports
from epmsite.cli import main
from estimation.api import EstimateError, analyse
from estimation.methods.registry import FOLDERS
from estimation.models import Run, Status
from surveys.store import store_cruise
from tests.support import small_cruise, write_folder
from tests.web.support import REASON, Screen, client_of

TOY_FOLDERS = Path(__file__).parent / "toy_method"
TOWS = "tow,latitude,longitude,total_eggs\n1,50,-12,10\n2,50,-11.5,20\n3,50.5,-12,60\n4,50.5,-11.5,\n"


@pytest.fixture(autouse=True)
def toy_method(monkeypatch):
    monkeypatch.setattr(estimation.methods, "__path__", [*estimation.methods.__path__, str(TOY_FOLDERS / "methods")])
    monkeypatch.setattr(estimation.reports, "__path__", [*estimation.reports.__path__, str(TOY_FOLDERS / "reports")])
    monkeypatch.setitem(FOLDERS, "toy", "toy")


def pdf_text(content):
    return "".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)


def download(client, route, run):
    return b"".join(client.get(reverse(route, args=[run.pk])).streaming_content)


def test_python_runs_it_and_checks_its_settings():
    result = analyse("toy", [small_cruise(tows=TOWS)], {"raising_factor": "2"})
    assert result["eggs_per_tow"]["estimate"] == 60
    assert [entry["identifiers"] for entry in result["left_out"]] == [["4"]]
    message = "The eggs of tow 4 are not counted, so it is not used."
    assert {"code": "uncounted_tows", "message": message, "is_check": True} in result["warnings"]
    with pytest.raises(EstimateError, match="raising_factor is “0”, but should be a number from 1 to 100"):
        analyse("toy", [small_cruise(tows=TOWS)], {"raising_factor": 0})


def test_it_has_a_command_that_writes_every_kind_of_file(tmp_path, capsys):
    folder = write_folder(tmp_path / "cruise", small_cruise(tows=TOWS))
    flags = [f"--{kind}={tmp_path}/report.{kind}" for kind in ("pdf", "docx", "xlsx")]
    assert main(["toy", str(folder), f"--tables={tmp_path}/tables", *flags]) == 0

    assert "Mean catch: 30.0 eggs/tow" in capsys.readouterr().out
    assert "The mean catch of eggs" in pdf_text((tmp_path / "report.pdf").read_bytes())
    assert "Mean catch: 30.0 eggs/tow" in [line.text for line in docx.Document(tmp_path / "report.docx").paragraphs]
    estimates = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name("estimates").to_python()
    assert estimates[-1][:3] == ["Mean catch", "eggs/tow", 30]
    assert "Mean catch,eggs/tow,30" in (tmp_path / "tables" / "estimates.csv").read_text()


@pytest.mark.django_db
def test_a_biologist_runs_it_and_has_it_approved(tmp_path, capsys):
    biologist = client_of("biologist")
    cruise = store_cruise(small_cruise(tows=TOWS))
    form_url = reverse("new-method-run", args=[cruise.pk, "toy"])
    assert f'href="{form_url}">Calculate the mean catch</a>' in biologist.get(cruise.get_absolute_url()).text

    Screen(biologist, "new-method-run", cruise.pk, "toy").save(raising_factor="3")
    run = Run.objects.get()
    page = Screen(biologist, "run", run.pk)
    assert "90.0 eggs/tow" in page.text
    assert "Some tows are not counted." in page.text
    assert run.subject_text == "Cruise M1, Mean catch"
    assert run.recipe_text == "Mean catch; Raising factor: 3"

    page.save(step="submitted", stock="A stock", survey_date="2020")
    Screen(biologist, "run", run.pk).save(step="approved", comment=REASON)
    assert Run.objects.get().status == Status.APPROVED
    report = pdf_text(download(biologist, "run-pdf", run))
    assert "90.0 eggs/tow" in report
    assert "CUFES" not in report

    (tmp_path / "inputs.zip").write_bytes(download(biologist, "run-inputs", run))
    assert main(["toy", str(tmp_path / "inputs.zip"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["eggs_per_tow"] == run.result["eggs_per_tow"]
