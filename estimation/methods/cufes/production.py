"""Egg production per m² in each stratum and over both, with errors by formula, by a bootstrap and by a jackknife."""

from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from epmsite.text import as_message, gettext_lazy, message_type, plural_message_type, sentences
from estimation.methods.common.results import Quantity, RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.age_groups import AgeGroups
from estimation.methods.cufes.jackknife import jackknife_estimates
from estimation.methods.cufes.mortality import (
    CurvePoints,
    fit_curve,
    fit_replicates,
    jackknife_degrees_of_freedom,
    replicate_points,
    survey_points,
)
from estimation.methods.cufes.result import BootstrapSummary, FitParameter, FittedCurve, MortalityFit
from estimation.methods.cufes.settings import FIT_NAMES, CufesSettings, FitName, Variance
from estimation.methods.cufes.strata import NO_PRODUCTION, TransectDensities
from estimation.methods.cufes.tows import MORTALITY_CURVE
from estimation.methods.cufes.track import HIGH, LOW
from estimation.methods.cufes.transect_means import draw_transects
from estimation.methods.daily.eggs.mortality import MortalityCurve
from estimation.methods.statistics.estimates import Estimate, FloatArray, confidence_interval, quantity
from estimation.methods.statistics.regression import FitError

MIN_TRANSECTS_WITH_TOWS = 5
# More than this share of replicates with no estimate is reported.
MAX_FAILED_SHARE = 0.05
# The curve is drawn through this many points, to a little beyond the oldest age group.
CURVE_POINTS = 41
CURVE_OVERSHOOT = 1.05

ON_ONE_TRANSECT = message_type("cufes.group_on_one_transect", "It was found on only one transect.")
_DATA_FOR_FIT: dict[FitName, str] = {
    "unweighted": gettext_lazy("Data for the unweighted fit"),
    "weighted": gettext_lazy("Data for the weighted fit"),
}
NOT_IN_USE = message_type("cufes.fit_not_in_use", "The estimate does not use this fit.")
FIT_FAILED = message_type("cufes.fit_failed", "The fit failed.")
STAGE_MORE = message_type("cufes.stage_more", "Stage more tows, or add yolk-sac larvae.")
NEGATIVE_Z = message_type(
    "negative_z.cufes",
    "The estimate of egg mortality is negative, so P₀ is probably too low. "
    "Adding yolk-sac larvae would make the curve more reliable.",
)
FEW_TRANSECTS = plural_message_type(
    "few_transects.cufes",
    "Only {count:,} transect has tows, so the standard errors are unreliable.",
    "Only {count:,} transects have tows, so the standard errors are unreliable.",
)
FAILED_REPLICATES = plural_message_type(
    "bootstrap_failures.cufes",
    "{count:,} of the {total:,} bootstrap replicates gave no estimate. "
    "The standard errors come from the other replicates, and are too small.",
    "{count:,} of the {total:,} bootstrap replicates gave no estimate. "
    "The standard errors come from the other replicates, and are too small.",
)
NO_JACKKNIFE = message_type(
    "no_jackknife",
    "There is a transect without which the survey gives no estimate, so the jackknife cannot be used. "
    "The errors come from the bootstrap.",
)
BIASED_P0 = message_type(
    "bootstrap_bias.cufes",
    "The bootstrap estimates the bias of P₀ as {bias:+.0%}, which is more than a quarter of its standard error. "
    "P₀ is not corrected for this bias.",
)


@dataclass(frozen=True)
class EggProduction:
    """The fits that succeeded, and the estimates that the result takes from the fit in use."""

    fits: dict[FitName, MortalityFit] = field(default_factory=dict)
    # With the errors that the settings choose. Empty if the fit in use failed.
    estimates: dict[FitParameter, Estimate] = field(default_factory=dict)
    # Where the errors come from, if the data do not allow those that the settings choose.
    variance_instead: Variance | None = None


class _Bootstrapped(NamedTuple):
    """A parameter's estimate with its variance by formula, and its value in each bootstrap replicate."""

    estimate: Estimate
    replicates: FloatArray


def mean_p0_of_strata(p0_high: Estimate, q: Estimate, low_share: float) -> Estimate:
    """Return P₀ over an area of which `low_share` is in the low-density stratum (Lo, Hunter and Charter 2001, Eq. 8).

    Its variance is Goodman's, for the product of two independent estimates (their Eq. 9).
    """
    factor = 1 - low_share + low_share * q.value
    factor_variance = low_share**2 * q.variance
    variance = p0_high.variance * factor**2 + p0_high.value**2 * factor_variance - p0_high.variance * factor_variance
    return Estimate(p0_high.value * factor, variance, p0_high.degrees_of_freedom)


def estimate_production(
    groups: AgeGroups,
    densities: TransectDensities,
    q: Estimate | None,
    areas_km2: FloatArray | None,
    settings: CufesSettings,
    warning_log: WarningLog,
) -> EggProduction:
    """Fit the mortality curve in both ways. Without q or the areas, a fit gives only what does not need them."""
    weights = densities.weights[HIGH]
    points = survey_points(groups, weights)
    unused_groups = [name.english for name in compress(groups.names, np.isnan(points.per_m2))]
    warning_log.exclude(RecordKind.AGE_GROUP, unused_groups, MORTALITY_CURVE, ON_ONE_TRANSECT())

    # The curve and q take the same draws, because they share their transects.
    can_be_drawn = groups.transect_has_tows | densities.contributes_to_q
    draw_counts = draw_transects(can_be_drawn, settings.replicates, settings.seed)
    points_of_replicates = replicate_points(groups, weights, draw_counts)
    bootstrapped_q = _Bootstrapped(q, densities.replicates_of_q(draw_counts)) if q else None

    fits = {}
    estimates: dict[FitParameter, Estimate] = {}
    variance = settings.variance
    for name in FIT_NAMES:
        weighted = name == "weighted"
        try:
            curve = fit_curve(points, weighted=weighted)
        except FitError as error:
            _log_failed_fit(name, error, settings, warning_log)
            continue
        parameters = _parameters_of_fit(curve, points_of_replicates, bootstrapped_q, areas_km2, weighted=weighted)
        fits[name] = _describe_fit(parameters, curve, points)
        if name != settings.fit:
            continue
        if variance == "jackknife":
            values = {key: parameter.estimate.value for key, parameter in parameters.items()}
            estimates = jackknife_estimates(values, groups, densities, areas_km2, weighted=weighted) or {}
            if not estimates:
                warning_log.warn(NO_JACKKNIFE())
                variance = "bootstrap"
        if not estimates:
            degrees_of_freedom = jackknife_degrees_of_freedom(groups, weights, weighted=weighted)
            estimates = _with_chosen_errors(parameters, fits[name], degrees_of_freedom, variance)
        _check_fit(fits[name], groups, settings.replicates, variance, warning_log)
    return EggProduction(fits, estimates, variance if variance != settings.variance else None)


def _log_failed_fit(name: FitName, error: FitError, settings: CufesSettings, warning_log: WarningLog) -> None:
    consequence = NO_PRODUCTION() if name == settings.fit else NOT_IN_USE()
    remedy = sentences(FIT_FAILED(), as_message(error), STAGE_MORE())
    warning_log.add_missing_input(_DATA_FOR_FIT[name], consequence, remedy)


def _parameters_of_fit(
    curve: MortalityCurve,
    points_of_replicates: CurvePoints,
    q: _Bootstrapped | None,
    areas_km2: FloatArray | None,
    *,
    weighted: bool,
) -> dict[FitParameter, _Bootstrapped]:
    replicate_fits = fit_replicates(points_of_replicates, weighted=weighted)
    p0_high = _Bootstrapped(curve.p0(), replicate_fits.p0_per_m2)
    parameters: dict[FitParameter, _Bootstrapped] = {
        "p0_high_per_m2": p0_high,
        "z_per_day": _Bootstrapped(curve.z, replicate_fits.z_per_day),
    }
    if q is None:
        return parameters
    parameters["q"] = q
    parameters["p0_low_per_m2"] = _bootstrapped_mean_p0(p0_high, q, low_share=1)
    if areas_km2 is not None:
        parameters["p0_per_m2"] = _bootstrapped_mean_p0(p0_high, q, low_share=float(areas_km2[LOW] / areas_km2.sum()))
    return parameters


def _bootstrapped_mean_p0(p0_high: _Bootstrapped, q: _Bootstrapped, low_share: float) -> _Bootstrapped:
    estimate = mean_p0_of_strata(p0_high.estimate, q.estimate, low_share)
    return _Bootstrapped(estimate, p0_high.replicates * (1 - low_share + low_share * q.replicates))


def _describe_fit(
    parameters: dict[FitParameter, _Bootstrapped], curve: MortalityCurve, points: CurvePoints
) -> MortalityFit:
    quantities = {name: _with_normal_interval(parameter.estimate) for name, parameter in parameters.items()}
    replicate_has_failed = np.isnan([parameter.replicates for parameter in parameters.values()]).any(axis=0)
    age_days = np.linspace(0, np.nanmax(points.age_days) * CURVE_OVERSHOOT, CURVE_POINTS)
    per_m2, _se = curve.at(age_days)
    return MortalityFit(
        p0_high_per_m2=quantities["p0_high_per_m2"],
        z_per_day=quantities["z_per_day"],
        q=quantities.get("q"),
        p0_low_per_m2=quantities.get("p0_low_per_m2"),
        p0_per_m2=quantities.get("p0_per_m2"),
        bootstrap={name: _summarise_replicates(parameter) for name, parameter in parameters.items()},
        failed=int(replicate_has_failed.sum()),
        curve=FittedCurve(age_days=age_days.tolist(), per_m2=per_m2.tolist()),
    )


def _with_normal_interval(estimate: Estimate) -> Quantity:
    return quantity(estimate, confidence_interval(estimate, skewed=False, floor=-np.inf))


def _summarise_replicates(parameter: _Bootstrapped) -> BootstrapSummary | None:
    values = parameter.replicates[np.isfinite(parameter.replicates)]
    if len(values) < 2:
        return None
    mean = float(values.mean())
    bias = mean - parameter.estimate.value
    return BootstrapSummary(
        mean=mean, se=float(values.std(ddof=1)), bias=bias, corrected=parameter.estimate.value - bias
    )


def _with_chosen_errors(
    parameters: dict[FitParameter, _Bootstrapped], fit: MortalityFit, degrees_of_freedom: float, chosen: Variance
) -> dict[FitParameter, Estimate]:
    """Return the estimates with the bootstrap's variances, if they are chosen and the bootstrap gave them."""
    estimates = {}
    for name, parameter in parameters.items():
        summary = fit.bootstrap[name]
        variance = summary.se**2 if chosen == "bootstrap" and summary else parameter.estimate.variance
        estimates[name] = Estimate(parameter.estimate.value, variance, degrees_of_freedom)
    return estimates


def _check_fit(
    fit: MortalityFit, groups: AgeGroups, replicates: int, variance: Variance, warning_log: WarningLog
) -> None:
    if fit.z_per_day.estimate < 0:
        warning_log.warn(NEGATIVE_Z())
    transect_count = int(groups.transect_has_tows.sum())
    if transect_count < MIN_TRANSECTS_WITH_TOWS:
        warning_log.warn(FEW_TRANSECTS(count=transect_count))
    if variance != "jackknife" and fit.failed > MAX_FAILED_SHARE * replicates:
        warning_log.warn(FAILED_REPLICATES(count=fit.failed, total=replicates))
    p0_summary = fit.bootstrap.get("p0_per_m2")
    if fit.p0_per_m2 and p0_summary and p0_summary.is_biased:
        warning_log.warn(BIASED_P0(bias=p0_summary.bias / fit.p0_per_m2.estimate))
