"""All that the result page and the report say of a result."""

from dataclasses import dataclass

from estimation.methods.daily.result import Result
from estimation.reports.daily import review_tables, tables
from estimation.reports.daily.methods_section import method_paragraphs
from estimation.reports.daily.review_tables import ShownDiagnostic
from estimation.reports.daily.summary import GRAVE, Summary, summarise
from estimation.reports.daily.tables import TextTable


@dataclass(frozen=True)
class Report:
    title: str
    summary: Summary
    # Whether it is grave, and its message; the grave ones first.
    warnings: list[tuple[bool, str]]
    parameters: list[TextTable]
    uncertainty: list[TextTable]
    left_out: TextTable
    method: list[tuple[str, str]]
    diagnostics: list[ShownDiagnostic]
    sensitivity: TextTable | None
    exclusions: TextTable
    settings: TextTable


def report_of(result: Result) -> Report:
    name = result["survey"]["name"]
    warnings = [(warning["code"] in GRAVE, warning["message"]) for warning in result["warnings"]]
    return Report(
        title=f"{name} ({result['cruise']})" if name else f"Cruise {result['cruise']}",
        summary=summarise(result),
        warnings=sorted(warnings, key=lambda warning: not warning[0]),
        parameters=tables.parameter_tables(result),
        uncertainty=[table for table in (tables.variance_table(result), tables.correlation_table(result)) if table],
        left_out=tables.left_out_table(result),
        method=method_paragraphs(result),
        diagnostics=review_tables.shown_diagnostics(result),
        sensitivity=review_tables.sensitivity_table(result),
        exclusions=review_tables.exclusions_table(result),
        settings=tables.settings_table(result),
    )
