"""What a manager reads first about a historical series."""

from collections.abc import Callable
from dataclasses import dataclass

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, ngettext
from estimation.methods.common.results import Quantity
from estimation.methods.historical.result import HistoricalResult, YearResult
from estimation.reports.blocks import Paragraph
from estimation.reports.method_report import Headline
from estimation.reports.numbers import rounded
from estimation.reports.quantities import NamedQuantity, key_figures

PRODUCTION_UNIT = gettext_lazy("eggs/m² per day")
STOCK_UNIT = gettext_lazy("eggs/m²")
CENSUS_UNIT = gettext_lazy("larvae/m²")


@dataclass(frozen=True, kw_only=True)
class _StockIndex:
    """A yearly value that can lead the summary."""

    value_in: Callable[[YearResult], Quantity | None]
    # It has the placeholder {year}.
    label: str
    unit: str
    has_long_unit: bool = False
    meaning: str

    def by_year(self, result: HistoricalResult) -> dict[int, Quantity]:
        """Return the value of each year that has one."""
        values = {year.year: self.value_in(year) for year in result.years}
        return {year: value for year, value in values.items() if value}


# From the best index of the stock to the worst.
_INDICES = [
    _StockIndex(
        value_in=lambda year: year.p0_per_m2(1),
        label=gettext_lazy("Egg production in {year}"),
        unit=PRODUCTION_UNIT,
        has_long_unit=True,
        meaning=gettext_lazy(
            "Egg production (series 1) is an index of spawning biomass, "
            "if a tonne of fish spawns the same number of eggs each year."
        ),
    ),
    _StockIndex(
        value_in=lambda year: year.eggs_per_m2,
        label=gettext_lazy("Standing stock in {year}"),
        unit=STOCK_UNIT,
        meaning=gettext_lazy(
            "The standing stock of eggs is only a rough index of the fish stock, "
            "because it also depends on temperature and mortality."
        ),
    ),
    _StockIndex(
        value_in=lambda year: year.census_per_m2,
        label=gettext_lazy("Larval census in {year}"),
        unit=CENSUS_UNIT,
        meaning=gettext_lazy(
            "The larval census is only a rough index of the fish stock, "
            "because it also depends on temperature and mortality."
        ),
    ),
]


def headline(result: HistoricalResult) -> Headline:
    """Lead with the latest value of the best index that the data give. Every result has at least one."""
    index = next(index for index in _INDICES if index.by_year(result))
    values = index.by_year(result)
    last_year = max(values)
    latest = NamedQuantity(index.label.format(year=last_year), index.unit, values[last_year])

    points = [Paragraph(_("What it means"), index.meaning)]
    if len(values) > 1:
        points.append(Paragraph(_("Over the years"), _range_sentence(values, index.unit)))
    return Headline(key_figures(latest, unit_in_label=index.has_long_unit), points)


def _range_sentence(values: dict[int, Quantity], unit: str) -> str:
    years_by_value = sorted(values, key=lambda year: values[year].estimate)
    lowest_year = years_by_value[0]
    highest_year = years_by_value[-1]
    sentence = ngettext(
        "In {count} year, the lowest value was {lowest} {unit} in {lowest_year}, "
        "and the highest was {highest} {unit} in {highest_year}.",
        "In {count} years, the lowest value was {lowest} {unit} in {lowest_year}, "
        "and the highest was {highest} {unit} in {highest_year}.",
        len(values),
    )
    return sentence.format(
        count=len(values),
        unit=unit,
        lowest=rounded(values[lowest_year].estimate),
        lowest_year=lowest_year,
        highest=rounded(values[highest_year].estimate),
        highest_year=highest_year,
    )
