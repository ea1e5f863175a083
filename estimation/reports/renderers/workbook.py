"""The report's tables as a workbook, with their numbers unrounded."""

from estimation.methods.daily.result import Result
from estimation.methods.daily.settings import OPTIONS
from estimation.reports.analyses import settings_in_effect
from estimation.reports.daily.tables import has_effect, setting_text
from estimation.reports.document import Standing, document_of
from estimation.reports.renderers.data_files import data_tables
from surveys.files.sheets.workbooks import Rows, write_workbook


def report_xlsx(result: Result, standing: Standing | None = None) -> bytes:
    document = document_of(result, standing or Standing())
    summary = document.summary
    notices = [document.standing.statement, summary.notice, *summary.borrowed]
    sheets: dict[str, Rows] = {
        "summary": [
            ("Item", "Value"),
            ("Survey", f"{document.title}. {summary.survey}"),
            *(("Note", notice) for notice in notices if notice),
            *summary.figures,
            *summary.points,
            *document.identity.rows,
        ]
    }
    for name, (columns, rows) in data_tables(result).items():
        sheets[name] = [columns, *([row.get(column) for column in columns] for row in rows)]
    if result.get("method", "daily") != "daily":
        settings = [(name, label, text) for name, label, text, _ in settings_in_effect(result)]
    else:
        names = (name for name in result["settings"] if has_effect(result, name))
        settings = [(name, OPTIONS[name].label, setting_text(name, result["settings"][name])) for name in names]
    sheets["settings"] = [
        ("setting", "value", "label", "meaning"),
        *((name, result["settings"][name], *words) for name, *words in settings),
    ]
    for diagnostic in (diagnostic for diagnostic in result.get("diagnostics", ()) if diagnostic["rows"]):
        sheets[diagnostic["code"]] = [[heading for heading, _ in diagnostic["columns"]], *diagnostic["rows"]]
    return write_workbook(sheets, " · ".join(document.marks))
