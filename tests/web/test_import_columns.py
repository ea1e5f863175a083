"""The browser asks about a doubtful column, and a saved mapping remembers the answer."""

from surveys.models import Cruise
from surveys.stored_tables import cruise_tables
from tests.web.support import Screen
from tests.web.test_import import act, upload

TOWS = "tow,lat,lon,stage_1,aliquot,qc\n1,50,-12,4,1,1\n2,51,-12,8,4,4\n3,52,-12,0,2,1\n"
ANSWERS = {"split.tows.aliquot": "factor", "flag.tows.qc.4": "exclude"}


def test_questions_about_columns_are_answered_once(biologist):
    for code in ("first", "second"):
        record = upload(biologist, {"plankton.csv": TOWS})
        cruise = {"code": code, "species": "atlantic-mackerel", "timezone": "UTC"}
        for _attempt in range(2):
            record.refresh_from_db()
            if not record.preview:
                Screen(biologist, "import-match", record.pk).save(cruise)
        if code == "first":
            page = biologist.get(record.get_absolute_url()).content.decode()
            assert all(f'name="{setting}"' in page for setting in ANSWERS)
            act(biologist, record, action="check", code=code, **ANSWERS)
            act(biologist, record, action="save_mapping", name="Ours")
        act(biologist, record, action="import")
        tows = cruise_tables(Cruise.objects.get(code=code)).tows
        assert tows.fraction_sorted.tolist() == [1, 0.25, 0.5]
        assert tows.left_out.notna().tolist() == [False, True, False]
