"""The tables of the spatial model: its totals beside the design-based ones, and where the spawning is."""

from typing import NamedTuple

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.spatial.comparison import MIN_TOWS_WITH_EGGS, has_few_tows
from estimation.methods.spatial.result import AreaTotals, Centre, SpatialResult
from estimation.reports.blocks import TextTable
from estimation.reports.numbers import MISSING, large, power_of_ten, relative_change, rounded
from estimation.reports.quantities import ESTIMATE_HEADINGS, estimate_cells


class NamedTotals(NamedTuple):
    """An area's totals with its name."""

    name: Text
    totals: AreaTotals


def named_totals(result: SpatialResult) -> list[NamedTotals]:
    """Return the totals of the whole survey, of each region, and of the drawn area."""
    named = [NamedTotals(_("Whole survey"), result.whole_survey)]
    named += [NamedTotals(_("Region {name}").format(name=region.name), region) for region in result.regions]
    if result.drawn_area:
        named.append(NamedTotals(_("Drawn area"), result.drawn_area))
    return named


def difference_text(totals: AreaTotals) -> str:
    """Write how far the kriged total lies above or below the design-based one."""
    return relative_change(totals.kriged.estimate, totals.design_based.estimate if totals.design_based else None)


def totals_table(result: SpatialResult) -> TextTable:
    """Return two rows for each area: the design-based total, and then the kriged one."""
    scale = power_of_ten(result.total.daily_egg_production.estimate)
    areas = named_totals(result)
    rows: list[list[Text]] = []
    for name, totals in areas:
        estimators = [
            (name, _("Design-based"), totals.design_area_km2, totals.design_based, ""),
            ("", _("Kriged"), totals.kriged_area_km2, totals.kriged, difference_text(totals)),
        ]
        for label, estimator, area_km2, total, difference in estimators:
            cells = estimate_cells(total, scale.divisor)
            if total and total.high == 0:
                # Empty tows do not show that the sea between them is empty.
                cells = cells._replace(se=MISSING, interval=MISSING)
            elif total and has_few_tows(totals):
                cells = cells._replace(interval=f"{cells.interval} *")
            rows.append([label, estimator, f"{area_km2:,.0f}", *cells, difference])

    too_narrow = _(
        "* Fewer than {count} tows have eggs there, so this interval may hold the truth less often than 95%."
    )
    truth = result.survey.truth.get("daily_egg_production")
    note = sentences(
        _("Biomass rests on the design-based total of the whole survey."),
        _("Every error includes that of Z.") if result.has_z else None,
        too_narrow.format(count=MIN_TOWS_WITH_EGGS) if any(has_few_tows(area.totals) for area in areas) else None,
        _("The simulated truth of the whole survey is {eggs}.").format(eggs=large(truth, _("eggs/day")))
        if truth
        else None,
    )
    title = _("Daily egg production ({unit})").format(unit=scale.unit(_("eggs/day")))
    headings = [_("Area"), _("Estimator"), _("Sea (km²)"), *ESTIMATE_HEADINGS, _("Difference")]
    return TextTable(title, headings, rows, "llrrrrrr", note)


def latitude_text(centre: Centre) -> str:
    """Write the centre's latitude with its hemisphere."""
    pattern = _("{degrees:.2f}°N") if centre.latitude >= 0 else _("{degrees:.2f}°S")
    return pattern.format(degrees=abs(centre.latitude))


def longitude_text(centre: Centre) -> str:
    """Write the centre's longitude with its hemisphere."""
    pattern = _("{degrees:.2f}°E") if centre.longitude >= 0 else _("{degrees:.2f}°W")
    return pattern.format(degrees=abs(centre.longitude))


def extent_table(result: SpatialResult) -> TextTable:
    """Return the centre and the area of spawning."""
    centre = result.centre
    area = result.spawning_area
    rows = [
        [_("Latitude of the centre"), latitude_text(centre), f"{rounded(centre.north_se_km, digits=2)} km"],
        [_("Longitude of the centre"), longitude_text(centre), f"{rounded(centre.east_se_km, digits=2)} km"],
        [_("Least area with 95% of the production"), f"{rounded(area.with_95_percent_km2)} km²", MISSING],
        [_("Least area with 50% of the production"), f"{rounded(area.with_50_percent_km2)} km²", MISSING],
        [_("Area of stratum 1, by the design"), f"{rounded(area.stratum_1_km2)} km²", MISSING],
    ]
    note = _(
        "The centre is the mean position of the kriged production, so beside a curved coast it can lie on land. The "
        "map is smoother than the sea, so the two least areas are too large. Where patches are smaller than the gaps "
        "between tows, the second can be twice the truth. Compare them only between surveys of like design."
    )
    return TextTable(_("Centre and area of spawning"), [_("Quantity"), _("Estimate"), _("SE")], rows, "lrr", note)
