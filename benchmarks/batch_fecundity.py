"""Compare the batch fecundity regressions on simulated anchovy, whose batch is linear in weight.

    python -m benchmarks.batch_fecundity [SURVEYS]

For each regression, it prints the bias and the root mean square error of F, and how often its 95% interval holds the
truth. Only the adults are drawn anew for each survey.
"""

import sys
from dataclasses import replace

import numpy as np

from estimation.api import simulate
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import adult_parameters
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.parameters import F
from estimation.methods.daily.settings import PRESETS
from estimation.methods.daily.simulation.adults import simulated_adults
from estimation.methods.daily.simulation.world import World, true_values
from estimation.methods.statistics.estimates import Estimate, confidence_interval
from surveys.domain.columns import FISH, TRAWLS
from surveys.domain.cruise import CruiseTables, frame_of

FORMS = ("linear", "automatic", "gamma_power", "gamma", "negative_binomial")
TRAWL_COUNTS = (70, 20)
DEFAULT_SURVEYS = 150


def batch_fecundity(cruise: CruiseTables, form: str) -> Estimate | None:
    """Return F under the recommended preset, with another regression."""
    settings = PRESETS["recommended"].with_changes({"fecundity_line": form})
    adults = prepare_adults(cruise, settings, WarningLog())
    return adult_parameters(adults, cruise.trawls, WHOLE_SURVEY, settings, WarningLog()).estimate(F)


def table_row(estimates: list[Estimate], truth: float) -> str:
    """Return the number of estimates, their bias, their root mean square error and their coverage."""
    errors = np.array([estimate.value / truth - 1 for estimate in estimates])
    intervals = [confidence_interval(estimate, skewed=True) for estimate in estimates]
    coverage = np.mean([low <= truth <= high for low, high in intervals])
    return f"{len(errors)} | {errors.mean():+.2%} | {np.sqrt(np.mean(errors**2)):.2%} | {coverage:.1%}"


def main(survey_count: int) -> None:
    """Print a Markdown table, with a row for each number of trawls and each regression."""
    template = simulate(tows=50, trawls=2)
    print("| Trawls | Regression | Surveys with an F | Bias | RMSE | Coverage |\n|---|---|---|---|---|---|")
    for trawl_count in TRAWL_COUNTS:
        world = World(trawls=trawl_count)
        estimates: dict[str, list[Estimate]] = {form: [] for form in FORMS}
        for seed in range(survey_count):
            trawls, fish = simulated_adults(world, np.random.default_rng(seed))
            cruise = replace(template, trawls=frame_of(TRAWLS, trawls), fish=frame_of(FISH, fish))
            for form in FORMS:
                if estimate := batch_fecundity(cruise, form):
                    estimates[form].append(estimate)
        for form in FORMS:
            print(f"| {trawl_count} | {form} | {table_row(estimates[form], true_values(world)[F.value])} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_SURVEYS)
