"""The size of the egg patches, and whether the transects are far enough apart to be independent."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, listed, message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.result import DirectionalVariogram, SphericalModel, Variogram, VariogramState
from estimation.methods.cufes.samples import lengths_of
from estimation.methods.cufes.second_differences import fit_second_differences, second_difference_variogram
from estimation.methods.cufes.settings import MIN_LAGS, CufesSettings, PatchFit
from estimation.methods.cufes.track import Track
from estimation.methods.cufes.transects import Transects
from estimation.methods.cufes.variogram import MIN_PAIRS_PER_LAG, directional_variograms, fit_spherical, loess
from estimation.methods.statistics.estimates import FloatArray

MIN_SAMPLES = 30
# Limits on the distance classes that are chosen when the settings are blank.
MIN_DEFAULT_LAG_KM = 0.1
MIN_DEFAULT_LAGS = 6

NO_PATCH_SIZE = message_type("cufes.no_patch_size", "There is no patch size.")
SAMPLES_INPUT = gettext_lazy("Enough samples for a variogram")
NEEDS_SAMPLES = message_type(
    "cufes.variogram_needs_samples", "A variogram needs {minimum} samples on transects, and some must have eggs."
)
LONGER_TRANSECTS_INPUT = gettext_lazy("Longer transects")
NEEDS_LAGS = message_type(
    "cufes.variogram_needs_lags",
    "The variogram along the transects needs {lags} distance classes, each with {pairs} pairs of samples.",
)
CLOSER_THAN_PATCH = message_type(
    "transects_too_close.fitted",
    "The patches are {patch_km:.3g} km across, but some transects are closer together than that ({pairs}). "
    "The smallest gap is {gap_km:.3g} km. These transects are not independent, "
    "so the standard errors may be too small.",
)
CLOSER_THAN_SMALLEST_PATCH = message_type(
    "transects_too_close.rising",
    "The patches are at least {patch_km:.3g} km across, but some transects are closer together than that ({pairs}). "
    "The smallest gap is {gap_km:.3g} km. These transects are not independent, "
    "so the standard errors may be too small.",
)


class _DistanceClasses(NamedTuple):
    """The width of a distance class, and the longest distance that the variograms cover."""

    lag_km: float
    longest_km: float


def estimate_patch_size(track: Track, settings: CufesSettings, warning_log: WarningLog) -> Variogram | None:
    """Return the variograms of the detrended log density, with a model along the transects. None with too few data."""
    on_transect = track.transects.is_on_transect
    samples = track.samples[on_transect]
    if len(samples) < MIN_SAMPLES or not samples.eggs.any():
        warning_log.add_missing_input(SAMPLES_INPUT, NO_PATCH_SIZE(), NEEDS_SAMPLES(minimum=MIN_SAMPLES))
        return None

    xy_km = track.segments.middle_km[on_transect]
    log_density = np.log1p(samples.eggs_per_min.to_numpy())
    residuals = log_density - loess(xy_km, log_density, settings.loess_span)
    classes = _distance_classes(track.transects, settings)
    direction = track.transects.direction
    variograms = directional_variograms(xy_km, residuals, direction, classes.lag_km, classes.longest_km)

    along_transects = variograms[0]
    model = fit_spherical(along_transects)
    fitted_to: PatchFit = "variogram"
    if model and settings.patch_fit == "second_differences":
        untrended_model = _fit_to_second_differences(track, log_density, classes, along_transects)
        if untrended_model:
            model = untrended_model
            fitted_to = "second_differences"
    state = _state_of(model, along_transects)
    if model is None:
        remedy = NEEDS_LAGS(lags=MIN_LAGS, pairs=MIN_PAIRS_PER_LAG)
        warning_log.add_missing_input(LONGER_TRANSECTS_INPUT, NO_PATCH_SIZE(), remedy)
    elif state != "flat":
        _check_transect_spacing(track, model.range_km, state, warning_log)
    return Variogram(
        lag_km=classes.lag_km,
        bearing_deg=float((90 - np.degrees(direction)) % 180),
        directions=variograms,
        state=state,
        spherical=model,
        fitted_to=fitted_to,
    )


def _fit_to_second_differences(
    track: Track, log_density: FloatArray, classes: _DistanceClasses, along_transects: DirectionalVariogram
) -> SphericalModel | None:
    """Return the model, whose range lies among the distances of the variogram. None if the transects are too short."""
    transects = track.transects
    on_transect = transects.is_on_transect
    variogram = second_difference_variogram(
        transects.index_of_sample[on_transect], transects.along_km[on_transect], log_density, *classes
    )
    sample_km = float(np.median(lengths_of(track.segments.steps_km()[on_transect])))
    return fit_second_differences(variogram, sample_km, along_transects.lag_km[0], along_transects.lag_km[-1])


def _distance_classes(transects: Transects, settings: CufesSettings) -> _DistanceClasses:
    """Return the settings' classes. By default they are one sample wide, and reach half of a transect's length."""
    samples = pd.DataFrame({"transect_index": transects.index_of_sample, "along_km": transects.along_km})
    along_km = samples[transects.is_on_transect].sort_values("along_km").groupby("transect_index").along_km
    sample_spacing_km = float(np.nan_to_num(along_km.diff().median()))
    transect_length_km = float((along_km.max() - along_km.min()).median())

    lag_km = settings.lag_km or max(sample_spacing_km, MIN_DEFAULT_LAG_KM)
    longest_km = settings.longest_lag_km or max(transect_length_km / 2, MIN_DEFAULT_LAGS * lag_km)
    return _DistanceClasses(lag_km, longest_km)


def _state_of(model: SphericalModel | None, variogram: DirectionalVariogram) -> VariogramState:
    if model is None:
        return "none"
    if model.range_km <= variogram.lag_km[0] or model.sill == 0:
        return "flat"
    if model.range_km >= variogram.lag_km[-1]:
        return "rising"
    return "fitted"


def _check_transect_spacing(track: Track, patch_km: float, state: VariogramState, warning_log: WarningLog) -> None:
    names = track.transects.names
    close_gaps = np.flatnonzero(track.gaps_km < patch_km)
    close_pairs = [f"{names[gap]}–{names[gap + 1]}" for gap in close_gaps]
    if close_pairs:
        warning = CLOSER_THAN_SMALLEST_PATCH if state == "rising" else CLOSER_THAN_PATCH
        warning_log.warn(warning(patch_km=patch_km, pairs=listed(close_pairs), gap_km=track.gaps_km.min()))
