"""Small workbooks, written by XlsxWriter or as raw XML, and their grids."""

import io
import zipfile
from contextlib import contextmanager

import xlsxwriter

from surveys.domain.problems import Findings
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.grids import GridReader

_PREFIXES = ("office", "table", "text", "style", "number", "calcext", "meta")
_ODS_NAMESPACES = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in _PREFIXES)
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def grids_of(name, content, findings=None):
    return GridReader(findings or Findings()).read(name, content)


@contextmanager
def new_workbook():
    """Give a workbook, whose bytes are in `book.file` afterwards."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.file = file
        yield book


def raw_xlsx(rows, *, after="", shared=("x",), name="Sheet1", is_calculated=True):
    """Return a workbook of one sheet. Style 1 is a percentage."""
    with new_workbook() as book:
        book.add_worksheet().write("A1", "x", book.add_format({"num_format": 9}))
    with zipfile.ZipFile(book.file) as archive:
        parts = {member: archive.read(member) for member in archive.namelist()}
    texts = "".join(f"<si><t>{text}</t></si>" for text in shared)
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="{_MAIN}">{texts}</sst>'.encode()
    sheet = f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData>{after}</worksheet>'
    parts["xl/worksheets/sheet1.xml"] = sheet.encode()
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"Sheet1", name.encode())
    if is_calculated:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b' fullCalcOnLoad="1"', b"")
    return zipped(parts)


def raw_ods(table, *, styles="", program="LibreOffice/7.4"):
    """Return a workbook of one sheet, whose style is called "sheet"."""
    content = (
        f"<office:document-content {_ODS_NAMESPACES}><office:automatic-styles>{styles}</office:automatic-styles>"
        f'<office:body><office:spreadsheet><table:table table:name="t" table:style-name="sheet">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "meta.xml": f"<office:meta {_ODS_NAMESPACES}><meta:generator>{program}</meta:generator></office:meta>",
        "content.xml": content,
    }
    return zipped({name: text.encode() for name, text in parts.items()})


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_number(value, attributes="", kind="float"):
    return ods_cell(f'office:value-type="{kind}" office:value="{value}" {attributes}', value)


def ods_cell(attributes, text=None):
    paragraph = "" if text is None else f"<text:p>{text}</text:p>"
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"
