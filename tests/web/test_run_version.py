"""A run's numbers all come from the version of EPM that it names."""

import io

import pytest
from django.urls import reverse
from pypdf import PdfReader

from epmsite.version import program_version
from estimation.models import Run
from surveys.store import store_cruise
from tests.support import small_cruise
from tests.web.support import Screen, saved


@pytest.fixture
def run(biologist):
    return saved(store_cruise(small_cruise()), biologist.user)


def test_the_version_that_made_a_run_adds_its_sensitivity_table(biologist, run):
    assert run.program_version == program_version()
    assert "This table is being calculated." in Screen(biologist, "run", run.pk).text
    assert "Each row changes one choice" in Screen(biologist, "run-sensitivity", run.pk).text
    assert Run.objects.get().typed_result.sensitivity


def test_another_version_adds_none_and_says_so(biologist, run):
    Run.objects.update(program_version="0.1.0")
    assert "Only EPM 0.1.0, which made the run, could add one." in Screen(biologist, "run-sensitivity", run.pk).text
    pdf = b"".join(biologist.get(reverse("run-pdf", args=[run.pk])).streaming_content)
    assert "no sensitivity table" in "".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert Run.objects.get().result == run.result
