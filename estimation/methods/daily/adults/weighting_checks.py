"""The warnings about the catches or given weights that the trawls are weighted by."""

from collections.abc import Iterable

import pandas as pd

from epmsite.text import message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.trawl_values import WEIGHTING_COLUMNS
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.sampling import UnitMean

# A weighting is too uneven if it leaves fewer effective trawls than this number, and than this share of the trawls.
MIN_EFFECTIVE_TRAWLS = 5
MIN_EFFECTIVE_SHARE = 1 / 3
MAX_BLANK_SHARE = 0.1
# Some trawls are made where the echo sounder shows nothing, but not most of them.
MAX_ZERO_SHARE = 0.5

UNEVEN = message_type(
    "uneven_trawl_weights",
    "Trawl {trawl} has {share:.0%} of the weight in the adult means, so the {count:,} trawls are worth only "
    "{effective:.1f} of equal weight. The stated errors are then too small. Check the values and the units of "
    "{columns}, and compare with another trawl weighting.",
)
MANY_BLANK = message_type(
    "trawl_weights_blank",
    "The trawl weighting needs {column}, which is blank in {share:.0%} of the trawls. The others may not represent "
    "the stock. Fill it in, or choose another trawl weighting.",
)
MOSTLY_ZERO = message_type(
    "trawl_weights_zero",
    "The trawl weighting uses {column}, which is 0 in {share:.0%} of the trawls, so their fish do not count in the "
    "adult means. Check that 0 does not stand for an unknown value, and compare with another trawl weighting.",
)
WEIGHTS_NOT_USED = message_type(
    "given_weights_not_used",
    "Some trawls have a statistical weight (haul_weight), but the trawl weighting does not use it. "
    "To use it, choose a weighting by the given weight (trawl_weighting).",
)


def warn_of_poor_weights(
    trawls: pd.DataFrame, means: Iterable[UnitMean], region: str, settings: Settings, warning_log: WarningLog
) -> None:
    """Warn if many of a region's trawls lack their weight, or if a few of them have nearly all of it."""
    columns = WEIGHTING_COLUMNS.get(settings.trawl_weighting, [])
    for column in columns:
        blank_share = float(trawls[column].isna().mean())
        if blank_share > MAX_BLANK_SHARE:
            warning_log.warn(MANY_BLANK(column=column, share=blank_share), region)
        zero_share = float((trawls[column] == 0).mean())
        if zero_share > MAX_ZERO_SHARE:
            warning_log.warn(MOSTLY_ZERO(column=column, share=zero_share), region)

    # A heavy trawl pulls the mean to its own value, so its residual vanishes, and the variance with it.
    mean = min(means, key=_effective_trawls, default=None)
    if not columns or mean is None:
        return
    effective = _effective_trawls(mean)
    if effective < min(MIN_EFFECTIVE_TRAWLS, MIN_EFFECTIVE_SHARE * mean.units):
        message = UNEVEN(
            trawl=trawls.trawl.iloc[mean.shares.argmax()],
            share=float(mean.shares.max()),
            count=mean.units,
            effective=effective,
            columns=columns,
        )
        warning_log.warn(message, region)


def warn_if_weights_unused(trawls: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> None:
    """Warn if the trawls were given weights that the settings ignore."""
    if trawls.haul_weight.notna().any() and "haul_weight" not in WEIGHTING_COLUMNS.get(settings.trawl_weighting, []):
        warning_log.warn(WEIGHTS_NOT_USED())


def _effective_trawls(mean: UnitMean) -> float:
    """Return the number of trawls of equal weight that would give as precise a mean."""
    return float(1 / (mean.shares @ mean.shares))
