"""The files that a report comes as."""

from collections.abc import Callable

from estimation.methods.common.results import MethodResult
from estimation.reports.document import ReviewStatus
from estimation.reports.renderers.pdf import report_pdf
from estimation.reports.renderers.word import report_docx
from estimation.reports.renderers.workbook import report_xlsx

# The function that writes each kind of file, by the file's extension.
WRITERS: dict[str, Callable[[MethodResult, ReviewStatus], bytes]] = {
    "pdf": report_pdf,
    "docx": report_docx,
    "xlsx": report_xlsx,
}
