"""The report of a season: which tables and figures it has, and in what order."""

from epmsite.text import Text, gettext_lazy, ngettext
from epmsite.text import gettext as _
from estimation.methods.common.results import RecordKind
from estimation.methods.seasonal.result import SeasonalResult
from estimation.reports.blocks import Block, Heading, Paragraph
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity, quantities_table
from estimation.reports.record_tables import counted_records
from estimation.reports.seasonal import figures, summary, tables
from estimation.reports.seasonal.data_tables import data_tables
from estimation.reports.seasonal.labels import EGGS
from estimation.reports.seasonal.methods_section import methods_section

_SERIOUS_WARNINGS = SERIOUS_WARNINGS | {
    "much_inferred": gettext_lazy("Much of a cruise's spawning was inferred from tows with incomplete data."),
    "open_end": gettext_lazy("Spawning began before the first cruise, or continued after the last."),
    "areas_uneven": gettext_lazy("The cruises cover different areas."),
}


class SeasonalReport(MethodReport[SeasonalResult]):
    """The words, tables and figures of a season's total."""

    subtitle = gettext_lazy("Egg production over a season")
    serious_warnings = _SERIOUS_WARNINGS

    def headline(self) -> Headline:
        return summary.headline(self.result)

    def effort(self) -> list[Text]:
        cruise_count = len(self.result.cruises)
        return [
            ngettext("{count:,} cruise", "{count:,} cruises", cruise_count).format(count=cruise_count),
            counted_records(RecordKind.TOW, self.result.survey.tows),
        ]

    def assumptions(self) -> list[Text]:
        return summary.assumptions(self.result.settings)

    def quantities(self) -> list[NamedQuantity]:
        total = self.result.total
        truth = self.result.survey.truth
        eggs = NamedQuantity(_("Eggs spawned, P"), EGGS, total.season_eggs, truth.get("season_eggs"))
        biomass = NamedQuantity(
            name=_("Spawning biomass, B = P/(F·R)"),
            unit="t",
            quantity=total.biomass_t,
            truth=truth.get("season_biomass_t"),
            uses_power_of_ten=False,
        )
        return [eggs, biomass]

    def blocks(self) -> list[Block]:
        result = self.result
        scale = tables.egg_scale(result)
        blocks: list[Block] = [
            quantities_table(_("Estimates"), self.quantities()),
            Heading(_("The season")),
            figures.curve_figure(result),
            tables.cruises_table(result, scale),
        ]
        if result.isolines:
            blocks.append(figures.isoline_figure(result.isolines, result.evidence))
            blocks.append(tables.isolines_table(result.isolines, scale))
        blocks += [
            Heading(_("How reliable the total is")),
            tables.alternatives_table(result, scale),
            tables.alternates_table(result, scale),
            tables.sampling_error_table(result),
        ]
        return blocks

    def methods_section(self) -> list[Paragraph]:
        return methods_section(self.result)

    def setting_has_effect(self, name: str) -> bool:
        if self.result.settings.options()[name].needs_daily_peak and not self.result.has_daily_peak:
            return False
        return super().setting_has_effect(name)

    def data_tables(self) -> dict[str, DataTable]:
        return super().data_tables() | data_tables(self.result)


REPORT = SeasonalReport
