"""A historical series, year by year, giving whatever its data allow."""

from collections.abc import Mapping, Sequence
from typing import Any

from estimation.methods.common.larval_settings import with_settings
from estimation.methods.common.settings import picked
from estimation.methods.common.survey import OnProgress, common_findings
from estimation.methods.common.warnings import EstimateError, WarningLog, listed
from estimation.methods.daily.parameters import BIOMASS
from estimation.methods.daily.result import Result
from estimation.methods.geometry.polygons import LandSource
from estimation.methods.historical.catches import catches_of
from estimation.methods.historical.entries import read_limits_mm, read_regions
from estimation.methods.historical.settings import HistoricalSettings
from estimation.methods.historical.year import Year
from surveys.domain.cruise import CruiseTables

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


def analyse_historical(
    cruises: Sequence[CruiseTables], values: Mapping[str, Any], _: LandSource, on_progress: OnProgress
) -> Result:
    settings, warning_log = picked(HistoricalSettings, values), WarningLog()
    species, limits_mm = with_settings(cruises[0].species, values), read_limits_mm(settings.class_limits_mm)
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
            lacking.setdefault(tuple(entry.values()), []).append(str(number))
    for (what, *words), which in lacking.items():
        warning_log.lack(what + f", in {listed(which, 12)}" * (len(which) < len(numbers)), *words)
    if not any(year["eggs_per_m2"] or year["census_per_m2"] for year in years):
        raise EstimateError(f"None of the {len(catches.tows):,} tows in use has a count of eggs or larvae.")
    for flag, message in _FLAGS.items():
        if flagged := [str(year["year"]) for year in years if flag in year["flags"]]:
            warning_log.warn(flag, message.format(listed(flagged, 12)))
    truths = {
        str(days[0].year): cruise.truth for cruise in cruises if cruise.truth and (days := list(cruise.tows.time))
    }
    return {
        "total": {BIOMASS: None},
        "area_km2": sum(region.area_km2 for region in regions) or None,
        "regions": [
            {"name": r.name, "area_km2": r.area_km2, "tows": int((catches.tows.region == r.name).sum())}
            for r in regions
        ],
        "years": years,
        "larvae": vars(species.larvae),
        "truths": truths,
    } | common_findings(cruises, warning_log)
