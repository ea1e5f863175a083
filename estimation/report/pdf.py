"""The report as a PDF."""

from dataclasses import asdict
from typing import Any

from estimation.figures.printed import svg_figure
from estimation.methods.result import Result
from estimation.report.document import Document, Standing, document_of
from surveys.files.typeset import typeset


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
    return typeset("estimation.report", "report.typ", data)


def _as_data(kind: str, content: Any) -> Any:
    if kind == "figure":
        return {"title": content.title, "caption": content.caption, "svg": svg_figure(content)}
    return asdict(content) if kind == "table" else content
