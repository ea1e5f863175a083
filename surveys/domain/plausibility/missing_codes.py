"""The check for numbers such as 999 that stand for "not measured"."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type, plural_message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import BoolArray, FloatArray, Records, where
from surveys.domain.plausibility.survey import Survey

# Real measurements often have these values, so they need evidence from the rest of the column.
SHORT_CODES = (-9, -9.9, -99, -99.9, -99.99, 99, 99.9, 99.99)
LONG_CODES = (999, 999.9, 999.99, 8888, 9999, 9999.9, 9999.99, 99_999, 999_999, 9_999_999, 99_999_999, 999_999_999)
_CODES = np.array(SHORT_CODES + LONG_CODES)
_TABLES = ("tows", "other_counts", "larvae", "cufes", "trawls", "fish", "ovary_samples", "fecundity_females")
# Any reading of these is as likely as any other.
_UNJUDGED_COLUMNS = ("flowmeter_start", "flowmeter_end", "calcofi_line", "calcofi_station")
_LONG_TAILED_COLUMNS = (
    "batch_fecundity",
    "catch_kg",
    "size_measure",
    "larvae",
    "total_eggs",
    "eggs_at_sea",
    "expected_eggs",
)
# With fewer other values, the column gives no evidence.
MIN_OTHERS = 8
# A code stands apart if it is this many times the greatest other value. Counts and catches have much longer tails.
APART_FACTOR = 1.5
APART_FACTOR_OF_EGGS = 2.5
APART_FACTOR_OF_CATCHES = 5
# A code is too frequent if it is this many times as frequent as any other value within NEARBY_SHARE of it.
FREQUENT_FACTOR = 4
NEARBY_SHARE = 0.15
# This many stages of one tow do not have the same code by chance.
MIN_STAGES_ALIKE = 3
# Positions are often whole degrees, so a code there must be this far from every other value.
APART_DEGREES = 5

CODE = message_type(
    "missing_code.value",
    "{column} is {value:.10g}, which is often a code for a missing value. If it was not measured, leave it blank.",
)
CODES = plural_message_type(
    "missing_code.column",
    "{column} is {value:.10g} in {count:,} record. This is often a code for a missing value. "
    "If it was not measured, leave it blank.",
    "{column} is {value:.10g} in {count:,} records. This is often a code for a missing value. "
    "If it was not measured, leave it blank.",
)


def _missing_codes(survey: Survey) -> Iterator[Flag]:
    for table_name in _TABLES:
        records = survey.tables[table_name]
        if not len(records):
            continue
        is_used = records is not survey.other_counts
        # A tow with a code in every stage gets one flag.
        columns_by_cell: dict[tuple[int, float], list[str]] = {}
        for name, is_code in _codes_by_column(survey, records):
            values = records[name]
            if survey.is_most(is_code, ~np.isnan(values)):
                message = CODES(column=records.label(name), value=values[is_code][0], count=is_code.sum())
                yield records.column_flag([name], message, is_used, spoils=True)
                continue
            for index in where(is_code):
                columns_by_cell.setdefault((index, values[index]), []).append(name)
        for (index, value), names in columns_by_cell.items():
            message = CODE(column=records.label(names[0]), value=value)
            yield records.flag(index, names, message, affects_estimate=is_used)


def _codes_by_column(survey: Survey, records: Records) -> Iterator[tuple[str, BoolArray]]:
    """Yield each column that has codes, with the records that have them."""
    is_tows = records is survey.tows
    for column in records.table.columns:
        name = column.name
        if column.kind not in ("number", "whole", "degrees") or name in _UNJUDGED_COLUMNS:
            continue
        values = records[name]
        if np.isnan(values).all():
            continue
        is_code = _is_zero_code(survey, records, name)
        is_candidate = (values[:, None] == _CODES).any(axis=1)
        for code in set(values[is_candidate].tolist()):
            if column.kind == "degrees":
                is_code |= (values == code) & _is_apart_position(code, values[~is_candidate])
            elif is_tows and (name in survey.stage_names or name in ("disintegrated", "total_eggs")):
                is_code |= (values == code) & _is_count_code(survey, code, values)
            else:
                has_long_tail = name in _LONG_TAILED_COLUMNS or name in survey.stage_names
                is_code |= (values == code) & _is_code(code, values, values[~is_candidate], has_long_tail)
        if is_code.any():
            yield name, is_code


def _is_zero_code(survey: Survey, records: Records, name: str) -> BoolArray:
    """Return the zeros that cannot be measurements. A batch or a temperature of 0 is left to its own check."""
    is_zero = records[name] == 0
    if name == "latitude":
        return is_zero & (records["longitude"] == 0)
    if name == "gonad_weight_g" and records is survey.fish:
        # An immature gonad can weigh less than the balance shows.
        return is_zero & survey.is_female & (records["mature"] == 1)
    if name in ("females_counted", "catch_kg") and is_zero.any():
        is_empty = is_zero & (records["males_counted"] == 0) if name == "females_counted" else is_zero
        trawls_with_fish = set(survey.fish["trawl"])
        return is_empty & np.array([trawl in trawls_with_fish for trawl in records["trawl"]])
    return np.zeros(len(records), bool)


def _is_apart_position(code: float, others: FloatArray) -> bool:
    gaps = np.abs(others[~np.isnan(others)] - code)
    return len(gaps) >= MIN_OTHERS and bool(gaps.min() > APART_DEGREES)


def _is_code(code: float, values: FloatArray, others: FloatArray, has_long_tail: bool) -> bool:
    others = others[~np.isnan(others)]
    if len(others) < MIN_OTHERS:
        return code in LONG_CODES or _is_too_frequent(code, values)
    if code in LONG_CODES:
        is_above = code > (APART_FACTOR if has_long_tail else 1) * others.max()
    else:
        is_above = code > (APART_FACTOR_OF_CATCHES if has_long_tail else APART_FACTOR) * others.max()
    return bool(is_above or code * APART_FACTOR < others.min() or _is_too_frequent(code, values))


def _is_count_code(survey: Survey, code: float, values: FloatArray) -> BoolArray | bool:
    """Return the tows in which this count of eggs would be a code."""
    if code in LONG_CODES or _is_too_frequent(code, survey.staged.ravel()) or _is_too_frequent(code, values):
        return True
    other_counts = survey.staged[(survey.staged != code) & (survey.staged > 0)]
    is_apart = len(other_counts) >= MIN_OTHERS and code > APART_FACTOR_OF_EGGS * other_counts.max()
    is_confirmed = survey.eggs == survey.tows["total_eggs"]
    return (is_apart & ~is_confirmed) | ((survey.staged == code).sum(axis=1) >= MIN_STAGES_ALIKE)


def _is_too_frequent(code: float, values: FloatArray) -> bool:
    nearby = values[(np.abs(values / code - 1) < NEARBY_SHARE) & (values != code)]
    most_of_another = np.unique(nearby, return_counts=True)[1].max(initial=0)
    if code in LONG_CODES and most_of_another <= 1:
        return bool((values == code).sum() >= 2)
    return bool((values == code).sum() >= FREQUENT_FACTOR * max(most_of_another, 1))


MISSING_CODES = Check(
    "missing_code",
    gettext_lazy("Codes for missing values"),
    gettext_lazy("Some values look like codes for “not measured”, but were used as numbers."),
    _missing_codes,
    at_entry=_TABLES,
)
