"""A report as text for a terminal. It has no figures and no methods section."""

import textwrap
from collections.abc import Iterable

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import MethodResult
from estimation.reports.blocks import Block, Diagnostics, ShownDiagnostic, ShownWarning, Summary, TextTable, WarningList
from estimation.reports.pipeline import report_of, settings_in_effect

WIDTH = 110
_COLUMN_GAP = "  "


def result_text(result: MethodResult) -> str:
    """Return a result's summary, tables, diagnostics and warnings."""
    report = report_of(result)
    summary = report.summary
    title = report.title
    if result.preset_name:
        title = _("{title}, {preset} preset").format(title=title, preset=result.preset_name)
    notices = [textwrap.fill(str(notice), WIDTH) for notice in summary.notices]
    changed_settings = [
        f"{setting.label}: {setting.value_text}" for setting in settings_in_effect(result) if setting.is_changed
    ]
    parts = [
        "\n".join([title, str(summary.survey), *notices]),
        "   ".join(f"{label}: {value}" for label, value in summary.figures),
        textwrap.fill(str(summary.interval_caution), WIDTH),
        _checks_line(len(summary.checks)),
        _bullets(_("Changed settings"), changed_settings),
        *map(_block_text, report.blocks),
    ]
    return "\n\n".join(part for part in parts if part)


def study_text(title: Text, summary: Summary, blocks: Iterable[Block]) -> str:
    """Return a study's summary, warnings and tables."""
    parts = [
        "\n".join(map(str, [title, summary.survey, *summary.notices])),
        "   ".join(f"{label}: {value}" for label, value in summary.figures),
        _checks_line(len(summary.checks)),
        "\n".join(textwrap.fill(f"{lead}. {text}", WIDTH) for lead, text in summary.points),
        *map(_block_text, blocks),
    ]
    return "\n\n".join(part for part in parts if part)


def _checks_line(count: int) -> str:
    """Return the line that stands under the figures, so that a reader who stops there still learns of the Checks."""
    if not count:
        return ""
    text = ngettext(
        "This result has {count:,} Check. Read it below before you use the result.",
        "This result has {count:,} Checks. Read them below before you use the result.",
        count,
    )
    return text.format(count=count)


def table_text(table: TextTable) -> str:
    """Return a table with its columns lined up."""
    widths = [max(map(len, column)) for column in zip(*table.lines, strict=True)]
    headings, *rows = (_lined_up(cells, widths) for cells in table.aligned)
    rule = _COLUMN_GAP.join("-" * width for width in widths)
    return "\n".join([str(table.title), headings, rule, *rows, *textwrap.wrap(str(table.note), WIDTH)])


def _lined_up(cells: list[tuple[str, str]], widths: list[int]) -> str:
    padded = [
        text.ljust(width) if side == "l" else text.rjust(width)
        for (text, side), width in zip(cells, widths, strict=True)
    ]
    return _COLUMN_GAP.join(padded).rstrip()


def _block_text(block: Block) -> str:
    """Return a block's text, which is empty if the terminal does not show it."""
    match block:
        case WarningList():
            return _bullets(_("Warnings"), map(_warning_text, block.items))
        case Diagnostics():
            return _bullets(_("Diagnostics"), map(_diagnostic_text, block.items))
        case TextTable() if block.has_numbers:
            return table_text(block)
        case TextTable():
            # Columns of sentences would be too wide to line up.
            return _bullets(block.title, [f"{first}: {' | '.join(rest)}" for first, *rest in block.lines[1:]])
    return ""


def _warning_text(warning: ShownWarning) -> Text:
    return _("Check. {warning}").format(warning=warning.text) if warning.is_serious else warning.text


def _diagnostic_text(diagnostic: ShownDiagnostic) -> Text:
    return sentences(f"{diagnostic.verdict_label}. {diagnostic.title}:", diagnostic.finding, diagnostic.next_step)


def _bullets(title: Text, items: Iterable[Text]) -> str:
    lines = [textwrap.fill(str(item), WIDTH, initial_indent="- ", subsequent_indent="  ") for item in items]
    return "\n".join([str(title), *lines]) if lines else ""
