"""Measure what a joint fit gains over single surveys, on simulated series. Prints a Markdown table.

Each survey is fitted alone once. It is then fitted jointly with others that are drawn at random from the same world,
so a table needs no more surveys than it has estimates.

python -m benchmarks.series [--surveys N] [--only TEXT] [--first-seed N]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.accuracy import ESTIMATORS, FIRST_SEED
from estimation.api import EstimateError, simulate
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import Analysis, analyse, reanalyse
from estimation.methods.daily.series.borrowing import own_values
from estimation.methods.daily.series.lending import CanBorrow, Lender, settings_that_draw_on
from estimation.methods.daily.series.priors import z_prediction
from estimation.methods.statistics.estimates import confidence_interval
from surveys.domain.shoreline import land_within

RECOMMENDED = ESTIMATORS["recommended"]
SMALL = {"tows": 120, "trawls": 12}


class Series(NamedTuple):
    """A simulated stock, and the joint fits to try on it."""

    # Further arguments of `simulate`.
    survey: dict[str, Any]
    # The numbers of years to try.
    lengths: tuple[int, ...] = (10,)
    mean_z_per_day: float = 0.3
    z_cv: float = 0.25
    spawning_cv: float = 0
    # If ln Z rises with temperature, each fit is also tried with `z_by_temperature`.
    log_z_per_c: float = 0
    # The share of the years whose Z is 0.5 per day higher. Only they are then scored.
    far_share: float = 0


WORLDS = {
    "Ordinary": Series({}, lengths=(10, 2)),
    "120 tows and 12 trawls": Series(SMALL, lengths=(10, 2)),
    "120 tows and 6 trawls; Z of 0.6 varies by 40%, and S by 25%": Series(
        SMALL | {"trawls": 6}, mean_z_per_day=0.6, z_cv=0.4, spawning_cv=0.25
    ),
    "Ordinary; Z rises by 25% with each °C": Series({}, z_cv=0.1, log_z_per_c=0.22),
    "Ordinary; one year's Z is 0.5 higher": Series({}, far_share=0.75),
}


def surveys_of(series: Series, seeds: range) -> Iterator[tuple[Analysis, bool]]:
    """Yield each survey that has a biomass alone, and whether its year is a far one."""
    stations = None
    for seed in seeds:
        random = np.random.default_rng([seed, 1])
        warmer_by_c = float(np.clip(random.normal(0, 2), -3, 4)) if series.log_z_per_c else 0
        z_per_day = series.mean_z_per_day * _factor(series.z_cv, random) * np.exp(series.log_z_per_c * warmer_by_c)
        is_far = random.random() < series.far_share
        cruise = simulate(
            seed,
            field=True,
            aged_share=0,
            temperature_c=15 + warmer_by_c,
            z_per_day=z_per_day + 0.5 if is_far else z_per_day,
            spawning_fraction=0.13 * _factor(series.spawning_cv, random),
            **series.survey,
        )
        try:
            analysis = analyse(cruise, RECOMMENDED, land_within, WarningLog(), stations)
        except EstimateError:
            continue
        stations = analysis.stations
        if analysis.total:
            yield analysis, is_far


def _factor(cv: float, random: np.random.Generator) -> float:
    """Return a lognormal factor whose mean is 1."""
    log_variance = np.log1p(cv**2)
    return float(np.exp(random.normal(-log_variance / 2, np.sqrt(log_variance))))


def outcome_of(analysis: Analysis) -> tuple[float, float, float, bool]:
    """Return the biomass and the limits of its interval over the truth, and whether Z is said to be far."""
    assert analysis.total
    biomass_t = analysis.total.estimate
    low_t, high_t = confidence_interval(biomass_t, skewed=True)
    true_t = analysis.cruise.truth["biomass_t"]
    own_z = analysis.production.curves[0].curve.fitted_z
    is_far = False
    if own_z and analysis.settings.z_source == "series":
        is_far = z_prediction(analysis.settings, own_values(analysis)[0].temperature_c).combined_with(own_z).is_far
    return biomass_t.value / true_t, low_t / true_t, high_t / true_t, is_far


def fits_of(series: Series, seeds: range) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the name of each fit, with a row for each survey's outcome. The survey alone comes first."""
    surveys = list(surveys_of(series, seeds))
    lenders = {analysis.cruise.code: Lender(own_values(analysis)) for analysis, is_far in surveys if not is_far}
    scored = [analysis for analysis, is_far in surveys if is_far or not series.far_share]
    yield "Alone", np.array([outcome_of(analysis) for analysis in scored])
    for length in series.lengths:
        for by_temperature in (False, True) if series.log_z_per_c else (False,):
            random = np.random.default_rng(seeds.start)
            outcomes = []
            for analysis in scored:
                codes = random.choice([code for code in lenders if code != analysis.cruise.code], length - 1, False)
                changes = settings_that_draw_on({code: lenders[code] for code in codes}, CanBorrow(z=True, s=True))
                settings = replace(RECOMMENDED.with_changes(changes), z_by_temperature=by_temperature)
                outcomes.append(outcome_of(reanalyse(analysis, settings, land_within, WarningLog())))
            yield f"{length} years, by temperature" if by_temperature else f"{length} years", np.array(outcomes)


def main() -> None:
    """Print a row for each world and fit."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=400)
    parser.add_argument("--only", default="", metavar="TEXT", help="take only the worlds whose names end with this")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.surveys)

    print("| Surveys | Fit | Mean bias | RMSE | Share of alone | Interval holds | Median width | Z called far |")
    print("|---" * 8 + "|")
    for name, series in WORLDS.items():
        if not name.endswith(arguments.only):
            continue
        rmse_alone = 0.0
        for fit, outcomes in fits_of(series, seeds):
            ratio, low, high, is_far = outcomes.T
            rmse = np.sqrt(np.mean((ratio - 1) ** 2))
            rmse_alone = rmse_alone or rmse
            cells = [
                f"{ratio.mean() - 1:+.1%}".replace("-", "−"),
                f"{rmse:.1%}",
                f"{rmse / rmse_alone:.2f}",
                f"{np.mean((low <= 1) & (high >= 1)):.1%}",
                f"{np.median(high - low):.0%}",
                "" if fit == "Alone" else f"{is_far.mean():.0%}",
            ]
            print(f"| {name} | {fit} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
