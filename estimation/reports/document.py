"""A report laid out for print. The PDF and the Word file both set the same document."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from epmsite.text import Text, gettext_lazy, listed
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.reports.blocks import (
    Block,
    Diagnostics,
    Heading,
    Paragraph,
    Paragraphs,
    PendingSensitivity,
    Summary,
    TextTable,
    WarningList,
)
from estimation.reports.checks_notice import ChecksNotice, checks_notice
from estimation.reports.figures.shapes import Figure
from estimation.reports.pipeline import report_of

PrintedBlock: TypeAlias = Heading | Paragraphs | WarningList | TextTable | Figure

MAX_CRUISES_LISTED = 30
DRAFT_MARK = gettext_lazy("DRAFT")
SIMULATED_MARK = gettext_lazy("SIMULATED DATA")
NEVER_SAVED = gettext_lazy("Draft. It has not been approved, and is not for use in advice.")


@dataclass(frozen=True)
class ReviewStatus:
    """How far a result has come in review. The default is that of a result which was never saved."""

    is_approved: bool = False
    statement: Text = NEVER_SAVED
    # Names the run, in the footer of every page.
    run_name: Text = ""
    # Labels and values that identify the run.
    identity: Sequence[tuple[Text, Text]] = ()
    review_notes: TextTable | None = None
    stock_series: Figure | None = None
    # The open findings of the quality page, and how many of them bear on the estimate.
    open_findings: TextTable | None = None
    bearing_finding_count: int = 0
    # Why the result was approved over its Checks.
    approval_reason: str = ""

    def checks_notice(self, summary: Summary) -> ChecksNotice | None:
        """Return the notice of the Checks on the result that has this status and this summary, if it has any."""
        return checks_notice(summary.checks, self.bearing_finding_count, self.approval_reason)


@dataclass(frozen=True)
class Document:
    """All that a PDF or a Word file holds."""

    title: Text
    subtitle: Text
    summary: Summary
    status: ReviewStatus
    # What the top of every page is marked with.
    marks: Sequence[Text]
    footer: Text
    blocks: Sequence[PrintedBlock]


def document_of(result: MethodResult, status: ReviewStatus) -> Document:
    """Return a result's report for print, with the record of its run."""
    report = report_of(result)
    blocks = list(report.blocks)
    if status.stock_series:
        first_heading = next(index for index, block in enumerate(blocks) if isinstance(block, Heading))
        blocks.insert(first_heading, status.stock_series)
    if status.open_findings:
        blocks.insert(0, status.open_findings)
    blocks += [Heading(_("Record of the run")), identity_table(result, status)]
    if status.review_notes:
        blocks.append(status.review_notes)
    blocks.append(report.settings)
    footer = _program_text(result)
    if status.run_name:
        footer = f"{status.run_name}; {footer}"
    marks = page_marks(result, status)
    return Document(report.title, report.subtitle, report.summary, status, marks, footer, printed_blocks(blocks))


def page_marks(result: MethodResult, status: ReviewStatus) -> list[str]:
    """Return the words at the top of every page of a draft, or of a report on simulated data."""
    marks = []
    if not status.is_approved:
        marks.append(str(DRAFT_MARK))
    if result.survey.simulated:
        marks.append(str(SIMULATED_MARK))
    return marks


def identity_table(result: MethodResult, status: ReviewStatus) -> TextTable:
    """Return the facts that tie a report to its cruises, its run and the program."""
    cruises = result.survey.cruises
    rows = [
        (_("Cruise") if len(cruises) == 1 else _("Cruises"), listed(cruises, MAX_CRUISES_LISTED)),
        *status.identity,
        (_("Program"), _program_text(result)),
    ]
    return TextTable(_("Identity of this estimate"), [_("Item"), _("Value")], rows, "ll", wide=(1,))


def _program_text(result: MethodResult) -> str:
    if result.preset_name:
        return _("EPM {version}, {preset} preset").format(version=result.version, preset=result.preset_name)
    return f"EPM {result.version}"


def printed_blocks(blocks: Iterable[Block]) -> list[PrintedBlock]:
    """Return blocks as a document has them: numbered, and with the diagnostics' tables in an appendix."""
    body: list[PrintedBlock] = []
    appendix: list[PrintedBlock] = []
    for block in blocks:
        match block:
            case PendingSensitivity():
                body.append(Paragraphs([Paragraph("", _("This estimate has no sensitivity table."))]))
            case Diagnostics():
                body.append(_diagnostics_table(block))
                appendix += [diagnostic.details for diagnostic in block.items if diagnostic.details]
            case TextTable() if not block.rows:
                body.append(Paragraphs([Paragraph("", block.note)]))
            case _:
                body.append(block)
    if appendix:
        body += [Heading(_("Appendix: the tables of the diagnostics")), *appendix]
    return _numbered(body)


def _diagnostics_table(diagnostics: Diagnostics) -> TextTable:
    verdict_column = 1
    rows = [
        [diagnostic.title, diagnostic.verdict_label, diagnostic.finding, diagnostic.next_step or _("None needed.")]
        for diagnostic in diagnostics.items
    ]
    needing_attention = [row for row, diagnostic in enumerate(diagnostics.items) if diagnostic.needs_attention]
    return TextTable(
        title=_("Diagnostics"),
        headings=[_("Diagnostic"), _("Verdict"), _("Finding"), _("Next step")],
        rows=rows,
        align="llll",
        wide=(0, 2, 2, 2, 3, 3),
        highlighted_cells=tuple((row, verdict_column) for row in needing_attention),
    )


def _numbered(blocks: Iterable[PrintedBlock]) -> list[PrintedBlock]:
    tables = 0
    figures = 0
    numbered: list[PrintedBlock] = []
    for block in blocks:
        if isinstance(block, TextTable):
            tables += 1
            block = replace(block, title=_("Table {number}. {title}").format(number=tables, title=block.title))
        elif isinstance(block, Figure):
            figures += 1
            block = replace(block, title=_("Figure {number}. {title}").format(number=figures, title=block.title))
        numbered.append(block)
    return numbered
