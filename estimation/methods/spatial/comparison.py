"""A kriged total beside its design-based one, and the warnings about the two."""

import math
from typing import Any, NamedTuple

from epmsite.text import Text, message_type, plural_message_type
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WarningLog
from estimation.methods.spatial.result import AreaTotals
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity

# The two totals come from the same tows, so they should agree far better than their intervals suggest.
MAX_DIFFERENCE = 0.15
# Areas that differ by more than this share are named as a cause.
MAX_AREA_DIFFERENCE = 0.05
# With fewer tows that have eggs, their scatter says little about the patches that they missed.
MIN_TOWS_WITH_EGGS = 30
# An area's own tows give it a CV of about 1 at most. A far greater one is the error of rich water nearby, which
# does not scale with the total, so that an interval on the log scale would span many powers of ten.
MAX_CV_ON_LOG_SCALE = 2.0

TOTALS_DIFFER = message_type(
    "kriged_differs",
    "{area}: the kriged total differs from the design-based one by {difference:+.0%}. {cause}",
)
AREAS_DIFFER = message_type(
    "kriged_differs.areas",
    "The map covers {kriged_km2:,.0f} km² of sea, but the station areas add up to {design_km2:,.0f} km². "
    "For each km², the difference is {difference:+.0%}.",
)
SMOOTHING = message_type(
    "kriged_differs.smoothing",
    "Kriging spreads a rich tow over its neighbours, and gives less weight to a tow that stands for a large area.",
)
FEW_TOWS = plural_message_type(
    "few_tows_in_area",
    "{area}: only {count:,} tow has eggs, so the intervals may hold the truth less often than 95%.",
    "{area}: only {count:,} tows have eggs, so the intervals may hold the truth less often than 95%.",
)
NO_EGGS = message_type(
    "few_tows_in_area.no_eggs",
    "{area}: no tow has eggs. The design-based total is zero, and its error is not known. The kriged total is only "
    "what spreads in from the tows around it.",
)
NO_EGGS_INSIDE = message_type(
    "few_tows_in_area.none_inside",
    "{area}: no tow inside it has eggs, so the intervals may hold the truth less often than 95%.",
)
NO_TOWS_INSIDE = message_type(
    "few_tows_in_area.no_tows",
    "{area}: no usable tow lies inside it, so the intervals may hold the truth less often than 95%.",
)


class AreaEstimate(NamedTuple):
    """One estimator's eggs per day, and the area that it sums over."""

    eggs_per_day: Estimate | None
    area_km2: float


def with_interval(estimate: Estimate, *, skewed: bool) -> Quantity:
    """Return an estimate in the form that results hold."""
    return quantity(estimate, confidence_interval(estimate, skewed=skewed))


def _kriged_quantity(kriged: Estimate, *, skewed: bool, has_eggs: bool) -> Quantity:
    """Return a kriged total with its interval. That starts at zero if no tow that stands for the area has eggs."""
    is_on_log_scale = has_eggs and kriged.se <= MAX_CV_ON_LOG_SCALE * kriged.value
    if is_on_log_scale:
        return with_interval(kriged, skewed=skewed)
    symmetric = confidence_interval(kriged, skewed=skewed, floor=-math.inf)
    return quantity(kriged, (0.0, symmetric.high))


def compared(design: AreaEstimate, kriged: AreaEstimate, tow_rates: FloatArray, *, skewed: bool) -> dict[str, Any]:
    """Return the fields of an `AreaTotals`. `tow_rates` are those of the tows in the area."""
    assert kriged.eggs_per_day
    difference = None
    if design.eggs_per_day and design.eggs_per_day.value:
        difference = kriged.eggs_per_day.value / design.eggs_per_day.value - 1
    has_eggs = design.eggs_per_day is None or design.eggs_per_day.value > 0
    return {
        "design_based": with_interval(design.eggs_per_day, skewed=skewed) if design.eggs_per_day else None,
        "design_area_km2": design.area_km2,
        "kriged": _kriged_quantity(kriged.eggs_per_day, skewed=skewed, has_eggs=has_eggs),
        "kriged_area_km2": kriged.area_km2,
        "difference": difference,
        "differs_much": difference is not None and abs(difference) > MAX_DIFFERENCE,
        "tows": len(tow_rates),
        "tows_with_eggs": int((tow_rates > 0).sum()),
    }


def has_few_tows(totals: AreaTotals) -> bool:
    """Whether so few tows have eggs that the intervals may hold the truth less often than they say."""
    return totals.tows_with_eggs < MIN_TOWS_WITH_EGGS


def has_no_eggs(totals: AreaTotals) -> bool:
    """Whether every tow that stands for the area is empty."""
    return totals.design_based is not None and totals.design_based.estimate == 0


def warn_about_totals(name: Text, totals: AreaTotals, warning_log: WarningLog) -> None:
    """Warn if the two totals of an area differ much, or if its intervals rest on few tows."""
    if totals.differs_much and totals.difference is not None:
        area_ratio = totals.kriged_area_km2 / totals.design_area_km2
        cause = SMOOTHING()
        if area_ratio and abs(area_ratio - 1) > MAX_AREA_DIFFERENCE:
            per_km2 = (1 + totals.difference) / area_ratio - 1
            cause = AREAS_DIFFER(
                kriged_km2=totals.kriged_area_km2, design_km2=totals.design_area_km2, difference=per_km2
            )
        warning_log.warn(TOTALS_DIFFER(area=name, difference=totals.difference, cause=cause))
    if has_no_eggs(totals):
        warning_log.warn(NO_EGGS(area=name))
    elif totals.tows == 0:
        # To say that no tow has eggs would suggest that the area was sampled and found empty.
        warning_log.warn(NO_TOWS_INSIDE(area=name))
    elif totals.tows_with_eggs == 0:
        warning_log.warn(NO_EGGS_INSIDE(area=name))
    elif has_few_tows(totals):
        warning_log.warn(FEW_TOWS(area=name, count=totals.tows_with_eggs))
