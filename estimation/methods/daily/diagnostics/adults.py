"""Diagnostics of the adult samples."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import counted
from estimation.methods.daily.adults.given import given_parameters
from estimation.methods.daily.adults.trawl_values import Trawls
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import CHECK, LEVEL, PASS, UNTESTED, Diagnostic, p_text
from estimation.methods.daily.parameters import F, R, S, name_of
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.significance import contingency, mean_against_zero, p_between_groups
from surveys.domain.clock import clock_hour, standard_offset, zone_named

# Hunter, Lo and Leong (1985): this many keep the CV of anchovy's mean fecundity under 10%.
ENOUGH_FEMALES = 50
MIN_TRAWLS = 3
# Days are combined only if they do not differ even at this level.
ALHEITS_LEVEL = 0.05


def _not_measured(analysis: Analysis, key: str, report: Callable[..., Diagnostic]) -> Diagnostic | None:
    if analysis.adults is None or key in given_parameters(analysis.settings):
        step = "None needed." if analysis.total else "Enter the cruise's fish, or take adult values from elsewhere."
        return report(UNTESTED, f"The {name_of(key)} is not measured on this cruise's fish.", step)
    return None


def _by_trawl(analysis: Analysis) -> Trawls:
    assert analysis.adults
    return Trawls(analysis.cruise.trawls, analysis.adults.fish)


def hydrated_females(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "hydrated_females", "Number of hydrated females")
    if untested := _not_measured(analysis, F, report):
        return untested
    assert analysis.adults
    fish, batches = analysis.adults.fish, analysis.adults.batches
    trawls = fish.trawl[batches.index].nunique()
    finding = f"The fecundity line rests on {counted(len(batches), 'female')} from {counted(trawls, 'trawl')}."
    numbers = {"females": len(batches), "trawls": trawls}
    if len(batches) >= ENOUGH_FEMALES:
        return report(PASS, finding, "None needed.", numbers)
    uncounted = int((fish.hydrated & (fish.pof != "0")).drop(batches.index).sum())
    step = f"Count the batches of the {counted(uncounted, 'other hydrated female')}, or take" if uncounted else "Take"
    finding += f" Hunter, Lo and Leong (1985) ask for {ENOUGH_FEMALES}."
    return report(CHECK, finding, f"{step} weight and fecundity from another cruise, and compare.", numbers)


def _by_hour(
    analysis: Analysis, counts: FloatArray, classes: list[str]
) -> tuple[str, float | None, tuple[dict[str, float], list[tuple[str, str]], list[list[Any]]]] | None:
    """Picquelle and Stauffer's table of classes by hour: a finding, P with trawls as the units, and the details."""
    times = analysis.cruise.trawls.time
    used = times.notna().to_numpy() & (counts.sum(axis=1) > 0)
    if not used.any():
        return None
    offset = standard_offset(zone_named(analysis.cruise.timezone), min(times[used]))
    # Counted from noon, so that a night's hours are in order.
    hours, group = np.unique([(int(clock_hour(time, offset)) + 12) % 24 for time in times[used]], return_inverse=True)
    table = np.eye(len(hours))[group].T @ counts[used]
    chi2, degrees_of_freedom, p_of_fish = contingency(table)
    if not degrees_of_freedom:
        return None
    p = p_between_groups(counts[used], group)
    finding = f"By hour, χ² is {chi2:.1f} on {degrees_of_freedom} degrees of freedom ({p_text(p_of_fish)})"
    finding += "." if p is None else f"; with trawls as the units, {p_text(p)}."
    numbers = {"chi2": chi2, "freedom": degrees_of_freedom, "p_of_fish": p_of_fish} | (
        {} if p is None else {"p_of_trawls": p}
    )
    columns = [("Hour", ""), ("Trawls", ","), *((name, ",.0f") for name in classes), (f"{classes[0]}, share", ".0%")]
    rows = [
        [f"{(hour + 12) % 24:02}:00", int(trawls), *row.tolist(), float(row[0] / row.sum())]
        for hour, trawls, row in zip(hours, np.bincount(group), table, strict=True)
    ]
    return finding, p, (numbers, columns, rows)


def _paired(by: Trawls, first: pd.Series, second: pd.Series) -> tuple[float, float, int] | None:
    """t, P and the number of trawls, for two classes' shares of the females read in each trawl (Alheit 1985)."""
    read = by.fish.read
    differences = by.mean(read, first.astype(float) - second.astype(float))
    differences = differences[np.isfinite(differences)]
    return (*mean_against_zero(differences), len(differences)) if len(differences) >= MIN_TRAWLS else None


def day_0_by_hour(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "day_0_oversampling", "Day-0 oversampling")
    if untested := _not_measured(analysis, S, report):
        return untested
    by, settings = _by_trawl(analysis), analysis.settings
    read, day_1 = by.fish.read, by.fish.pof == "1"
    day_0 = by.fish.day_0 & ~day_1
    counts = np.column_stack([by.total(read & chosen) for chosen in (day_0, day_1, ~day_0 & ~day_1)])
    if not (paired := _paired(by, day_0, day_1)):
        return report(UNTESTED, f"Fewer than {MIN_TRAWLS} trawls have follicles read.", "Read more slides.")
    hourly = _by_hour(analysis, counts, ["Day 0", "Day 1", "Other"])
    by_hour, p_hours, (numbers, columns, rows) = hourly or (
        "The trawls' times allow no test by hour.",
        None,
        ({}, [], []),
    )
    day_0s, day_1s = counts.sum(axis=0)[:2]
    finding = f"There are {day_0s:,.0f} day-0 females to {day_1s:,.0f} of day 1 ({p_text(paired[1])}). {by_hour}"
    details = (numbers | {"p_against_day_1": paired[1]}, columns, rows)
    if min(paired[1], 1 if p_hours is None else p_hours) >= LEVEL:
        return report(PASS, finding, "None needed.", *details)
    if settings.day_0_correction and settings.spawning_fraction != "day_0":
        return report(PASS, finding, "None needed: the day-0 correction allows for the uneven sampling.", *details)
    return report(CHECK, finding, "Take the spawning fraction from day 1, with the day-0 correction.", *details)


def sex_ratio_by_hour(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "sex_ratio_by_hour", "Sex ratio by hour")
    if untested := _not_measured(analysis, R, report):
        return untested
    by = _by_trawl(analysis)
    sexed = by.table[["females_counted", "males_counted"]].to_numpy()
    sampled = np.column_stack([by.total(by.fish.female), by.total(by.fish.male)])
    hourly = _by_hour(analysis, np.where(np.isnan(sexed).any(axis=1)[:, None], sampled, sexed), ["Females", "Males"])
    if not hourly:
        return report(
            UNTESTED, "It needs both sexes, in trawls at two or more known hours.", "The trawls' times would allow it."
        )
    finding, p, details = hourly
    if p is None:
        return report(UNTESTED, finding, "No hour has two trawls, so an hour cannot be told from a school.", *details)
    step = "Catches at the spawning hour tend to be rich in males. Compare with a run that is given R from other hours."
    return report(CHECK if p < LEVEL else PASS, finding, step if p < LEVEL else "None needed.", *details)


def day_1_against_day_2(analysis: Analysis) -> Diagnostic:
    report = partial(Diagnostic, "day_1_against_day_2", "Day 1 against day 2")
    if untested := _not_measured(analysis, S, report):
        return untested
    by = _by_trawl(analysis)
    days = [by.fish.read & (by.fish.pof == day) for day in "12"]
    day_1s, day_2s = (by.total(day).sum() for day in days)
    if not day_2s or not (paired := _paired(by, *days)):
        finding = f"It needs day-2 follicles, and {MIN_TRAWLS} trawls with slides read."
        return report(UNTESTED, finding, "None needed, while the spawning fraction is from day 1.")
    t, p, trawls = paired
    finding = f"There are {day_1s:,.0f} day-1 females and {day_2s:,.0f} of day 2. "
    finding += f"Paired over {trawls:,} trawls, t is {t:.2f} ({p_text(p)}).".replace("-", "−")
    numbers, both = {"t": t, "freedom": trawls - 1, "p": p}, analysis.settings.spawning_fraction == "days_1_2"
    if p < (ALHEITS_LEVEL if both else LEVEL):
        step = "Use day 1 alone" if both else "Keep them apart"
        return report(CHECK, finding, f"{step}, and have a second reader age some of the follicles.", numbers)
    if p < ALHEITS_LEVEL:
        return report(PASS, finding, "None needed, because S is from one day. Do not switch to both days.", numbers)
    return report(PASS, finding, "None needed." if both else "Using both days would make S more precise.", numbers)
