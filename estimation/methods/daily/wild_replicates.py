"""The bootstrap errors of F and D, if the batch fecundity regression is a curve.

A rare replicate draws few of the females whose batches were counted. Its curve can then be so steep that the heaviest
or the lightest fish get billions of eggs. The replicates' standard deviation rests on those few, and never settles as
more are drawn. Their percentiles do settle. Biomass divides by F, so such a replicate can only bring it near zero.
"""

import math

import numpy as np

from epmsite.text import message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fecundity import LOG_LINK_FORMS
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.bootstrap import Replicates
from estimation.methods.daily.parameters import D, F, Parameter
from estimation.methods.statistics.estimates import Z_95, FloatArray

INTERVAL_PERCENTILES = [2.5, 97.5]
# The standard deviation is wild if it is this many times the error that the percentiles give.
MAX_ERROR_RATIO = 2
# Saved runs with these curves took the standard deviation, and must keep their numbers.
_ADDITIVE_CURVES = ("power", "exponential")

WILD_REPLICATES = message_type(
    "wild_replicates",
    "The bootstrap gives batch fecundity a CV of {cv:,.0%}, but its central 95% of replicates give {central_cv:.0%}. "
    "A few replicates drew few counted females, and their curves are far too steep. Another seed will give another "
    "CV. A regression with a log link has a steady one.",
)


def parameters_by_percentiles(analysis: Analysis) -> set[Parameter]:
    """Return the parameters whose bootstrap errors come from `central_se`, and not from the standard deviation."""
    return {F, D} if _form(analysis) in LOG_LINK_FORMS else set()


def central_se(value: float, draws: FloatArray) -> float:
    """Return the standard error that gives an estimate an interval as wide as the central 95% of its replicates.

    The width is taken on the log scale, as a skewed interval's is, unless the replicates reach zero.
    """
    low, high = np.percentile(draws, INTERVAL_PERCENTILES).tolist()
    width = value * math.log(high / low) if low > 0 else high - low
    return width / (2 * Z_95)


def warn_of_wild_replicates(analysis: Analysis, replicates: Replicates, warning_log: WarningLog) -> None:
    """Warn of each region in which the error of F is a standard deviation that rests on a few replicates."""
    if _form(analysis) not in _ADDITIVE_CURVES:
        return
    for region, parameters in analysis.parameters.items():
        draws = replicates.get((region, F), np.empty(0))
        draws = draws[np.isfinite(draws)]
        if len(draws) < 2:
            continue
        batch = parameters.means[F].value
        cv = float(draws.std(ddof=1)) / batch
        central_cv = central_se(batch, draws) / batch
        if cv > MAX_ERROR_RATIO * central_cv:
            warning_log.warn(WILD_REPLICATES(cv=cv, central_cv=central_cv), region)


def _form(analysis: Analysis) -> str | None:
    return analysis.adults.fecundity.form if analysis.adults and analysis.adults.fecundity else None
