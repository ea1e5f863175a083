"""The report of the spatial model."""

from collections.abc import Iterator

from epmsite.text import Message, Text, gettext_lazy, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity, RecordKind
from estimation.methods.spatial.comparison import has_few_tows, has_no_eggs
from estimation.methods.spatial.result import AreaTotals, SpatialResult
from estimation.reports import known_limits
from estimation.reports.blocks import Block, Heading, KeyFigure, Paragraph
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable, flat_row, flat_rows
from estimation.reports.method_report import Comparable, Headline, MethodReport
from estimation.reports.numbers import large, power_of_ten, rounded
from estimation.reports.quantities import NamedQuantity, daily_egg_production, estimate_cells
from estimation.reports.record_tables import counted_records
from estimation.reports.spatial import figures, tables
from surveys.domain.positions import signed_longitude


class SpatialReport(MethodReport[SpatialResult]):
    """The words, tables and maps of one cruise's kriged production."""

    subtitle = gettext_lazy("Map of daily egg production by kriging")
    serious_warnings = SERIOUS_WARNINGS | {
        "kriged_differs": gettext_lazy("A kriged total differs much from the design-based one."),
        "area_not_surveyed": gettext_lazy("Part of the drawn area was not surveyed."),
        "no_design_total": gettext_lazy("The drawn area is too small for a design-based total."),
        "no_tows_in_area": gettext_lazy("No usable tow lies in the drawn area."),
    }

    def headline(self) -> Headline:
        result = self.result
        whole = result.whole_survey
        scale = power_of_ten(result.total.daily_egg_production.estimate)
        unit = scale.unit(_("eggs/day"))
        key_figures = [
            KeyFigure(label.format(unit=unit), estimate_cells(total, scale.divisor).estimate)
            for label, total in (
                (_("Design-based total ({unit})"), whole.design_based),
                (_("Kriged total ({unit})"), whole.kriged),
            )
        ]
        key_figures.append(KeyFigure(_("Difference"), tables.difference_text(whole)))
        where = _(
            "Spawning is centred at {latitude}, {longitude}. Of the {sea} km² that were surveyed, {area} km² hold 95% "
            "of it, and {core} km² hold half."
        ).format(
            latitude=tables.latitude_text(result.centre),
            longitude=tables.longitude_text(result.centre),
            sea=rounded(whole.kriged_area_km2),
            area=rounded(result.spawning_area.with_95_percent_km2),
            core=rounded(result.spawning_area.with_50_percent_km2),
        )
        role = _("Biomass rests on the design-based total. The kriged one checks it, and does not replace it.")
        points = [Paragraph(_("Whole survey"), sentences(*_totals_sentences(whole), role))]
        if result.drawn_area:
            points.append(Paragraph(_("Drawn area"), sentences(*_totals_sentences(result.drawn_area))))
        return Headline(key_figures, [*points, Paragraph(_("Where the eggs are"), where)])

    def effort(self) -> list[Text]:
        return [counted_records(RecordKind.TOW, self.result.survey.tows)]

    def interval_cautions(self) -> list[Message]:
        settings = self.result.settings.daily_settings()
        choices = known_limits.choices_as_in_manual(settings, has_daily_peak=self.result.has_daily_peak)
        return [known_limits.MAP_AS_IN_MANUAL()] if any(choices) else []

    def totals(self) -> list[NamedQuantity]:
        return [daily_egg_production(self.result.total.daily_egg_production)]

    def quantities(self) -> list[NamedQuantity]:
        return _quantities_of(tables.named_totals(self.result))

    def comparable_with(self, other: SpatialResult) -> Comparable:
        """Return the totals of the areas that both results have."""
        other_names = {area.name for area in tables.named_totals(other)}
        areas = [area for area in tables.named_totals(self.result) if area.name in other_names]
        if self.result.settings.area == other.settings.area:
            return Comparable(_quantities_of(areas))
        areas = [area for area in areas if area.totals is not self.result.drawn_area]
        return Comparable(_quantities_of(areas), _("The drawn areas differ, so their totals are not compared."))

    def blocks(self) -> list[Block]:
        result = self.result
        return [
            tables.totals_table(result),
            tables.extent_table(result),
            Heading(_("Maps")),
            figures.production_map(result),
            figures.error_map(result),
            figures.variogram_figure(result),
        ]

    def methods_section(self) -> list[Paragraph]:
        result = self.result
        if result.has_daily_peak:
            rates = _(
                "Each tow's nights of eggs were raised to their production at age zero, with the Z and the correction "
                "of the design-based estimate. A counted tow of stratum 0 has no production."
            )
        else:
            rates = _("Each tow's production is its density of stage 1 eggs over the duration of that stage.")
        kriging = _(
            "The tows of a station were averaged, and {count:,} stations were kriged by ordinary kriging (PyKrige), "
            "with no transformation. The exponential variogram was fitted to the square roots of their production. "
            "Distances are straight lines, also across land. When each station is kriged from the others, {share:.0%} "
            "of the variance between stations is explained."
        ).format(count=result.variogram.stations, share=result.variogram.explained_share)
        design = _(
            "The design-based totals of the survey and its regions are those of a biomass estimate with the same "
            "settings. That of a drawn area uses only the tows whose station areas reach into it, each by the part "
            "that lies inside."
        )
        errors = sentences(
            _(
                "The error of a kriged total is that of block kriging, rescaled by the residuals of the stations that "
                "it rests on, each kriged from the others."
            ),
            _("The error of Z was added by the delta method.") if result.has_z else None,
            _("Intervals are on the log scale, with Student's t.")
            if result.settings.intervals == "skewed"
            else _("Intervals are ± 1.96 standard errors, cut at zero."),
            _("No error here comes from a bootstrap."),
        )
        return [
            Paragraph(_("Eggs"), rates),
            Paragraph(_("Kriging"), kriging),
            Paragraph(_("Design-based totals"), design),
            Paragraph(_("Uncertainty"), errors),
        ]

    def exclusions_note(self) -> Text:
        return _("The map fills in the place of an excluded tow from the tows around it.")

    def setting_has_effect(self, name: str) -> bool:
        if self.result.settings.options()[name].needs_daily_peak and not self.result.has_daily_peak:
            return False
        return super().setting_has_effect(name)

    def data_tables(self) -> dict[str, DataTable]:
        result = self.result
        totals = [{"area": "survey"} | flat_row(result.whole_survey.to_record())]
        totals += [{"area": "region"} | row for row in flat_rows(result.regions)]
        if result.drawn_area:
            totals.append({"area": "drawn"} | flat_row(result.drawn_area.to_record()))
        extent = flat_row(result.centre.to_record(), "centre_") | result.spawning_area.to_record()
        places = {"cells": result.evidence.cells.to_record(), "tows": result.evidence.tows.to_record()}
        for columns in places.values():
            columns["longitude"] = [signed_longitude(longitude) for longitude in columns["longitude"]]
        return {
            "totals": DataTable.from_rows(totals),
            "spawning": DataTable.from_rows([extent]),
            **{name: DataTable.from_columns(columns) for name, columns in places.items()},
            "variogram": DataTable.from_columns(result.evidence.lags.to_record()),
        }


def _quantities_of(areas: list[tables.NamedTotals]) -> list[NamedQuantity]:
    quantities = []
    for name, totals in areas:
        for label, total in ((_("{area}, design-based"), totals.design_based), (_("{area}, kriged"), totals.kriged)):
            quantities.append(NamedQuantity(label.format(area=name), _("eggs/day"), total))
    return quantities


def _totals_sentences(totals: AreaTotals) -> Iterator[Text]:
    like = (totals.design_based or totals.kriged).estimate
    if has_no_eggs(totals):
        yield _("No tow there has eggs, so the design-based total is zero.")
        yield _filled(_("The kriged total, {eggs}, is what spreads in from the tows around it."), totals.kriged, like)
        return
    if totals.design_based:
        yield _filled(_("The design-based total is {eggs} (95% interval {interval})."), totals.design_based, like)
    yield _filled(_("The kriged total is {eggs} (95% interval {interval})."), totals.kriged, like)
    if totals.tows == 0:
        yield _("No usable tow lies there, so such intervals may hold the truth less often than 95%.")
    elif has_few_tows(totals):
        yield _("Few tows have eggs there, so such intervals may hold the truth less often than 95%.")


def _filled(pattern: str, total: Quantity, like: float) -> str:
    interval = estimate_cells(total, power_of_ten(like or total.estimate).divisor).interval
    return pattern.format(eggs=large(total.estimate, _("eggs/day"), like), interval=interval)


REPORT = SpatialReport
