"""Each fish made ready for the adult parameters: its maturity, its live weight and the batch fecundity regression."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.batches import counted_females, fit_regression
from estimation.methods.daily.adults.fecundity import FecundityRegression, refitted_batches
from estimation.methods.daily.adults.maturity import maturity_of
from estimation.methods.daily.adults.maturity_stages import with_staged_maturity
from estimation.methods.daily.adults.spawning_days import spawning_days_of
from estimation.methods.daily.adults.unused_fish import log_unused_fish, warn_of_inconsistent_females
from estimation.methods.daily.adults.wording import warn_about_fish
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import weighted_lines
from surveys.domain.cruise import CruiseTables

# Body weight must rise with ovary-free weight, or the regression between them cannot be inverted.
MIN_WEIGHT_SLOPE = 1e-6

GONAD_TOO_HEAVY = plural_message_type(
    "gonad_not_below_body_weight",
    "The gonad weighs as much as the body, or more, in {count:,} fish ({names}). Its gonad weight is taken as unknown.",
    "The gonad weighs as much as the body, or more, in {count:,} fish ({names}). "
    "Their gonad weights are taken as unknown.",
)
GONAD_TOO_HEAVY_BUT_USED = plural_message_type(
    "gonad_not_below_body_weight.used",
    "The gonad weighs as much as the body, or more, in {count:,} fish ({names}). The settings use its weights as "
    "recorded, which can distort the batch fecundity regression. Correct them, or exclude the fish.",
    "The gonad weighs as much as the body, or more, in {count:,} fish ({names}). The settings use their weights as "
    "recorded, which can distort the batch fecundity regression. Correct them, or exclude the fish.",
)
NO_WEIGHT_REGRESSION = message_type(
    "no_weight_line",
    "Body weight cannot be related to ovary-free weight, because too few mature females that are not hydrated have a "
    "gonad weight. So the weights of hydrated females are not corrected, and blank gonad weights are not estimated.",
)


@dataclass(frozen=True)
class Adults:
    """A cruise's fish, ready for the adult parameters.

    Attributes:
        fish: A row for each fish. Its columns are:
            `trawl`, `fish`, and `label`, which is "trawl/fish";
            `female`, `male`, `random` (sampled at random), `mature` (a mature female) and `hydrated`;
            `immature`, if known to be; `adult`, for a mature female or for a male that is not known to be immature;
            `in_w_and_f`, for a mature female that the settings allow in W and F; `weight_is_predicted`;
            `read`, for a mature female whose day of spawning is known from her POF age or her follicle stage;
            `day_0_pofs`, `day_1` and `day_2`, the probabilities that her POFs are of those days, or 0 if not read;
            `day_0`, which is 1 for a hydrated female, and otherwise `day_0_pofs`;
            `measured_g` and `measured_free_g`, the live body weight and ovary-free weight;
            `weight_g` and `ovary_free_g`, the same two after `corrected_weights`.
        fecundity: The batch fecundity regression. None if it failed, or if F is taken from elsewhere.
        batches: The females for that regression: `trawl`, `label`, `ovary_free_g` and `batch_fecundity`.
        is_form_automatic: Whether the form of that regression was chosen from the data.
    """

    fish: pd.DataFrame
    fecundity: FecundityRegression | None
    batches: pd.DataFrame
    is_form_automatic: bool = False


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
    records = _with_gonads_checked(cruise.fish, settings, warning_log)
    records = with_staged_maturity(records, cruise.species.maturity, settings, warning_log)
    maturity = maturity_of(records, settings, warning_log)
    fish = _classified(records, maturity, _preservation_gain(cruise), settings)
    fish = _with_spawning_days(fish, spawning_days_of(cruise, fish.mature, settings, warning_log))
    batches = counted_females(fish, records, cruise.ovary_samples, settings, warning_log)
    _correct_weights(fish, warning_log)
    warn_of_inconsistent_females(fish, records, warning_log)
    log_unused_fish(fish, records, maturity, warning_log)
    if settings.given_batch_fecundity:
        return Adults(fish, fecundity=None, batches=batches)
    regression = fit_regression(batches, fish, settings, warning_log)
    return Adults(fish, regression, batches, is_form_automatic=settings.fecundity_line == "automatic")


def _with_gonads_checked(records: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> pd.DataFrame:
    is_impossible = records.gonad_weight_g >= records.weight_g
    if settings.impossible_gonads == "recorded":
        warn_about_fish(warning_log, GONAD_TOO_HEAVY_BUT_USED, records, is_impossible)
        return records
    warn_about_fish(warning_log, GONAD_TOO_HEAVY, records, is_impossible)
    return records.assign(gonad_weight_g=records.gonad_weight_g.mask(is_impossible))


def _preservation_gain(cruise: CruiseTables) -> float:
    """Return what a recorded weight is divided by to give the live weight."""
    if cruise.weights == "preserved" and cruise.species.preservation_gain:
        return cruise.species.preservation_gain
    return 1.0


def _classified(
    records: pd.DataFrame, maturity: pd.Series, preservation_gain: float, settings: Settings
) -> pd.DataFrame:
    """Return the columns of `Adults.fish` but those of spawning days, with the weights not yet corrected."""
    is_female = records.sex == "F"
    is_mature = is_female & maturity.fillna(False).astype(bool)
    is_hydrated = is_female & records.hydrated.fillna(False).astype(bool)
    weight_g = records.weight_g / preservation_gain
    ovary_free_g = (records.weight_g - records.gonad_weight_g) / preservation_gain
    is_immature = ~maturity.fillna(True).astype(bool)
    predicts_all_weights = settings.predicted_weights == "all"
    in_w_and_f = is_mature & ovary_free_g.notna() if predicts_all_weights else is_mature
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
            "immature": is_immature,
            "adult": is_mature | ((records.sex == "M") & ~is_immature),
            "in_w_and_f": in_w_and_f,
            "weight_is_predicted": is_hydrated | (in_w_and_f & predicts_all_weights),
            "measured_g": weight_g,
            "measured_free_g": ovary_free_g,
            "weight_g": weight_g,
            "ovary_free_g": ovary_free_g,
        }
    )


def _with_spawning_days(fish: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    known_days = days.fillna(0.0)
    return fish.assign(
        read=fish.mature & days.day_0.notna(),
        day_0_pofs=known_days.day_0,
        day_0=known_days.day_0.mask(fish.hydrated, 1.0),
        day_1=known_days.day_1,
        day_2=known_days.day_2,
    )


def predicted_batches(adults: Adults, ovary_free_g: FloatArray, fish_times: FloatArray) -> FloatArray | None:
    """Return each fish's batch in each bootstrap replicate, or None if there is no regression.

    Both arrays have a row for each replicate, and a column for each fish. `fish_times` is how often she was drawn.
    """
    if adults.fecundity is None:
        return None
    weight_g = adults.batches.ovary_free_g.to_numpy()
    batch = adults.batches.batch_fecundity.to_numpy()
    times_drawn = fish_times[:, adults.batches.index]
    predicted = refitted_batches(adults.fecundity.form, weight_g, batch, times_drawn, ovary_free_g)
    # An automatic line is cut off at zero. A curve in its place would be wild in a replicate that drew few females.
    return np.maximum(predicted, 0) if adults.is_form_automatic else predicted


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
    weight_g = np.where(fish.weight_is_predicted.to_numpy(), intercept_g + slope * measured_free_g, measured_g)
    ovary_free_g = np.where(np.isnan(measured_free_g), (weight_g - intercept_g) / slope, measured_free_g)
    return CorrectedWeights(weight_g, ovary_free_g, slope)


def _correct_weights(fish: pd.DataFrame, warning_log: WarningLog) -> None:
    corrected = corrected_weights(fish, np.ones(len(fish)))
    fish["weight_g"] = corrected.weight_g
    fish["ovary_free_g"] = corrected.ovary_free_g
    if np.isnan(corrected.slope).all() and fish.mature.any():
        warning_log.warn(NO_WEIGHT_REGRESSION())
