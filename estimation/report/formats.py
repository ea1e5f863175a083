"""The files that a report comes as, by their endings."""

from estimation.report.pdf import report_pdf
from estimation.report.word import report_docx
from estimation.report.workbook import report_xlsx

WRITERS = {"pdf": report_pdf, "docx": report_docx, "xlsx": report_xlsx}
