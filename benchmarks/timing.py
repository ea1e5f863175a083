"""Summaries of times, which the benchmarks share."""

import time
from collections.abc import Callable, Sequence
from statistics import median, quantiles


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """Do some work several times, and return the median time that it took."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return median(seconds)


def percentile_95(times: Sequence[float]) -> float:
    """Return the time that 95% of these times are below."""
    return quantiles(times, n=20)[-1]
