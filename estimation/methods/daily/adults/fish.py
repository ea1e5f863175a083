"""Each fish made ready for the adult parameters: maturity, live weight and predicted batch."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.fecundity import (
    FecundityLine,
    batches_from_samples,
    fit_fecundity,
    with_errors_by_trawl,
)
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.regression import FitError, weighted_lines
from surveys.domain.cruise import CruiseTables

# Hunter (1985), for northern anchovy, on weights as measured.
SMALL_FEMALE_G = 12.0
SMALL_OVARY_RATIO = 0.01


@dataclass(frozen=True)
class Adults:
    # Columns: trawl, label, female, male, random, mature, hydrated, pof, read, day_0, weight_g (live, and without
    # the water of hydration), ovary_free_g, and those two before the line filled them in: measured_g, measured_free_g.
    fish: pd.DataFrame
    fecundity: FecundityLine | None
    # The females that the line was fitted to: trawl, label, ovary_free_g, batch_fecundity.
    batches: pd.DataFrame


def prepare_adults(cruise: CruiseTables, settings: Settings, warning_log: WarningLog) -> Adults:
    raw = cruise.fish.copy()
    label = pd.Series(raw.trawl.to_numpy(object) + "/" + raw.fish.to_numpy(object), dtype=object)
    impossible = raw.gonad_weight_g >= raw.weight_g
    warning_log.warn_about_text(
        "gonad_not_below_body_weight",
        "fish",
        label[impossible],
        "The gonad weighs as much as the body, or more, in {}. It was taken as unknown.",
    )
    raw.loc[impossible, "gonad_weight_g"] = np.nan

    gain = (cruise.species.preservation_gain if cruise.weights == "preserved" else None) or 1.0
    female = raw.sex == "F"
    maturity = _maturity(raw, label, settings, warning_log)
    fish = pd.DataFrame(
        {
            "trawl": raw.trawl,
            "label": label,
            "female": female,
            "male": raw.sex == "M",
            "random": raw.random_sample.fillna(True).astype(bool),
            "mature": female & maturity.fillna(False).astype(bool),
            "hydrated": female & raw.hydrated.fillna(False).astype(bool),
            "pof": raw.pof,
            "weight_g": raw.weight_g / gain,
            "ovary_free_g": (raw.weight_g - raw.gonad_weight_g) / gain,
        }
    )
    fish["read"], fish["day_0"] = fish.mature & fish.pof.notna(), fish.hydrated | (fish.pof == "0")
    batch, sampled = raw.batch_fecundity, False
    if len(samples := cruise.ovary_samples):
        # Both weights in a tissue sample's ratio are on the scale they were measured on, so no gain applies.
        batch = batch.fillna(batches_from_samples(raw, samples))
        sampled = pd.MultiIndex.from_frame(raw[["trawl", "fish"]]).isin(samples.set_index(["trawl", "fish"]).index)
    batches = _females_for_line(fish.assign(batch_fecundity=batch)[batch.notna() | sampled], warning_log)
    _correct_weights(fish, warning_log)
    _report_doubts(fish, raw, maturity, warning_log)
    return Adults(fish, None if settings.given_batch_fecundity else _fit_line(batches, settings, warning_log), batches)


def _maturity(raw: pd.DataFrame, label: pd.Series, settings: Settings, warning_log: WarningLog) -> pd.Series:
    mature, female = raw.mature.copy(), raw.sex == "F"
    if settings.small_ovary_rule:
        ratio = (raw.gonad_weight_g / (raw.weight_g - raw.gonad_weight_g)).round(9)
        mature[female & (raw.weight_g <= SMALL_FEMALE_G) & (ratio <= SMALL_OVARY_RATIO)] = False
    if settings.mature_atretic_states != "recorded":
        read = female & raw.atretic_state.notna()
        mature[read] = raw.atretic_state[read] <= int(settings.mature_atretic_states[-1])
        if not read.any():
            warning_log.warn_text("no_atretic_states", "No female has an atretic state, so maturity is as recorded.")
    warning_log.warn_about_text(
        "maturity_overruled",
        "female",
        label[(mature != raw.mature).fillna(False).astype(bool)],
        "The maturity settings overrule the recorded maturity of {}.",
    )
    return mature


def _females_for_line(counted: pd.DataFrame, warning_log: WarningLog) -> pd.DataFrame:
    for is_fit, reason in (
        (counted.female, "It is not recorded as female."),
        (counted.pof != "0", "She has day-0 follicles, so part of the batch may be spawned."),
        (counted.ovary_free_g.notna(), "Her body weight or gonad weight is unknown."),
    ):
        is_fit = is_fit[counted.index]
        warning_log.leave_out("fish", counted.label[~is_fit], "the fecundity line", reason)
        counted = counted[is_fit]
    return counted[["trawl", "label", "ovary_free_g", "batch_fecundity"]]


def _fit_line(batches: pd.DataFrame, settings: Settings, warning_log: WarningLog) -> FecundityLine | None:
    if batches.empty:
        warning_log.warn_text(
            "no_hydrated_females",
            "No hydrated female has a usable batch fecundity, so neither fecundity nor biomass can be estimated. "
            "Give batch_fecundity or ovary samples, with body and gonad weight, for at least 3 hydrated females.",
        )
        return None
    weight_g, batch = batches.ovary_free_g.to_numpy(), batches.batch_fecundity.to_numpy()
    try:
        line = fit_fecundity(settings.fecundity_line, weight_g, batch)
    except FitError as error:
        warning_log.warn_text(
            "fecundity_fit_failed",
            f"The fecundity fit failed: {error}. Neither fecundity nor biomass can be estimated without "
            "the batches of more hydrated females, over a range of weights.",
        )
        return None
    if settings.fecundity_variance == "by_trawl":
        return with_errors_by_trawl(line, weight_g, batch, pd.factorize(batches.trawl)[0])
    return line


def corrected_weights(fish: pd.DataFrame, times: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Body and ovary-free weights by the line between them (Picquelle and Stauffer 1985, Eq. 6), and its slope.

    `times` is how often each fish counts, and may have a row for each bootstrap replicate.
    """
    weight_g, free_g = fish.measured_g.to_numpy(), fish.measured_free_g.to_numpy()
    basis = (fish.mature & ~fish.hydrated).to_numpy() & np.isfinite(free_g)
    intercept_g, slope = weighted_lines(free_g[basis], weight_g[basis], times[..., basis])
    slope = np.where(slope > 1e-6, slope, np.nan)
    corrected_g = np.where(fish.hydrated.to_numpy(), intercept_g + slope * free_g, weight_g)
    return corrected_g, np.where(np.isnan(free_g), (corrected_g - intercept_g) / slope, free_g), slope


def _correct_weights(fish: pd.DataFrame, warning_log: WarningLog) -> None:
    fish["measured_g"], fish["measured_free_g"] = fish.weight_g, fish.ovary_free_g
    fish["weight_g"], fish["ovary_free_g"], slope = corrected_weights(fish, np.ones(len(fish)))
    if np.isnan(slope).all() and fish.mature.any():
        warning_log.warn_text(
            "no_weight_line",
            "Too few mature females that are not hydrated have a gonad weight to relate body weight to "
            "ovary-free weight. Hydrated females have no corrected weight, and missing gonads no estimate.",
        )


def _report_doubts(fish: pd.DataFrame, raw: pd.DataFrame, maturity: pd.Series, warning_log: WarningLog) -> None:
    spawning = fish.hydrated | (fish.pof.notna() & (fish.pof != "none"))
    for code, chosen, message in (
        (
            "spawning_but_not_mature",
            fish.female & spawning & raw.mature.ne(True).fillna(True).astype(bool) & ~fish.mature,
            "Hydration or follicles are recorded in {} not recorded as mature. They do not count as mature.",
        ),
        (
            "hydration_blank",
            fish.mature & raw.hydrated.isna(),
            "Hydration is blank in {} recorded as mature. They count as not hydrated.",
        ),
    ):
        warning_log.warn_about_text(code, "female", fish.label[chosen], message)

    random, unweighed = fish.random, fish.weight_g.isna()
    females, mature = random & fish.female, random & fish.mature
    for chosen, of, reason in (
        (~random, "W, F, S and R", "Not sampled at random. It still serves the weight and fecundity lines."),
        (random & ~fish.female & ~fish.male, "W, F, S and R", "The sex is blank."),
        (females & maturity.isna(), "W, F and S", "Her maturity is blank."),
        (females & maturity.notna() & ~fish.mature, "W, F and S", "She does not count as mature."),
        (random & (fish.female | fish.male) & raw.weight_g.isna(), "W, F and R", "The weight is blank."),
        (
            females & unweighed & raw.weight_g.notna(),
            "W, F and R",
            "She is hydrated, and her weight cannot be corrected.",
        ),
        (mature & ~unweighed & fish.ovary_free_g.isna(), "F", "Her ovary-free weight is unknown."),
        (mature & fish.pof.isna(), "S", "Her follicles were not read."),
    ):
        warning_log.leave_out("fish", fish.label[chosen], of, reason)
