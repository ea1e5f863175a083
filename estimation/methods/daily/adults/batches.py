"""The females whose batches were counted, the regression that is fitted to them, and what it predicts."""

import numpy as np
import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fecundity import (
    LOG_LINK_FORMS,
    POSITIVE_FORM,
    FecundityRegression,
    batches_from_samples,
    fit_fecundity,
    with_errors_by_trawl,
)
from estimation.methods.daily.adults.wording import FECUNDITY_REGRESSION, warn_about_fish
from estimation.methods.daily.parameters import F
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.regression import FitError

# A female may have spawned part of her batch if her POFs are more likely than this to be of day 0.
MAX_DAY_0_PROBABILITY = 0.5
# A curve is doubtful if females of over this many times the heaviest counted one's weight have this share of the eggs.
FAR_HEAVIER_FACTOR = 1.5
MAX_EXTRAPOLATED_SHARE = 0.1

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
LINE_REPLACED = plural_message_type(
    "line_replaced",
    "A straight line would give no eggs, or fewer than none, to {count:,} female ({names}). "
    "So batch fecundity comes from a gamma regression on the logarithm of weight.",
    "A straight line would give no eggs, or fewer than none, to {count:,} females ({names}). "
    "So batch fecundity comes from a gamma regression on the logarithm of weight.",
)
EXTRAPOLATED = plural_message_type(
    "extrapolated_batches",
    "The batch fecundity regression gives {share:.0%} of all the eggs to {count:,} female ({names}), who is far "
    "heavier than any whose batch was counted. Check her weight, and compare with a straight line.",
    "The batch fecundity regression gives {share:.0%} of all the eggs to {count:,} females ({names}), who are far "
    "heavier than any whose batch was counted. Check their weights, and compare with a straight line.",
)
NOT_FEMALE = message_type("unused.not_female", "It is not recorded as female.")
PARTLY_SPAWNED = message_type("unused.partly_spawned", "She has day-0 POFs, so she may have spawned part of the batch.")
WEIGHTS_UNKNOWN = message_type("unused.weights_unknown", "Her body weight or gonad weight is unknown.")
NO_LOGARITHM = message_type(
    "unused.weight_not_positive", "Her ovary-free weight is not above 0, so it has no logarithm."
)


def counted_females(
    fish: pd.DataFrame, records: pd.DataFrame, ovary_samples: pd.DataFrame, settings: Settings, warning_log: WarningLog
) -> pd.DataFrame:
    """Return the females for the regression. `fish` is the prepared form of the cruise's `records`."""
    candidates = _with_batches(fish, records, ovary_samples)
    is_partly_spawned = candidates.day_0_pofs > MAX_DAY_0_PROBABILITY
    requirements = {
        NOT_FEMALE: candidates.female,
        PARTLY_SPAWNED: ~is_partly_spawned | (settings.batch_females == "all"),
        WEIGHTS_UNKNOWN: candidates.measured_free_g.notna(),
    }
    is_usable = pd.Series(True, candidates.index)
    for reason, is_met in requirements.items():
        warning_log.exclude(RecordKind.FISH, candidates.label[is_usable & ~is_met], FECUNDITY_REGRESSION, reason())
        is_usable &= is_met
    return candidates.loc[is_usable, ["trawl", "label", "ovary_free_g", "batch_fecundity"]]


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


def fit_regression(
    batches: pd.DataFrame, fish: pd.DataFrame, settings: Settings, warning_log: WarningLog
) -> FecundityRegression | None:
    """Fit the regression that the settings ask for, to be applied to `fish`. If there is none, a warning says why."""
    if batches.empty:
        warning_log.warn(NO_HYDRATED_FEMALES())
        return None
    weight_g = batches.ovary_free_g.to_numpy()
    batch = batches.batch_fecundity.to_numpy()
    try:
        if settings.fecundity_line == "automatic":
            regression = _line_if_positive(batches, fish, warning_log)
        else:
            regression = fit_fecundity(settings.fecundity_line, weight_g, batch)
    except FitError as error:
        warning_log.warn(FECUNDITY_FIT_FAILED(cause=error))
        return None
    if regression.form in LOG_LINK_FORMS:
        _check_curve(regression, weight_g.max(), fish, warning_log)
    if settings.fecundity_variance == "by_trawl":
        trawl_number, _ = pd.factorize(batches.trawl)
        return with_errors_by_trawl(regression, weight_g, batch, trawl_number)
    return regression


def _line_if_positive(batches: pd.DataFrame, fish: pd.DataFrame, warning_log: WarningLog) -> FecundityRegression:
    """Return the straight line if it gives every female some eggs, and otherwise a curve that always does."""
    weight_g = batches.ovary_free_g.to_numpy()
    batch = batches.batch_fecundity.to_numpy()
    line = fit_fecundity("linear", weight_g, batch)
    predicted, _ = line.at(fish.ovary_free_g.to_numpy())
    is_predicted = (fish.in_w_and_f & fish.random) | fish.index.isin(batches.index)
    has_no_eggs = is_predicted & (predicted <= 0)
    if not has_no_eggs.any():
        return line
    curve = fit_fecundity(POSITIVE_FORM, weight_g, batch)
    warn_about_fish(warning_log, LINE_REPLACED, fish, has_no_eggs)
    return curve


def _check_curve(
    regression: FecundityRegression, heaviest_g: float, fish: pd.DataFrame, warning_log: WarningLog
) -> None:
    """Log the females that a curve cannot predict, and warn if it rests on those far beyond its data."""
    females = fish[fish.in_w_and_f & fish.random & fish.ovary_free_g.notna()]
    predicted, _ = regression.at(females.ovary_free_g.to_numpy())
    warning_log.exclude(RecordKind.FISH, females.label[np.isnan(predicted)], F.symbol, NO_LOGARITHM())
    is_far_heavier = (females.ovary_free_g > FAR_HEAVIER_FACTOR * heaviest_g).to_numpy()
    if is_far_heavier.any():
        share = float(predicted[is_far_heavier].sum() / np.nansum(predicted))
        if share > MAX_EXTRAPOLATED_SHARE:
            warn_about_fish(warning_log, EXTRAPOLATED, females, is_far_heavier, share=share)
