"""Small cruise folders whose files are laid out as people lay them out."""

import io

import pytest
import xlsxwriter

from surveys.domain.problems import CruiseFileError, is_doubtful_reading
from surveys.files.folder import read_files
from tests.support import MACKEREL

TOWS_HEADER = "tow,lat,lon,volume_m3,depth_m,stage_1,stage_2,stage_3\n"
LEG_1 = "1,50,-12,200,100,4,0,1\n2,51,-12,100,100,6,7,0\n"
LEG_2 = "3,52,-12,200,100,3,2,0\n4,53,-12,100,100,9,1,5\n"
TOWS = TOWS_HEADER + LEG_1 + LEG_2
TRAWLS = "trawl\n1\n2\n"
FISH_HEADER = "trawl,fish,sex,weight_g,gonad_weight_g\n"
FISH = FISH_HEADER + "1,1,F,110,10\n1,2,M,220,20\n1,3,F,150,30\n2,1,F,330,30\n2,2,M,300,10\n"


def workbook(sheets, *, hidden=(), hidden_rows=(), hidden_columns=(), merged=()):
    """Return an xlsx file from CSV text by sheet name. Rows, columns and merged ranges are of the first sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True, "in_memory": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            if name == next(iter(sheets)):
                for cells in merged:
                    sheet.merge_range(cells, "")
                for number in hidden_rows:
                    sheet.set_row(number - 1, options={"hidden": True})
                for letter in hidden_columns:
                    sheet.set_column(f"{letter}:{letter}", options={"hidden": True})
            for index, line in enumerate(text.splitlines()):
                sheet.write_row(index, 0, line.split(","))
            if name in hidden:
                sheet.hide()
            else:
                sheet.activate()
    return content.getvalue()


def read(changes=None, **answers):
    """Return the cruise. A changed file replaces the usual one of the same stem, and None removes it."""
    changes = changes or {}
    usual = {"cruise.toml": MACKEREL["cruise.toml"], "tows.csv": TOWS, "trawls.csv": TRAWLS, "fish.csv": FISH}
    stems = {name.partition(".")[0] for name in changes}
    files = {name: text for name, text in usual.items() if name.partition(".")[0] not in stems} | changes
    contents = [(name, text.encode() if isinstance(text, str) else text) for name, text in files.items() if text]
    return read_files(contents, answers)


def assert_reads_clean(changes, **answers):
    cruise = read(changes, **answers)
    clean = read()
    for table in ("tows", "trawls", "fish"):
        assert getattr(cruise, table).equals(getattr(clean, table)), getattr(cruise, table)
    assert not doubts(cruise)
    return " ".join(map(str, cruise.notes))


def problems(changes, **answers):
    with pytest.raises(CruiseFileError) as caught:
        read(changes, **answers)
    return caught.value.problems


def asked(changes, **answers):
    """Return the settings that are asked for. Nothing else may be wrong."""
    found = problems(changes, **answers)
    assert all(problem.setting for problem in found), list(map(str, found))
    return [problem.setting for problem in found]


def doubts(cruise):
    return " ".join(str(note) for note in cruise.notes if is_doubtful_reading(note))
