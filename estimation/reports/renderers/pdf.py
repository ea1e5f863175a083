"""A report as a PDF. `report.typ` receives every word as JSON data, so users' text cannot become markup."""

from collections.abc import Iterable
from typing import Any

from epmsite.text import Text
from epmsite.text import gettext as _
from epmsite.typesetting import typeset
from estimation.methods.common.results import MethodResult
from estimation.reports.blocks import Heading, Paragraph, Paragraphs, TextTable, WarningList
from estimation.reports.checks_notice import ChecksNotice
from estimation.reports.document import Document, PrintedBlock, ReviewStatus, document_of
from estimation.reports.figures.shapes import Figure
from estimation.reports.renderers.printed_figure import svg_figure


def report_pdf(result: MethodResult, status: ReviewStatus | None = None) -> bytes:
    """Return a result's report as a PDF. Without a status it is marked as a draft."""
    return document_pdf(document_of(result, status or ReviewStatus()))


def document_pdf(document: Document) -> bytes:
    """Return any document as a PDF."""
    summary = document.summary
    data = {
        "title": str(document.title),
        "subtitle": str(document.subtitle),
        "survey": str(summary.survey),
        "is_approved": document.status.is_approved,
        "statement": str(document.status.statement),
        "checks": _checks_data(document.status.checks_notice(summary)),
        "simulation_notice": str(summary.simulation_notice),
        "assumptions": _words(summary.assumptions),
        "summary_heading": _("Summary"),
        "key_figures": [{"label": str(label), "value": str(value)} for label, value in summary.figures],
        "points": _paragraphs(summary.points),
        "marks": _words(document.marks),
        "footer": str(document.footer),
        # The template fills in these two, since only it knows the pages.
        "page_number": _("Page {page} of {pages}"),
        "blocks": [_block_data(block) for block in document.blocks],
    }
    return typeset("estimation.reports.renderers", "report.typ", data)


def _words(texts: Iterable[Text]) -> list[str]:
    return [str(text) for text in texts]


def _checks_data(notice: ChecksNotice | None) -> dict[str, Any] | None:
    if notice is None:
        return None
    return {"heading": str(notice.heading), "items": _words(notice.items), "reason": str(notice.reason)}


def _paragraphs(paragraphs: Iterable[Paragraph]) -> list[dict[str, str]]:
    return [{"lead": str(lead), "text": str(text)} for lead, text in paragraphs]


def _block_data(block: PrintedBlock) -> dict[str, Any]:
    match block:
        case Heading():
            return {"kind": "heading", "text": str(block.text)}
        case Paragraphs():
            return {"kind": "paragraphs", "items": _paragraphs(block.items)}
        case WarningList():
            return {"kind": "warnings", "items": _paragraphs(warning.as_paragraph() for warning in block.items)}
        case Figure():
            return {
                "kind": "figure",
                "title": str(block.title),
                "caption": str(block.caption),
                "svg": svg_figure(block),
            }
        case TextTable():
            headings, *rows = block.lines
            return {
                "kind": "table",
                "title": str(block.title),
                "headings": headings,
                "rows": rows,
                "align": block.align,
                "note": str(block.note),
                "last_is_total": block.last_is_total,
                "wide": block.wide,
                "highlighted_cells": block.highlighted_cells,
            }
