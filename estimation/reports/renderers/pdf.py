"""The report as a PDF."""

from dataclasses import asdict
from typing import Any

from epmsite.typesetting import typeset
from estimation.methods.daily.result import Result
from estimation.reports.document import Document, Standing, document_of
from estimation.reports.renderers.printed_figure import svg_figure


def report_pdf(result: Result, standing: Standing | None = None) -> bytes:
    return document_pdf(document_of(result, standing or Standing()))


def document_pdf(document: Document) -> bytes:
    data = {
        "title": document.title,
        "subtitle": document.subtitle,
        "summary": asdict(document.summary),
        "approved": document.standing.is_approved,
        "statement": document.standing.statement,
        "marks": document.marks,
        "footer": document.footer,
        "blocks": [(kind, _as_data(kind, content)) for kind, content in document.blocks],
    }
    return typeset("estimation.reports.renderers", "report.typ", data)


def _as_data(kind: str, content: Any) -> Any:
    if kind == "figure":
        return {"title": content.title, "caption": content.caption, "svg": svg_figure(content)}
    return asdict(content) if kind == "table" else content
