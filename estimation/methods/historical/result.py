"""A historical series, year by year, giving whatever its data allow."""

from typing import Any

from pydantic import ConfigDict

from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import MethodResult
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import EstimateError, WarningLog, listed
from estimation.methods.daily.parameters import BIOMASS
from estimation.methods.historical.catches import catches_of
from estimation.methods.historical.entries import read_limits_mm, read_regions
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.historical.year import Year

_NEGATIVE = (
    "α of series {} is negative in {{}}: there were too few eggs for the larvae that followed. "
    "It was solved as it stands, and P₀ is too low there."
)
# A year's flag -> its warning.
_FLAGS = {
    "negative_alpha_1": _NEGATIVE.format(1),
    "negative_alpha_2": _NEGATIVE.format(2),
    "no_eggs": "No tow had an egg in {}, so there is no α or P₀.",
    "larvae_unmeasured": (
        "Some jars' larvae were counted but not measured in {}. "
        "They were taken to have the lengths of the others in their region."
    ),
    "no_alpha": "In {} the eggs are out of all proportion to the larvae, so α has no solution.",
    "unsampled_region": "A region has no usable tow in {}. The settings say how it was counted.",
    "lone_tow": "A region has a single tow in {}. Its error was taken to be as large as its catch.",
    "assumed_temperature": "The temperature was assumed in {}.",
    "larvae_unknown": "Some tows' larvae were not counted in {}. If a tow had none, enter 0: without "
    "the empty tows the larvae are overstated.",
}


class HistoricalResult(MethodResult):
    model_config = ConfigDict(extra="allow")  # TEMPORARY: declare every field

    settings: HistoricalSettings
    total: Any  # TEMPORARY: declare it


def analyse_historical(inputs: MethodInput[HistoricalSettings]) -> HistoricalResult:
    cruises, on_progress = inputs.cruises, inputs.on_progress
    settings, warning_log = inputs.settings, WarningLog()
    species, limits_mm = settings.applied_to(cruises[0].species), read_limits_mm(settings.class_limits_mm)
    regions = read_regions(settings.regions) if settings.regions else []
    if not regions:
        consequence = "Every tow counts equally, so the mean follows where the ships went in each year."
        warning_log.lack("Regions and their areas", consequence, "List them in the settings (regions).")
    catches = catches_of(cruises, settings, regions, limits_mm, warning_log, on_progress)
    numbers, years = sorted(map(int, catches.tows.year.unique())), []
    lacking: dict[tuple[str, ...], list[str]] = {}
    for done, number in enumerate(numbers):
        on_progress(0.6 + 0.4 * done / len(numbers), f"Year {number}")
        year = Year(
            catches.where((catches.tows.year == number).to_numpy()), species, settings, regions, limits_mm, warning_log
        )
        years.append({"year": number, **year.found()})
        for entry in year.lacks.missing:
            lacking.setdefault((str(entry.input), str(entry.consequence), str(entry.remedy)), []).append(str(number))
    for (what, *words), which in lacking.items():
        warning_log.lack(what + f", in {listed(which, 12)}" * (len(which) < len(numbers)), *words)
    if not any(year["eggs_per_m2"] or year["census_per_m2"] for year in years):
        raise EstimateError(f"None of the {len(catches.tows):,} tows in use has a count of eggs or larvae.")
    for flag, message in _FLAGS.items():
        if flagged := [str(year["year"]) for year in years if flag in year["flags"]]:
            warning_log.warn_text(flag, message.format(listed(flagged, 12)))
    truths = {
        str(days[0].year): cruise.truth for cruise in cruises if cruise.truth and (days := list(cruise.tows.time))
    }
    numbers_found = {
        "total": {BIOMASS: None},
        "area_km2": sum(region.area_km2 for region in regions) or None,
        "regions": [
            {"name": r.name, "area_km2": r.area_km2, "tows": int((catches.tows.region == r.name).sum())}
            for r in regions
        ],
        "years": years,
        "larvae": vars(species.larvae),
        "truths": truths,
    }
    return HistoricalResult.model_validate(
        {**numbers_found, "settings": settings, **common_fields(inputs, warning_log)}
    )
