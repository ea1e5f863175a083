"""What a sample of the continuous underway fish egg sampler says. The screen at sea and the estimator both ask."""

from datetime import datetime

from surveys.domain.columns import Column

THRESHOLD = Column("cufes_threshold_per_min", "CUFES threshold", unit="eggs/min", low=0.001, high=1e5)
# Lo, Hunter and Charter (2001), for sardine.
USUAL_THRESHOLD_PER_MIN = 2.0
# Faster than any research ship steams.
FASTEST_KM_PER_MIN = 1.0
# A longer sample is more likely a slip in a time.
LONG_SAMPLE_MIN = 180


def sample_minutes(duration_min: float | None, time: datetime | None, stop_time: datetime | None) -> float | None:
    """A stated duration overrules the clock, because the pump may have been stopped on station."""
    return duration_min or ((stop_time - time).total_seconds() / 60 if time and stop_time else None)
