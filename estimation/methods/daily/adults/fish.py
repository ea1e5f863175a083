"""Each fish made ready for the adult parameters: its maturity, its live weight and the batch fecundity regression."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fecundity import (
    FecundityRegression,
    batches_from_samples,
    fit_fecundity,
    with_errors_by_trawl,
)
from estimation.methods.daily.adults.maturity import maturity_of
from estimation.methods.daily.adults.unused_fish import log_unused_fish, warn_of_inconsistent_females
from estimation.methods.daily.adults.wording import FECUNDITY_REGRESSION, warn_about_fish
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import FitError, weighted_lines
from surveys.domain.cruise import CruiseTables

# Body weight must rise with ovary-free weight, or the regression between them cannot be inverted.
MIN_WEIGHT_SLOPE = 1e-6

GONAD_TOO_HEAVY = plural_message_type(
    "gonad_not_below_body_weight",
    "The gonad weighs as much as the body, or more, in {count:,} fish ({names}). Its gonad weight is taken as unknown.",
    "The gonad weighs as much as the body, or more, in {count:,} fish ({names}). "
    "Their gonad weights are taken as unknown.",
)
NO_WEIGHT_REGRESSION = message_type(
    "no_weight_line",
    "Body weight cannot be related to ovary-free weight, because too few mature females that are not hydrated have a "
    "gonad weight. So the weights of hydrated females are not corrected, and blank gonad weights are not estimated.",
)
NO_HYDRATED_FEMALES = message_type(
    "no_hydrated_females",
    "No hydrated female has a usable batch fecundity, so neither fecundity nor biomass can be estimated. "
    "Give batch_fecundity or ovary samples, with body and gonad weight, for at least 3 hydrated females.",
)
FECUNDITY_FIT_FAILED = message_type(
    "fecundity_fit_failed",
    "The batch fecundity regression failed. {cause} Neither fecundity nor biomass can be estimated. "
    "Count the batches of more hydrated females, over a range of weights.",
)
NOT_FEMALE = message_type("unused.not_female", "It is not recorded as female.")
PARTLY_SPAWNED = message_type("unused.partly_spawned", "She has day-0 POFs, so she may have spawned part of the batch.")
WEIGHTS_UNKNOWN = message_type("unused.weights_unknown", "Her body weight or gonad weight is unknown.")


@dataclass(frozen=True)
class Adults:
    """A cruise's fish, ready for the adult parameters.

    Attributes:
        fish: A row for each fish. Its columns are:
            `trawl`, `fish`, and `label`, which is "trawl/fish";
            `female`, `male`, `random` (sampled at random), `mature` (a mature female) and `hydrated`;
            `pof`, the POF age; `read`, for a mature female that has one; `day_0`, if hydrated or with day-0 POFs;
            `measured_g` and `measured_free_g`, the live body weight and ovary-free weight;
            `weight_g` and `ovary_free_g`, the same two after `corrected_weights`.
        fecundity: The batch fecundity regression. None if it failed, or if F is taken from elsewhere.
        batches: The females for that regression: `trawl`, `label`, `ovary_free_g` and `batch_fecundity`.
    """

    fish: pd.DataFrame
    fecundity: FecundityRegression | None
    batches: pd.DataFrame


class CorrectedWeights(NamedTuple):
    """The weights of a cruise's fish, after the regression of body weight on ovary-free weight is applied."""

    # Without the water of hydration.
    weight_g: FloatArray
    # Estimated from the body weight if the gonad was not weighed.
    ovary_free_g: FloatArray
    # NaN if the regression could not be fitted.
    slope: FloatArray


def prepare_adults(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> Adults:
    """Classify and weigh a cruise's fish, and fit the batch fecundity regression. Unused fish are logged."""
    records = _without_impossible_gonads(cruise.fish, warning_log)
    maturity = maturity_of(records, settings, warning_log)
    fish = _classified(records, maturity, _preservation_gain(cruise))
    batches = _females_for_regression(_with_batches(fish, records, cruise.ovary_samples), warning_log)
    _correct_weights(fish, warning_log)
    warn_of_inconsistent_females(fish, records, warning_log)
    log_unused_fish(fish, maturity, warning_log)
    if settings.given_batch_fecundity:
        return Adults(fish, fecundity=None, batches=batches)
    return Adults(fish, _fit_regression(batches, settings, warning_log), batches)


def _without_impossible_gonads(records: pd.DataFrame, warning_log: WarningLog) -> pd.DataFrame:
    is_impossible = records.gonad_weight_g >= records.weight_g
    warn_about_fish(warning_log, GONAD_TOO_HEAVY, records, is_impossible)
    return records.assign(gonad_weight_g=records.gonad_weight_g.mask(is_impossible))


def _preservation_gain(cruise: CruiseTables) -> float:
    """Return what a recorded weight is divided by to give the live weight."""
    if cruise.weights == "preserved" and cruise.species.preservation_gain:
        return cruise.species.preservation_gain
    return 1.0


def _classified(records: pd.DataFrame, maturity: pd.Series, preservation_gain: float) -> pd.DataFrame:
    """Return the columns of `Adults.fish`, with the weights not yet corrected."""
    is_female = records.sex == "F"
    is_mature = is_female & maturity.fillna(False).astype(bool)
    is_hydrated = is_female & records.hydrated.fillna(False).astype(bool)
    weight_g = records.weight_g / preservation_gain
    ovary_free_g = (records.weight_g - records.gonad_weight_g) / preservation_gain
    return pd.DataFrame(
        {
            "trawl": records.trawl,
            "fish": records.fish,
            "label": pd.Series(records.trawl.to_numpy(object) + "/" + records.fish.to_numpy(object), dtype=object),
            "female": is_female,
            "male": records.sex == "M",
            "random": records.random_sample.fillna(True).astype(bool),
            "mature": is_mature,
            "hydrated": is_hydrated,
            "pof": records.pof,
            "read": is_mature & records.pof.notna(),
            "day_0": is_hydrated | (records.pof == "0"),
            "measured_g": weight_g,
            "measured_free_g": ovary_free_g,
            "weight_g": weight_g,
            "ovary_free_g": ovary_free_g,
        }
    )


def _with_batches(fish: pd.DataFrame, records: pd.DataFrame, ovary_samples: pd.DataFrame) -> pd.DataFrame:
    """Return the fish that have a batch fecundity or ovary samples, with their batches."""
    batch_fecundity = records.batch_fecundity
    was_counted = batch_fecundity.notna()
    if len(ovary_samples):
        # The ovary and its samples were weighed in the same state, so no preservation gain applies.
        batch_fecundity = batch_fecundity.fillna(batches_from_samples(records, ovary_samples))
        sampled_fish = ovary_samples.set_index(["trawl", "fish"]).index
        was_counted |= pd.MultiIndex.from_frame(records[["trawl", "fish"]]).isin(sampled_fish)
    return fish.assign(batch_fecundity=batch_fecundity)[was_counted]


def _females_for_regression(candidates: pd.DataFrame, warning_log: WarningLog) -> pd.DataFrame:
    requirements = {
        NOT_FEMALE: candidates.female,
        PARTLY_SPAWNED: candidates.pof != "0",
        WEIGHTS_UNKNOWN: candidates.ovary_free_g.notna(),
    }
    is_usable = pd.Series(True, candidates.index)
    for reason, is_met in requirements.items():
        warning_log.exclude(RecordKind.FISH, candidates.label[is_usable & ~is_met], FECUNDITY_REGRESSION, reason())
        is_usable &= is_met
    return candidates.loc[is_usable, ["trawl", "label", "ovary_free_g", "batch_fecundity"]]


def _fit_regression(batches: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> FecundityRegression | None:
    if batches.empty:
        warning_log.warn(NO_HYDRATED_FEMALES())
        return None
    weight_g = batches.ovary_free_g.to_numpy()
    batch = batches.batch_fecundity.to_numpy()
    try:
        regression = fit_fecundity(settings.fecundity_line, weight_g, batch)
    except FitError as error:
        warning_log.warn(FECUNDITY_FIT_FAILED(cause=error))
        return None
    if settings.fecundity_variance == "by_trawl":
        trawl_number, _ = pd.factorize(batches.trawl)
        return with_errors_by_trawl(regression, weight_g, batch, trawl_number)
    return regression


def corrected_weights(fish: pd.DataFrame, times_drawn: FloatArray) -> CorrectedWeights:
    """Apply the regression of body weight on ovary-free weight (Picquelle and Stauffer 1985, Eq. 6).

    It is fitted to the mature females that are not hydrated. `times_drawn` is how often each fish counts in that fit.
    If it has a row for each bootstrap replicate, so does the result.
    """
    measured_g = fish.measured_g.to_numpy()
    measured_free_g = fish.measured_free_g.to_numpy()
    is_fitted = (fish.mature & ~fish.hydrated).to_numpy() & np.isfinite(measured_free_g)
    intercept_g, slope = weighted_lines(measured_free_g[is_fitted], measured_g[is_fitted], times_drawn[..., is_fitted])
    slope = np.where(slope > MIN_WEIGHT_SLOPE, slope, np.nan)
    weight_g = np.where(fish.hydrated.to_numpy(), intercept_g + slope * measured_free_g, measured_g)
    ovary_free_g = np.where(np.isnan(measured_free_g), (weight_g - intercept_g) / slope, measured_free_g)
    return CorrectedWeights(weight_g, ovary_free_g, slope)


def _correct_weights(fish: pd.DataFrame, warning_log: WarningLog) -> None:
    corrected = corrected_weights(fish, np.ones(len(fish)))
    fish["weight_g"] = corrected.weight_g
    fish["ovary_free_g"] = corrected.ovary_free_g
    if np.isnan(corrected.slope).all() and fish.mature.any():
        warning_log.warn(NO_WEIGHT_REGRESSION())
