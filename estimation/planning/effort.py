"""The CV of biomass with more or fewer tows and trawls, by drawing surveys of those sizes from an earlier one."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.common.survey import OnProgress
from estimation.methods.common.warnings import WHOLE_SURVEY, EstimateError
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.bootstrap import CELLS, adult_replicates, egg_replicates
from estimation.methods.daily.parameters import ADULT_PARAMETERS, P0
from estimation.methods.statistics.estimates import FloatArray

MIN_TOWS, MIN_TRAWLS = 20, 5
# Where more of the surveys than this give no estimate, the CV of the rest flatters the plan.
MAX_FAILED = 0.05


@dataclass(frozen=True)
class Precision:
    """Of egg production, or of the adults' grams per egg, at rising numbers of tows or trawls."""

    sizes: FloatArray
    cv: FloatArray

    def at(self, sizes: FloatArray) -> FloatArray:
        """NaN beyond the sizes that were simulated."""
        return np.exp(np.interp(np.log(sizes), np.log(self.sizes), np.log(self.cv), left=np.nan, right=np.nan))


def cv_of_biomass(eggs: Precision, adults: Precision, tows: FloatArray, trawls: FloatArray) -> FloatArray:
    """The two are independent, and biomass is their product."""
    return np.sqrt((1 + eggs.at(tows) ** 2) * (1 + adults.at(trawls) ** 2) - 1)


def simulate_precision(
    analysis: Analysis, tows: FloatArray, trawls: FloatArray, replicates: int, seed: int, on_progress: OnProgress
) -> tuple[Precision, Precision]:
    """`analysis` has one region. Tows are spread over the strata, and fish over the trawls, as they were."""
    cruise, random, found = analysis.cruise, np.random.default_rng(seed), []
    most = max(min(CELLS // max(len(cruise.fish), len(cruise.tows)), 500), 1)
    passes = [min(most, replicates - done) for done in range(0, replicates, most)]

    def drawn(kind: str, size: float, count: int) -> FloatArray:
        if kind == "tows":
            return egg_replicates(analysis, count, random, size / len(cruise.tows))[WHOLE_SURVEY, P0]
        values = adult_replicates(analysis, count, random, size / len(cruise.trawls))
        w, f, s, r = (values[WHOLE_SURVEY, key] for key in ADULT_PARAMETERS)
        return w / np.where(r * f * s > 0, r * f * s, np.nan)

    for half, (kind, sizes) in enumerate((("tows", tows), ("trawls", trawls))):
        cvs = []
        for number, size in enumerate(sizes):
            draws = []
            for done, count in enumerate(passes):
                on_progress((half + (number + done / len(passes)) / len(sizes)) / 2, f"Surveys of {size:,.0f} {kind}")
                draws.append(drawn(kind, size, count))
            good = (every := np.concatenate(draws))[np.isfinite(every)]
            cvs.append(
                max(good.std(ddof=1) / good.mean(), 1e-9) if len(good) >= (1 - MAX_FAILED) * replicates else np.nan
            )
        if (usable := np.isfinite(cvs)).sum() < 2:
            raise EstimateError(
                f"Too many of the simulated surveys give no estimate. It needs an earlier cruise with more {kind}."
            )
        # Chance can make a larger survey look the worse, which it cannot be.
        found.append(Precision(sizes[usable], np.minimum.accumulate(np.array(cvs)[usable])))
    return found[0], found[1]


def splits(budget: float, tow_cost: float, trawl_cost: float) -> tuple[FloatArray, FloatArray]:
    """Whole numbers of tows and trawls that use up the budget."""
    most = (budget - MIN_TOWS * tow_cost) // trawl_cost
    if most < MIN_TRAWLS:
        least = MIN_TOWS * tow_cost + MIN_TRAWLS * trawl_cost
        raise EstimateError(
            f"The budget should pay for at least {MIN_TOWS} tows and {MIN_TRAWLS} trawls, which cost {least:,.10g}."
        )
    trawls = np.unique(np.geomspace(MIN_TRAWLS, most, 2000).round())
    return (budget - trawls * trawl_cost) // tow_cost, trawls
