"""The words and tables of the toy method."""

from estimation.methods.toy.result import ToyResult

from epmsite.text import Text, gettext_lazy
from epmsite.text import gettext as _
from estimation.methods.common.results import RecordKind
from estimation.reports.blocks import Block, Paragraph
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity, key_figures, quantities_table
from estimation.reports.record_tables import counted_records


class ToyReport(MethodReport[ToyResult]):
    """The pipeline adds the warnings, the exclusions, the settings and the review."""

    subtitle = gettext_lazy("The mean catch of eggs")
    serious_warnings = {"uncounted_tows": gettext_lazy("Some tows are not counted.")}

    def quantities(self) -> list[NamedQuantity]:
        return [NamedQuantity(_("Mean catch"), _("eggs/tow"), self.result.eggs_per_tow)]

    def headline(self) -> Headline:
        (mean,) = self.quantities()
        return Headline(key_figures(mean), [Paragraph(_("What it means"), _("This is an index, and not a biomass."))])

    def effort(self) -> list[Text]:
        return [counted_records(RecordKind.TOW, self.result.survey.tows)]

    def blocks(self) -> list[Block]:
        return [quantities_table(_("Estimates"), self.quantities())]

    def methods_section(self) -> list[Paragraph]:
        return [Paragraph(_("Mean"), _("Every counted tow has the same weight."))]


REPORT = ToyReport
