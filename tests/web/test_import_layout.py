"""A workbook as people lay it out, through the import assistant."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from surveys.models import Import, Tow
from tests.surveys.files.layout_support import workbook
from tests.web.support import Screen
from tests.web.test_import import act

pytestmark = pytest.mark.django_db
HEADER = "tow,lat,lon,Egg stage,,\n,,,1,2,3\n"


def test_hidden_rows_are_asked_about_and_rows_set_aside_keep_their_numbers(biologist):
    sheets = {
        "Leg 1": HEADER + "1,50,-12,4,0,1\n2,51,-12,6,7,0\nTOTAL,,,10,7,1\n",
        "Leg 2": HEADER + "3,52,-12,3,2,0\n" + HEADER + "4,53,〃,many,1,5\n",
    }
    upload = SimpleUploadedFile("survey.xlsx", workbook(sheets, hidden_rows=[4], merged=["D1:F1"]))
    biologist.post(reverse("import"), {"uploads": [upload]})
    record = Import.objects.last()
    Screen(biologist, "import-match", record.pk).save(code="S", species="atlantic-mackerel", timezone="UTC")
    # Another species has other stages, so the page is shown again.
    Screen(biologist, "import-match", record.pk).save()
    setting = "hidden_rows.survey_xlsx_leg_1"
    assert f'name="{setting}"' in biologist.get(record.get_absolute_url()).text

    act(biologist, record, action="check", **{setting: "skip"})
    act(biologist, record, action="import")
    assert sorted(Tow.objects.values_list("code", flat=True)) == ["1", "3"]
    record.refresh_from_db()
    assert "4,53,-12,many,1,5,6," in bytes(record.bad_rows).decode().replace("'", "")
