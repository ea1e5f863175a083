"""Measure the bias, and the intervals' coverage and width, of the CUFES, historical and seasonal methods.

python -m benchmarks.other_methods [cufes | cufes-seas | historical | historical-2 | season ...] [--surveys N]
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any
from unittest.mock import patch

from benchmarks.outcomes import FIRST_SEED, Outcome, print_table
from estimation.calculation import calculate, simulated_example
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes import simulation as cufes_simulation
from estimation.methods.cufes.age_groups import find_age_groups
from estimation.methods.cufes.patch_size import estimate_patch_size
from estimation.methods.cufes.production import estimate_production
from estimation.methods.cufes.result import CufesResult, Variogram
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.strata import estimate_q, stratum_areas_km2, transect_densities
from estimation.methods.cufes.tows import transects_of_tows
from estimation.methods.cufes.track import build_track
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.historical import simulation as historical_simulation
from estimation.methods.historical.result import SERIES_NUMBERS, HistoricalResult
from estimation.methods.seasonal.components import stock_of
from estimation.methods.seasonal.cruise import analyse_cruise
from estimation.methods.seasonal.measures import totals_by_measure
from estimation.methods.seasonal.settings import SeasonalSettings
from estimation.methods.seasonal.total import component_eggs
from estimation.methods.statistics.estimates import skewed_quantity
from surveys.domain.cruise import CruiseTables
from surveys.domain.shoreline import land_within

DEFAULT = "Default"
# Enough for a standard error. The jackknife does not use them.
REPLICATES = 200
CUFES_VARIANTS: dict[str, dict[str, object]] = {
    "`variance=bootstrap`": {"variance": "bootstrap"},
    "`variance=goodman`": {"variance": "goodman"},
    "`weighting=minutes`": {"weighting": "minutes"},
    "`fit=weighted`": {"fit": "weighted"},
    "Without yolk-sac larvae": {"yolk_sac_days": None},
}
# Constants of the simulator. Neither sea was used in choosing the methods.
CUFES_SEAS: dict[str, dict[str, Any]] = {
    "Patches of 36 km, sd 1": {"PATCH_KM": 36.0, "PATCH_LOG_SD": 1.0},
    "9 transects, a wider ground": {"TRANSECT_COUNT": 9, "TRANSECT_SPACING_KM": 39, "GROUND_HALF_WIDTH_KM": 80},
}
# The mean days since hatching of the simulated larvae's first length class.
FIRST_CLASS_MEAN_DAYS = 1.47
HISTORICAL_VARIANTS: dict[str, dict[str, object]] = {
    DEFAULT: {},
    "`yolk_sac_stock=whole`": {"yolk_sac_stock": "whole"},
    "`variance=regression`": {"variance": "regression"},
}


def cufes_outcomes(seed: int) -> Iterator[Outcome]:
    """Yield one CUFES survey's estimates by default, and then those that each variant of the settings changes."""
    cruises, changes = simulated_example("cufes", seed)
    changes = changes | {"replicates": REPLICATES}
    result = calculate("cufes", cruises, changes)
    assert isinstance(result, CufesResult)
    yield from _default_cufes_outcomes(result, DEFAULT)
    yield from _cufes_variants(cruises[0], result.settings)


def cufes_outcomes_in_other_seas(seed: int) -> Iterator[Outcome]:
    """Yield the default estimates of one CUFES survey in each of the other seas."""
    for name, constants in CUFES_SEAS.items():
        with patch.multiple(cufes_simulation, **constants):
            cruises, changes = simulated_example("cufes", seed)
        result = calculate("cufes", cruises, changes | {"replicates": REPLICATES})
        assert isinstance(result, CufesResult)
        yield from _default_cufes_outcomes(result, name)


def _default_cufes_outcomes(result: CufesResult, name: str) -> Iterator[Outcome]:
    truth = result.survey.truth
    yield Outcome("Biomass", name, result.total.biomass_t, truth["biomass_t"])
    yield Outcome("Egg production", name, result.total.daily_egg_production, truth["daily_egg_production"])
    yield Outcome("Z", name, result.z_per_day, truth["z_per_day"])
    yield Outcome("Patch size", name, _patch_km(result.variogram), truth["patch_km"])


def _cufes_variants(cruise: CruiseTables, default: CufesSettings) -> Iterator[Outcome]:
    """Repeat only the steps that a variant changes, which is several times faster than a whole analysis."""
    log = WarningLog()
    track = build_track(cruise, default, land_within, log)
    areas_km2 = stratum_areas_km2(track, default, log)
    assert areas_km2 is not None
    transect_of_tow = transects_of_tows(cruise.tows, track, log)
    groups_by_stage_days = {
        days: find_age_groups(cruise, transect_of_tow, track.transects.count, replace(default, yolk_sac_days=days), log)
        for days in (default.yolk_sac_days, None)
    }
    for name, changes in CUFES_VARIANTS.items():
        settings = default.with_changes(changes)
        groups = groups_by_stage_days[settings.yolk_sac_days]
        assert groups is not None
        densities = transect_densities(track, settings)
        production = estimate_production(groups, densities, estimate_q(densities, track, log), areas_km2, settings, log)
        p0_per_m2 = production.estimates.get("p0_per_m2")
        eggs_per_day = p0_per_m2.times(areas_km2.sum() * M2_PER_KM2) if p0_per_m2 else None
        yield Outcome("Egg production", name, skewed_quantity(eggs_per_day), cruise.truth["daily_egg_production"])
    variogram = estimate_patch_size(track, replace(default, patch_fit="variogram"), log)
    yield Outcome("Patch size", "`patch_fit=variogram`", _patch_km(variogram), cruise.truth["patch_km"])


def _patch_km(variogram: Variogram | None) -> float | None:
    return variogram.spherical.range_km if variogram and variogram.spherical else None


def historical_outcomes(seed: int) -> Iterator[Outcome]:
    """Yield β, α and both series of P₀ for each of six simulated years, under each variant of the settings."""
    cruises, settings = simulated_example("historical", seed)
    for name, changes in HISTORICAL_VARIANTS.items():
        result = calculate("historical", cruises, settings | changes)
        assert isinstance(result, HistoricalResult)
        for year, cruise in zip(result.years, cruises, strict=True):
            truth = cruise.truth
            if "variance" not in changes:
                yield Outcome("P₀, series 2", name, year.p0_per_m2(2), truth["p0_per_m2"])
            if "yolk_sac_stock" not in changes:
                yield Outcome("P₀, series 1", name, year.p0_per_m2(1), truth["p0_per_m2"])
                yield Outcome("α, series 1", name, year.alpha_per_day(1), truth["alpha_per_day"])
                yield Outcome("β", name, year.beta, truth["beta"])


def historical_outcomes_of_series_2(seed: int) -> Iterator[Outcome]:
    """Yield both series of P₀ for six simulated years whose mortality is as series 2 assumes."""
    with patch.object(historical_simulation, "CONSTANT_DAYS_AFTER_HATCHING", FIRST_CLASS_MEAN_DAYS):
        cruises, settings = simulated_example("historical", seed)
    result = calculate("historical", cruises, settings)
    assert isinstance(result, HistoricalResult)
    for year, cruise in zip(result.years, cruises, strict=True):
        for number in SERIES_NUMBERS:
            yield Outcome(f"P₀, series {number}", DEFAULT, year.p0_per_m2(number), cruise.truth["p0_per_m2"])


def seasonal_outcomes(seed: int) -> Iterator[Outcome]:
    """Yield one season's eggs by each measure of spawning, and without the correction for mortality."""
    cruises, changes = simulated_example("season", seed)
    true_eggs = cruises[0].truth["season_eggs"]
    log = WarningLog()
    settings = SeasonalSettings().with_changes(changes)
    analysed = [analyse_cruise(cruise, settings, land_within, log) for cruise in cruises]
    season = stock_of(analysed, settings, log).whole
    eggs = component_eggs(season, settings).estimate("stations")
    yield Outcome("Season's eggs", "The true Z is stated", skewed_quantity(eggs), true_eggs)
    for entry in totals_by_measure(season):
        if entry.weights == "polygon" and entry.measure != settings.measure:
            yield Outcome("Season's eggs", f"The same, `measure={entry.measure}`", entry.season_eggs, true_eggs)

    settings = replace(settings, z_per_day=None, z_se_per_day=None)
    season = replace(season, cruises=[cruise.with_mortality(0, settings) for cruise in season.cruises])
    eggs = component_eggs(season, settings).estimate("stations")
    yield Outcome("Season's eggs", "No Z is stated", skewed_quantity(eggs), true_eggs)


# Each table's outcomes for one seed, and its usual number of seeds.
TABLES: dict[str, tuple[Callable[[int], Iterator[Outcome]], int]] = {
    "cufes": (cufes_outcomes, 200),
    "cufes-seas": (cufes_outcomes_in_other_seas, 80),
    "historical": (historical_outcomes, 60),
    "historical-2": (historical_outcomes_of_series_2, 40),
    "season": (seasonal_outcomes, 100),
}


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES))
    parser.add_argument("--surveys", type=int)
    arguments = parser.parse_args()
    for name in arguments.tables:
        outcomes_of, usual_count = TABLES[name]
        seeds = range(FIRST_SEED, FIRST_SEED + (arguments.surveys or usual_count))
        print(f"\n{name}, {len(seeds)} seeds\n")
        print_table(chain.from_iterable(map(outcomes_of, seeds)))


if __name__ == "__main__":
    main()
