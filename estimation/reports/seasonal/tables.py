"""The tables of a season's report. Each takes the power of ten that the report divides its numbers of eggs by."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.seasonal.result import (
    CruiseResult,
    GapResult,
    InterpolatedShares,
    Isolines,
    SeasonalResult,
    StandardErrors,
)
from estimation.methods.seasonal.settings import SARDINE_NET_SD_LOG10
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.numbers import Scale, formatted, percent, power_of_ten, relative_change, rounded
from estimation.reports.quantities import with_se
from estimation.reports.seasonal.alternatives import alternatives_of
from estimation.reports.seasonal.labels import EGGS, EGGS_PER_DAY, ISOLINE_INTEGRAL, SURVEYED_PERIOD, alternates_columns
from estimation.reports.seasonal.parts import Part, date_at


def egg_scale(result: SeasonalResult) -> Scale:
    """Return the power of ten for the numbers of eggs. It suits one cruise, which has about a tenth of them."""
    return power_of_ten(result.total.season_eggs.estimate / 10)


def production_scale(result: SeasonalResult) -> Scale:
    """Return the power of ten for the cruises' eggs per day."""
    return power_of_ten(max(cruise.daily_egg_production.estimate for cruise in result.cruises))


def _eggs_text(eggs: float | None, scale: Scale) -> str:
    return rounded(None if eggs is None else eggs / scale.divisor)


def components_table(result: SeasonalResult, scale: Scale) -> TextTable:
    """Return each component's eggs and biomass, and their sums."""

    def row(name: Text, eggs: Quantity, shares: InterpolatedShares | None, biomass_t: Quantity | None) -> list[Text]:
        return [
            name,
            with_se(eggs, scale.divisor),
            percent(eggs.estimate / result.total.season_eggs.estimate),
            percent(shares.in_space if shares else None),
            percent(shares.in_time if shares else None),
            with_se(biomass_t),
        ]

    rows = [row(part.component, part.season_eggs, part.interpolated, part.biomass_t) for part in result.components]
    rows.append(row(_("Stock"), result.total.season_eggs, result.interpolated, result.total.biomass_t))
    headings = [
        _("Component"),
        _("{unit} (SE)").format(unit=scale.unit(EGGS)),
        _("Share"),
        _("From filled cells"),
        _("From days without a cruise"),
        _("Biomass, t (SE)"),
    ]
    note = _("The components share one fecundity and one sex ratio.") if result.total.biomass_t else ""
    return numbers_table(_("Components"), headings, rows, note, with_total=True)


def cruises_table(result: SeasonalResult, part: Part, scale: Scale) -> TextTable:
    """Return the production, days and eggs of one component's cruises and gaps, and their sums."""
    daily_scale = production_scale(result)
    is_adjusted = result.settings.common_area != "own"
    headings = [
        _("Cruise"),
        _("Dates"),
        _("Tows"),
        _("Area (km²)"),
        _("{unit} (SE)").format(unit=daily_scale.unit(EGGS_PER_DAY)),
        _("Days"),
        scale.unit(EGGS),
    ]

    def row_of(period: CruiseResult | GapResult) -> list[Text]:
        days_and_eggs = [formatted(period.days, "g"), _eggs_text(period.eggs, scale)]
        if isinstance(period, GapResult):
            name = _("Gap") if period.days > 0 else _("Overlap")
            production = _eggs_text(period.daily_egg_production, daily_scale)
            return [name, _gap_dates_text(result, period), "", "", production, *days_and_eggs]
        return [
            period.cruise,
            _dates_text(period.first_day, period.last_day),
            f"{period.tows:,}",
            f"{period.area_km2:,.0f} × {period.area_factor:.2f}" if is_adjusted else f"{period.area_km2:,.0f}",
            with_se(period.daily_egg_production, daily_scale.divisor),
            *days_and_eggs,
        ]

    def sum_row(name: Text, eggs: float, days: str = "") -> list[Text]:
        return [name, "", "", "", "", days, _eggs_text(eggs, scale)]

    periods: list[CruiseResult | GapResult] = [*part.cruises, *part.gaps]
    rows = [row_of(period) for period in sorted(periods, key=lambda period: period.from_day + period.days / 2)]
    listed_eggs = sum(period.eggs for period in periods)
    listed_days = f"{sum(period.days for period in periods):g}"
    if result.settings.gaps == "midpoints" and result.settings.outside != "shares":
        rows.append(sum_row(_("Season") if result.counts_outer_days else _("Total"), listed_eggs, listed_days))
    else:
        rows.append(sum_row(SURVEYED_PERIOD, listed_eggs, listed_days))
        if result.counts_outer_days:
            rows.append(sum_row(_("Outside that period"), part.season_eggs - listed_eggs))
            rows.append(sum_row(_("Season"), part.season_eggs))
    title = _("Cruises of component {component}") if part.name else _("Cruises")
    note = _("Each area is followed by the factor that adjusts it to the common area.") if is_adjusted else ""
    return numbers_table(title.format(component=part.name), headings, rows, note, with_total=True)


def _gap_dates_text(result: SeasonalResult, gap: GapResult) -> str:
    start, end = sorted([gap.from_day, gap.from_day + gap.days])
    return _dates_text(date_at(result, start).isoformat(), date_at(result, end - 1).isoformat())


def _dates_text(first_day: str, last_day: str) -> str:
    """Write two ISO dates briefly, as in "2019-02-05 to 03-01"."""
    _year, month_and_day = last_day.split("-", maxsplit=1)
    return _("{first_day} to {last_day}").format(first_day=first_day, last_day=month_and_day)


def grid_table(result: SeasonalResult) -> TextTable:
    """Return how each cruise covered its grid."""
    rows = [
        [
            cruise.cruise,
            f"{cruise.grid.sampled_cells:,}",
            f"{cruise.grid.filled_cells:,}",
            f"{cruise.grid.empty_cells:,}",
            percent(cruise.grid.interpolated_area_share),
            percent(cruise.grid.interpolated_production_share),
            relative_change(1 + cruise.grid.share_beside_eggs, 1),
            f"{cruise.grid.tows_outside:,}",
        ]
        for cruise in result.cruises
        if cruise.grid
    ]
    headings = [
        _("Cruise"),
        _("Sampled"),
        _("Filled"),
        _("Empty"),
        _("Area in filled cells"),
        _("Eggs in filled cells"),
        _("Beyond the edge"),
        _("Tows outside"),
    ]
    note = _(
        "Empty cells count as having no eggs. “Beyond the edge” is what those beside cells with eggs would add, "
        "if they had the mean of their neighbours."
    )
    return numbers_table(_("Grid cells"), headings, rows, note)


def isolines_table(isolines: Isolines, scale: Scale, *, is_on_grid: bool) -> TextTable:
    """Return the area and the eggs between each isoline and the next."""
    rows = [
        [f"{band.from_per_m2:,.10g}", rounded(band.area_km2), _eggs_text(band.eggs, scale)] for band in isolines.bands
    ]
    area_km2 = sum(band.area_km2 for band in isolines.bands)
    rows.append([_("The whole surface"), rounded(area_km2), _eggs_text(isolines.eggs, scale)])
    note = _(
        "The map covers the calculated station polygons, which extend across any lines that were not sampled. "
        "Its integral can therefore exceed a total that uses the given station areas."
    )
    if is_on_grid:
        note = _("The map covers the sea in the sampled and filled cells, and is interpolated between the tows.")
    headings = [_("From (eggs/m²)"), _("Area (km²)"), scale.unit(EGGS)]
    return numbers_table(ISOLINE_INTEGRAL, headings, rows, note, with_total=True)


def alternatives_table(result: SeasonalResult, scale: Scale) -> TextTable:
    """Return the eggs by each way of calculating them, and how far each is from the way in use."""
    unit = scale.unit(EGGS)
    # If no spawning outside the surveyed period is counted, the two totals are the same, and one column serves.
    has_two_totals = result.exceeds_surveyed_period
    headings = [_("Measure and weights"), _("Surveyed period ({unit})").format(unit=unit)]
    if has_two_totals:
        headings.append(_("Season ({unit})").format(unit=unit))
    headings.append(_("Change"))

    rows = []
    for alternative in alternatives_of(result):
        row = [alternative.name]
        if has_two_totals:
            row.append(_eggs_text(alternative.survey_eggs, scale))
        row.append(_eggs_text(alternative.season_eggs, scale))
        change = relative_change(alternative.season_eggs, result.total.season_eggs.estimate)
        row.append(_("in use") if alternative.is_in_use else change)
        rows.append(row)
    return numbers_table(_("Ways of calculating the total"), headings, rows)


def alternates_table(result: SeasonalResult, scale: Scale) -> TextTable:
    """Return the eggs that alternate stations and alternate lines give."""
    columns = alternates_columns(result.alternates)

    def eggs_cells(index: int) -> list[str]:
        return [_eggs_text(column.eggs[index], scale) for column in columns]

    rows = [
        [cruise.cruise, str(result.alternates.lines[index]), *eggs_cells(index)]
        for index, cruise in enumerate(result.cruises)
    ]
    rows.append([SURVEYED_PERIOD, "", *eggs_cells(-1)])
    title = _("Alternate stations and lines ({unit})").format(unit=scale.unit(EGGS))
    headings = [_("Cruise"), _("Lines"), *(column.label for column in columns)]
    note = _(
        "The tows have equal weights here. If the odd and even lines differ much more than the odd and even stations, "
        "the lines are too far apart."
    )
    return numbers_table(title, headings, rows, note, with_total=True)


def variances_table(result: SeasonalResult, scale: Scale) -> TextTable:
    """Return the standard error of the eggs by EPM's variance and by that of WGMEGS, which the result has."""
    assert result.standard_errors is not None

    def row(name: Text, eggs: float, errors: StandardErrors) -> list[Text]:
        cells = [name, _eggs_text(eggs, scale)]
        for se in (errors.stations, errors.wgmegs):
            cells += [_eggs_text(se, scale), percent(se / eggs if eggs and se is not None else None)]
        return cells

    has_components = len(result.components) > 1
    components = result.components if has_components else []
    rows = [row(part.component, part.season_eggs.estimate, part.standard_errors) for part in components]
    rows.append(row(_("Stock"), result.total.season_eggs.estimate, result.standard_errors))
    headings = [_("Component"), _("Eggs"), _("SE between stations"), _("CV"), _("SE of WGMEGS"), _("CV")]
    in_use = _("The intervals use the variance between stations.")
    if result.variance_in_use == "wgmegs":
        in_use = _("The intervals use the variance of WGMEGS.")
    difference = _(
        "The variance between stations uses every tow, and covers the interpolated days. That of WGMEGS rests on the "
        "few cells with repeated tows, gives the interpolated days no error, and counts the cells' land as sea."
    )
    title = _("The two variances ({unit})").format(unit=scale.unit(EGGS))
    return numbers_table(title, headings, rows, sentences(in_use, difference), with_total=has_components)


def sampling_error_table(result: SeasonalResult) -> TextTable:
    """Return the CV of the total, and the part of it that single hauls explain."""
    eggs = result.total.season_eggs
    stations_se = result.standard_errors.stations if result.standard_errors else eggs.se
    is_in_use = result.variance_in_use == "stations"
    source = _("Between stations, as in the interval") if is_in_use else _("Between stations")
    rows = [[source, percent(stations_se / eggs.estimate)]]
    if result.haul_error:
        source = _("Single hauls alone, with an sd of log₁₀ of {sd:.3g}").format(sd=result.haul_error.sd_log10)
        rows.append([source, percent(result.haul_error.cv)])
    notes = [_("The error between stations includes both the error of single hauls and the patchiness of the eggs.")]
    if result.settings.haul_sd_log10 == SARDINE_NET_SD_LOG10:
        text = _("{sd:g} is the value that Sette and Ahlstrom (1948) give for their sardine net.")
        notes.append(text.format(sd=SARDINE_NET_SD_LOG10))
    return numbers_table(_("Sampling error"), [_("Source"), _("CV")], rows, sentences(*notes))
