"""The report of a season: which tables and figures it has, and in what order."""

from epmsite.text import Message, Text, gettext_lazy, ngettext
from epmsite.text import gettext as _
from estimation.methods.common.results import RecordKind
from estimation.methods.fecundity.for_season import SERIOUS_WARNINGS as FECUNDITY_WARNINGS
from estimation.methods.seasonal.result import SeasonalResult
from estimation.reports import known_limits
from estimation.reports.blocks import Block, Heading, Paragraph
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable
from estimation.reports.grid_text import GRID_WARNINGS
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity, quantities_table
from estimation.reports.record_tables import counted_records
from estimation.reports.seasonal import figures, summary, tables
from estimation.reports.seasonal.data_tables import data_tables
from estimation.reports.seasonal.labels import EGGS
from estimation.reports.seasonal.methods_section import methods_section
from estimation.reports.seasonal.parts import parts_of

_SERIOUS_WARNINGS = {
    **SERIOUS_WARNINGS,
    **GRID_WARNINGS,
    **FECUNDITY_WARNINGS,
    "not_wgmegs": gettext_lazy("This is not the WGMEGS estimate, because it lacks a grid or stated dates."),
    "grid_lacking": gettext_lazy("Only some of the cruises use a survey grid."),
    "components_overlap": gettext_lazy("Two components cover the same sea."),
    "long_season": gettext_lazy("The spawning season is longer than a year."),
    "doubtful_dates": gettext_lazy("The stated dates of a cruise or of the season may be wrong."),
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
        return summary.assumptions(self.result)

    def interval_cautions(self) -> list[Message]:
        cautions = []
        if self.result.settings.z_per_day is None:
            cautions.append(known_limits.NO_EGG_DEATHS())
        if self.result.variance_in_use == "wgmegs":
            cautions.append(known_limits.WGMEGS_VARIANCE())
        return cautions

    def quantities(self) -> list[NamedQuantity]:
        total = self.result.total
        truth = self.result.survey.truth
        eggs = NamedQuantity(_("Eggs spawned, P"), EGGS, total.season_eggs, truth.get("season_eggs"))
        fecundity = NamedQuantity(_("Realised fecundity, F"), _("eggs/g"), self.result.measured_fecundity_per_g)
        has_factor = self.result.settings.biomass_factor != 1
        biomass = NamedQuantity(
            name=_("Spawning biomass, B = k·P/(F·R)") if has_factor else _("Spawning biomass, B = P/(F·R)"),
            unit="t",
            quantity=total.biomass_t,
            truth=truth.get("season_biomass_t"),
            uses_power_of_ten=False,
        )
        return [eggs, biomass, fecundity]

    def blocks(self) -> list[Block]:
        result = self.result
        scale = tables.egg_scale(result)
        blocks: list[Block] = [quantities_table(_("Estimates"), self.quantities())]
        if len(result.components) > 1:
            blocks.append(tables.components_table(result, scale))
        blocks.append(Heading(_("The season")))
        for number, part in enumerate(parts_of(result)):
            blocks += [figures.curve_figure(result, part, number), tables.cruises_table(result, part, scale)]
        if result.isolines:
            blocks.append(figures.isoline_figure(result.isolines, result.evidence))
            blocks.append(tables.isolines_table(result.isolines, scale, is_on_grid=result.uses_grid))
        if result.uses_grid:
            blocks += [Heading(_("The survey grid")), tables.grid_table(result), *figures.grid_figures(result)]

        blocks.append(Heading(_("How reliable the total is")))
        if result.standard_errors and result.standard_errors.wgmegs is not None:
            blocks.append(tables.variances_table(result, scale))
        blocks.append(tables.alternatives_table(result, scale))
        if not result.uses_grid:
            blocks.append(tables.alternates_table(result, scale))
        return [*blocks, tables.sampling_error_table(result)]

    def methods_section(self) -> list[Paragraph]:
        return methods_section(self.result)

    def setting_has_effect(self, name: str) -> bool:
        if self.result.settings.options()[name].needs_daily_peak and not self.result.has_daily_peak:
            return False
        if name == "mackerel_curve":
            return self.result.has_mackerel_curve
        return super().setting_has_effect(name)

    def data_tables(self) -> dict[str, DataTable]:
        return super().data_tables() | data_tables(self.result)


REPORT = SeasonalReport
