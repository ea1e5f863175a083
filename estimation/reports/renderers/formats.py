"""The files that a report comes as, by their endings."""

from estimation.reports.renderers.pdf import report_pdf
from estimation.reports.renderers.word import report_docx
from estimation.reports.renderers.workbook import report_xlsx

WRITERS = {"pdf": report_pdf, "docx": report_docx, "xlsx": report_xlsx}
