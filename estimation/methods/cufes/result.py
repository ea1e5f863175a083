"""The result of a CUFES survey. Equation numbers are those of Lo, Hunter and Charter (2001)."""

from typing import Literal

import numpy as np
from pydantic import SerializerFunctionWrapHandler, model_serializer

from epmsite.text import Message, message_type
from estimation.methods.common.map_data import ColumnTable, Polygons
from estimation.methods.common.results import MethodResult, Quantity, ResultModel, Total
from estimation.methods.cufes.settings import CufesSettings, FitName, PatchFit, Variance
from estimation.methods.daily.parameters import Parameter
from estimation.methods.statistics.estimates import FloatArray

StratumName = Literal["high", "low"]
# What a fit of the mortality curve leads to. Each is a field of `MortalityFit` and of `CufesResult`.
FitParameter = Literal["p0_high_per_m2", "z_per_day", "q", "p0_low_per_m2", "p0_per_m2"]
# Whether the variogram has no model, shows no patches, levels off, or is still rising at its longest distance.
VariogramState = Literal["none", "flat", "fitted", "rising"]

# A bias below this share of the standard error is negligible, by the rule of Lo, Hunter and Charter (2001).
NEGLIGIBLE_BIAS = 0.25
# A sample is taken as this many points. The offsets are those between each two of them, as shares of its length.
POINTS_IN_SAMPLE = 6
_OFFSETS_IN_SAMPLE = np.subtract.outer(range(POINTS_IN_SAMPLE), range(POINTS_IN_SAMPLE)).ravel() / POINTS_IN_SAMPLE

EGG_GROUP = message_type("cufes.egg_group", "Eggs of {youngest_h:g}–{oldest_h:g} h")
YOLK_SAC_GROUP = message_type("cufes.yolk_sac_group", "Yolk-sac larvae")


class CufesTotal(Total):
    """The totals over both strata."""

    daily_egg_production: Quantity | None


class StratumSummary(ResultModel):
    """The samples on the transects, and the net tows, of one stratum."""

    name: StratumName
    area_km2: float | None
    samples: int
    # The samples with eggs.
    positive_samples: int
    minutes: float
    # All the eggs divided by all the minutes.
    eggs_per_min: float | None
    tows: int


class TransectSummary(ResultModel):
    """One transect, with its mean eggs per minute in each stratum that it crosses."""

    transect: str
    samples: int
    minutes: float
    high_per_min: float | None
    low_per_min: float | None
    tows: int
    # None for the last transect.
    to_next_km: float | None


class AgeGroupMean(ResultModel):
    """A point of the mortality curve: the mean over the transects of one age group's daily production."""

    group: Message
    age_days: float
    per_m2: float
    se_per_m2: float
    transects: int
    tows: int

    @property
    def is_yolk_sac(self) -> bool:
        """Whether this is the group of larvae, and not a group of eggs."""
        return YOLK_SAC_GROUP.matches(self.group) or _is_yolk_sac_name_of_release_1(self.group)


def _is_yolk_sac_name_of_release_1(group: Message) -> bool:
    """Release 1 stored a group's name as English text, with no code."""
    return group.to_stored() == "Yolk-sac larvae"


class BootstrapSummary(ResultModel):
    """One parameter over the bootstrap replicates that gave an estimate."""

    mean: float
    se: float
    bias: float
    # The estimate minus the bias.
    corrected: float

    @property
    def is_biased(self) -> bool:
        """Whether the bias is too large to be ignored."""
        return abs(self.bias) > NEGLIGIBLE_BIAS * self.se


class FittedCurve(ResultModel):
    """Points along a fitted mortality curve, for drawing it."""

    age_days: list[float]
    per_m2: list[float]


class MortalityFit(ResultModel):
    """One fit of the mortality curve. Its quantities have the errors of the fit and of Goodman's formula."""

    p0_high_per_m2: Quantity
    z_per_day: Quantity
    # These two need transects in both strata.
    q: Quantity | None = None
    p0_low_per_m2: Quantity | None = None
    # This also needs the areas of the strata.
    p0_per_m2: Quantity | None = None
    # For each of the quantities above that the fit has. None if fewer than two replicates gave it.
    bootstrap: dict[FitParameter, BootstrapSummary | None]
    # The number of replicates that gave no estimate.
    failed: int
    curve: FittedCurve

    def quantities(self) -> dict[FitParameter, Quantity]:
        """Return the quantities that this fit has, in the order in which they follow from each other."""
        candidates: dict[FitParameter, Quantity | None] = {
            "p0_high_per_m2": self.p0_high_per_m2,
            "z_per_day": self.z_per_day,
            "q": self.q,
            "p0_low_per_m2": self.p0_low_per_m2,
            "p0_per_m2": self.p0_per_m2,
        }
        return {parameter: quantity for parameter, quantity in candidates.items() if quantity}

    @model_serializer(mode="wrap")
    def _without_absent_quantities(self, serialise: SerializerFunctionWrapHandler) -> dict[str, object]:
        """In the released JSON, a fit has no key for a quantity that it lacks."""
        return {name: value for name, value in serialise(self).items() if value is not None}


class CatchPairs(ColumnTable):
    """Net tows, each with its nearest CUFES sample."""

    tow: list[str]
    sample: list[str]
    # Scaled to the 0.05 m² of a CalVET net.
    eggs_per_tow: list[float]
    eggs_per_min: list[float]


class CatchRatio(ResultModel):
    """The pump's eggs per minute for each egg in a net tow."""

    ratio: Quantity
    pairs: CatchPairs


class CountPairs(ColumnTable):
    """The samples that were counted both at sea and in the laboratory."""

    sample: list[str]
    eggs_at_sea: list[float]
    total_eggs: list[float]


class StratumCounts(ResultModel):
    """The ship's and the laboratory's counts of the same samples, in one stratum."""

    name: StratumName
    ship_per_min: float
    laboratory_per_min: float
    # The laboratory's count divided by the ship's. None with fewer than two transects.
    ratio: Quantity | None


class CountComparison(ResultModel):
    """How the counts at sea compare with those of the laboratory."""

    strata: list[StratumCounts]
    # The strata's ratios, weighted by their areas.
    ratio: Quantity | None
    # Numbers of samples. Rows: no eggs or some eggs at sea. Columns: no eggs or some eggs in the laboratory.
    zeros: list[list[int]]
    # The samples whose two counts are the same.
    equal: int
    # The samples whose two counts lie on opposite sides of the threshold.
    crossings: int
    pairs: CountPairs


class StageSelectivity(ResultModel):
    """A test of whether the pump catches the egg stages in the same proportions as the net."""

    stages: list[str]
    # The eggs of each stage.
    net: list[float]
    pump: list[float]
    pairs: int
    chi2: float
    # The degrees of freedom of χ².
    freedom: int
    p: float
    # The P value that takes samples, and not eggs, as the independent units. None with too few samples.
    p_between_samples: float | None


class DirectionalVariogram(ResultModel):
    """The variogram in one direction, with a value in each list for each distance class."""

    # Clockwise from the transects.
    degrees: int
    lag_km: list[float]
    semivariance: list[float]
    pairs: list[float]


class SphericalModel(ResultModel):
    """A spherical variogram, which rises from the nugget and levels off at the range."""

    nugget: float
    # The height above the nugget.
    sill: float
    range_km: float
    # The length of track that the model takes each sample to average over. At zero, the samples are points.
    sample_km: float = 0.0

    def at(self, lag_km: FloatArray) -> FloatArray:
        """Return the semivariance at these distances."""
        return self.nugget + self.sill * spherical_rise(lag_km, self.range_km, self.sample_km)


def spherical_rise(lag_km: FloatArray, range_km: float, sample_km: float = 0.0) -> FloatArray:
    """Return the share of its sill that a spherical variogram has reached at these distances.

    For samples that have a length, it is the mean between the points of two samples, less the mean within one.
    """
    if sample_km:
        offsets_km = sample_km * _OFFSETS_IN_SAMPLE
        between = spherical_rise(np.abs(lag_km[..., None] + offsets_km), range_km).mean(axis=-1)
        return np.asarray(between - spherical_rise(np.abs(offsets_km), range_km).mean())
    share_of_range = np.minimum(lag_km / range_km, 1)
    return 1.5 * share_of_range - 0.5 * share_of_range**3


class Variogram(ResultModel):
    """The variograms of the detrended log density. The range of the model is the size of the egg patches."""

    # The width of a distance class.
    lag_km: float
    # The direction of the transects, clockwise from north.
    bearing_deg: float
    directions: list[DirectionalVariogram]
    state: VariogramState
    # Fitted along the transects.
    spherical: SphericalModel | None
    # What the model was fitted to. It is the variogram if the transects are too short for second differences.
    fitted_to: PatchFit = "variogram"


class TrackSamples(ColumnTable):
    """The samples in use, each at the middle of its stretch of track."""

    sample: list[str]
    transect: list[str | None]
    latitude: list[float]
    longitude: list[float]
    minutes: list[float]
    eggs_per_min: list[float]
    is_high: list[bool]
    area_km2: list[float | None]


class TrackTows(ColumnTable):
    """The positions of the net tows."""

    tow: list[str]
    latitude: list[float]
    longitude: list[float]


class StratumOutlines(ResultModel):
    """The outline of each stratum."""

    low: Polygons
    high: Polygons


class TrackMap(ResultModel):
    """What the map of the track shows. Longitudes run on past ±180° where the survey crosses that meridian."""

    samples: TrackSamples
    tows: TrackTows
    outlines: StratumOutlines


class CufesPlotData(ResultModel):
    """The data that only the figures need."""

    map: TrackMap


class CufesResult(MethodResult):
    """A CUFES survey, from its track to its biomass. What its data do not allow is None or empty."""

    settings: CufesSettings
    total: CufesTotal
    cruise: str

    # These five come from the fit in use, with the errors that the settings choose. This P₀ is over both strata.
    p0_per_m2: Quantity | None
    p0_high_per_m2: Quantity | None
    p0_low_per_m2: Quantity | None
    # The density of eggs in the low-density stratum, divided by that in the high-density stratum.
    q: Quantity | None
    z_per_day: Quantity | None
    # Where their errors come from, if that is not what the settings chose.
    variance_instead: Variance | None = None

    female_weight_g: Quantity | None
    batch_fecundity: Quantity | None
    spawning_fraction: Quantity | None
    sex_ratio: Quantity | None
    daily_fecundity_per_g: Quantity | None
    # The adult parameters that the settings take from elsewhere.
    given: list[Parameter]

    threshold_per_min: float
    # All the cruise's samples, including those that were not used.
    samples: int
    # The high-density stratum, and then the low-density one.
    strata: list[StratumSummary]
    transects: list[TransectSummary]
    age_groups: list[AgeGroupMean]
    # The fits that succeeded.
    fits: dict[FitName, MortalityFit]
    catch_ratio: CatchRatio | None
    ship_against_laboratory: CountComparison | None
    stage_selectivity: StageSelectivity | None
    variogram: Variogram | None
    evidence: CufesPlotData

    @property
    def variance_in_use(self) -> Variance:
        """Where the errors of the egg parameters come from."""
        return self.variance_instead or self.settings.variance

    @property
    def random_seed(self) -> int | None:
        """The seed of the bootstrap."""
        return self.settings.seed
