"""The report as a Word file, in Word's own styles so that it can be edited."""

import io
import re
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from estimation.methods.daily.result import Result
from estimation.reports.daily.tables import TextTable
from estimation.reports.document import Document, Standing, document_of
from estimation.reports.renderers.printed_figure import png_figure

WIDTH_MM = 170
AMBER, MUTED = RGBColor(0x8A, 0x4B, 0x00), RGBColor(0x52, 0x61, 0x6D)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def report_docx(result: Result, standing: Standing | None = None) -> bytes:
    document, file = document_of(result, standing or Standing()), docx.Document()
    summary = document.summary
    _lay_out(file, document)
    _write(file.add_paragraph(style="Title"), document.title)
    _write(file.add_paragraph(), f"{document.subtitle}. {summary.survey}")
    _write(file.add_paragraph(), document.standing.statement, True, None if document.standing.is_approved else AMBER)
    for notice in filter(None, [summary.notice, *summary.borrowed]):
        _write(file.add_paragraph(), notice, True, AMBER)
    file.add_heading("Summary", 1)
    for number, (label, value) in enumerate(summary.figures):
        _write(file.add_paragraph(style=None if number else "Headline"), f"{label}: {value}", True)
    for kind, content in (("paragraphs", summary.points), *document.blocks):
        _add_block(file, kind, content)
    out = io.BytesIO()
    file.save(out)
    return out.getvalue()


def _write(paragraph: Any, text: str, bold: bool | None = None, colour: RGBColor | None = None) -> None:
    run = paragraph.add_run(_NOT_IN_XML.sub("\ufffd", text))
    run.bold = bold
    if colour:
        run.font.color.rgb = colour


def _lay_out(file: Any, document: Document) -> None:
    properties = file.core_properties
    properties.title, properties.author, properties.comments = document.title[:255], "EPM", ""
    properties.created = properties.modified = datetime.now(UTC)
    file.styles["Normal"].font.name, file.styles["Normal"].font.size = "Calibri", Pt(10.5)
    file.styles["Normal"].paragraph_format.space_after = Pt(6)
    file.styles["Title"].font.size, file.styles["Footer"].font.size = Pt(20), Pt(8)
    file.styles["Caption"].paragraph_format.keep_with_next = True
    file.styles["Caption"].paragraph_format.space_before = Pt(12)
    for name, points in (("Table Text", 8), ("Note", 8.5), ("Headline", 16)):
        style = file.styles.add_style(name, file.styles["Normal"].type)
        style.base_style, style.font.size = file.styles["Normal"], Pt(points)
        style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1.5)
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)
    page.header.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _write(page.header.paragraphs[0], "  ·  ".join(document.marks), True, AMBER)
    _write(page.footer.paragraphs[0], f"{document.title}. {document.footer}. Page ", colour=MUTED)
    page.footer.paragraphs[0]._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))


def _add_block(file: Any, kind: str, content: Any) -> None:
    if kind == "heading":
        file.add_heading(content, 1)
    elif kind == "table":
        _add_table(file, content)
    elif kind == "figure":
        _write(file.add_paragraph(style="Caption"), content.title)
        file.add_picture(io.BytesIO(png_figure(content)), width=Mm(WIDTH_MM))
        file.paragraphs[-1].paragraph_format.keep_with_next = True
        _write(file.add_paragraph(style="Note"), content.caption, colour=MUTED)
    else:
        for lead, text in content:
            paragraph = file.add_paragraph(style="List Bullet" if kind == "bullets" else None)
            _write(paragraph, f"{lead}. " if lead else "", True)
            _write(paragraph, text)


def _widths_mm(table: TextTable) -> list[float]:
    """Each column holds its longest word. The rest of the page goes to those with the most text."""
    columns = list(zip(table.headings, *table.rows, strict=True))
    words = [min(max(map(len, " ".join(cells).split()), default=1), 20) for cells in columns]
    more = [1 + max(min(max(map(len, cells[1:])), 90) - word, 0) for cells, word in zip(columns, words, strict=True)]
    least_mm = [4.5 + 1.9 * word for word in words]
    spare_mm = max(WIDTH_MM - sum(least_mm), 0)
    widths_mm = [mm + spare_mm * share / sum(more) for mm, share in zip(least_mm, more, strict=True)]
    return [mm * WIDTH_MM / sum(widths_mm) for mm in widths_mm]


def _add_table(file: Any, table: TextTable) -> None:
    _write(file.add_paragraph(style="Caption"), table.title)
    drawn = file.add_table(0, len(table.headings), "Light Shading")
    drawn.autofit, drawn.alignment = False, WD_TABLE_ALIGNMENT.CENTER
    drawn._tbl.tblPr.find(qn("w:tblLook")).attrib.update(
        {qn("w:val"): "0620", qn("w:firstColumn"): "0", qn("w:noHBand"): "1"}
    )
    for column, width_mm in zip(drawn.columns, _widths_mm(table), strict=True):
        column.width = Mm(width_mm)
    style = file.styles["Table Text"].style_id
    for number, cells in enumerate(table.aligned):
        row = drawn.add_row()
        row._tr.get_or_add_trPr().extend(map(OxmlElement, ["w:cantSplit"] + ["w:tblHeader"] * (number == 0)))
        for cell, (text, side) in zip(row.cells, cells, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if side == "r" else None
            paragraph.paragraph_format.keep_with_next = number < min(len(table.rows), 12) or None
            _write(paragraph, text, (table.last_is_total and number == len(table.rows)) or None)
    if table.note:
        _write(file.add_paragraph(style="Note"), table.note, colour=MUTED)
