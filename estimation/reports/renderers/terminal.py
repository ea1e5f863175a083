"""A result as text for a terminal."""

import textwrap
from typing import Any

from estimation.methods.daily.result import Result
from estimation.reports.daily.content import report_of
from estimation.reports.daily.summary import Summary
from estimation.reports.daily.tables import TextTable, changed_settings

WIDTH = 110


def table_text(table: TextTable) -> str:
    rows = [table.headings, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if side == "l" else cell.rjust(width)
            for cell, width, side in zip(row, widths, table.align, strict=True)
        ).rstrip()
        for row in rows
    ]
    lines.insert(1, "  ".join("-" * width for width in widths))
    return "\n".join([table.title, *lines, *textwrap.wrap(table.note, WIDTH)])


def _bullets(title: str, items: list[str]) -> str:
    return "\n".join([title, *(textwrap.fill(i, WIDTH, initial_indent="- ", subsequent_indent="  ") for i in items)])


def blocks_text(title: str, summary: Summary, blocks: list[tuple[str, Any]]) -> str:
    """Without the figures and the methods."""
    heading = [title, summary.survey, summary.notice, *(textwrap.fill(notice, WIDTH) for notice in summary.borrowed)]
    parts = ["\n".join(filter(None, heading)), "   ".join(f"{label}: {value}" for label, value in summary.figures)]
    for kind, content in blocks:
        if kind == "bullets":
            parts.append(_bullets("Warnings", [text for _, text in content]))
        elif kind == "table" and "r" in content.align:
            parts.append(table_text(content))
        elif kind == "table" and content.rows:
            parts.append(_bullets(content.title, [f"{first}: {' | '.join(rest)}" for first, *rest in content.rows]))
    return "\n\n".join(parts)


def result_text(result: Result) -> str:
    report = report_of(result)
    summary = report.summary
    heading = [f"{report.title}, {result['preset']} preset", summary.survey, summary.notice]
    heading += [textwrap.fill(notice, WIDTH) for notice in summary.borrowed]
    changed = changed_settings(result["preset"], result["settings"])
    left_out = [f"{records}, out of {of}. {why}" for records, of, why, _ in report.left_out.rows]
    lists = {
        "Changed settings": changed,
        "Diagnostics": [
            f"{d.verdict}. {d.title}: {d.finding}" + f" {d.next_step}" * (d.next_step != "None needed.")
            for d in report.diagnostics
        ],
        "Warnings": [text for _, text in report.warnings],
        "Exclusions": [f"{record} {name}: {reason}" for record, name, reason in report.exclusions.rows],
        "Left out": left_out,
    }
    return "\n\n".join(
        [
            "\n".join(filter(None, heading)),
            "   ".join(f"{label}: {value}" for label, value in summary.figures),
            *map(table_text, [*report.parameters, *report.uncertainty[:1], *filter(None, [report.sensitivity])]),
            *(_bullets(title, items) for title, items in lists.items() if items),
        ]
    )
