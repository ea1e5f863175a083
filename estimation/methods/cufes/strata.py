"""The two strata: their areas, and q, which is the egg density of the low one divided by that of the high one."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from epmsite.text import gettext_lazy, message_type, sentences
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.cufes.track import HIGH, LOW, Track
from estimation.methods.cufes.transect_means import means_over_transects
from estimation.methods.statistics.estimates import BoolArray, Estimate, FloatArray, ratio
from estimation.methods.statistics.sampling import weighted_mean

# Given areas are reported if they differ from the calculated ones by this factor or more.
MAX_AREA_RATIO = 3

NO_PRODUCTION = message_type("cufes.no_production", "There is no egg production or biomass.")
AREAS_DIFFER = message_type(
    "areas_differ.cufes",
    "The areas in the settings add up to {given_km2:,.0f} km², but the track covers {calculated_km2:,.0f} km². "
    "Check that they are in km².",
)
TWO_TRANSECTS_INPUT = gettext_lazy("Two transects side by side")
NO_AREAS = message_type("cufes.no_areas", "The areas of the strata cannot be calculated.")
NAME_TRANSECTS = message_type(
    "cufes.name_transects", "Name each sample's transect, or enter both areas in the settings."
)
NO_LOW_STRATUM = message_type(
    "no_low_stratum", "Every sample is in the high-density stratum, so there are eggs outside the surveyed area."
)
BOTH_STRATA_INPUT = gettext_lazy("Transects in both strata")
NO_Q = message_type("cufes.no_q", "There is no q.")
Q_NEEDS = message_type(
    "cufes.q_needs",
    "To calculate q, EPM needs samples above {threshold:g} eggs/min on 2 transects, "
    "and samples below that threshold on 2 transects.",
)
IN_ONE_STRATUM = message_type("cufes.transect_in_one_stratum", "It lies in only one stratum.")


@dataclass(frozen=True)
class TransectDensities:
    """The egg density and the weight of each transect (columns) in each stratum (rows)."""

    # NaN where the transect does not cross the stratum.
    eggs_per_min: FloatArray
    weights: FloatArray
    # The area or the minutes of its samples in the stratum.
    sizes: FloatArray
    # Whether q is the mean of the transects' ratios (Lo, Hunter and Charter 2001, Eq. 7), or the ratio of two means.
    averages_ratios: bool

    @property
    def ratios(self) -> FloatArray:
        """Each transect's own q. It is NaN for a transect that does not have both strata."""
        return ratio(self.eggs_per_min[LOW], self.eggs_per_min[HIGH])

    @property
    def has_only_high_stratum(self) -> bool:
        """Whether all the samples on the transects are in the high-density stratum."""
        has_samples = np.isfinite(self.eggs_per_min)
        return bool(has_samples[HIGH].any() and not has_samples[LOW].any())

    @property
    def contributes_to_q(self) -> BoolArray:
        """Whether each transect has a part in q."""
        if self.averages_ratios:
            return np.isfinite(self.ratios)
        return np.asarray(self.weights.any(axis=0))

    def replicates_of_q(self, draw_counts: FloatArray) -> FloatArray:
        """Return q for each bootstrap replicate, or NaN where it has too few transects."""

        def replicate_means(values: FloatArray, weights: FloatArray) -> FloatArray:
            return means_over_transects(values[:, None], weights, draw_counts).mean[:, 0]

        if self.has_only_high_stratum:
            return np.zeros(len(draw_counts))
        if self.averages_ratios:
            return replicate_means(self.ratios, self.weights[LOW])
        low = replicate_means(self.eggs_per_min[LOW], self.weights[LOW])
        high = replicate_means(self.eggs_per_min[HIGH], self.weights[HIGH])
        return ratio(low, high)


def transect_densities(track: Track, settings: CufesSettings) -> TransectDensities:
    """Return each transect's mean in each stratum. If the samples have no areas, their minutes take that place."""
    samples = track.samples
    weights_by_area = settings.weighting == "area"
    sample_sizes = samples.area_km2 if weights_by_area and samples.area_km2.notna().any() else samples.minutes
    sizes = track.sums(sample_sizes)
    eggs_per_min = ratio(track.sums(sample_sizes * samples.eggs_per_min), sizes)
    if weights_by_area:
        return TransectDensities(eggs_per_min, weights=sizes, sizes=sizes, averages_ratios=False)
    # In both strata, a transect's weight is all of its minutes.
    minutes = sizes.sum(axis=0)
    return TransectDensities(eggs_per_min, weights=np.array([minutes, minutes]), sizes=sizes, averages_ratios=True)


def stratum_areas_km2(track: Track, settings: CufesSettings, warning_log: WarningLog) -> FloatArray | None:
    """Return the areas at LOW and HIGH: from the settings, or else from the track. None if neither gives them."""
    calculated_km2 = track.sums(track.samples.area_km2).sum(axis=1)
    if settings.high_area_km2 is not None:
        given_km2 = np.array([settings.low_area_km2, settings.high_area_km2], float)
        if calculated_km2.any() and not 1 / MAX_AREA_RATIO < given_km2.sum() / calculated_km2.sum() < MAX_AREA_RATIO:
            warning_log.warn(AREAS_DIFFER(given_km2=given_km2.sum(), calculated_km2=calculated_km2.sum()))
        return given_km2
    if not calculated_km2.any():
        warning_log.add_missing_input(TWO_TRANSECTS_INPUT, sentences(NO_AREAS(), NO_PRODUCTION()), NAME_TRANSECTS())
        return None
    return calculated_km2


def estimate_q(densities: TransectDensities, track: Track, warning_log: WarningLog) -> Estimate | None:
    """Return q, or None if there are too few transects. It is exactly zero if there is no low-density stratum."""
    if densities.has_only_high_stratum:
        warning_log.warn(NO_LOW_STRATUM())
        return Estimate(0.0, 0.0)
    q = _mean_of_ratios(densities) if densities.averages_ratios else _ratio_of_means(densities)
    if q is None:
        remedy = Q_NEEDS(threshold=track.threshold_per_min)
        warning_log.add_missing_input(BOTH_STRATA_INPUT, sentences(NO_Q(), NO_PRODUCTION()), remedy)
    elif densities.averages_ratios:
        unused_transects = compress(track.transects.names, np.isnan(densities.ratios))
        warning_log.exclude(RecordKind.TRANSECT, unused_transects, "q", IN_ONE_STRATUM())
    return q


def _mean_of_ratios(densities: TransectDensities) -> Estimate | None:
    mean = weighted_mean(densities.ratios, densities.weights[LOW])
    return mean.estimate if mean else None


def _ratio_of_means(densities: TransectDensities) -> Estimate | None:
    low = weighted_mean(densities.eggs_per_min[LOW], densities.weights[LOW])
    high = weighted_mean(densities.eggs_per_min[HIGH], densities.weights[HIGH])
    if low is None or high is None or high.value == 0:
        return None
    q = low.value / high.value
    # The delta method, transect by transect, which allows for the two means sharing their transects.
    residuals = (low.residuals - q * high.residuals) / high.value
    return Estimate(q, float(residuals @ residuals), degrees_of_freedom=min(low.units, high.units) - 1)
