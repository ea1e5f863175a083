"""What eggs caught at sea say of the spawning hour and of the stages' durations (Smith and Hewitt 1985)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import log_ndtr

from estimation.methods.common.warnings import EstimateError
from estimation.methods.daily.eggs.mortality import EggsAtAge, fit_least_squares
from estimation.methods.statistics.estimates import Estimate, FloatArray, IntArray
from estimation.methods.statistics.regression import FitError

CLASS_H, CLASSES = 2, 12
PER_HOUR = 2 * np.pi / 24


@dataclass(frozen=True)
class DailyPeak:
    hour: Estimate
    sd_h: float
    # From 0, for eggs at all hours alike, to 1.
    concentration: float
    # For each class of 2 h from midnight.
    means: FloatArray


def daily_peak(clock_h: FloatArray, density: FloatArray) -> DailyPeak:
    """The circular mean. Each class of hours counts alike, however often it was towed."""
    group = (clock_h % 24 // CLASS_H).astype(int)
    tows = np.bincount(group, minlength=CLASSES)
    if not tows.all():
        hours = ", ".join(f"{CLASS_H * n:02}:00" for n in np.flatnonzero(tows == 0))
        raise EstimateError(
            f"The spawning hour needs samples from all round the clock. There is none in the 2 h from {hours}."
        )
    if (caught := np.count_nonzero(density)) < 3:
        raise EstimateError(f"The spawning hour needs the youngest stage in at least 3 samples, and it is in {caught}.")
    parts = density / tows[group] * np.exp(1j * PER_HOUR * clock_h)
    mean, concentration = parts.sum(), float(abs(parts.sum()) / np.abs(parts).sum())
    sideways = (parts / (mean or 1)).imag / PER_HOUR
    hour = Estimate(float(np.angle(mean) / PER_HOUR % 24), float(sideways @ sideways))
    sd_h = float(np.sqrt(max(-2 * np.log(max(concentration, 1e-9)), 0)) / PER_HOUR)
    return DailyPeak(hour, sd_h, concentration, np.bincount(group, density) / tows)


def stage_durations_h(abundance: FloatArray, incubation_h: float, z_per_day: float | None) -> tuple[FloatArray, float]:
    """And the Z used. With none stated, it is fitted as if the stages were equally long (their Table 8)."""
    if len(abundance) < 3 or not abundance.all():
        raise EstimateError("The durations need eggs of every stage, and at least 3 stages. Add more tows or cruises.")
    if z_per_day is not None:
        passed = np.cumsum(abundance) / abundance.sum()
        exponent = z_per_day * incubation_h / 24
        ends = -np.log1p(passed * np.expm1(-exponent)) / exponent if exponent else passed
        return np.diff(incubation_h * np.minimum(ends, 1), prepend=0), z_per_day
    even_h, ones = incubation_h / len(abundance), np.ones(len(abundance))
    age_days = (np.arange(len(abundance)) + 0.5) * even_h / 24
    try:
        curve = fit_least_squares(EggsAtAge(age_days, abundance, ones, np.zeros(len(ones), np.intp)))
    except FitError as error:
        raise EstimateError(f"Mortality cannot be fitted: {error}. State it in the settings.") from None
    return even_h * abundance / curve.at(age_days)[0], curve.z_per_day


@dataclass(frozen=True)
class Manly:
    # For each stage.
    entering: list[Estimate]
    mean_day: list[Estimate]
    sd_days: FloatArray
    duration_days: list[Estimate]
    z_per_day: Estimate


def in_stage_or_later(
    day: FloatArray, entering: FloatArray, mean_day: FloatArray, sd_days: FloatArray, z: float
) -> FloatArray:
    """Manly's integral for normal times of entry. The manual's closed form leaves out the deaths' shift of the mean."""
    since = day - mean_day
    exponent = -z * since + (z * sd_days) ** 2 / 2 + log_ndtr(since / sd_days - z * sd_days)
    return entering * np.exp(np.minimum(exponent, 50))


def fit_manly(days: FloatArray, counts: FloatArray) -> Manly:
    """Counts by day (rows) and stage. Least squares on the square roots of each stage's own counts, with one Z."""
    stages, later = counts.shape[1], np.cumsum(counts[:, ::-1], axis=1)[:, ::-1]
    if len(days) < 5 or (np.count_nonzero(counts, axis=0) < 3).any():
        raise EstimateError(
            "Manly's model needs samples on at least 5 days, with each stage found on at least 3 of them."
        )
    span, peak = float(np.ptp(days)), later.max(axis=0)

    def root(eggs: FloatArray) -> FloatArray:
        """Smooth at zero, where the fit would otherwise crawl."""
        return eggs / np.sqrt(np.abs(eggs) + 1e-3 * peak[0])

    def misfit(values: FloatArray) -> FloatArray:
        entering, mean_day, sd_days = values[:-1].reshape(3, stages)
        expected = in_stage_or_later(
            days[:, None], entering * peak, days.min() + span * mean_day, span * sd_days, values[-1] / span
        )
        return (root(-np.diff(expected, append=0)) - root(counts)).ravel()

    centre = ((days - days.min()) @ counts / counts.sum(axis=0) / span).clip(0.01, 1)
    low, high = (np.array([*np.repeat(ends, stages), z]) for *ends, z in ((0, -1, 0.005, 0), (1e4, 2, 2, 300)))
    starts = (np.array([*[1 + z / 3] * stages, *centre * 0.9, *[0.12] * stages, z]) for z in (1.0, 5.0, 20.0))
    found = min(
        (least_squares(misfit, start, bounds=(low, high), max_nfev=400) for start in starts), key=lambda fit: fit.cost
    )
    if (
        not found.success
        or found.active_mask[:-1].any()
        or np.linalg.cond(found.jac / np.linalg.norm(found.jac, axis=0).clip(1e-300)) > 1e6
    ):
        raise EstimateError(
            "Manly's model did not settle. It needs samples from before the eggs appear until they are nearly gone."
        )
    scale = np.array([*peak, *[span] * (2 * stages), 1 / span])
    covariance = (
        np.linalg.inv(found.jac.T @ found.jac) * 2 * found.cost / (counts.size - len(scale)) * np.outer(scale, scale)
    )
    values, every = (
        found.x * scale + np.array([0, days.min(), 0]).repeat([stages, stages, stages + 1]),
        np.eye(len(scale)),
    )

    def estimates(rows: FloatArray | IntArray) -> list[Estimate]:
        return [Estimate(float(row @ values), float(row @ covariance @ row)) for row in rows]

    of_days = every[stages : 2 * stages]
    return Manly(
        estimates(every[:stages]),
        estimates(of_days),
        values[2 * stages : -1],
        estimates(np.diff(of_days, axis=0)),
        estimates(every[-1:])[0],
    )
