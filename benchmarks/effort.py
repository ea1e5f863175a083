"""The planner's predicted CV of biomass, against the spread of repeated simulated surveys.

python -m benchmarks.effort
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from estimation.api import simulate
from estimation.methods.common.method import ignore_progress
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import Analysis, analyse
from estimation.methods.daily.method import METHOD
from estimation.planning.effort import simulate_precision
from surveys.domain.shoreline import land_within

EARLIER_TOWS = 900
EARLIER_TRAWLS = 70
PLANNED_TOWS = 500
PLANNED_TRAWLS = 30
EARLIER_CRUISES = 40
SURVEYS = 1000
REPLICATES = 1000


def analysed(seed: int, tows: int, trawls: int) -> Analysis:
    """Simulate a survey, and analyse it as the planner does."""
    settings = METHOD.settings_from({"regions": "pooled"})
    return analyse(simulate(seed, tows=tows, trawls=trawls), settings, land_within, WarningLog())


def biomass_t(seed: int) -> float:
    """Return the estimate from one survey of the planned size."""
    total = analysed(seed, PLANNED_TOWS, PLANNED_TRAWLS).total
    assert total
    return total.tonnes


def predicted_cv(seed: int) -> float:
    """Return the CV that one earlier cruise predicts for a survey of the planned size."""
    earlier = analysed(SURVEYS + seed, EARLIER_TOWS, EARLIER_TRAWLS)
    # A curve of precision needs two sizes.
    tows = np.array([PLANNED_TOWS, PLANNED_TOWS + 1.0])
    trawls = np.array([PLANNED_TRAWLS, PLANNED_TRAWLS + 1.0])
    precision = simulate_precision(earlier, tows, trawls, REPLICATES, seed, ignore_progress)
    return float(precision.cv_of_biomass(tows, trawls)[0])


def main() -> None:
    """Print the true spread, and how close the predictions come to it."""
    with ProcessPoolExecutor() as pool:
        estimates_t = np.array(list(pool.map(biomass_t, range(SURVEYS), chunksize=20)))
        predicted = np.array(list(pool.map(predicted_cv, range(EARLIER_CRUISES))))
    spread = estimates_t.std(ddof=1) / estimates_t.mean()
    print(f"Spread of {SURVEYS:,} surveys: {spread:.1%}")
    print(
        f"Predicted from {EARLIER_CRUISES} cruises: mean {predicted.mean():.1%}, "
        f"{predicted.min():.1%} to {predicted.max():.1%}"
    )
    print(f"Within 15% of the spread: {(abs(predicted / spread - 1) <= 0.15).sum()}")


if __name__ == "__main__":
    main()
