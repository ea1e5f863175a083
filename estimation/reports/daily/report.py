"""The report of the daily egg production method."""

from typing import Any

from epmsite.text import Message, Text, gettext_lazy, ngettext
from epmsite.text import gettext as _
from estimation.methods.common.results import RecordKind
from estimation.methods.daily.parameters import BIOMASS, P, Parameter
from estimation.methods.daily.result import DailyResult, Region, Verdict
from estimation.reports import known_limits
from estimation.reports.blocks import Block, Diagnostics, Heading, Paragraph, PendingSensitivity
from estimation.reports.daily import ages, data_tables, headline, review_tables, tables
from estimation.reports.daily.age_methods import age_methods
from estimation.reports.daily.assumptions import choice_notices, given_parameters_notices, stated_z_notices
from estimation.reports.daily.borrowed import borrowed_methods, borrowed_notices, borrowed_table
from estimation.reports.daily.egg_weighting import egg_weighting_blocks
from estimation.reports.daily.figures import result_figures
from estimation.reports.daily.methods_section import methods_section
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable
from estimation.reports.method_report import Comparable, Headline, MethodReport
from estimation.reports.quantities import NamedQuantity, daily_egg_production, spawning_biomass
from estimation.reports.record_tables import counted_records

# The settings that group the eggs by night. A fit to stage densities does not do that.
_SETTINGS_OF_NIGHTS = ("ageing", "min_age_h", "max_age_h", "max_hatched_share")


class DailyReport(MethodReport[DailyResult]):
    """The words, tables and figures of one cruise's estimate."""

    subtitle = gettext_lazy("Spawning biomass by the daily egg production method")
    serious_warnings = SERIOUS_WARNINGS | ages.SERIOUS_WARNINGS

    def headline(self) -> Headline:
        return headline.headline_of(self.result)

    def effort(self) -> list[Text]:
        survey = self.result.survey
        return [
            counted_records(RecordKind.TOW, survey.tows),
            counted_records(RecordKind.TRAWL, survey.trawls),
            counted_records(RecordKind.FISH, survey.fish),
        ]

    def totals(self) -> list[NamedQuantity]:
        total = self.result.total
        return [spawning_biomass(total.biomass_t), daily_egg_production(total.daily_egg_production)]

    def quantities(self) -> list[NamedQuantity]:
        """Return the totals, and then the parameters of each region."""
        regions = self.result.regions
        return self._quantities_of(regions, has_one_region=len(regions) == 1)

    def comparable_with(self, other: DailyResult) -> Comparable:
        """Return the totals, and then the parameters of each region that both results have."""
        regions = self.result.regions
        if len(regions) == len(other.regions) == 1:
            return Comparable(self.quantities())
        other_names = {region.name for region in other.regions}
        shared = [region for region in regions if region.name in other_names]
        quantities = self._quantities_of(shared, has_one_region=False)
        if len(shared) == len(regions) == len(other.regions):
            return Comparable(quantities)
        return Comparable(quantities, _("The regions differ, so not all of them can be compared."))

    def _quantities_of(self, regions: list[Region], *, has_one_region: bool) -> list[NamedQuantity]:
        quantities = self.totals()
        for region in regions:
            for parameter in Parameter:
                if has_one_region and parameter in (P, BIOMASS):
                    continue
                name = tables.name_and_symbol(parameter)
                named = NamedQuantity(
                    name=name if has_one_region else f"{region.name}: {name}",
                    unit=parameter.unit,
                    quantity=region.quantity(parameter),
                    uses_power_of_ten=parameter != BIOMASS,
                )
                quantities.append(named)
        return quantities

    def blocks(self) -> list[Block]:
        result = self.result
        blocks: list[Block | None] = [
            *tables.parameter_tables(result),
            borrowed_table(result),
            Heading(_("Figures")),
            *result_figures(result),
            *egg_weighting_blocks(result),
            *ages.structure_blocks(result),
            Heading(_("How reliable the estimate is")),
            Diagnostics(review_tables.shown_diagnostics(result)) if result.diagnostics else None,
            review_tables.sensitivity_table(result) or PendingSensitivity(),
            tables.variance_table(result),
            tables.correlation_table(result),
        ]
        return [block for block in blocks if block]

    def methods_section(self) -> list[Paragraph]:
        return [*methods_section(self.result), *borrowed_methods(self.result), *age_methods(self.result)]

    def assumptions(self) -> list[Text]:
        result = self.result
        return [
            *given_parameters_notices(result.settings),
            *stated_z_notices(result),
            *borrowed_notices(result),
            *choice_notices(result),
        ]

    def interval_cautions(self) -> list[Message]:
        result = self.result
        if not (result.total.biomass_t or result.total.daily_egg_production):
            return []
        is_as_in_manual = known_limits.choices_as_in_manual(
            result.settings, has_daily_peak=result.survey.has_daily_peak
        )
        if all(is_as_in_manual) and result.survey.has_daily_peak:
            return [known_limits.CLASSIC()]
        return [known_limits.PARTLY_CLASSIC()] if any(is_as_in_manual) else []

    def diagnostic_checks(self) -> list[Text]:
        return [
            _("{diagnostic}: {finding}").format(diagnostic=entry.title, finding=entry.finding)
            for entry in self.result.diagnostics
            if entry.verdict == Verdict.CHECK
        ]

    def cautions(self) -> list[Text]:
        titles = [f"“{entry.title}”" for entry in self.result.diagnostics if entry.verdict == Verdict.CHECK]
        if not titles:
            return []
        text = ngettext(
            "This diagnostic needs attention: {titles}.", "These diagnostics need attention: {titles}.", len(titles)
        )
        return [text.format(titles=", ".join(titles))]

    def exclusions_note(self) -> Text:
        if self.result.grid and not self.result.survey.has_daily_peak:
            return _(
                "The grid cell of an excluded tow counts only if another tow samples it, or if its neighbours fill it."
            )
        return _("The area of an excluded tow still counts.")

    def setting_has_effect(self, name: str) -> bool:
        settings = self.result.settings
        if settings.options()[name].needs_daily_peak and not self.result.survey.has_daily_peak:
            return False
        if name == "station_areas" and self.result.grid:
            return False
        if name in _SETTINGS_OF_NIGHTS and settings.mortality_fit == "stage_density":
            return False
        if name == "seed" and self.result.random_seed is None:
            return False
        if name in ("age_method", "age_key") and self.result.at_age is None:
            return False
        return super().setting_has_effect(name)

    def data_tables(self) -> dict[str, DataTable]:
        return data_tables.data_tables(self.result)

    def extra_sheets(self) -> dict[str, list[list[Any]]]:
        return data_tables.diagnostic_sheets(self.result)


REPORT = DailyReport
