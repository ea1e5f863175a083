"""A report's blocks, laid out for `estimation/blocks.html`."""

from collections.abc import Iterable
from typing import Any

from estimation.reports.daily.tables import TextTable
from estimation.reports.method_report import Block
from estimation.reports.renderers.plotly_figure import plotly_figure

# A wider table takes the page's whole width.
MAX_CHARACTERS_BESIDE = 74


def _is_narrow(table: TextTable) -> bool:
    """Headings wrap, and cells should not."""
    columns = zip(table.headings, *table.rows, strict=True)
    widths = (3 + max(map(len, [*heading.split(), *cells])) for heading, *cells in columns)
    return "r" in table.align and sum(widths) <= MAX_CHARACTERS_BESIDE


def sections_of(blocks: Iterable[Block]) -> list[tuple[str, list[Any]]]:
    sections: list[tuple[str, list[Any]]] = [("", [])]
    for kind, content in blocks:
        if kind == "heading":
            sections.append((content, []))
            continue
        is_beside = kind == "figure" or (kind == "table" and _is_narrow(content))
        sections[-1][1].append([kind, content, plotly_figure(content) if kind == "figure" else None, not is_beside])
    for _, placed in sections:
        # An odd one out would leave a hole beside it.
        if len(beside := [block for block in placed if not block[3]]) % 2:
            next((block for block in reversed(beside) if block[0] == "table"), beside[0])[3] = True
    return sections
