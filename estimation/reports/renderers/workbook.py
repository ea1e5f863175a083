"""A report's tables as a workbook, with their numbers unrounded."""

from epmsite.text import Text
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.reports.document import ReviewStatus, identity_table, page_marks
from estimation.reports.method_report import method_report_of
from estimation.reports.pipeline import data_tables_of, settings_in_effect, summary_of
from surveys.files.sheets.workbooks import Rows, write_workbook


def report_xlsx(result: MethodResult, status: ReviewStatus | None = None) -> bytes:
    """Return a result's workbook. Without a status it is marked as a draft."""
    status = status or ReviewStatus()
    sheets: dict[str, Rows] = {"summary": _summary_sheet(result, status)}
    for name, table in data_tables_of(result).items():
        sheets[name] = [table.columns, *table.cells]
    sheets["settings"] = _settings_sheet(result)
    if status.open_findings and status.open_findings.rows:
        sheets["open_findings"] = status.open_findings.lines
    sheets |= method_report_of(result).extra_sheets()
    return write_workbook(sheets, " · ".join(page_marks(result, status)))


def _summary_sheet(result: MethodResult, status: ReviewStatus) -> Rows:
    summary = summary_of(result)
    rows: list[tuple[Text, Text]] = [(_("Item"), _("Value")), (_("Survey"), f"{result.name}. {summary.survey}")]
    rows += [(_("Note"), notice) for notice in (status.statement, *summary.notices)]
    if checks := status.checks_notice(summary):
        rows += [(_("Check"), item) for item in checks.items]
        if checks.reason:
            rows.append((_("Note"), checks.reason))
    rows += summary.figures
    rows += summary.points
    rows += [(label, value) for label, value in identity_table(result, status).rows]
    return [(str(label), str(value)) for label, value in rows]


def _settings_sheet(result: MethodResult) -> Rows:
    rows = [(setting.name, setting.value, setting.label, setting.value_text) for setting in settings_in_effect(result)]
    return [("setting", "value", "label", "meaning"), *rows]
