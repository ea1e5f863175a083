"""The report of a historical series: which tables and figures it has, and in what order."""

from epmsite.text import Message, Text, gettext_lazy, ngettext
from epmsite.text import gettext as _
from estimation.methods.historical.result import HistoricalResult, YearFlag, YearResult
from estimation.reports import known_limits
from estimation.reports.blocks import Block, Heading, Paragraph
from estimation.reports.daily.serious_warnings import SERIOUS_WARNINGS
from estimation.reports.data_tables import DataTable, flat_row, flat_rows
from estimation.reports.historical import figures, tables
from estimation.reports.historical.methods_section import methods_section
from estimation.reports.historical.summary import CENSUS_UNIT, PRODUCTION_UNIT, STOCK_UNIT, headline
from estimation.reports.historical.survival_figures import all_curves_figure, survival_figure
from estimation.reports.method_report import Headline, MethodReport
from estimation.reports.quantities import NamedQuantity

# This many of the latest years have a figure of their own survival curves.
CURVES_SHOWN = 2

_SERIOUS_WARNINGS = SERIOUS_WARNINGS | {
    "negative_alpha_1": gettext_lazy("Egg mortality is negative in series 1."),
    "negative_alpha_2": gettext_lazy("Egg mortality is negative in series 2."),
    "no_alpha": gettext_lazy("In some years, egg mortality has no solution."),
    "larval_fit_failed": gettext_lazy("Some years have no larval curve."),
    "unsampled_region": gettext_lazy("Some regions were not sampled every year."),
    "larvae_unknown": gettext_lazy("The larvae of some tows are not known."),
    "larvae_unmeasured": gettext_lazy("The larvae of some jars were not measured."),
}


class HistoricalReport(MethodReport[HistoricalResult]):
    """The words, tables and figures of a historical series. A section is omitted if the data do not give it."""

    subtitle = gettext_lazy("Historical egg production")
    serious_warnings = _SERIOUS_WARNINGS

    def headline(self) -> Headline:
        return headline(self.result)

    def effort(self) -> list[Text]:
        cruises = len(self.result.survey.cruises)
        tows = sum(year.tows for year in self.result.years)
        return [
            ngettext("{count:,} cruise", "{count:,} cruises", cruises).format(count=cruises),
            ngettext("{count:,} tow in use", "{count:,} tows in use", tows).format(count=tows),
        ]

    def assumptions(self) -> list[Text]:
        year_count = sum(YearFlag.ASSUMED_TEMPERATURE in year.flags for year in self.result.years)
        if year_count == 0:
            return []
        notice = ngettext(
            "In {count:,} year, the temperature was not measured. It was assumed to be {temperature:g} °C.",
            "In {count:,} years, the temperature was not measured. It was assumed to be {temperature:g} °C.",
            year_count,
        )
        return [notice.format(count=year_count, temperature=self.result.settings.temperature_c)]

    def interval_cautions(self) -> list[Message]:
        has_series_1 = any(year.series_1 for year in self.result.years)
        return [known_limits.SERIES_1()] if has_series_1 and self.result.settings.variance == "tows" else []

    def table_cautions(self) -> list[Message]:
        settings = self.result.settings
        cautions = []
        if any(year.series_2 for year in self.result.years):
            is_whole = settings.yolk_sac_stock == "whole"
            cautions.append(known_limits.SERIES_2_WHOLE_CLASS() if is_whole else known_limits.SERIES_2())
        if settings.variance == "regression" and any(year.beta for year in self.result.years):
            cautions.append(known_limits.ERRORS_BY_REGRESSION())
        return cautions

    def quantities(self) -> list[NamedQuantity]:
        return [quantity for year in self.result.years for quantity in _quantities_of_year(year)]

    def blocks(self) -> list[Block]:
        return [*self._production_section(), *self._survival_section(), *self._standing_stock_section()]

    def _years_with_production(self) -> list[YearResult]:
        return [year for year in self.result.years if year.series_1 or year.series_2]

    def _production_section(self) -> list[Block]:
        years = self._years_with_production()
        if not years:
            return []
        return [
            Heading(_("Egg production")),
            figures.production_figure(self.result),
            figures.alpha_figure(self.result),
            tables.production_table(self.result, years, self.table_cautions()),
        ]

    def _survival_section(self) -> list[Block]:
        years_with_curve = [year for year in self.result.years if year.beta]
        if not years_with_curve:
            return []
        blocks: list[Block] = [Heading(_("Survival")), figures.beta_figure(self.result)]
        years_with_series_1 = [year for year in years_with_curve if year.series_1]
        if len(years_with_series_1) > 1:
            blocks.append(all_curves_figure(years_with_series_1))
        blocks += [survival_figure(year) for year in self._years_with_production()[-CURVES_SHOWN:]]
        blocks.append(tables.length_classes_table(years_with_curve[-1]))
        return blocks

    def _standing_stock_section(self) -> list[Block]:
        result = self.result
        has_census = any(year.census_per_m2 for year in result.years)
        blocks: list[Block] = [Heading(_("Standing stocks"))]
        if any(year.eggs_per_m2 for year in result.years):
            blocks.append(figures.egg_stock_figure(result))
        if has_census:
            blocks.append(figures.census_figure(result))
        blocks.append(tables.egg_stock_table(result))
        if has_census:
            blocks.append(tables.census_table(result))
        if result.regions:
            blocks.append(tables.regions_table(result.regions))
        return blocks

    def methods_section(self) -> list[Paragraph]:
        return methods_section(self.result)

    def data_tables(self) -> dict[str, DataTable]:
        year_rows = []
        class_rows = []
        for year in self.result.years:
            year_rows.append(flat_row(year.to_record()) | {"flags": "; ".join(year.flags)})
            class_rows += [{"year": year.year, **row} for row in flat_rows(year.classes)]
        rows_by_name = {"years": year_rows, "length_classes": class_rows, "regions": flat_rows(self.result.regions)}
        own_tables = {name: DataTable.from_rows(rows) for name, rows in rows_by_name.items() if rows}
        return super().data_tables() | own_tables


def _quantities_of_year(year: YearResult) -> list[NamedQuantity]:
    return [
        NamedQuantity(_("{year}: standing stock").format(year=year.year), STOCK_UNIT, year.eggs_per_m2),
        NamedQuantity(_("{year}: P₀, series 1").format(year=year.year), PRODUCTION_UNIT, year.p0_per_m2(1)),
        NamedQuantity(_("{year}: P₀, series 2").format(year=year.year), PRODUCTION_UNIT, year.p0_per_m2(2)),
        NamedQuantity(f"{year.year}: β", "", year.beta),
        NamedQuantity(_("{year}: larval census").format(year=year.year), CENSUS_UNIT, year.census_per_m2),
    ]


REPORT = HistoricalReport
