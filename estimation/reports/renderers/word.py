"""A report as a Word file. It uses Word's own styles, so that it can be edited."""

import io
import re
from collections.abc import Iterable
from datetime import UTC, datetime

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph as WordParagraph

from epmsite.text import Text, current_language
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.reports.blocks import Heading, Paragraph, Paragraphs, TextTable, WarningList
from estimation.reports.document import Document, PrintedBlock, ReviewStatus, document_of
from estimation.reports.figures.shapes import Figure
from estimation.reports.renderers.printed_figure import png_figure

TEXT_WIDTH_MM = 170
AMBER = RGBColor(0x8A, 0x4B, 0x00)
RED = RGBColor(0x8F, 0x1D, 0x14)
MUTED = RGBColor(0x52, 0x61, 0x6D)
_MAX_TITLE_LENGTH = 255
# The first rows of a table stay on one page, so that a short table never breaks.
_ROWS_KEPT_TOGETHER = 12
_OWN_STYLE_SIZES_PT = {"Table Text": 8, "Note": 8.5, "Headline": 16}
_NOT_ALLOWED_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

# For the widths of a table's columns.
_CELL_PADDING_MM = 4.5
_LETTER_WIDTH_MM = 1.9
_MAX_WORD_LETTERS = 20
_MAX_CELL_LETTERS = 90


def report_docx(result: MethodResult, status: ReviewStatus | None = None) -> bytes:
    """Return a result's report as a Word file. Without a status it is marked as a draft."""
    return document_docx(document_of(result, status or ReviewStatus()))


def document_docx(document: Document) -> bytes:
    """Return any document as a Word file."""
    file = docx.Document()
    _set_properties(file, document)
    _define_styles(file)
    _set_up_page(file, document)
    _add_front(file, document)
    for block in document.blocks:
        _add_block(file, block)
    content = io.BytesIO()
    file.save(content)
    return content.getvalue()


def _write(paragraph: WordParagraph, text: Text, *, bold: bool = False, colour: RGBColor | None = None) -> None:
    run = paragraph.add_run(_NOT_ALLOWED_IN_XML.sub("\ufffd", str(text)))
    if bold:
        run.bold = True
    if colour:
        run.font.color.rgb = colour


def _set_properties(file: WordFile, document: Document) -> None:
    properties = file.core_properties
    properties.title = str(document.title)[:_MAX_TITLE_LENGTH]
    properties.author = "EPM"
    properties.comments = ""
    properties.language = current_language()
    properties.created = properties.modified = datetime.now(UTC)


def _define_styles(file: WordFile) -> None:
    # Word checks the spelling in this language.
    for default_language in file.styles.element.xpath("w:docDefaults//w:lang"):
        default_language.set(qn("w:val"), current_language())
    normal = file.styles["Normal"]
    normal.font.name = "Calibri"
    normal.font.size = Pt(10.5)
    normal.paragraph_format.space_after = Pt(6)
    file.styles["Title"].font.size = Pt(20)
    file.styles["Footer"].font.size = Pt(8)
    caption = file.styles["Caption"].paragraph_format
    caption.keep_with_next = True
    caption.space_before = Pt(12)
    for name, size_pt in _OWN_STYLE_SIZES_PT.items():
        style = file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = normal
        style.font.size = Pt(size_pt)
        style.paragraph_format.space_before = style.paragraph_format.space_after = Pt(1.5)


def _set_up_page(file: WordFile, document: Document) -> None:
    page = file.sections[0]
    page.page_width = Mm(210)
    page.page_height = Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)

    header = page.header.paragraphs[0]
    header.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _write(header, "  ·  ".join(map(str, document.marks)), bold=True, colour=AMBER)

    # Word fills in the page's number, through a field in the place of {page}.
    before_number, after_number = _("Page {page}").split("{page}")
    footer = page.footer.paragraphs[0]
    _write(footer, f"{document.title}. {document.footer}. {before_number}", colour=MUTED)
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))
    _write(footer, after_number, colour=MUTED)


def _add_front(file: WordFile, document: Document) -> None:
    """Add the title, the notices and the summary."""
    summary = document.summary
    _write(file.add_paragraph(style="Title"), document.title)
    _write(file.add_paragraph(), f"{document.subtitle}. {summary.survey}")
    _write(file.add_paragraph(), document.status.statement, bold=True)
    if checks := document.status.checks_notice(summary):
        _write(file.add_paragraph(), checks.heading, bold=True, colour=RED)
        for item in checks.items:
            _write(file.add_paragraph(style="List Bullet"), item, colour=RED)
        if checks.reason:
            _write(file.add_paragraph(), checks.reason, bold=True)
    for notice in summary.notices:
        _write(file.add_paragraph(), notice, bold=True, colour=AMBER)
    file.add_heading(_("Summary"), level=1)
    for place, (label, value) in enumerate(summary.figures):
        style = "Headline" if place == 0 else None
        _write(file.add_paragraph(style=style), f"{label}: {value}", bold=True)
    _add_paragraphs(file, summary.points)


def _add_block(file: WordFile, block: PrintedBlock) -> None:
    match block:
        case Heading():
            file.add_heading(str(block.text), level=1)
        case Paragraphs():
            _add_paragraphs(file, block.items)
        case WarningList():
            _add_paragraphs(file, [warning.as_paragraph() for warning in block.items], style="List Bullet")
        case TextTable():
            _add_table(file, block)
        case Figure():
            _add_figure(file, block)


def _add_paragraphs(file: WordFile, paragraphs: Iterable[Paragraph], style: str | None = None) -> None:
    for lead, text in paragraphs:
        paragraph = file.add_paragraph(style=style)
        if lead:
            _write(paragraph, f"{lead}. ", bold=True)
        _write(paragraph, text)


def _add_figure(file: WordFile, figure: Figure) -> None:
    _write(file.add_paragraph(style="Caption"), figure.title)
    file.add_picture(io.BytesIO(png_figure(figure)), width=Mm(TEXT_WIDTH_MM))
    file.paragraphs[-1].paragraph_format.keep_with_next = True
    _write(file.add_paragraph(style="Note"), figure.caption, colour=MUTED)


def _add_table(file: WordFile, table: TextTable) -> None:
    _write(file.add_paragraph(style="Caption"), table.title)
    word_table = _empty_table(file, _column_widths_mm(table))
    # Setting a style by its id is many times faster than by its name.
    style_id = file.styles["Table Text"].style_id
    for line_number, cells in enumerate(table.aligned):
        row = word_table.add_row()
        row_properties = row._tr.get_or_add_trPr()
        row_properties.append(OxmlElement("w:cantSplit"))
        if line_number == 0:
            row_properties.append(OxmlElement("w:tblHeader"))
        is_total = table.last_is_total and line_number == len(table.rows)
        for cell, (text, side) in zip(row.cells, cells, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_id
            if side == "r":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if line_number < min(len(table.rows), _ROWS_KEPT_TOGETHER):
                paragraph.paragraph_format.keep_with_next = True
            _write(paragraph, text, bold=is_total)
    if table.note:
        _write(file.add_paragraph(style="Note"), table.note, colour=MUTED)


def _empty_table(file: WordFile, widths_mm: list[float]) -> Table:
    table = file.add_table(rows=0, cols=len(widths_mm), style="Light Shading")
    table.autofit = False
    table.alignment = WD_TABLE_ALIGNMENT.CENTER
    # The style's bold header row, without its bold first column and its shaded bands.
    look = table._tbl.tblPr.find(qn("w:tblLook"))
    look.attrib.update({qn("w:val"): "0620", qn("w:firstColumn"): "0", qn("w:noHBand"): "1"})
    for column, width_mm in zip(table.columns, widths_mm, strict=True):
        column.width = Mm(width_mm)
    return table


def _column_widths_mm(table: TextTable) -> list[float]:
    """Give each column room for its longest word, and share the rest of the page by how much text each holds."""
    least_widths_mm = []
    shares = []
    for heading, *cells in zip(*table.lines, strict=True):
        words = " ".join([heading, *cells]).split()
        longest_word = min(max(map(len, words), default=1), _MAX_WORD_LETTERS)
        longest_cell = min(max(map(len, cells)), _MAX_CELL_LETTERS)
        least_widths_mm.append(_CELL_PADDING_MM + _LETTER_WIDTH_MM * longest_word)
        shares.append(1 + max(longest_cell - longest_word, 0))
    spare_mm = max(TEXT_WIDTH_MM - sum(least_widths_mm), 0)
    widths_mm = [
        least_mm + spare_mm * share / sum(shares) for least_mm, share in zip(least_widths_mm, shares, strict=True)
    ]
    # A table whose words alone are too wide is squeezed to fit.
    return [width_mm * TEXT_WIDTH_MM / sum(widths_mm) for width_mm in widths_mm]
