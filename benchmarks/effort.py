"""The planner's predicted CV of biomass, against the spread of repeated simulated surveys.

python -m benchmarks.effort
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from estimation.api import simulate
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import Analysis, analyse
from estimation.methods.daily.presets import settings_from
from estimation.planning.effort import cv_of_biomass, simulate_precision
from surveys.domain.shoreline import land_within

EARLIER, PLANNED = (900, 70), (500, 30)
EARLIER_CRUISES, SURVEYS = 40, 1000


def analysed(seed: int, tows: int, trawls: int) -> Analysis:
    settings = settings_from("recommended", {"regions": "pooled"})
    return analyse(simulate(seed, tows=tows, trawls=trawls), settings, land_within, WarningLog())


def biomass_t(seed: int) -> float:
    total = analysed(seed, *PLANNED).total
    assert total
    return total.tonnes


def predicted_cv(seed: int) -> float:
    tows, trawls = (np.array([size, size + 1.0]) for size in PLANNED)
    eggs, adults = simulate_precision(analysed(SURVEYS + seed, *EARLIER), tows, trawls, 1000, seed, lambda *_: None)
    return float(cv_of_biomass(eggs, adults, tows, trawls)[0])


def main() -> None:
    with ProcessPoolExecutor() as pool:
        found = np.array(list(pool.map(biomass_t, range(SURVEYS), chunksize=20)))
        predicted = np.array(list(pool.map(predicted_cv, range(EARLIER_CRUISES))))
    spread = found.std(ddof=1) / found.mean()
    print(f"Spread of {SURVEYS:,} surveys: {spread:.1%}")
    print(
        f"Predicted from {EARLIER_CRUISES} cruises: mean {predicted.mean():.1%}, "
        f"{predicted.min():.1%} to {predicted.max():.1%}"
    )
    print(f"Within 15% of the spread: {(abs(predicted / spread - 1) <= 0.15).sum()}")


if __name__ == "__main__":
    main()
