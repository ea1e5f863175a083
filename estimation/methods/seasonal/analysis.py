"""The steps of a season's total in their order, from its cruises to the result (Sette and Ahlstrom 1948)."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import Quantity
from estimation.methods.common.settings import setting_name
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import IN_CRUISE, WarningLog
from estimation.methods.daily.derived_checks import warn_of_implausible_annual_biomass
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.seasonal.cruise import SeasonCruise, analyse_cruise
from estimation.methods.seasonal.isolines import IsolineMap, isoline_map
from estimation.methods.seasonal.measures import note_missing_measures, totals_by_measure
from estimation.methods.seasonal.reliability import alternates, haul_error
from estimation.methods.seasonal.result import (
    CruiseResult,
    EggTotals,
    PlotData,
    SeasonalResult,
    SeasonalTotal,
    StationTable,
)
from estimation.methods.seasonal.season import Season, season_of
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.spawning import shortcut_per_m2
from estimation.methods.seasonal.total import annual_biomass_t, daily_productions, season_eggs
from estimation.methods.statistics.estimates import Estimate, confidence_interval, quantity, skewed_quantity
from surveys.domain.positions import unwrapped

# If the first or last cruise has more than this share of the peak's production, the season went on beyond it.
MAX_SHARE_OF_PEAK_AT_END = 0.2
# The shares of the work that are done after the last cruise, and before the isolines.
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
GIVE_MORTALITY = message_type(
    "season.give_mortality", "Give it in the settings ({setting}), for example from a daily estimate of the same stock."
)


def analyse_season(inputs: MethodInput[SeasonalSettings]) -> SeasonalResult:
    """Calculate the eggs of a season by every measure that its cruises allow.

    Raises:
        EstimateError: If the cruises are not one season, or give no eggs by the measure in use.
    """
    settings = inputs.settings
    warning_log = WarningLog()
    season = season_of(_analysed_cruises(inputs, warning_log), settings, warning_log)
    estimates = totals_by_measure(season)
    note_missing_measures(season, estimates, settings, warning_log)
    if settings.z_per_day is None:
        remedy = GIVE_MORTALITY(setting=setting_name("z_per_day"))
        warning_log.add_missing_input(EGG_MORTALITY, DEAD_EGGS_NOT_COUNTED(), remedy)

    productions = daily_productions(season, settings)
    if not any(production.value for production in productions):
        raise EstimateError(NO_EGGS())
    if settings.outside == "none":
        _warn_of_open_ends(season.cruises, productions, warning_log)
    eggs = season_eggs(season, productions, settings)

    inputs.on_progress(_PROGRESS_BEFORE_ISOLINES, _("Drawing the isolines"))
    surface_map = isoline_map(season, settings.measure, warning_log)
    biomass_t = annual_biomass_t(eggs, settings, warning_log)
    if biomass_t and settings.sex_ratio:
        area_km2 = float(season.areas_m2.max() / M2_PER_KM2)
        species = inputs.cruises[0].species
        warn_of_implausible_annual_biomass(species, biomass_t.value, area_km2, settings.sex_ratio, warning_log)
    return SeasonalResult(
        settings=settings,
        total=SeasonalTotal(season_eggs=_with_interval(eggs), biomass_t=skewed_quantity(biomass_t)),
        survey_eggs=float(season.days @ [production.value for production in productions]),
        cruises=_cruise_results(season, productions),
        estimates=estimates,
        shortcut=_shortcut(season, settings),
        at_mean_area=_eggs_at_mean_area(season, settings),
        isolines=surface_map.isolines if surface_map else None,
        haul_error=haul_error(season, settings, warning_log),
        alternates=alternates(season, settings),
        has_daily_peak=inputs.cruises[0].species.has_daily_peak,
        evidence=_plot_data(season.cruises, surface_map),
        **common_fields(inputs, warning_log),
    )


def _analysed_cruises(inputs: MethodInput[SeasonalSettings], warning_log: WarningLog) -> list[SeasonCruise]:
    """Analyse each cruise on its own. Its warnings and errors are given its code."""
    analysed = []
    for number, cruise in enumerate(inputs.cruises):
        share_done = _PROGRESS_AFTER_CRUISES * number / len(inputs.cruises)
        inputs.on_progress(share_done, _("Cruise {code}").format(code=cruise.code))
        cruise_log = WarningLog()
        try:
            analysed.append(analyse_cruise(cruise, inputs.settings, inputs.land_within, cruise_log))
        except EstimateError as error:
            raise EstimateError(IN_CRUISE(cruise=cruise.code, message=error)) from None
        warning_log.add_cruise(cruise.code, cruise_log)
    return analysed


def _warn_of_open_ends(
    cruises: Sequence[SeasonCruise], productions: Sequence[Estimate], warning_log: WarningLog
) -> None:
    """Warn if spawning was still strong on the first or the last cruise."""
    peak = max(production.value for production in productions)
    for index, warning in ((0, OPEN_START), (-1, OPEN_END)):
        production = productions[index].value
        if production > MAX_SHARE_OF_PEAK_AT_END * peak:
            message = warning(cruise=cruises[index].code, share=production / peak, setting=setting_name("outside"))
            warning_log.warn(message)


def _with_interval(estimate: Estimate) -> Quantity:
    return quantity(estimate, confidence_interval(estimate, skewed=True))


def _cruise_results(season: Season, productions: Sequence[Estimate]) -> list[CruiseResult]:
    new_year = date(season.cruises[0].first_day.year, 1, 1).toordinal()
    results = []
    for index, cruise in enumerate(season.cruises):
        days = float(season.days[index])
        result = CruiseResult(
            cruise=cruise.code,
            first_day=cruise.first_day.isoformat(),
            last_day=cruise.last_day.isoformat(),
            from_day=float(season.period_starts[index] - new_year),
            days=days,
            tows=len(cruise.tables.tows),
            area_km2=cruise.area_km2,
            area_factor=float(season.areas_m2[index] / M2_PER_KM2 / cruise.area_km2),
            daily_egg_production=_with_interval(productions[index]),
            eggs=productions[index].value * days,
        )
        results.append(result)
    return results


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
