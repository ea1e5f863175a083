"""The tables of a cruise's parameters, and of where their uncertainty comes from."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.methods.daily.parameters import ADULT_PARAMETERS, BIOMASS, D, P, Parameter, Z
from estimation.methods.daily.result import DailyResult, ProductionAndBiomass, Region
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.numbers import MISSING, UNSCALED, Scale, formatted, percent, power_of_ten, rounded
from estimation.reports.quantities import ESTIMATE_HEADINGS, estimate_cells
from estimation.reports.record_tables import counted_records

# W, F, S and R make six pairs.
_PAIRS_OF_ADULT_PARAMETERS = 6


def name_and_symbol(parameter: Parameter) -> str:
    """Write a parameter as it heads a row, such as "Female weight, W"."""
    return f"{parameter.label}, {parameter.symbol}"


def production_scale(result: DailyResult) -> Scale:
    """Return the one power of ten that all of a result's egg productions are written with."""
    productions = [region.daily_egg_production for region in result.regions]
    return power_of_ten(max(production.estimate for production in productions if production))


def parameter_tables(result: DailyResult) -> list[TextTable]:
    """Return a table for each region. If there are several, a table of their sum comes first."""
    tables = [_region_table(result, region) for region in result.regions]
    if len(tables) == 1:
        return tables
    return [_sum_of_regions_table(result), *tables]


def _sum_of_regions_table(result: DailyResult) -> TextTable:
    scale = production_scale(result)

    def row(name: str, part: ProductionAndBiomass) -> list[str]:
        production = estimate_cells(part.daily_egg_production, scale.divisor)
        return [name, production.estimate, *estimate_cells(part.biomass_t)]

    headings = [
        _("Region"),
        _("Production ({unit})").format(unit=scale.unit(P.unit)),
        _("Biomass (t)"),
        _("SE (t)"),
        _("CV"),
        _("95% interval (t)"),
    ]
    rows = [row(region.name, region) for region in result.regions]
    rows.append(row(_("Total"), result.total))
    return numbers_table(_("Biomass by region"), headings, rows, with_total=True)


def _region_table(result: DailyResult, region: Region) -> TextTable:
    # The truth of a simulated cruise is for the whole of it.
    truth = result.survey.truth if len(result.regions) == 1 else {}
    headings = [_("Parameter"), _("Unit"), *ESTIMATE_HEADINGS, _("Based on")]
    if truth:
        headings.append(_("Simulated truth"))

    area_label = _("Area of stratum 1") if result.survey.has_daily_peak else _("Area of the tows used")
    area_row = [area_label, "km²", f"{region.spawning_area_km2:,.0f}"]
    rows = [area_row + ["" for _heading in headings[len(area_row) :]]]
    for parameter in _shown_parameters(result, region):
        scale = production_scale(result) if parameter == P else UNSCALED
        cells = estimate_cells(region.quantity(parameter), scale.divisor)
        row = [name_and_symbol(parameter), scale.unit(parameter.unit), *cells, _basis(result, region, parameter)]
        if truth:
            row.append(rounded(truth[parameter] / scale.divisor) if parameter in truth else "")
        rows.append(row)

    title = _("Parameters") if region.name == WHOLE_SURVEY else _("Parameters: {region}").format(region=region.name)
    note = ""
    if region.biomass_t is None:
        note = _("A dash means that the data give no estimate. See the warnings.")
    return TextTable(title, headings, rows, "ll".ljust(len(headings), "r"), note, last_is_total=True)


def _shown_parameters(result: DailyResult, region: Region) -> list[Parameter]:
    """Return the parameters that have a meaning in this estimate, whether or not the data give them."""
    without_meaning: list[Parameter] = []
    if not result.survey.has_daily_peak and region.z_per_day is None:
        without_meaning.append(Z)
    if D in result.given:
        without_meaning += ADULT_PARAMETERS
    return [parameter for parameter in Parameter if parameter not in without_meaning]


def _basis(result: DailyResult, region: Region, parameter: Parameter) -> str:
    """Say what a parameter was estimated from."""
    if region.quantity(parameter) is None:
        return ""
    if parameter in result.given:
        return _("elsewhere")
    if result.borrowed and any(value.parameter == parameter for value in result.borrowed.values):
        return _("the series")
    if parameter in ADULT_PARAMETERS:
        return counted_records(RecordKind.TRAWL, region.trawls_used[parameter])
    if parameter in (D, BIOMASS):
        return ""
    if parameter == Z and result.stated_z:
        return _("tows and prior") if region.stated_z_weight < 1 else _("assumed")
    if parameter == Z and len(result.regions) > 1 and result.settings.regional_z == "shared":
        return _("all regions")
    return counted_records(RecordKind.TOW, region.tows_used)


def variance_table(result: DailyResult) -> TextTable | None:
    """Return each parameter's share of the variance of biomass, or None if there is no biomass."""
    shares = result.total.variance_shares
    if not shares:
        return None
    is_d_given = D in result.given
    parameters = (P, D) if is_d_given else (P, *ADULT_PARAMETERS)
    rows = [[name_and_symbol(parameter), percent(shares[parameter])] for parameter in parameters]
    if not is_d_given:
        rows.append([_("Covariances"), percent(shares["covariances"])])
    notes: list[Text] = []
    if result.bootstrap:
        notes.append(_("These shares come from the formulas, not from the bootstrap."))
    if min(shares.values()) < 0:
        notes.append(_("A negative share means that errors cancel each other."))
    notes.append(_bias_note(result))
    return numbers_table(_("Sources of uncertainty"), [_("Source"), _("Share of variance")], rows, sentences(*notes))


def _bias_note(result: DailyResult) -> Text:
    bias_t = result.total.biomass_bias_t
    biomass = result.total.biomass_t
    if bias_t is None or biomass is None:
        return ""
    if bias_t >= 0:
        text = _(
            "Dividing by uncertain parameters is expected to overstate biomass by {bias} t, or {share:.1%} "
            "(Parker 1985, Eq. 7)."
        )
    else:
        text = _(
            "Dividing by uncertain parameters is expected to understate biomass by {bias} t, or {share:.1%} "
            "(Parker 1985, Eq. 7)."
        )
    size = text.format(bias=rounded(abs(bias_t), digits=2), share=abs(bias_t) / biomass.estimate)
    return sentences(size, _("The estimate is not corrected for this."))


def correlation_table(result: DailyResult) -> TextTable | None:
    """Return the covariances of the adult parameters as correlations, which have no unit and can be compared."""
    regions = [region for region in result.regions if _has_correlations(region)]
    if not regions:
        return None
    rows = []
    for pair_in_each_region in zip(*(region.covariances for region in regions), strict=True):
        correlations = [pair.correlation for pair in pair_in_each_region]
        if all(correlation is None for correlation in correlations):
            continue
        first, second = pair_in_each_region[0].between
        cells = [MISSING if correlation is None else formatted(correlation, ".2f") for correlation in correlations]
        rows.append([_("{first} and {second}").format(first=first.symbol, second=second.symbol), *cells])
    region_headings = [_("Correlation") if region.name == WHOLE_SURVEY else region.name for region in regions]
    note = _("The adult parameters come from the same trawls, so their errors are correlated.")
    return numbers_table(_("Correlations between adult parameters"), [_("Parameters"), *region_headings], rows, note)


def _has_correlations(region: Region) -> bool:
    has_every_pair = len(region.covariances) == _PAIRS_OF_ADULT_PARAMETERS
    return has_every_pair and any(pair.covariance for pair in region.covariances)
