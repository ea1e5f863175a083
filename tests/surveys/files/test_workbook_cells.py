"""What a workbook says besides its values: what is hidden or merged, formats, formulas and errors."""

import json
import struct
from pathlib import Path

import pytest

from surveys.domain.problems import CruiseFileError, Findings, is_doubtful_reading
from surveys.files.documents import read_key_sheet
from surveys.files.folder import read_files
from surveys.files.sheets import limits
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.grids import Grid
from surveys.files.sheets.marked_cells import Calculated, ErrorCell, Uncalculated
from surveys.files.sheets.uploads import files_at, unpacked
from tests.surveys.files.workbooks import grids_of, new_workbook, ods_cell, ods_number, ods_row, raw_ods, raw_xlsx

FEATURES_XLS = (Path(__file__).parent / "samples" / "features.xls").read_bytes()
HEADER = b'code = "M1"\nspecies = "atlantic-mackerel"\ntimezone = "UTC"\n'


def test_what_an_xlsx_hides_and_merges_is_placed_in_the_grid():
    with new_workbook() as book:
        sheet = book.add_worksheet("Leg 1")
        for row in range(2, 9):
            sheet.write_row(row, 2, [row, 2, 3, 4])
        sheet.set_row(3, options={"hidden": True, "level": 1})
        sheet.set_row(5, 0.1)
        sheet.set_row(6, 1.5)
        sheet.set_row(500, options={"hidden": True})
        sheet.set_column("D:E", options={"hidden": True})
        sheet.merge_range("C8:C30", 7)
    (grid,) = grids_of("tows.xlsx", book.file.getvalue())
    assert (grid.name, grid.sheet_name, grid.is_hidden) == ("tows.xlsx", "Leg 1", False)
    assert {grid.rows[row][2] for row in grid.hidden_rows} == {"3", "5"}
    assert grid.hidden_columns == {3, 4}
    assert grid.merged_ranges == ((7, 2, 8, 2),)
    assert Grid.from_stored(json.loads(json.dumps(grid.to_stored(100)))) == grid
    assert Grid.from_stored(grid.to_stored(8)).merged_ranges == ((7, 2, 7, 2),)


def test_hidden_and_very_hidden_sheets_are_known():
    with new_workbook() as book:
        sheets = [book.add_worksheet() for _ in range(3)]
        for sheet in sheets:
            sheet.write("A1", 1)
        sheets[1].hide()
        sheets[2].very_hidden()
    assert [grid.is_hidden for grid in grids_of("a.xlsx", book.file.getvalue())] == [False, True, True]


def test_rows_and_cells_without_addresses_are_counted():
    rows = (
        '<row><c r="A1"><v>1</v></c><c s="1"><v>0.5</v></c></row>'
        "<row hidden='true'><c><v>2</v></c><c><f>A1+A2</f></c></row>"
    )
    (grid,) = grids_of("a.xlsx", raw_xlsx(rows))
    assert (grid.rows, grid.hidden_rows) == ([["1", "50%"], ["2", "3"]], {1})


def test_an_ods_gives_the_same_facts():
    styles = (
        '<style:style style:name="sheet" style:family="table"><style:table-properties table:display="false"/>'
        '</style:style><number:number-style style:name="N1"><number:number/><number:text> kg</number:text>'
        '</number:number-style><style:style style:name="weight" style:data-style-name="N1"/>'
    )
    table = (
        '<table:table-column/><table:table-column table:visibility="collapse" table:default-cell-style-name="weight"/>'
        + ods_row(ods_cell(""), attributes='table:number-rows-repeated="2"')
        + ods_row(ods_number(0.07, 'table:number-rows-spanned="2"', "percentage"), ods_number(2))
        + ods_row("<table:covered-table-cell/>", ods_number(3), attributes='table:visibility="filter"')
        + f'<table:table-row-group table:display="false">{ods_row(ods_number(4))}</table:table-row-group>'
        + ods_row(ods_cell('office:value-type="string"', "4.106"))
        + ods_row(ods_cell('table:number-columns-repeated="16384"'), attributes='table:number-rows-repeated="1048570"')
    )
    (grid,) = grids_of("a.ods", raw_ods(table, styles=styles))
    assert grid.rows == [[], [], ["7%", "2"], ["", "3"], ["4", ""], ["4.106", ""]]
    assert (grid.is_hidden, grid.hidden_rows, grid.hidden_columns) == (True, {3, 4}, {1})
    assert (grid.merged_ranges, grid.text_numbers, grid.format_units) == (((2, 0, 3, 0),), {0: {"4.106"}}, {1: {"kg"}})


def test_an_xls_gives_the_same_facts(monkeypatch):
    old, grid = grids_of("a.xls", FEATURES_XLS)
    assert (old.is_hidden, grid.is_hidden, grid.hidden_rows, grid.hidden_columns) == (True, False, {3}, {3})
    assert (grid.merged_ranges, grid.text_numbers, grid.format_units) == (((2, 1, 3, 1),), {3: {"4.106"}}, {3: {"kg"}})
    assert grid.rows[2] == ["", "A", "7%", "0.02", "3", "6.04"]
    assert list(map(type, grid.rows[3][-2:])) == [ErrorCell, Uncalculated]

    empty_text = struct.pack("<QH", 0xFFFF000000000003, 0)
    _, grid = grids_of("a.xls", FEATURES_XLS.replace(empty_text, struct.pack("<dH", 0, 2)))
    assert [row[-1] for row in grid.rows[2:]] == ["6.04", "0"]

    monkeypatch.setattr(limits, "MAX_CHARACTERS", 20)
    with pytest.raises(CruiseFileError, match=r"^a\.xls: The cells hold too much text"):
        grids_of("a.xls", FEATURES_XLS)


def test_a_number_format_gives_a_percentage_or_a_unit():
    cases = [
        (0.07, 9, "7%"),
        (1, 10, "100%"),
        (0.0003125, "0.0%;[Red]-0.0%", "0.03125%"),
        (0.1 + 0.2, "0\\ %", "30%"),
        (0, "0%", "0%"),
        (25, '0"%"', "25"),
        (25, "0\\%", "25"),
        (25, "0_%", "25"),
        (0.02, '0.000" kg"', "0.02"),
        (0.25, "# ?/?", "0.25"),
        (4106, "#,##0", "4106"),
        (4.106, "0.000", "4.106"),
        ("4.106", "0%", "4.106"),
        (21.5 / 24, "hh:mm", "21:30:00"),
        (26.5 / 24, "[h]:mm", "26:30:00"),
    ]
    with new_workbook() as book:
        sheet = book.add_worksheet()
        for column, (value, code, _) in enumerate(cases):
            sheet.write(0, column, value, book.add_format({"num_format": code}))
    (grid,) = grids_of("a.xlsx", book.file.getvalue())
    assert grid.rows == [[text for _, _, text in cases]]
    assert grid.format_units == {5: {"%"}, 6: {"%"}, 8: {"kg"}}
    assert grid.text_numbers == {12: {"4.106"}}


def test_simple_formulas_are_calculated_as_a_spreadsheet_would():
    results = {
        "1/4": "0.25",
        "A1+B1*2": "8",
        "-2^2": "4",
        "2^3^2": "64",
        "10-2-3": "5",
        "($A$1 + B1)*50%": "2.5",
        "0.1+0.2": "0.3",
        "A1-2": "0",
        "SUM(A1:C1,4)": "9",
        "SUM(C1:C1)": "0",
        "average(A1:C1)": "2.5",
        "ROUND(2.5,0)+ROUND(1.005,2)": "4.01",
        'IF(C1="","",1/C1)': "",
        'IF(D1="YES",A1,B1)': "2",
        "IF(A1>=B1,1,MAX(A1:B1))": "3",
        "A2*4": "1",
    }
    # Each needs a blank, a text, another sheet or an unknown function, or has no finite result, or refers to itself.
    unknown = [
        "C1*2",
        "AVERAGE(C1:C1)",
        "D1+1",
        "SUM(A1:D1)",
        "Other!A1",
        "COUNTIF(A1:B1,2)",
        "1/0",
        "10^400",
        "SUM(A:A)",
    ]
    unknown += ["SUM(A2:A99)", "1 2", "(" * 400 + "1" + ")" * 400, "SUM(B1:XFD1048576)"]
    with new_workbook() as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", [2, 3, None, "yes"])
        sheet.write_column("A2", [f"={formula}" for formula in (*results, *unknown)])
    (grid,) = grids_of("a.xlsx", book.file.getvalue())
    cells = [row[0] if row else "" for row in grid.rows[1:]]
    assert dict(zip(results, cells, strict=False)) == results
    assert list(map(type, cells[len(results) :])) == [Uncalculated] * len(unknown)


def test_a_stored_result_is_trusted_unless_it_is_a_placeholder():
    rows = (
        '<row r="1"><c r="A1"><f>1+1</f><v>0</v></c><c r="B1"><f>1+1</f><v>5</v></c><c r="C1"><f>1+1</f><v/></c>'
        '<c r="D1" t="str"><f>T(1)</f><v></v></c></row>'
    )
    assert grids_of("a.xlsx", raw_xlsx(rows))[0].rows == [["0", "5", "2", ""]]
    assert grids_of("a.xlsx", raw_xlsx(rows, is_calculated=False))[0].rows == [["2", "5", "2", "=T(1)"]]

    formula = 'table:formula="of:=SUM([.A1:.A1];1)"'
    error = ods_cell(f'{formula} office:value-type="string" calcext:value-type="error"', "#DIV/0!")
    table = ods_row(ods_number(1), ods_number(0, formula), ods_cell(formula), ods_cell(formula, ""), error)
    assert grids_of("a.ods", raw_ods(table))[0].rows == [["1", "0", "2", "", "#DIV/0!"]]
    assert grids_of("a.ods", raw_ods(table, program="ODFPY"))[0].rows == [["1", "2", "2", "2", "#DIV/0!"]]


def test_a_shared_formula_moves_and_an_array_formula_fills_its_block():
    rows = (
        '<row r="1"><c r="A1"><v>2</v></c><c r="B1" s="1"><f t="shared" ref="B1:B2" si="0">A1/$A$2</f></c>'
        '<c r="C1"><f t="array" ref="C1:C2">A1:A2</f><v>0</v></c></row>'
        '<row r="2"><c r="A2"><v>8</v></c><c r="B2"><f t="shared" si="0"/></c><c r="C2"><v>0</v></c></row>'
    )
    (grid,) = grids_of("a.xlsx", raw_xlsx(rows, is_calculated=False))
    assert grid.rows == [["2", "25%", "="], ["8", "1", "="]]
    assert type(grid.rows[1][1]) is Calculated


def read_tows(heading, *formula, answers=None, number_format=None):
    """Return a cruise of two tows, the second of which has a formula or a number under this heading."""
    with new_workbook() as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("tow", "lat", "lon", heading), (1, 50, -12, 11), (2, 51, -12)]):
            sheet.write_row(number, 0, row)
        sheet.write("D3", formula[0], book.add_format({"num_format": number_format or 0}), *formula[1:])
    return read_files([("cruise.toml", HEADER), ("tows.xlsx", book.file.getvalue())], answers)


def test_a_calculated_formula_is_noted():
    cruise = read_tows("temp_c", "=D2+1")
    assert list(cruise.tows.temperature_c) == [11, 12]
    (note,) = (note for note in cruise.notes if "cell D3, so EPM calculated it" in str(note))
    assert not is_doubtful_reading(note)


@pytest.mark.parametrize(
    ("formula", "setting", "answer", "value"),
    [
        (("=Other!A1",), "uncalculated_formulas", "blank", -1),
        (("=Other!A1",), "uncalculated_formulas", "stored", 0),
        (("=1/0", "#DIV/0!"), "error_cells", "blank", -1),
        (("=NA()", "#N/A"), "error_cells", "blank", -1),
    ],
)
def test_a_cell_without_a_value_is_asked_about_only_if_its_column_is_read(formula, setting, answer, value):
    with pytest.raises(CruiseFileError, match=f"row 3, column temp_c: .*D3.* set {setting} to blank"):
        read_tows("temp_c", *formula)
    cruise = read_tows("temp_c", *formula, answers={setting: answer})
    assert list(cruise.tows.temperature_c.fillna(-1)) == [11, value]
    assert any(is_doubtful_reading(note) and "D3" in str(note) for note in cruise.notes)
    assert not any(map(is_doubtful_reading, read_tows("wind", *formula).notes))


def test_a_number_shown_in_thousands_is_read_as_stored_with_a_warning():
    cruise = read_tows("station_area_km2", 4106, number_format="#,##0.0,")
    assert cruise.tows.station_area_km2[1] == 4106
    assert any(is_doubtful_reading(note) and "divided by 1,000" in str(note) for note in cruise.notes)


def test_errors_copied_below_the_data_are_not_rows():
    error = '<row r="{0}"><c r="B{0}" t="e"><v>{1}</v></c></row>'
    rows = '<row r="1"><c r="A1"><v>1</v></c></row>' + error.format(2, "#REF!") + error.format(3, "#DIV/0!")
    findings = Findings()
    assert grids_of("a.xlsx", raw_xlsx(rows), findings)[0].rows == [["1", ""], ["", "#REF!"]]
    assert "The last row holds only errors" in str(findings.notes[0])


def test_a_key_without_a_value_is_refused():
    rows = '<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1"><f>TODAY()</f></c></row>'
    (grid,) = grids_of("a.xlsx", raw_xlsx(rows, name="cruise"))
    with pytest.raises(CruiseFileError, match="Cell B1 holds “=TODAY"):
        read_key_sheet(grid)


def test_tables_in_sub_folders_are_named_by_their_path(tmp_path, monkeypatch):
    paths = ["cruise.toml", "tows.csv", "leg2/tows.csv"]
    for path in (*paths, "leg2/photo.jpg", "other/cruise.toml", "other/tows.csv", ".old/tows.csv"):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text("x")
    assert list(unpacked(files_at([tmp_path]))) == paths
    assert list(unpacked([("a.zip", zipped({f"2020/spring/{path}": b"x" for path in paths}))])) == paths
    monkeypatch.setattr(limits, "MAX_FILES", 2)
    assert files_at([tmp_path])[-1] == ("leg2", b"")
