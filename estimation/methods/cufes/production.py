"""Daily egg production from transects: the mortality curve, the ratio q, Goodman's variance, and the bootstrap.

`times` holds how often each transect (columns) is counted in each replicate (rows). The survey itself is a row of ones.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.track import Track
from estimation.methods.daily.eggs.mortality import EggsAtAge, MortalityCurve, fit_least_squares
from estimation.methods.statistics.estimates import BoolArray, Estimate, FloatArray, degrees_of_freedom_of_residuals
from estimation.methods.statistics.regression import FitError
from estimation.methods.statistics.sampling import weighted_mean

# A replicate whose Z lies beyond these has run away.
Z_RANGE_PER_DAY = (-3.0, 5.0)


@dataclass(frozen=True)
class Transects:
    """For the low and the high stratum (rows) of each transect."""

    eggs_per_min: FloatArray
    weights: FloatArray
    # Whether q is the mean of the transects' own ratios (Eq. 7), and not the ratio of the strata's means.
    by_own_ratios: bool

    @property
    def ratios(self) -> FloatArray:
        low, high = self.eggs_per_min
        return low / np.where(high > 0, high, np.nan)


def transects_of(track: Track, weighting: str) -> Transects:
    samples = track.samples
    minutes = track.by_transect(samples.minutes)
    by_area = weighting == "area" and samples.area_km2.notna().any()
    size = samples.area_km2 if by_area else samples.minutes
    sizes = track.by_transect(size)
    eggs_per_min = track.by_transect(size * samples.eggs_per_min) / np.where(sizes > 0, sizes, np.nan)
    weights = sizes if weighting == "area" else np.tile(minutes.sum(axis=0), (2, 1))
    return Transects(eggs_per_min, weights, weighting != "area")


def means_over_transects(values: FloatArray, weights: FloatArray, times: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Eq. 4 and its variance, for each replicate and each column of values. NaN with fewer than two transects."""
    weights = np.where(np.isfinite(values), weights[:, None], 0)
    values, n = np.nan_to_num(values), times @ (weights > 0)
    with np.errstate(all="ignore"):
        total = np.where(n > 1, times @ weights, np.nan)
        mean = times @ (weights * values) / total
        squares = times @ (weights * values) ** 2 - 2 * mean * (times @ (weights**2 * values))
        variance = n / (n - 1) * (squares + mean**2 * (times @ weights**2)) / total**2
    return mean, np.where(variance < 1e-12 * mean**2, 0, variance)


def density_ratio(transects: Transects) -> Estimate | None:
    """q: eggs per minute in the low-density stratum over those in the high. None with too few transects."""
    if transects.by_own_ratios:
        mean = weighted_mean(transects.ratios, transects.weights[0])
        return mean.estimate if mean else None
    low, high = map(weighted_mean, transects.eggs_per_min, transects.weights)
    if not (low and high and high.value):
        return None
    residuals = (low.residuals - low.value / high.value * high.residuals) / high.value
    return Estimate(low.value / high.value, float(residuals @ residuals), min(low.units, high.units) - 1)


def replicate_ratios(transects: Transects, times: FloatArray) -> FloatArray:
    if transects.by_own_ratios:
        return means_over_transects(transects.ratios[:, None], transects.weights[0], times)[0][:, 0]
    low, high = (
        means_over_transects(values[:, None], weights, times)[0][:, 0]
        for values, weights in zip(transects.eggs_per_min, transects.weights, strict=True)
    )
    return low / np.where(high > 0, high, np.nan)


def goodman(p0_high: Estimate, q: Estimate, low_share: float) -> Estimate:
    """P₀ over both strata (Eq. 8), with the variance of a product (Eq. 9)."""
    factor, of_factor = 1 - low_share + low_share * q.value, low_share**2 * q.variance
    variance = p0_high.variance * factor**2 + p0_high.value**2 * of_factor - p0_high.variance * of_factor
    return Estimate(p0_high.value * factor, variance, p0_high.degrees_of_freedom)


def curve_points(groups: AgeGroups, weights: FloatArray, times: FloatArray) -> FloatArray:
    """Each group's age, mean density and its variance, for each replicate."""
    return np.array(
        [means_over_transects(groups.age_days, weights, times)[0], *means_over_transects(groups.per_m2, weights, times)]
    )


def _fitted(points: FloatArray, weighted: bool) -> BoolArray:
    return points[2] > 0 if weighted else np.isfinite(points[1])


def fit_points(points: FloatArray, weighted: bool) -> MortalityCurve:
    """Eq. 5 through one survey's points. The paper prints the weights as 1/SE, but its fit used 1/SE²."""
    age_days, per_m2, variance = points[:, _fitted(points, weighted)]
    if len(age_days) < 3:
        raise FitError(f"it needs 3 age groups, each seen on 2 transects, and has {len(age_days)}")
    weights = 1 / variance if weighted else np.ones(len(per_m2))
    return fit_least_squares(EggsAtAge(age_days, per_m2, weights, np.zeros(len(per_m2), np.intp)))


def replicate_fits(points: FloatArray, weighted: bool) -> tuple[FloatArray, FloatArray]:
    """P₀ and Z of every replicate at once. Given Z, P₀ is a ratio of sums, so only Z is searched for."""
    used = _fitted(points, weighted)
    age_days, per_m2, variance = np.where(used, points, 1)[:, :, None, :]
    weights, rows = used[:, None, :] / (variance if weighted else 1), np.arange(len(used))
    centre, reach = np.full(len(used), np.mean(Z_RANGE_PER_DAY)), np.ptp(Z_RANGE_PER_DAY) / 2
    for _ in range(4):
        trials = centre[:, None] + reach * np.linspace(-1, 1, 41)
        survival = np.exp(-trials[..., None] * age_days)
        products, squares = (weights * survival * per_m2).sum(axis=2), (weights * survival**2).sum(axis=2) + 1e-300
        best = (products**2 / squares).argmax(axis=1)
        centre, reach = trials[rows, best], reach / 20
    good = (used.sum(axis=1) >= 3) & (Z_RANGE_PER_DAY[0] < centre) & (centre < Z_RANGE_PER_DAY[1])
    return np.where(good, (products / squares)[rows, best], np.nan), np.where(good, centre, np.nan)


def transect_freedom(groups: AgeGroups, weights: FloatArray, weighted: bool) -> float:
    """Degrees of freedom of P₀'s variance, from leaving out each transect: few where one or two hold most eggs."""
    without_one = 1 - np.eye(len(weights))[np.isfinite(groups.per_m2).any(axis=1)]
    p0_per_m2 = replicate_fits(curve_points(groups, weights, without_one), weighted)[0]
    p0_per_m2 = p0_per_m2[np.isfinite(p0_per_m2)]
    return degrees_of_freedom_of_residuals(p0_per_m2 - p0_per_m2.mean()) if len(p0_per_m2) > 1 else 1.0


def resampled(contributes: BoolArray, replicates: int, seed: int) -> FloatArray:
    """The transects that contribute, drawn with replacement."""
    n = int(contributes.sum())
    return np.random.default_rng(seed).multinomial(n, contributes / n, replicates).astype(float)
