"""Files that would take all of the memory, or that hold what a database cannot store."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from surveys.domain.problems import CruiseFileError, Findings
from surveys.files.documents import read_toml
from surveys.files.sheets.uploads import unpacked
from tests.surveys.files.workbooks import grids_of, ods_cell, ods_row, raw_ods, raw_xlsx

CAUSES = {
    "too much text": ("shared.xlsx", "shared-without-addresses.xlsx", "text.ods"),
    "A cell has more than the limit": ("long-shared.xlsx", "long-inline.xlsx", "spaces.ods"),
    "limit of 250,000 rows": (
        "far.xlsx",
        "far-row.xlsx",
        "merged.xlsx",
        "rows.ods",
        "columns.ods",
        "row.csv",
    ),
    "a formula whose result is not stored": ("array.xlsx",),
    "row 2: This line is longer": ("line.csv",),
    "row 2: Keys, tables or lists are nested": ("key.toml",),
    "20 levels deep": ("quoted-key.toml", "heading.toml", "inline-key.toml", "lists.toml", "tables.toml"),
    "may not be larger than 1 MB": ("large.toml",),
}


@pytest.mark.one_database
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a process's memory.")
def test_enormous_files_are_refused_quickly_with_little_memory():
    process = subprocess.run(
        [sys.executable, "-m", "tests.surveys.files.enormous_files"],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert process.returncode == 0, process.stderr
    outcomes = json.loads(process.stdout)
    for cause, names in CAUSES.items():
        for name in names:
            refusal, cpu_s = outcomes.pop(name)
            assert refusal.startswith(name)
            assert cause in refusal
            assert cpu_s < 2, name
    assert not outcomes


@pytest.mark.parametrize("sheet", ["tows", "cruise"])
@pytest.mark.parametrize("text", ["a_x0000_b", "a\0b"])
def test_a_nul_in_a_cell_is_refused_with_its_place(sheet, text):
    content = raw_xlsx('<row r="3"><c r="B3" t="s"><v>0</v></c></row>', shared=[text], name=sheet)
    with pytest.raises(CruiseFileError, match=r"row 3: Cell B3 holds “a\?b”, which has a control character"):
        grids_of("a.xlsx", content)


@pytest.mark.parametrize("character", ["\0", "&#0;", "_x0000_", "&#xD800;", "_xD800_", "&#1;"])
def test_no_form_of_an_unstorable_character_reaches_a_grid_or_a_problem(character):
    cell = '<row r="1"><c r="A1" t="s"><v>0</v></c></row>'
    for name, content in (
        ("a.xlsx", raw_xlsx(cell, shared=[f"a{character}b"])),
        ("a.xlsx", raw_xlsx(cell, name=f"a{character}b")),
        ("a.xlsx", raw_xlsx(f'<row r="1"><c r="A1"><f>a{character}b</f></c></row>')),
        ("a.ods", raw_ods(ods_row(ods_cell('office:value-type="string"', f"a{character}b")))),
    ):
        try:
            stored = [grid.to_stored(10) for grid in grids_of(name, content)]
        except CruiseFileError as error:
            stored = [problem.to_stored() for problem in error.problems]
        assert "\\u0000" not in json.dumps(stored)
        assert "\\ud800" not in json.dumps(stored)


def test_a_files_name_loses_its_control_characters():
    assert list(unpacked([("a\0\udcff.csv", b"")])) == ["a??.csv"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('[a]\nb = ["x\\u0000"]', r"The key “a\.b” or its value holds a control character"),
        ('"a\\u0000" = 1', r"The key “a\?” or its value"),
        ("a = 1\nb = \0", "row 2: This file is not readable text"),
        ("a = 0x" + "f" * 5000, "The number under the key “a” is too large"),
        ("a = 1\nstart_date = 2020-2-1\n", "row 2: “2020-2-1” is not a valid date.* start_date = 2020-02-01"),
        ("end_date = 01/02/2020 # the last tow", "“01/02/2020” is not a valid date"),
        ("end_date = 2020-13-01", "“2020-13-01” is not a valid date"),
        ("end_date = 2020-12-01\nend_date = 2020-12-01", "not valid TOML"),
    ],
)
def test_a_fault_in_toml_is_named(text, expected):
    with pytest.raises(CruiseFileError, match=expected):
        read_toml(text.encode(), "cruise.toml", Findings())


def test_a_zip_that_cannot_be_unpacked_in_pieces_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("tows.csv", "tow")
    with pytest.raises(CruiseFileError, match="compressed in an unusual way"):
        unpacked([("a.zip", content.getvalue())])
