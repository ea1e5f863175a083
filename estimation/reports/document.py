"""The report as a list of blocks, which the PDF and the Word file both set."""

from dataclasses import dataclass, field, replace

from estimation.methods.common.warnings import listed
from estimation.methods.daily.result import Result
from estimation.reports import analyses
from estimation.reports.daily.content import Report, report_of
from estimation.reports.daily.gallery import result_figures
from estimation.reports.daily.summary import Summary
from estimation.reports.daily.tables import TextTable
from estimation.reports.figures.shapes import Figure
from estimation.reports.method_report import Block


@dataclass(frozen=True)
class Standing:
    """Where a result stands in review. The default is that of one which was never saved."""

    is_approved: bool = False
    statement: str = "Draft. It has not been approved, and is not for use in advice."
    # The run's name, for every page.
    name: str = ""
    identity: list[tuple[str, str]] = field(default_factory=list)
    record: TextTable | None = None
    series: Figure | None = None


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    summary: Summary
    standing: Standing
    # What every page is marked with, and its footer.
    marks: list[str]
    footer: str
    identity: TextTable
    blocks: list[Block]


def document_of(result: Result, standing: Standing) -> Document:
    marks = ["DRAFT"] * (not standing.is_approved) + ["SIMULATED DATA"] * result["survey"]["simulated"]
    series: list[Block] = [("figure", standing.series)] if standing.series else []
    if result.get("method", "daily") == "daily":
        report, program = report_of(result), f"EPM {result['version']}, {result['preset']} preset"
        identity = _identity([result["cruise"]], standing, program)
        front = report.title, "Spawning biomass by the daily egg production method", report.summary
        blocks = _daily_blocks(result, report, series, _tables(identity, standing.record, report.settings))
    else:
        program = f"EPM {result['version']}"
        identity = _identity(result["survey"]["cruises"], standing, program)
        front = result["name"], analyses.ACCOUNTS[result["method"]].subtitle, analyses.summary_of(result)
        blocks = [*series, *analyses.blocks_of(result), ("heading", "Record of the run")]
        blocks += _tables(identity, standing.record, analyses.settings_table(result))
    return Document(
        *front, standing, marks, "; ".join(filter(None, [standing.name, program])), identity, numbered(blocks)
    )


def _identity(cruises: list[str], standing: Standing, program: str) -> TextTable:
    facts = [("Cruise" + "s" * (len(cruises) > 1), listed(cruises, 30)), *standing.identity, ("Program", program)]
    return TextTable("Identity of this estimate", ["Item", "Value"], [list(fact) for fact in facts], "ll", wide=(1,))


def _daily_blocks(result: Result, report: Report, series: list[Block], record: list[Block]) -> list[Block]:
    *curves, chart = result_figures(result)
    checks = [[d.title, d.verdict, d.finding, d.next_step] for d in report.diagnostics]
    warnings = [("Check" if grave else "", message) for grave, message in report.warnings]
    blocks: list[Block] = [
        *_tables(*report.parameters),
        *series,
        ("heading", "Methods"),
        ("paragraphs", report.method),
        ("figure", chart),
        *(("figure", figure) for figure in curves),
        ("heading", "How far the estimate can be trusted"),
        *_tables(
            TextTable(
                "Diagnostics", ["Check", "Verdict", "Finding", "Next step"], checks, "llll", wide=(0, 2, 2, 2, 3, 3)
            )
            if checks
            else None
        ),
        *_tables(report.sensitivity, *report.uncertainty),
        ("heading", "Warnings and exclusions"),
        ("bullets", warnings) if warnings else ("paragraphs", [("", "The estimate raised no warning.")]),
        *_tables(report.exclusions, report.left_out),
        ("heading", "Record of the run"),
        *record,
    ]
    if details := _tables(*(diagnostic.details for diagnostic in report.diagnostics)):
        blocks += [("heading", "Appendix: the diagnostics' tables"), *details]
    return blocks


def _tables(*tables: TextTable | None) -> list[Block]:
    return [("table", table) for table in tables if table]


def numbered(blocks: list[Block]) -> list[Block]:
    counts, placed = {"table": 0, "figure": 0}, []
    for kind, content in blocks:
        if kind == "table" and not content.rows:
            kind, content = "paragraphs", [("", content.note)]
        if kind in counts:
            counts[kind] += 1
            content = replace(content, title=f"{kind.capitalize()} {counts[kind]}. {content.title}")
        placed.append((kind, content))
    return placed
