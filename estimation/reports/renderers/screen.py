"""A report's blocks, laid out in two columns for the template `estimation/blocks.html`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from epmsite.text import Text
from estimation.reports.blocks import (
    Block,
    Diagnostics,
    Heading,
    Paragraphs,
    PendingSensitivity,
    TextTable,
    WarningList,
)
from estimation.reports.figures.shapes import Figure
from estimation.reports.renderers.plotly_figure import plotly_figure

# A wider table takes the whole width of the page.
MAX_NARROW_TABLE_LETTERS = 74
_CELL_PADDING_LETTERS = 3
# The names by which the template tells the blocks apart.
_KINDS: dict[type, str] = {
    Paragraphs: "paragraphs",
    WarningList: "warnings",
    TextTable: "table",
    Figure: "figure",
    Diagnostics: "diagnostics",
    PendingSensitivity: "pending_sensitivity",
}


@dataclass
class PlacedBlock:
    """A block, with its place on the page."""

    kind: str
    content: Block
    # Whether it spans both columns.
    is_wide: bool
    # What plotly.js draws, for a figure.
    drawing: dict[str, Any] | None = None


@dataclass
class Section:
    """The blocks under one heading. The first section of a page has none."""

    heading: Text = ""
    blocks: list[PlacedBlock] = field(default_factory=list)


def sections_of(blocks: Iterable[Block]) -> list[Section]:
    """Group blocks under their headings, and decide which of them stand side by side."""
    sections = [Section()]
    for block in blocks:
        if isinstance(block, Heading):
            sections.append(Section(block.text))
        else:
            sections[-1].blocks.append(_placed(block))
    for section in sections:
        _widen_odd_one_out(section.blocks)
    return sections


def _placed(block: Block) -> PlacedBlock:
    kind = _KINDS[type(block)]
    if isinstance(block, Figure):
        return PlacedBlock(kind, block, is_wide=False, drawing=plotly_figure(block))
    if isinstance(block, TextTable):
        return PlacedBlock(kind, block, is_wide=not _is_narrow(block))
    is_one_remark = isinstance(block, Paragraphs) and len(block.items) == 1 and not block.items[0].lead
    return PlacedBlock(kind, block, is_wide=not is_one_remark)


def _is_narrow(table: TextTable) -> bool:
    """Whether a table fits half of the page. Its headings may wrap, but its cells should not."""
    if not table.rows:
        return True
    if not table.has_numbers or table.anchor:
        return False
    letters = 0
    for heading, *cells in zip(*table.lines, strict=True):
        letters += _CELL_PADDING_LETTERS + max(map(len, [*heading.split(), *cells]), default=0)
    return letters <= MAX_NARROW_TABLE_LETTERS


def _widen_odd_one_out(blocks: list[PlacedBlock]) -> None:
    """Widen one block if an odd number of narrow ones would leave a hole: the last table, or else the first figure."""
    narrow = [block for block in blocks if not block.is_wide]
    if len(narrow) % 2 == 0:
        return
    tables = [block for block in narrow if isinstance(block.content, TextTable)]
    odd_one = tables[-1] if tables else narrow[0]
    odd_one.is_wide = True
