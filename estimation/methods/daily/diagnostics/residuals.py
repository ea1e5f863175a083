"""The diagnostic of the residuals around the mortality curve."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import MessageType, message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import (
    NO_CURVE,
    SIGNIFICANCE_LEVEL,
    Details,
    Outcome,
    column,
    p_value,
)
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS
from estimation.methods.daily.result import Cell, Verdict
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.significance import one_sample_t_test

AGE_BAND_H = 12
MIN_TOWS_WITH_EGGS = 10
DAWN_H = 6
DUSK_H = 18
# A covariate cannot be tested if the curve's own terms explain all of it but this share.
MIN_UNEXPLAINED_SHARE = 1e-8

TOO_FEW_TOWS = message_type("residuals.too_few_tows", "Fewer than {minimum} tows have eggs.")
TOWS_TOO_ALIKE = message_type("residuals.too_alike", "The tows are too alike to show a trend.")
JUDGE_BY_EYE = message_type("residuals.judge_by_eye", "Look at the mortality curve, and judge whether it fits.")


class _Trend(NamedTuple):
    """A pattern to look for in the residuals, and what is said of it."""

    # The name of its P value among the diagnostic's statistics.
    statistic: str
    covariate: Callable[[pd.DataFrame], pd.Series]
    if_present: MessageType
    if_absent: MessageType
    next_step: MessageType


_TRENDS = (
    _Trend(
        statistic="p_age",
        covariate=lambda days: (days.age_h / 24) ** 2,
        if_present=message_type("residuals.bend", "The residuals show a bend with age ({p})."),
        if_absent=message_type("residuals.no_bend", "There is no sign of a bend with age ({p})."),
        next_step=message_type(
            "residuals.bend_step",
            "Check any stated Z. Then narrow the age limits, because the eggs may hatch sooner than expected.",
        ),
    ),
    _Trend(
        statistic="p_temperature",
        covariate=lambda days: days.temperature_c,
        if_present=message_type("residuals.temperature", "The residuals show a trend with temperature ({p})."),
        if_absent=message_type("residuals.no_temperature", "There is no sign of a trend with temperature ({p})."),
        next_step=message_type(
            "residuals.temperature_step",
            "Warm tows contain only young eggs, so a trend with temperature can bias Z. "
            "Draw regions that differ in temperature.",
        ),
    ),
    _Trend(
        statistic="p_night",
        covariate=lambda days: (days.clock_h < DAWN_H) | (days.clock_h >= DUSK_H),
        if_present=message_type("residuals.night", "The residuals show a difference between day and night tows ({p})."),
        if_absent=message_type(
            "residuals.no_night", "There is no sign of a difference between day and night tows ({p})."
        ),
        next_step=message_type(
            "residuals.night_step", "Check the times of the tows, the time zone and the spawning hour."
        ),
    ),
)
_COLUMNS = [
    column(_("Age (h)")),
    column(_("Egg days"), ","),
    column(_("Observed (eggs/m²)"), ",.1f"),
    column(_("Fitted (eggs/m²)"), ",.1f"),
    column(_("Difference"), "+.0%"),
]


def fitted_days(analysis: Analysis) -> pd.DataFrame:
    """Return the egg days that a curve was fitted to.

    Two columns are added: `fitted`, the curve's value before any correction of P₀, and `weight`.
    """
    uncorrected_p0_per_m2 = {}
    z_per_day = {}
    for name, region in analysis.production.regions.items():
        if region.curve and region.p0_per_m2 and region.z:
            uncorrected_p0_per_m2[name] = region.p0_per_m2.value * region.p0_per_m2.correction
            z_per_day[name] = region.z.value
    days = analysis.production.observations
    p0_of_day = days.region.map(uncorrected_p0_per_m2)
    fitted = p0_of_day * np.exp(-days.region.map(z_per_day) * days.age_h / 24)
    return days.assign(fitted=fitted, weight=days.station_area_km2 * days.present)[p0_of_day.notna()]


def age_bands(days: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the egg days in bands of 12 hours of age, each with its range, such as "4–16"."""
    first_h = np.floor(days.age_h.min())
    for band_number, band in days.groupby((days.age_h - first_h) // AGE_BAND_H):
        start_h = first_h + band_number * AGE_BAND_H
        yield f"{start_h:g}–{start_h + AGE_BAND_H:g}", band


def check_residuals(analysis: Analysis) -> Outcome:
    """Test whether the residuals change with age, with temperature, or between day and night."""
    if not analysis.cruise.species.has_daily_peak:
        return Outcome(Verdict.UNTESTED, NO_CURVE())
    days = fitted_days(analysis)
    if days.tow[days.eggs_per_m2 > 0].nunique() < MIN_TOWS_WITH_EGGS:
        return Outcome(Verdict.UNTESTED, TOO_FEW_TOWS(minimum=MIN_TOWS_WITH_EGGS), JUDGE_BY_EYE())

    p_values = {}
    for trend in _TRENDS:
        p = _p_of_trend(days, trend.covariate(days).to_numpy(dtype=float))
        if p is not None:
            p_values[trend] = p
    if not p_values:
        return Outcome(Verdict.UNTESTED, TOWS_TOO_ALIKE(), JUDGE_BY_EYE())

    details = Details({trend.statistic: p for trend, p in p_values.items()}, _COLUMNS, _rows_by_age(days))
    significant = {trend: p for trend, p in p_values.items() if p < SIGNIFICANCE_LEVEL}
    if significant:
        finding = sentences(*(trend.if_present(p=p_value(p)) for trend, p in significant.items()))
        return Outcome(Verdict.CHECK, finding, sentences(*(trend.next_step() for trend in significant)), details)
    finding = sentences(*(trend.if_absent(p=p_value(p)) for trend, p in p_values.items()))
    return Outcome(Verdict.PASS, finding, details=details)


def _rows_by_age(days: pd.DataFrame) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for ages, band in age_bands(days):
        observed = float(np.average(band.eggs_per_m2, weights=band.weight))
        fitted = float(np.average(band.fitted, weights=band.weight))
        rows.append([ages, len(band), observed, fitted, observed / fitted - 1])
    return rows


def _p_of_trend(days: pd.DataFrame, covariate: FloatArray) -> float | None:
    """Return the P value of a score test for adding a covariate to the count model, with tows as the units.

    It is None if the covariate adds nothing to the model's own terms, which are the regions and age.
    """
    fitted = days.fitted.to_numpy()
    # With a log link and a variance of mean^power, an observation has the working weight w·mean^(2 − power).
    root_weights = np.sqrt(days.weight.to_numpy() * fitted ** (2 - VARIANCE_POWERS["count"]))
    region_indicators = pd.get_dummies(days.region).to_numpy(dtype=float)
    design = np.column_stack([region_indicators, days.age_h.to_numpy() / 24]) * root_weights[:, None]
    weighted_covariate = covariate * root_weights
    unexplained = weighted_covariate - design @ np.linalg.lstsq(design, weighted_covariate)[0]
    if np.linalg.norm(unexplained) <= MIN_UNEXPLAINED_SHARE * np.linalg.norm(weighted_covariate):
        return None

    relative_residuals = days.eggs_per_m2.to_numpy() / fitted - 1
    scores = unexplained * root_weights * relative_residuals
    tow_number = pd.factorize(days.tow)[0]
    return one_sample_t_test(np.bincount(tow_number, scores).astype(float)).p_value
