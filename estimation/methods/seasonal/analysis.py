"""The steps of a season's total in their order, from its cruises to the result (Sette and Ahlstrom 1948)."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from epmsite.text import Message, gettext_lazy, listed, message_type, plural_message_type
from epmsite.text import gettext as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import ResultWarning
from estimation.methods.common.settings import setting_name
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import IN_CRUISE, WarningLog
from estimation.methods.daily.derived_checks import warn_of_implausible_annual_biomass
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.fecundity.for_season import has_females
from estimation.methods.seasonal.biomass import annual_adults
from estimation.methods.seasonal.breakdown import component_results, cruise_results, with_interval
from estimation.methods.seasonal.components import stock_of
from estimation.methods.seasonal.coverage import warn_of_coverage
from estimation.methods.seasonal.cruise import SeasonCruise, analyse_cruise
from estimation.methods.seasonal.isolines import IsolineMap, isoline_map
from estimation.methods.seasonal.measures import note_missing_measures, totals_by_measure
from estimation.methods.seasonal.reliability import alternates, haul_error
from estimation.methods.seasonal.result import EggTotals, PlotData, SeasonalResult, SeasonalTotal, StationTable
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.settings import WGMEGS, SeasonalSettings, has_mackerel_curve
from estimation.methods.seasonal.spawning import shortcut_per_m2
from estimation.methods.seasonal.total import (
    component_eggs,
    eggs_by_other_gap_rule,
    interpolated_shares,
    stock_eggs,
    variance_in_use,
)
from estimation.methods.seasonal.wgmegs import warn_of_lacking_inputs
from estimation.methods.statistics.estimates import Estimate, skewed_quantity
from surveys.domain.positions import unwrapped

# If the first or last cruise has more than this share of the peak's production, the season went on beyond it.
MAX_SHARE_OF_PEAK_AT_END = 0.2
# The shares of the work that are done after the last cruise, and before the isolines.
# The cruises of a season mostly have copies of one grid, so each of these is said once.
_WARNINGS_OF_A_GRID = ("grid_areas_differ", "grid_cells_apart", "grid_sea_computed")
_PROGRESS_AFTER_CRUISES = 0.8
_PROGRESS_BEFORE_ISOLINES = 0.85

NO_EGGS = message_type("season.no_eggs", "No cruise has any eggs by the measure in use, so there is no total.")
OPEN_START = message_type(
    "open_end.first_cruise",
    "The first cruise, {cruise}, had {share:.0%} of the peak's production, so spawning began before it. "
    "You can allow for that in the settings ({setting}).",
)
OPEN_END = message_type(
    "open_end.last_cruise",
    "The last cruise, {cruise}, had {share:.0%} of the peak's production, so spawning continued after it. "
    "You can allow for that in the settings ({setting}).",
)
EGG_MORTALITY = gettext_lazy("Egg mortality")
DEAD_EGGS_NOT_COUNTED = message_type(
    "season.dead_eggs_not_counted",
    "Eggs that died before they were caught are not counted, as in Sette and Ahlstrom (1948).",
)
IN_CRUISES = plural_message_type("season.in_cruises", "Cruise {codes}: {message}", "Cruises {codes}: {message}")
GIVE_MORTALITY = message_type(
    "season.give_mortality", "Give it in the settings ({setting}), for example from a daily estimate of the same stock."
)


def analyse_season(inputs: MethodInput[SeasonalSettings]) -> SeasonalResult:
    """Calculate the eggs of a season by every measure that its cruises allow.

    Raises:
        EstimateError: If the cruises of a component are not one season, or give no eggs by the measure in use.
    """
    settings = inputs.settings
    species = inputs.cruises[0].species
    warning_log = WarningLog()
    stock = stock_of(_analysed_cruises(inputs, warning_log), settings, warning_log)
    season = stock.whole
    estimates = totals_by_measure(season)
    note_missing_measures(season, estimates, settings, warning_log)
    if settings.z_per_day is None:
        remedy = GIVE_MORTALITY(setting=setting_name("z_per_day"))
        warning_log.add_missing_input(EGG_MORTALITY, DEAD_EGGS_NOT_COUNTED(), remedy)
    if inputs.preset == WGMEGS:
        warn_of_lacking_inputs(list(stock.components.values()), warning_log)

    eggs_by_component = {name: component_eggs(part, settings) for name, part in stock.components.items()}
    eggs = stock_eggs(list(eggs_by_component.values()))
    if not eggs.sampled.value:
        raise EstimateError(NO_EGGS())
    if settings.outside != "shares":
        for name, part in stock.components.items():
            _warn_of_open_ends(part, eggs_by_component[name].productions, warning_log)
    warn_of_coverage(season, eggs, warning_log)
    variance = variance_in_use(eggs, settings, warning_log)

    inputs.on_progress(_PROGRESS_BEFORE_ISOLINES, _("Drawing the isolines"))
    surface_map = isoline_map(season, settings.measure, inputs.land_within, warning_log)
    egg_years = {day.year for cruise in season.cruises for day in (cruise.first_day, cruise.last_day)}
    adults = annual_adults(inputs.cruises, egg_years, settings, warning_log)
    biomass_t = adults.biomass_t(eggs.estimate(variance))
    if biomass_t and settings.sex_ratio:
        area_km2 = float(sum(part.areas_m2.max() for part in stock.components.values()) / M2_PER_KM2)
        warn_of_implausible_annual_biomass(species, biomass_t.value, area_km2, settings.sex_ratio, warning_log)
    return SeasonalResult(
        preset=inputs.preset,
        settings=settings,
        total=SeasonalTotal(season_eggs=with_interval(eggs.estimate(variance)), biomass_t=skewed_quantity(biomass_t)),
        survey_eggs=float(season.days @ [production.value for production in eggs.productions]),
        cruises=cruise_results(season, eggs, variance),
        components=component_results(stock, eggs_by_component, adults, variance),
        interpolated=interpolated_shares(season, eggs),
        standard_errors=eggs.standard_errors,
        variance_in_use=variance,
        measured_fecundity_per_g=skewed_quantity(adults.fecundity_per_g) if adults.is_fecundity_measured else None,
        estimates=estimates,
        shortcut=_shortcut(season, settings),
        at_mean_area=sum(_eggs_at_mean_area(part, settings) for part in stock.components.values()),
        by_other_gap_rule=eggs_by_other_gap_rule(stock, eggs, settings),
        isolines=surface_map.isolines if surface_map else None,
        haul_error=haul_error(season, settings, warning_log),
        alternates=alternates(season, settings),
        has_daily_peak=species.has_daily_peak,
        has_mackerel_curve=has_mackerel_curve(species),
        evidence=_plot_data(season.cruises, surface_map),
        **common_fields(inputs, warning_log),
    )


def _analysed_cruises(inputs: MethodInput[SeasonalSettings], warning_log: WarningLog) -> list[SeasonCruise]:
    """Analyse each cruise on its own, but for one that holds only females. Warnings and errors are given its code."""
    analysed = []
    codes_by_grid_warning: dict[tuple[str, Message], list[str]] = defaultdict(list)
    for number, cruise in enumerate(inputs.cruises):
        if cruise.tows.empty and has_females([cruise]):
            continue
        share_done = _PROGRESS_AFTER_CRUISES * number / len(inputs.cruises)
        inputs.on_progress(share_done, _("Cruise {code}").format(code=cruise.code))
        cruise_log = WarningLog()
        try:
            analysed.append(analyse_cruise(cruise, inputs.settings, inputs.land_within, cruise_log))
        except EstimateError as error:
            raise EstimateError(IN_CRUISE(cruise=cruise.code, message=error)) from None
        for warning in cruise_log.warnings:
            if warning.code in _WARNINGS_OF_A_GRID:
                codes_by_grid_warning[warning.code, warning.message].append(cruise.code)
        cruise_log.warnings = [warning for warning in cruise_log.warnings if warning.code not in _WARNINGS_OF_A_GRID]
        warning_log.add_cruise(cruise.code, cruise_log)
    for (code, message), codes in codes_by_grid_warning.items():
        in_cruises = IN_CRUISES(count=len(codes), codes=listed(codes), message=message)
        warning_log.warnings.append(ResultWarning(code=code, message=in_cruises))
    return analysed


def _warn_of_open_ends(season: Season, productions: Sequence[Estimate], warning_log: WarningLog) -> None:
    """Warn if spawning was still strong on a component's first or last cruise, and has no limit on that side."""
    peak = max(production.value for production in productions)
    for index, warning, limit in ((0, OPEN_START, season.limits.first_day), (-1, OPEN_END, season.limits.last_day)):
        production = productions[index].value
        if limit is None and production > MAX_SHARE_OF_PEAK_AT_END * peak:
            code = season.cruises[index].code
            warning_log.warn(warning(cruise=code, share=production / peak, setting=setting_name("outside")))


def _shortcut(season: Season, settings: SeasonalSettings) -> EggTotals | None:
    z_per_day = settings.z_per_day or 0
    return season.totals([shortcut_per_m2(cruise.tables, cruise.counts, z_per_day) for cruise in season.cruises])


def _eggs_at_mean_area(season: Season, settings: SeasonalSettings) -> float:
    eggs_per_m2 = season.season_days @ [mean.value for mean in season.means_in_use(settings)]
    return float(season.areas_m2.mean() * eggs_per_m2)


def _plot_data(cruises: Sequence[SeasonCruise], surface_map: IsolineMap | None) -> PlotData:
    tables = []
    for cruise in cruises:
        places = cruise.stations.tows[["tow", "latitude", "longitude", "station_area_km2"]]
        tables.append(places.assign(cruise=cruise.code).join(cruise.spawning))
    tows = pd.concat(tables)
    centre_longitude = surface_map.centre_longitude if surface_map else 0
    tows = tows.assign(longitude=unwrapped(tows.longitude, centre_longitude))
    return PlotData(outlines=surface_map.outlines if surface_map else None, stations=StationTable.from_frame(tows))
