"""A program that reads files which could take all of the memory, under a limit. It prints each refusal as JSON."""

import json
import resource
import time

from surveys.domain.problems import CruiseFileError, Findings
from surveys.files.documents import read_toml
from tests.surveys.files.workbooks import grids_of, ods_cell, ods_number, ods_row, raw_ods, raw_xlsx

MEMORY_BYTES = 500 * 2**20
LONG_TEXT = "x" * 32_000
TEXT_CELL = 'office:value-type="string"'


def files():
    cells = "".join(f'<c r="{letter}{{0}}" t="s"><v>0</v></c>' for letter in "ABCDEFGHIJ")
    rows = "".join(f'<row r="{row}">{cells.format(row)}</row>' for row in range(1, 20_001))
    yield "shared.xlsx", raw_xlsx(rows, shared=[LONG_TEXT])
    yield "shared-without-addresses.xlsx", raw_xlsx('<row><c t="s"><v>0</v></c></row>' * 50_000, shared=[LONG_TEXT])
    yield "long-shared.xlsx", raw_xlsx("", shared=[LONG_TEXT * 100])
    yield "long-inline.xlsx", raw_xlsx(f'<row><c t="inlineStr"><is><t>{LONG_TEXT * 200}</t></is></c></row>')
    yield "far.xlsx", raw_xlsx('<row><c r="A1"><v>1</v></c></row><row><c r="SF199999"><v>1</v></c></row>')
    yield "far-row.xlsx", raw_xlsx("<row><c><v>1</v></c></row><row r='999999999'><c><v>1</v></c></row>")
    yield "array.xlsx", raw_xlsx('<row><c><f t="array" ref="A1:Z200000">1</f></c></row>')
    corners = '<row><c r="A1"><v>1</v></c></row><row><c r="Z999"><v>1</v></c></row>'
    merges = '<mergeCell ref="A1:XFD1048576"/>' * 1000
    yield "merged.xlsx", raw_xlsx(corners, after=f"<mergeCells>{merges}</mergeCells>")

    many_rows = 'table:number-rows-repeated="200000"'
    yield "rows.ods", raw_ods(ods_row(ods_number(1, 'table:number-columns-repeated="400"'), attributes=many_rows))
    yield "columns.ods", raw_ods(ods_row(ods_number(1, 'table:number-columns-repeated="999999999"')))
    yield "text.ods", raw_ods(ods_row(ods_cell(TEXT_CELL, LONG_TEXT), attributes=many_rows))
    yield "spaces.ods", raw_ods(ods_row(ods_cell(TEXT_CELL, '<text:s text:c="2000000000"/>')))

    yield "line.csv", b"tow\n" + b"1," * 30_000_000
    yield "row.csv", b'1,2\n"' + (b'\n",' + b"," * 500_000 + b'"') * 100

    key = b".".join([b"a"] * 40_000)
    yield "key.toml", b"x = 1\n" + key + b" = 1"
    yield "quoted-key.toml", b" . ".join([b'"a"', b"'b'"] * 20_000) + b" = 1"
    yield "heading.toml", b"[[" + key + b"]]"
    yield "inline-key.toml", b"x = {y = 1, " + key + b" = 1}"
    yield "lists.toml", b"x = " + b"[" * 100_000
    yield "tables.toml", b"x = " + b"{a = " * 50 + b"1" + b"}" * 50
    yield "large.toml", b"x = [" + b"[]," * 10_000_000 + b"]"


def refusal(name, content):
    try:
        if name.endswith(".toml"):
            read_toml(content, name, Findings())
        else:
            grids_of(name, content)
    except CruiseFileError as error:
        return str(error)
    return ""


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    outcomes = {}
    for name, content in files():
        start = time.process_time()
        outcomes[name] = (refusal(name, content), time.process_time() - start)
    print(json.dumps(outcomes))
