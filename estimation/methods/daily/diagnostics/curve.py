"""Diagnostics of the mortality curve, and of the scatter around it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import listed
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import CHECK, LEVEL, PASS, UNTESTED, Diagnostic, p_text
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS
from estimation.methods.daily.eggs.daily_peak import STEEP_Z_PER_DAY
from estimation.methods.daily.eggs.stated_z import stated_z
from estimation.methods.statistics.estimates import FloatArray, conflict
from estimation.methods.statistics.significance import mean_against_zero

NO_CURVE = "This species spawns round the clock, so no curve is fitted."
STATE_Z = "draw Z toward a stated value or earlier surveys (Source of Z)"
BAND_H, MIN_TOWS = 12, 10
# An error in Z of this size moves P₀ by about a third.
VAGUE_Z_PER_DAY = 0.25
VAGUE_MEAN_CV = 0.5
_TRENDS = {
    "a bend with age": "Check any stated Z, then narrow the age limits: eggs may hatch sooner than expected.",
    "a trend with temperature": "Warm tows hold only young eggs, so this can leak into Z. Draw regions that differ "
    "in temperature.",
    "a difference between day and night tows": "Check the tows' clock, the time zone and the spawning hour.",
}


def convergence(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "convergence", "Convergence")
    regions = analysis.production.regions
    if not analysis.cruise.species.has_daily_peak:
        return report(UNTESTED, NO_CURVE, "See the plot of P₀ against Z for what deaths within stage 1 would add.")
    if failed := [name for name, region in regions.items() if region.eggs_per_day is None]:
        return report(
            CHECK, f"No curve could be fitted in {listed(failed)}.", f"Share Z between regions, or {STATE_Z}."
        )
    curves, stated = [curve for curve, _ in analysis.production.curves], stated_z(analysis.settings)
    curve = max(curves, key=lambda c: (conflict(c.fitted_z, stated), not 0 <= c.z.value <= STEEP_Z_PER_DAY, c.z.se))
    z, own, is_fixed = curve.z, curve.fitted_z, curve.stated_share == 1
    numbers = {"z_per_day": z.value, "se_per_day": z.se, "stated_share": curve.stated_share}
    finding = f"Z is {z.value:.2f} per day, with a standard error of {z.se:.2f}"
    finding = f"{finding}, as stated." if is_fixed else f"The fit converged. {finding}."
    if own and stated:
        weight = "" if is_fixed else f", and has {1 - curve.stated_share:.0%} of the weight"
        finding += f" The survey alone gives {own.value:.2f} ± {own.se:.2f}{weight}."
    finding = finding.replace("-", "−")
    if conflict(own, stated):
        return report(
            CHECK, f"{finding} The two conflict.", "Check the stated Z, and compare with the survey's own.", numbers
        )
    if is_fixed:
        return report(PASS, finding, "See the plot of P₀ against Z.", numbers)
    if not 0 <= z.value <= STEEP_Z_PER_DAY:
        fault = "Old eggs cannot outnumber young ones." if z.value < 0 else "That is implausibly steep."
        return report(CHECK, f"{finding} {fault}", f"Check times and staging. If they are right, {STATE_Z}.", numbers)
    if z.se > VAGUE_Z_PER_DAY:
        return report(
            CHECK, f"{finding} That leaves P₀ poorly determined.", f"If Z is known from elsewhere, {STATE_Z}.", numbers
        )
    return report(PASS, finding, "None needed.", numbers)


def fitted_days(analysis: Analysis) -> pd.DataFrame:
    """The egg days that a curve was fitted to, with its value at each, before any correction."""
    days, regions = analysis.production.observations, analysis.production.regions
    curves = {name: region for name, region in regions.items() if region.curve and region.p0_per_m2 and region.z}
    p0 = days.region.map(
        {name: r.p0_per_m2.value * r.p0_per_m2.correction for name, r in curves.items() if r.p0_per_m2}
    )
    z = days.region.map({name: region.z.value for name, region in curves.items() if region.z})
    return days.assign(fitted=p0 * np.exp(-z * days.age_h / 24), weight=days.station_area_km2 * days.present)[
        p0.notna()
    ]


def _bands(days: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    first_h = np.floor(days.age_h.min())
    for band, chosen in days.groupby((days.age_h - first_h) // BAND_H):
        yield f"{first_h + band * BAND_H:g}–{first_h + (band + 1) * BAND_H:g}", chosen


def residuals(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "residuals", "Residuals")
    if not analysis.cruise.species.has_daily_peak:
        return report(UNTESTED, NO_CURVE, "None needed.")
    days = fitted_days(analysis)
    if days.tow[days.eggs_per_m2 > 0].nunique() < MIN_TOWS:
        return report(UNTESTED, f"Fewer than {MIN_TOWS} tows have eggs.", "Judge the mortality curve by eye.")
    age = days.age_h.to_numpy() / 24
    is_night = ((days.clock_h < 6) | (days.clock_h >= 18)).to_numpy(dtype=float)
    covariates = dict(zip(_TRENDS, (age**2, days.temperature_c.to_numpy(), is_night), strict=True))
    tests = {name: p for name, values in covariates.items() if (p := _p_of_trend(days, age, values)) is not None}
    rows = []
    for ages, band in _bands(days):
        seen, fitted = (float(np.average(band[name], weights=band.weight)) for name in ("eggs_per_m2", "fitted"))
        rows.append([ages, len(band), seen, fitted, seen / fitted - 1])
    columns = [
        ("Age (h)", ""),
        ("Egg days", ","),
        ("Seen (eggs/m²)", ",.1f"),
        ("Fitted (eggs/m²)", ",.1f"),
        ("Difference", "+.0%"),
    ]
    numbers = {
        f"p_{key}": tests[name]
        for key, name in zip(("age", "temperature", "night"), _TRENDS, strict=True)
        if name in tests
    }
    if found := [name for name, p in tests.items() if p < LEVEL]:
        finding = "The residuals show " + " and ".join(f"{name} ({p_text(tests[name])})" for name in found) + "."
        return report(CHECK, finding, " ".join(_TRENDS[name] for name in found), numbers, columns, rows)
    if not tests:
        return report(UNTESTED, "The tows are too alike to show a trend.", "Judge the mortality curve by eye.")
    finding = "There is no sign of " + ", or of ".join(f"{name} ({p_text(p)})" for name, p in tests.items()) + "."
    return report(PASS, finding, "None needed.", numbers, columns, rows)


def _p_of_trend(days: pd.DataFrame, age_days: FloatArray, covariate: FloatArray) -> float | None:
    """A score test of adding the covariate to the count model, with tows as the units."""
    power, fitted = VARIANCE_POWERS["count"], days.fitted.to_numpy()
    root = np.sqrt(days.weight.to_numpy() * fitted ** (2 - power))
    design = np.column_stack([pd.get_dummies(days.region).to_numpy(dtype=float), age_days]) * root[:, None]
    unexplained = covariate * root - design @ np.linalg.lstsq(design, covariate * root)[0]
    if np.linalg.norm(unexplained) <= 1e-8 * np.linalg.norm(covariate * root):
        return None
    scores = unexplained * root * (days.eggs_per_m2.to_numpy() / fitted - 1)
    return mean_against_zero(np.bincount(pd.factorize(days.tow)[0], scores).astype(float))[1]


def dispersion(analysis: Analysis) -> Diagnostic:
    """The negative binomial's k by age, as in Smith and Hewitt (1985), here by moments."""
    report = partial(Diagnostic, "dispersion", "Dispersion by egg age")
    counts, by_clock = analysis.counts, analysis.cruise.species.has_daily_peak
    if by_clock:
        days = analysis.production.observations
        samples = [(ages, band.eggs_per_m2, band.effective_area_m2 * band.present) for ages, band in _bands(days)]
    else:
        area_m2 = counts.effective_area_m2
        stages = zip(analysis.cruise.species.stages, counts.staged.T, strict=True)
        samples = [(stage, pd.Series(eggs / area_m2).dropna(), pd.Series(area_m2)) for stage, eggs in stages]
    rows: list[list[Any]] = []
    for name, eggs_per_m2, area_m2 in samples:
        if len(eggs_per_m2) >= MIN_TOWS and eggs_per_m2.any():
            mean, variance = float(eggs_per_m2.mean()), float(eggs_per_m2.var())
            excess = variance - mean * float((1 / area_m2[eggs_per_m2.index]).mean())
            k, cv = mean**2 / excess if excess > 0 else None, np.sqrt(variance / len(eggs_per_m2)) / mean
            rows.append([name, len(eggs_per_m2), mean, k, float(cv)])
    if not rows:
        return report(UNTESTED, f"No age has eggs and at least {MIN_TOWS} tows.", "Treat the interval as rough.")
    columns = [
        ("Age (h)" if by_clock else "Stage", ""),
        ("Samples", ","),
        ("Mean (eggs/m²)", ",.1f"),
        ("k", ".2f"),
        ("CV of the mean", ".0%"),
    ]
    (youngest, *_, k, cv), last_k = rows[0], rows[-1][3]
    shown = [f"{value:.2f}" if value else "too large to measure" for value in (k, last_k)]
    ends = f"k is {shown[0]} for the youngest eggs and {shown[1]} for the oldest" if rows[1:] else f"k is {shown[0]}"
    finding = f"{ends}; the smaller, the patchier. The youngest eggs' mean has a CV of {cv:.0%}."
    numbers = {"youngest_cv": cv} | ({"youngest_k": k} if k else {})
    if cv > VAGUE_MEAN_CV:
        step = f"A few patches decide the curve at {youngest} h. Raise the youngest age, or {STATE_Z}."
        return report(
            CHECK,
            finding,
            step if by_clock else "A few patches decide production. Look at them.",
            numbers,
            columns,
            rows,
        )
    if analysis.settings.intervals == "normal" and k and k < 1:
        step = "Normal intervals reach too little upward for eggs this patchy. Choose skewed ones, or a bootstrap."
        return report(PASS, finding, "None needed." if analysis.settings.bootstrap else step, numbers, columns, rows)
    return report(PASS, finding, "None needed.", numbers, columns, rows)
