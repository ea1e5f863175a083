"""The report of the adult parameters alone."""

from epmsite.text import Text, gettext_lazy, sentences
from epmsite.text import gettext as _
from estimation.methods.adults.result import AdultsResult
from estimation.methods.common.results import RecordKind
from estimation.methods.daily.parameters import ADULT_PARAMETERS, D, S
from estimation.reports.blocks import Block, KeyFigure, Paragraph, TextTable, numbers_table
from estimation.reports.daily.adult_methods import measured_adult_sentences, regression_error_sentence
from estimation.reports.daily.assumptions import rule_notices
from estimation.reports.daily.figures import fecundity_figure
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.daily.tables import name_and_symbol
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity, estimate_cells, quantities_table, with_se
from estimation.reports.record_tables import counted_records


class AdultsReport(MethodReport[AdultsResult]):
    """The words, tables and figure of one cruise's adult parameters."""

    subtitle = gettext_lazy("Adult parameters for the daily egg production method")
    serious_warnings = SERIOUS_WARNINGS

    def quantities(self) -> list[NamedQuantity]:
        (region,) = self.result.regions
        truth = self.result.survey.truth
        return [
            NamedQuantity(
                name_and_symbol(parameter),
                parameter.unit,
                region.quantity(parameter),
                truth.get(parameter),
                uses_power_of_ten=False,
            )
            for parameter in (*ADULT_PARAMETERS, D)
        ]

    def headline(self) -> Headline:
        (region,) = self.result.regions
        figures = [
            KeyFigure(
                f"{name_and_symbol(parameter)} ({parameter.unit})", estimate_cells(region.quantity(parameter)).estimate
            )
            for parameter in ADULT_PARAMETERS
        ]
        meaning = _(
            "These values come from the fish alone, so there is no biomass. "
            "An estimate of a cruise that has tows can take them from this cruise."
        )
        lacking = (
            None
            if region.daily_fecundity_per_g
            else _("A dash means that the data give no estimate. See the warnings.")
        )
        return Headline(figures, [Paragraph(_("What it means"), sentences(meaning, lacking))])

    def effort(self) -> list[Text]:
        survey = self.result.survey
        return [counted_records(RecordKind.TRAWL, survey.trawls), counted_records(RecordKind.FISH, survey.fish)]

    def assumptions(self) -> list[Text]:
        return rule_notices(self.result)

    def blocks(self) -> list[Block]:
        (region,) = self.result.regions
        counts = ", ".join(f"{parameter.symbol} {count:,}" for parameter, count in region.trawls_used.items())
        note = _("The numbers of trawls that were used are: {counts}.").format(counts=counts)
        blocks: list[Block] = [quantities_table(_("Parameters"), self.quantities(), note)]
        if self.result.other_rules:
            blocks.append(self._rules_table())
        if self.result.evidence.fecundity:
            blocks.append(fecundity_figure(self.result.evidence.fecundity))
        return blocks

    def _rules_table(self) -> TextTable:
        (region,) = self.result.regions
        rows: list[list[Text]] = [
            [_("This estimate"), with_se(region.spawning_fraction), with_se(region.daily_fecundity_per_g)]
        ]
        for outcome in self.result.other_rules:
            name = _("By {rule}").format(rule=outcome.rule)
            rows.append([name, with_se(outcome.spawning_fraction), with_se(outcome.daily_fecundity_per_g)])
        headings = [_("Rule"), f"{S.symbol} ({S.unit})", f"{D.symbol} ({D.unit})"]
        note = _("Standard errors are in brackets. Biomass is egg production divided by D.")
        return numbers_table(_("Other rules for the spawning fraction"), headings, rows, note)

    def methods_section(self) -> list[Paragraph]:
        result = self.result
        settings = result.settings.daily_settings()
        plot = result.evidence.fecundity
        adults = measured_adult_sentences(settings, result.survey, plot, given=[])
        is_skewed = settings.intervals == "skewed"
        errors = [
            regression_error_sentence(settings) if plot else None,
            _("Intervals are on the log scale, with Student's t.")
            if is_skewed
            else _("Intervals are ± 1.96 standard errors, cut at zero."),
            _("They cover sampling error only."),
        ]
        return [
            Paragraph(_("Adults"), sentences(_("The survey was estimated as a whole."), *adults)),
            Paragraph(_("Uncertainty"), sentences(*errors)),
        ]


REPORT = AdultsReport
