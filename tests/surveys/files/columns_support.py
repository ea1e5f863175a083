"""Small cruise folders in which one column is varied."""

import io

import pytest
import xlsxwriter

from surveys.domain.problems import CruiseFileError
from surveys.domain.questions import question_for
from surveys.files.folder import read_files
from tests.support import MACKEREL

TOWS = {"tow": [1, 2, 3, 4], "latitude": [50, 51, 52, 53], "longitude": [-12] * 4, "stage_1": [4, 8, 0, 2]}
FISH = {"trawl": ["A"] * 4, "fish": [1, 2, 3, 4]}


def as_rows(columns):
    """Return the header and the rows of a table that is given by column. A column of None is left out."""
    present = {heading: cells for heading, cells in columns.items() if cells is not None}
    return [list(present), *zip(*present.values(), strict=True)]


def as_csv(columns):
    return "".join(";".join(map(str, row)) + "\n" for row in as_rows(columns)).encode()


def as_xlsx(columns, number_format=""):
    """Return a workbook in which texts stay texts. The numbers of the last column have `number_format`."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(as_rows(columns)):
            sheet.write_row(number, 0, row[:-1])
            sheet.write(number, len(row) - 1, row[-1], book.add_format({"num_format": number_format}))
    return content.getvalue()


def read(tows=None, fish=None, answers=None, **files):
    """Return the cruise whose tows and fish have these further columns. `files` are named like fish_xlsx."""
    contents = {"cruise.toml": MACKEREL["cruise.toml"].encode(), "trawls.csv": b"trawl\nA\n"}
    contents |= {name.replace("_", "."): content for name, content in files.items()}
    for stem, columns in (("tows", TOWS | (tows or {})), ("fish", FISH | (fish or {}))):
        if f"{stem}.xlsx" not in contents:
            contents[f"{stem}.csv"] = as_csv(columns)
    return read_files(contents.items(), answers)


def questions(**changes):
    """Return the settings that reading asks for. Each must be one that can be answered."""
    with pytest.raises(CruiseFileError) as caught:
        read(**changes)
    settings = [problem.setting for problem in caught.value.problems if problem.setting]
    assert all(question_for(setting) and f"set {setting} to" in str(caught.value) for setting in settings)
    return settings


def notes_of(cruise):
    return " ".join(map(str, cruise.notes))
