"""The tables that a reader of a historical report sees."""

from collections.abc import Sequence
from typing import NamedTuple

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.historical.result import SERIES_NUMBERS, HistoricalResult, RegionSummary, YearFlag, YearResult
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.numbers import MISSING, Scale, percent, power_of_ten, rounded
from estimation.reports.quantities import with_se

_TRUTH_KEYS = ("p0_per_m2", "alpha_per_day", "beta")


class _Column(NamedTuple):
    """A column of a table that has a row for each year."""

    heading: str
    cells: list[str]


def production_table(result: HistoricalResult, years: Sequence[YearResult], cautions: Sequence[Text]) -> TextTable:
    """Return P₀ and α of both series, and β, for these years."""
    headings = [_("Year"), _("Series 1: P₀"), "α", _("Series 2: P₀"), "α", "β"]
    if result.truths:
        headings.append(_("Simulated P₀; α; β"))
    rows = []
    has_negative_alpha = False
    for year in years:
        row = [str(year.year)]
        for series_number in SERIES_NUMBERS:
            alpha = with_se(year.alpha_per_day(series_number))
            if YearFlag.negative_alpha(series_number) in year.flags:
                alpha += "*"
                has_negative_alpha = True
            row += [with_se(year.p0_per_m2(series_number)), alpha]
        row.append(with_se(year.beta))
        if result.truths:
            truth = result.truths.get(str(year.year), {})
            row.append("; ".join(f"{truth[key]:g}" for key in _TRUTH_KEYS if key in truth))
        rows.append(row)

    notes = [
        _("P₀ is in eggs/m² per day, so its values are 20 times those of Lo (1985), which are per 0.05 m²."),
        _("α is per day. Standard errors are in brackets."),
    ]
    if has_negative_alpha:
        notes.append(_("* This α is negative, so its P₀ is too low."))
    return numbers_table(_("Production and mortality"), headings, rows, sentences(*notes, *cautions))


def length_classes_table(year: YearResult) -> TextTable:
    """Return the points that one year's larval curve is fitted to."""
    headings = [_("Preserved length (mm)"), _("Age (days)"), _("Larvae measured"), _("Per m² and day"), _("SE")]
    rows = [
        [
            f"{length_class.from_mm:g}–{length_class.to_mm:g}",
            f"{length_class.youngest_days:.1f}–{length_class.oldest_days:.1f}",
            f"{length_class.larvae:,.0f}",
            rounded(length_class.production_per_m2),
            rounded(length_class.se_per_m2, like=length_class.production_per_m2),
        ]
        for length_class in year.classes
    ]
    title = _("Length classes in {year}").format(year=year.year)
    return numbers_table(title, headings, rows, _("The workbook has the length classes of every year."))


def egg_stock_table(result: HistoricalResult) -> TextTable:
    """Return each year's standing stock of eggs and its incubation time. A column that no year has is omitted."""
    years = result.years
    densities = [_estimate_of(year.eggs_per_m2) for year in years]
    scale = _scale_of_totals(densities, result.area_km2)
    total_heading = _("Total ({unit})").format(unit=scale.unit(_("eggs")))
    columns = [
        _Column(_("Year"), [str(year.year) for year in years]),
        _Column(_("Tows"), [f"{year.tows:,}" for year in years]),
        _Column(_("With eggs"), [f"{year.positive_tows:,}" for year in years]),
        _Column(_("Eggs per m² (SE)"), [with_se(year.eggs_per_m2) for year in years]),
        _Column(total_heading, _total_cells(densities, result.area_km2, scale)),
        _Column("°C", [rounded(year.temperature_c) for year in years]),
        _Column(_("Incubation (days)"), [rounded(year.incubation_days) for year in years]),
        _Column(_("Minimum P₀"), [rounded(_estimate_of(year.p0_without_deaths_per_m2)) for year in years]),
    ]
    columns = [column for column in columns if any(cell != MISSING for cell in column.cells)]

    note = ""
    if any(year.p0_without_deaths_per_m2 for year in years):
        note = _(
            "Minimum P₀, in eggs/m² per day, is the standing stock divided by the incubation time. "
            "It is what the production would be if no egg died."
        )
    return _table_of_columns(_("Standing stock of eggs"), columns, note)


def census_table(result: HistoricalResult) -> TextTable:
    """Return the measured and the projected larval census, for the years that have one."""
    years = [year for year in result.years if year.census_per_m2]
    measured = [_estimate_of(year.census_per_m2) for year in years]
    projected = [year.projected_census_per_m2 for year in years]
    columns = [
        _Column(_("Year"), [str(year.year) for year in years]),
        _Column(_("Measured per m² (SE)"), [with_se(year.census_per_m2) for year in years]),
        _Column(_("Projected per m²"), [rounded(density) for density in projected]),
    ]
    if result.area_km2:
        scale = _scale_of_totals(measured, result.area_km2)
        unit = scale.unit(_("larvae"))
        columns += [
            _Column(_("Measured ({unit})").format(unit=unit), _total_cells(measured, result.area_km2, scale)),
            _Column(_("Projected ({unit})").format(unit=unit), _total_cells(projected, result.area_km2, scale)),
        ]
    note = _(
        "Both values count larvae as the nets catch them, with no correction. "
        "The projection uses the same tows as the measurement, so it tests only the shape of the curve."
    )
    return _table_of_columns(_("Larval census"), columns, note)


def regions_table(regions: Sequence[RegionSummary]) -> TextTable:
    """Return the area, the weight and the number of tows of each region."""
    total_km2 = sum(region.area_km2 for region in regions)
    rows = [
        [region.name, f"{region.area_km2:,.0f}", percent(region.area_km2 / total_km2), f"{region.tows:,}"]
        for region in regions
    ]
    return numbers_table(_("Regions"), [_("Region"), _("Area (km²)"), _("Share of area"), _("Tows")], rows)


def _table_of_columns(title: str, columns: Sequence[_Column], note: str) -> TextTable:
    headings = [column.heading for column in columns]
    rows = list(zip(*(column.cells for column in columns), strict=True))
    return numbers_table(title, headings, rows, note)


def _estimate_of(quantity: Quantity | None) -> float | None:
    return quantity.estimate if quantity else None


def _total(density_per_m2: float | None, area_km2: float | None) -> float | None:
    if density_per_m2 is None or area_km2 is None:
        return None
    return density_per_m2 * (area_km2 * M2_PER_KM2)


def _scale_of_totals(densities_per_m2: Sequence[float | None], area_km2: float | None) -> Scale:
    """Return the power of ten that suits the largest of the totals over the area."""
    return power_of_ten(max(_total(density, area_km2) or 0 for density in densities_per_m2))


def _total_cells(densities_per_m2: Sequence[float | None], area_km2: float | None, scale: Scale) -> list[str]:
    totals = [_total(density, area_km2) for density in densities_per_m2]
    return [MISSING if total is None else rounded(total / scale.divisor) for total in totals]
