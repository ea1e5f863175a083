"""The parts that a report is built from. Each renderer draws the same list of blocks in its own form.

Their texts may be messages or lazy labels, so a renderer calls `str` on each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from epmsite.text import Text, gettext
from estimation.reports.figures.shapes import Figure


@dataclass(frozen=True)
class Heading:
    """Starts a section. A page lists the sections at its top."""

    text: Text


class Paragraph(NamedTuple):
    """Sentences after a lead-in, which is set in bold and may be empty."""

    lead: Text
    text: Text


@dataclass(frozen=True)
class Paragraphs:
    """Paragraphs that stand together."""

    items: Sequence[Paragraph]


class ShownWarning(NamedTuple):
    """A warning, and whether it puts the result itself in doubt."""

    text: Text
    is_serious: bool = False

    def as_paragraph(self) -> Paragraph:
        """Return the warning for print, where a lead-in marks a serious one."""
        return Paragraph(gettext("Check") if self.is_serious else "", self.text)


@dataclass(frozen=True)
class WarningList:
    """Warnings, as a list with bullets."""

    items: Sequence[ShownWarning]


@dataclass(frozen=True)
class TextTable:
    """A table whose numbers are already rounded and written as text. With no rows, only its note is shown."""

    title: Text
    headings: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    # "l" for left or "r" for right, for each column.
    align: str
    note: Text = ""
    last_is_total: bool = False
    # The columns that take up the spare width in print. A column takes one share for each time that it is listed.
    wide: tuple[int, ...] = (0,)
    # Whether the first column holds tow numbers, which a page turns into links.
    first_column_names_tows: bool = False
    # The row and column of each cell that is set off in print.
    highlighted_cells: tuple[tuple[int, int], ...] = ()
    # The table's id on a page, if a link or a script has to find it.
    anchor: str = ""

    @property
    def has_numbers(self) -> bool:
        return "r" in self.align

    @property
    def lines(self) -> list[list[str]]:
        """The headings and then the rows, in the reader's language."""
        return [[str(cell) for cell in line] for line in (self.headings, *self.rows)]

    @property
    def aligned(self) -> list[list[tuple[str, str]]]:
        """The same as `lines`, with each cell paired with its side."""
        return [list(zip(line, self.align, strict=True)) for line in self.lines]


@dataclass(frozen=True)
class ShownDiagnostic:
    """One check of an estimate, in words."""

    title: Text
    # "pass", "check" or "untested".
    verdict: str
    verdict_label: Text
    finding: Text
    # Empty if nothing needs to be done.
    next_step: Text
    details: TextTable | None

    @property
    def needs_attention(self) -> bool:
        return self.verdict == "check"


@dataclass(frozen=True)
class Diagnostics:
    """The checks of an estimate. A page folds each one's table under it, and a document puts them in an appendix."""

    items: Sequence[ShownDiagnostic]


@dataclass(frozen=True)
class PendingSensitivity:
    """The place of a sensitivity table that has not been calculated. A page waits for it there, if it can."""


Block: TypeAlias = Heading | Paragraphs | WarningList | TextTable | Figure | Diagnostics | PendingSensitivity


class KeyFigure(NamedTuple):
    """One of the numbers that lead a summary, with its unit."""

    label: Text
    value: Text


@dataclass(frozen=True)
class Summary:
    """What a manager reads first."""

    # What was sampled, and when.
    survey: Text
    figures: Sequence[KeyFigure]
    # What the figures mean.
    points: Sequence[Paragraph]
    # Says that the data are simulated. Empty for real data.
    simulation_notice: Text = ""
    # Each says what the survey did not measure itself.
    assumptions: Sequence[Text] = ()
    # The reasons to doubt the result: its serious warnings, and the diagnostics whose verdict is Check.
    checks: Sequence[Text] = ()
    # Why the interval among the figures is not to be read as 95%. It is also the first of the points.
    interval_caution: Text = ""

    @property
    def notices(self) -> list[Text]:
        return [notice for notice in (self.simulation_notice, *self.assumptions) if notice]


def numbers_table(
    title: Text, headings: Sequence[Text], rows: Sequence[Sequence[Text]], note: Text = "", *, with_total: bool = False
) -> TextTable:
    """Return a table whose first column names the rows, and whose other columns hold numbers."""
    align = "l".ljust(len(headings), "r")
    return TextTable(title, headings, rows, align, note, last_is_total=with_total)
