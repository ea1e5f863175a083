"""Calculate a historical series year by year, giving whatever its data allow."""

from collections.abc import Mapping, Sequence

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, listed, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import MissingInput, Total
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import WarningLog
from estimation.methods.historical.catches import PROGRESS_AFTER_READING, Catches, collect_catches
from estimation.methods.historical.list_settings import Region, read_regions
from estimation.methods.historical.result import (
    HistoricalResult,
    LarvalParameters,
    RegionSummary,
    YearFlag,
    YearResult,
)
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.historical.year import estimate_year
from estimation.methods.historical.year_data import YearData
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

MAX_YEARS_LISTED = 12

REGIONS_INPUT = gettext_lazy("Regions and their areas")
NO_REGIONS = message_type(
    "historical.no_regions", "Every tow has the same weight, so the mean depends on where the ships went in each year."
)
LIST_REGIONS = message_type("historical.list_regions", "List the regions in the settings (regions).")
MISSING_IN_YEARS = message_type("historical.missing_in_years", "{name}, in {years}")
NO_COUNTS = plural_message_type(
    "historical.no_counts",
    "The {count:,} tow in use has no count of eggs or larvae.",
    "None of the {count:,} tows in use has a count of eggs or larvae.",
)

# In the order in which they are reported.
_WARNING_OF_FLAG = {
    YearFlag.NEGATIVE_ALPHA_1: message_type(
        "negative_alpha_1",
        "In {years}, α of series 1 is negative: there were too few eggs to explain the number of larvae. "
        "The negative value was used, so P₀ is too low there.",
    ),
    YearFlag.NEGATIVE_ALPHA_2: message_type(
        "negative_alpha_2",
        "In {years}, α of series 2 is negative: there were too few eggs to explain the number of larvae. "
        "The negative value was used, so P₀ is too low there.",
    ),
    YearFlag.NO_EGGS: message_type("no_eggs.historical", "No tow had an egg in {years}, so there is no α or P₀."),
    YearFlag.LARVAE_NOT_MEASURED: message_type(
        "larvae_unmeasured",
        "In {years}, the larvae of some jars were counted but not measured. "
        "EPM assumed that they had the same lengths as the other larvae of their region.",
    ),
    YearFlag.NO_ALPHA: message_type(
        "no_alpha", "In {years}, there are far too many or far too few eggs for the larvae, so α has no solution."
    ),
    YearFlag.UNSAMPLED_REGION: message_type(
        "unsampled_region.historical", "In {years}, a region has no usable tow. The settings say how it was treated."
    ),
    YearFlag.REGION_WITH_ONE_TOW: message_type(
        "lone_tow.historical",
        "In {years}, a region has only one tow. EPM assumed that its standard error is as large as its catch.",
    ),
    YearFlag.ASSUMED_TEMPERATURE: message_type(
        "assumed_temperature.historical", "The temperature was assumed in {years}."
    ),
    YearFlag.LARVAE_NOT_COUNTED: message_type(
        "larvae_unknown.historical",
        "In {years}, the larvae of some tows were not counted. If a tow had no larvae, enter 0. "
        "Without the empty tows, the estimate of larvae is too high.",
    ),
}


def analyse_historical(inputs: MethodInput[HistoricalSettings]) -> HistoricalResult:
    """Calculate each year's standing stocks, mortality and egg production.

    Raises:
        EstimateError: If no tow can be used, or if none has a count of eggs or larvae.
    """
    settings = inputs.settings
    warning_log = WarningLog()
    species = settings.applied_to(inputs.cruises[0].species)
    regions = read_regions(settings.regions) if settings.regions else []
    if not regions:
        warning_log.add_missing_input(REGIONS_INPUT, NO_REGIONS(), LIST_REGIONS())

    catches = collect_catches(inputs.cruises, settings, regions, warning_log, inputs.on_progress)
    years = _estimate_years(inputs, catches, species, regions, warning_log)
    if not any(year.eggs_per_m2 or year.census_per_m2 for year in years):
        raise EstimateError(NO_COUNTS(count=len(catches.tows)))
    _warn_about_flags(years, warning_log)

    return HistoricalResult(
        settings=settings,
        total=Total(biomass_t=None),
        area_km2=sum(region.area_km2 for region in regions) if regions else None,
        regions=[_summarise_region(region, catches) for region in regions],
        years=years,
        larvae=LarvalParameters.model_validate(species.larvae, from_attributes=True),
        truths=_truths_by_year(inputs.cruises),
        **common_fields(inputs, warning_log),
    )


def _estimate_years(
    inputs: MethodInput[HistoricalSettings],
    catches: Catches,
    species: Species,
    regions: list[Region],
    warning_log: WarningLog,
) -> list[YearResult]:
    years = sorted(int(year) for year in catches.tows.year.unique())
    results = []
    years_by_missing_input: dict[MissingInput, list[str]] = {}
    for years_done, year in enumerate(years):
        progress = PROGRESS_AFTER_READING + (1 - PROGRESS_AFTER_READING) * years_done / len(years)
        inputs.on_progress(progress, _("Year {year}").format(year=year))
        is_of_year = (catches.tows.year == year).to_numpy()
        year_data = YearData(
            year=year,
            catches=catches.subset(is_of_year),
            species=species,
            settings=inputs.settings,
            regions=regions,
            warning_log=warning_log,
        )
        results.append(estimate_year(year_data))
        for missing_input in year_data.year_log.missing:
            years_by_missing_input.setdefault(missing_input, []).append(str(year))
    _add_missing_inputs(years_by_missing_input, len(years), warning_log)
    return results


def _add_missing_inputs(
    years_by_missing_input: Mapping[MissingInput, list[str]], year_count: int, warning_log: WarningLog
) -> None:
    """Log each missing input once, and name its years unless every year lacks it."""
    for missing_input, years in years_by_missing_input.items():
        name = missing_input.input
        if len(years) < year_count:
            name = MISSING_IN_YEARS(name=name, years=listed(years, MAX_YEARS_LISTED))
        warning_log.add_missing_input(name, missing_input.consequence, missing_input.remedy)


def _warn_about_flags(years: Sequence[YearResult], warning_log: WarningLog) -> None:
    for flag, warning in _WARNING_OF_FLAG.items():
        flagged_years = [str(year.year) for year in years if flag in year.flags]
        if flagged_years:
            warning_log.warn(warning(years=listed(flagged_years, MAX_YEARS_LISTED)))


def _summarise_region(region: Region, catches: Catches) -> RegionSummary:
    tow_count = int((catches.tows.region == region.name).sum())
    return RegionSummary(name=region.name, area_km2=region.area_km2, tows=tow_count)


def _truths_by_year(cruises: Sequence[CruiseTables]) -> dict[str, dict[str, float]]:
    """Return the true values of each simulated cruise, by the year of its first tow."""
    simulated = [cruise for cruise in cruises if cruise.truth and len(cruise.tows)]
    return {str(time.year): cruise.truth for cruise in simulated for time in cruise.tows.time.dropna().head(1)}
