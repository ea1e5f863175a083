"""The report of a CUFES survey: which tables and figures it has, and in what order."""

from epmsite.text import Message, Text, gettext_lazy, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.cufes.result import CufesResult, FitParameter
from estimation.methods.daily.parameters import Parameter
from estimation.reports import known_limits
from estimation.reports.blocks import Block, Heading, Paragraph
from estimation.reports.cufes import figures, tables
from estimation.reports.cufes.data_tables import cufes_data_tables
from estimation.reports.cufes.labels import PARAMETER_LABELS
from estimation.reports.cufes.methods_section import methods_section
from estimation.reports.cufes.summary import headline, patch_size_cautions
from estimation.reports.cufes.track_map import strata_figure
from estimation.reports.daily.assumptions import given_parameters_notices, rule_notices
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity, daily_egg_production, quantities_table, spawning_biomass

# The eggs are aged and the adults are estimated by the daily method's code, which raises its own warnings.
_SERIOUS_WARNINGS = SERIOUS_WARNINGS | {
    "areas_differ": gettext_lazy("The areas in the settings do not agree with the track."),
    "transects_too_close": gettext_lazy("Some transects are closer together than the width of a patch."),
    "few_transects": gettext_lazy("Few transects have tows."),
    "bootstrap_bias": gettext_lazy("The bootstrap shows a bias."),
    "no_low_stratum": gettext_lazy("The survey did not reach the edge of the spawning area."),
    "larvae_unknown": gettext_lazy("The larvae of some tows are not known."),
    "stratum_not_towed": gettext_lazy("Much of the high-density stratum has no net tow."),
    "odd_transects": gettext_lazy("Some transect names look like typing errors."),
    "transects_unfinished": gettext_lazy("Many samples have no transect."),
    "long_samples": gettext_lazy("Some samples are too long to be plausible."),
}
_SOURCE_OF_ERRORS = {
    "jackknife": gettext_lazy("The errors of the egg parameters come from the transect jackknife."),
    "bootstrap": gettext_lazy("The errors of the egg parameters come from the transect bootstrap."),
    "goodman": gettext_lazy("The errors of the egg parameters come from the fit and from Goodman's formula."),
}
_CAUTION_OF_VARIANCE = {"bootstrap": known_limits.CUFES_BOOTSTRAP, "goodman": known_limits.CUFES_GOODMAN}


class CufesReport(MethodReport[CufesResult]):
    """The words, tables and figures of a CUFES survey. A section is omitted if the data do not give it."""

    subtitle = gettext_lazy("Spawning biomass from an adaptive CUFES survey")
    serious_warnings = _SERIOUS_WARNINGS

    def headline(self) -> Headline:
        return headline(self.result)

    def effort(self) -> list[Text]:
        samples = self.result.samples
        transects = len(self.result.transects)
        tows = self.result.survey.tows
        return [
            ngettext("{count:,} CUFES sample", "{count:,} CUFES samples", samples).format(count=samples),
            ngettext("{count:,} transect", "{count:,} transects", transects).format(count=transects),
            ngettext("{count:,} tow", "{count:,} tows", tows).format(count=tows),
        ]

    def assumptions(self) -> list[Text]:
        return [*given_parameters_notices(self.result.settings), *rule_notices(self.result)]

    def interval_cautions(self) -> list[Message]:
        result = self.result
        if result.total.daily_egg_production is None:
            return []
        cautions = []
        if result.variance_in_use in _CAUTION_OF_VARIANCE:
            cautions.append(_CAUTION_OF_VARIANCE[result.variance_in_use]())
        if result.settings.fit == "weighted":
            cautions.append(known_limits.CUFES_WEIGHTED_FIT())
        return cautions

    def table_cautions(self) -> list[Message]:
        return [*self._z_cautions(), *patch_size_cautions(self.result.variogram)]

    def _z_cautions(self) -> list[Message]:
        return [known_limits.CUFES_Z()] if self.result.z_per_day else []

    def totals(self) -> list[NamedQuantity]:
        total = self.result.total
        return [spawning_biomass(total.biomass_t), daily_egg_production(total.daily_egg_production)]

    def quantities(self) -> list[NamedQuantity]:
        result = self.result
        return [
            self._egg_quantity("p0_high_per_m2", result.p0_high_per_m2),
            self._egg_quantity("z_per_day", result.z_per_day),
            self._egg_quantity("q", result.q),
            self._egg_quantity("p0_low_per_m2", result.p0_low_per_m2),
            self._egg_quantity("p0_per_m2", result.p0_per_m2),
            self._biomass_quantity(Parameter.EGG_PRODUCTION, result.total.daily_egg_production),
            self._biomass_quantity(Parameter.FEMALE_WEIGHT, result.female_weight_g),
            self._biomass_quantity(Parameter.BATCH_FECUNDITY, result.batch_fecundity),
            self._biomass_quantity(Parameter.SPAWNING_FRACTION, result.spawning_fraction),
            self._biomass_quantity(Parameter.SEX_RATIO, result.sex_ratio),
            self._biomass_quantity(Parameter.DAILY_FECUNDITY, result.daily_fecundity_per_g),
            self._biomass_quantity(Parameter.BIOMASS, result.total.biomass_t),
        ]

    def _egg_quantity(self, parameter: FitParameter, quantity: Quantity | None) -> NamedQuantity:
        label = PARAMETER_LABELS[parameter]
        return NamedQuantity(label.name, label.unit, quantity, self.result.survey.truth.get(parameter))

    def _biomass_quantity(self, parameter: Parameter, quantity: Quantity | None) -> NamedQuantity:
        return NamedQuantity(
            name=f"{parameter.label}, {parameter.symbol}",
            unit=parameter.unit,
            quantity=quantity,
            truth=self.result.survey.truth.get(parameter),
            uses_power_of_ten=parameter != Parameter.BIOMASS,
        )

    def blocks(self) -> list[Block]:
        return [
            *self._estimates_section(),
            *self._track_section(),
            *self._production_section(),
            *self._patch_section(),
            *self._comparisons_section(),
        ]

    def _estimates_section(self) -> list[Block]:
        source = _SOURCE_OF_ERRORS[self.result.variance_in_use] if self.result.fits else ""
        note = sentences(source, *self._z_cautions())
        table = quantities_table(_("Estimates"), self.quantities(), note)
        return [table] if table.rows else []

    def _track_section(self) -> list[Block]:
        result = self.result
        return [
            Heading(_("Strata and transects")),
            strata_figure(result),
            tables.strata_table(result),
            tables.transects_table(result),
        ]

    def _production_section(self) -> list[Block]:
        result = self.result
        if not result.age_groups:
            return []
        return [
            Heading(_("Egg production")),
            figures.mortality_figure(result),
            tables.age_groups_table(result),
            *(tables.fit_table(name, fit, result.settings) for name, fit in result.fits.items()),
        ]

    def _patch_section(self) -> list[Block]:
        variogram = self.result.variogram
        if variogram is None:
            return []
        blocks: list[Block] = [Heading(_("Patch size")), figures.variogram_figure(variogram)]
        if variogram.spherical:
            blocks.append(tables.spherical_fit_table(variogram.spherical, variogram))
        return blocks

    def _comparisons_section(self) -> list[Block]:
        result = self.result
        blocks: list[Block] = []
        if result.catch_ratio:
            blocks.append(figures.catch_figure(result.catch_ratio))
            blocks.append(tables.catch_ratio_table(result.catch_ratio))
        if result.ship_against_laboratory:
            blocks.append(figures.counts_figure(result.ship_against_laboratory))
            blocks.append(tables.counts_table(result.ship_against_laboratory))
        if result.stage_selectivity:
            blocks.append(tables.stage_selectivity_table(result.stage_selectivity))
        if not blocks:
            return []
        return [Heading(_("The pump, the net and the counts")), *blocks]

    def methods_section(self) -> list[Paragraph]:
        return methods_section(self.result)

    def data_tables(self) -> dict[str, DataTable]:
        return super().data_tables() | cufes_data_tables(self.result)


REPORT = CufesReport
