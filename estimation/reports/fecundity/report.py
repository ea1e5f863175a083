"""The report of realised fecundity: which tables and figures it has, and in what order."""

from epmsite.text import Text, gettext_lazy
from epmsite.text import gettext as _
from estimation.methods.common.results import RecordKind
from estimation.methods.fecundity.data_checks import SERIOUS_WARNINGS
from estimation.methods.fecundity.result import FecundityResult
from estimation.reports.blocks import Block, Heading, Paragraph
from estimation.reports.data_tables import DataTable
from estimation.reports.fecundity import figures, labels, summary, tables
from estimation.reports.fecundity.methods_section import methods_section
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity
from estimation.reports.record_tables import counted_records


class FecundityReport(MethodReport[FecundityResult]):
    """The words, tables and figures of realised fecundity."""

    subtitle = gettext_lazy("Realised fecundity from oocyte counts and atresia")
    serious_warnings = SERIOUS_WARNINGS

    def headline(self) -> Headline:
        return summary.headline(self.result)

    def effort(self) -> list[Text]:
        counts = self.result.females
        return [
            counted_records(RecordKind.FEMALE, counts.sampled),
            _("{count:,} with an oocyte count").format(count=counts.counted),
            _("{count:,} with usable stereology").format(count=counts.intensity),
        ]

    def assumptions(self) -> list[Text]:
        return summary.assumptions(self.result)

    def quantities(self) -> list[NamedQuantity]:
        return tables.named_quantities(self.result)

    def blocks(self) -> list[Block]:
        result = self.result
        blocks: list[Block] = [tables.estimates_table(result)]
        if result.females.counted:
            blocks += [Heading(labels.POTENTIAL), tables.screening_table(result)]
        if result.potential_fecundity_per_g:
            blocks.append(figures.potential_figure(result, result.potential_fecundity_per_g))
        if result.atresia_intensity_per_g:
            blocks += [Heading(_("Atresia")), figures.intensity_figure(result, result.atresia_intensity_per_g)]
        if result.realised_fecundity_per_g:
            blocks += [Heading(_("How much the choices matter")), tables.alternatives_table(result)]
        return blocks

    def methods_section(self) -> list[Paragraph]:
        return methods_section(self.result)

    def data_tables(self) -> dict[str, DataTable]:
        return super().data_tables() | tables.data_tables(self.result)


REPORT = FecundityReport
