"""The continuous underway fish egg sampler (CUFES): what the screen at sea and the estimator share."""

from datetime import datetime

from epmsite.text import gettext_lazy
from surveys.domain.table_types import Column

# The rate of eggs at which the ship starts to make net tows.
THRESHOLD = Column("cufes_threshold_per_min", gettext_lazy("CUFES threshold"), unit="eggs/min", low=0.001, high=1e5)
# Lo, Hunter and Charter (2001), for sardine.
USUAL_THRESHOLD_PER_MIN = 2.0
# Faster than any research ship steams.
FASTEST_KM_PER_MIN = 1.0
# A longer sample is more likely a mistake in one of its times.
LONG_SAMPLE_MIN = 180


def sample_minutes(duration_min: float | None, time: datetime | None, stop_time: datetime | None) -> float | None:
    """Return how long a sample was pumped, or None if that is unknown.

    A stated duration overrules the clock, because the pump may have been stopped on station.
    """
    if duration_min:
        return duration_min
    if time and stop_time:
        return (stop_time - time).total_seconds() / 60
    return None
