"""The tables of a season's report. Each takes the power of ten that the report divides its numbers of eggs by."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.seasonal.result import CruiseResult, Isolines, SeasonalResult
from estimation.methods.seasonal.settings import SARDINE_NET_SD_LOG10
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.numbers import Scale, percent, power_of_ten, relative_change, rounded
from estimation.reports.quantities import with_se
from estimation.reports.seasonal.alternatives import alternatives_of
from estimation.reports.seasonal.labels import EGGS, EGGS_PER_DAY, ISOLINE_INTEGRAL, SURVEYED_PERIOD, alternates_columns


def egg_scale(result: SeasonalResult) -> Scale:
    """Return the power of ten for the numbers of eggs. It suits one cruise, which has about a tenth of them."""
    return power_of_ten(result.total.season_eggs.estimate / 10)


def production_scale(result: SeasonalResult) -> Scale:
    """Return the power of ten for the cruises' eggs per day."""
    return power_of_ten(max(cruise.daily_egg_production.estimate for cruise in result.cruises))


def _eggs_text(eggs: float | None, scale: Scale) -> str:
    return rounded(None if eggs is None else eggs / scale.divisor)


def cruises_table(result: SeasonalResult, scale: Scale) -> TextTable:
    """Return each cruise's production, days and eggs, and their sums."""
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
    rows: list[list[Text]] = [
        [
            cruise.cruise,
            _dates_text(cruise),
            f"{cruise.tows:,}",
            f"{cruise.area_km2:,.0f} × {cruise.area_factor:.2f}" if is_adjusted else f"{cruise.area_km2:,.0f}",
            with_se(cruise.daily_egg_production, daily_scale.divisor),
            f"{cruise.days:g}",
            _eggs_text(cruise.eggs, scale),
        ]
        for cruise in result.cruises
    ]

    def sum_row(name: Text, eggs: float, days: str = "") -> list[Text]:
        return [name, "", "", "", "", days, _eggs_text(eggs, scale)]

    rows.append(sum_row(SURVEYED_PERIOD, result.survey_eggs, days=f"{result.surveyed_days:g}"))
    if result.settings.outside != "none":
        season_eggs = result.total.season_eggs.estimate
        rows.append(sum_row(_("Outside that period"), season_eggs - result.survey_eggs))
        rows.append(sum_row(_("Season"), season_eggs))
    note = _("Each area is followed by the factor that adjusts it to the common area.") if is_adjusted else ""
    return numbers_table(_("Cruises"), headings, rows, note, with_total=True)


def _dates_text(cruise: CruiseResult) -> str:
    """Write a cruise's dates briefly, as in "2019-02-05 to 03-01"."""
    _year, month_and_day = cruise.last_day.split("-", maxsplit=1)
    return _("{first_day} to {last_day}").format(first_day=cruise.first_day, last_day=month_and_day)


def isolines_table(isolines: Isolines, scale: Scale) -> TextTable:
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
    headings = [_("From (eggs/m²)"), _("Area (km²)"), scale.unit(EGGS)]
    return numbers_table(ISOLINE_INTEGRAL, headings, rows, note, with_total=True)


def alternatives_table(result: SeasonalResult, scale: Scale) -> TextTable:
    """Return the eggs by each way of calculating them, and how far each is from the way in use."""
    unit = scale.unit(EGGS)
    # If no spawning outside the surveyed period is counted, the two totals are the same, and one column serves.
    has_two_totals = result.settings.outside != "none"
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


def sampling_error_table(result: SeasonalResult) -> TextTable:
    """Return the CV of the total, and the part of it that single hauls explain."""
    rows = [[_("Between stations, as in the interval"), percent(result.total.season_eggs.cv)]]
    if result.haul_error:
        source = _("Single hauls alone, with an sd of log₁₀ of {sd:.3g}").format(sd=result.haul_error.sd_log10)
        rows.append([source, percent(result.haul_error.cv)])
    notes = [_("The error between stations includes both the error of single hauls and the patchiness of the eggs.")]
    if result.settings.haul_sd_log10 == SARDINE_NET_SD_LOG10:
        text = _("{sd:g} is the value that Sette and Ahlstrom (1948) give for their sardine net.")
        notes.append(text.format(sd=SARDINE_NET_SD_LOG10))
    return numbers_table(_("Sampling error"), [_("Source"), _("CV")], rows, sentences(*notes))
