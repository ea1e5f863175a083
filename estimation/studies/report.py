"""A saved study as its reader gets it: the blocks of its page, its PDF and its workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epmsite.text import Text
from epmsite.text import gettext as _
from estimation.methods.common.settings import SettingValue
from estimation.reports.blocks import Block, ShownWarning, Summary, TextTable, WarningList
from estimation.reports.document import SIMULATED_MARK, Document, ReviewStatus, printed_blocks
from estimation.reports.renderers.pdf import document_pdf
from estimation.studies.outcome import Outcome
from estimation.studies.tool import Tool
from surveys.files.sheets.workbooks import write_workbook


@dataclass(frozen=True)
class StudyReport:
    """A study's outcome, with what it was made from. It is built for one reader, and is not stored."""

    # None for an analysis that is no tool, and so has no settings to list.
    tool: Tool[Any] | None
    outcome: Outcome
    # As they were saved, so an earlier release may have had other settings than the tool has now.
    settings: Mapping[str, SettingValue]
    # Names the study, its species and its cruises.
    basis: Text
    is_simulated: bool
    # The title of such an analysis.
    title: Text = ""

    @property
    def summary(self) -> Summary:
        notice = _("These data are simulated. Nothing was measured.") if self.is_simulated else ""
        outcome = self.outcome
        return Summary(self.basis, outcome.figures, outcome.points, simulation_notice=notice, checks=outcome.checks)

    @property
    def blocks(self) -> list[Block]:
        """The warnings, the outcome's own blocks, and then the settings."""
        blocks: list[Block] = []
        if self.outcome.warnings:
            checks = set(map(str, self.outcome.checks))
            blocks.append(WarningList([ShownWarning(text, str(text) in checks) for text in self.outcome.warnings]))
        blocks += self.outcome.blocks
        settings_rows = self._settings_rows()
        if settings_rows:
            blocks.append(TextTable(_("Settings"), [_("Setting"), _("Value")], settings_rows, "ll", wide=(0, 1)))
        return blocks

    def pdf(self, study_name: str, footer: Text) -> bytes:
        """Return the study as a PDF."""
        return document_pdf(self.document(study_name, footer))

    def document(self, study_name: str, footer: Text) -> Document:
        """Return the study for print. Its name is the subtitle, unless that would repeat the title."""
        title = str(self.tool.pdf_title or self.tool.title if self.tool else self.title)
        return Document(
            title=title,
            subtitle="" if study_name == title else study_name,
            summary=self.summary,
            status=ReviewStatus(statement=""),
            marks=[SIMULATED_MARK] if self.is_simulated else [],
            footer=footer,
            blocks=printed_blocks(self.blocks),
        )

    def workbook(self) -> bytes:
        """Return the study as a workbook: a sheet with its summary, and then its unrounded data."""
        summary_rows: list[Sequence[Text]] = [
            (_("Item"), _("Value")),
            (_("Basis"), self.basis),
            *self.outcome.figures,
            *self.outcome.points,
            *((_("Warning"), warning) for warning in self.outcome.warnings),
            *self._settings_rows(),
        ]
        sheets: dict[str, list[list[Any]]] = {"summary": [[str(cell) for cell in row] for row in summary_rows]}
        for name, rows in self.outcome.data.items():
            if rows:
                sheets[name] = [list(rows[0]), *(list(row.values()) for row in rows)]
        return write_workbook(sheets, mark=str(SIMULATED_MARK) if self.is_simulated else "")

    def _settings_rows(self) -> list[list[Text]]:
        """Return the label and the value of each setting that applied. Free text is shown by the outcome itself."""
        rows: list[list[Text]] = []
        for name, option in self.tool.options.items() if self.tool else ():
            is_listed = self.settings.get(name) is not None or option.is_reported_when_blank
            if name in self.settings and is_listed and option.applies(self.settings) and option.kind is not str:
                rows.append([option.label, option.text_of(self.settings[name])])
        return rows
