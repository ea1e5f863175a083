"""The slips that the benchmark makes in a cruise's files, one at a time and at random.

A slip falls on one cell, on a block of rows or on a whole column, equally often. Every column of numbers is equally
likely, except that the stage columns together count as one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TypeVar

import numpy as np
import pandas as pd

from benchmarks.slip_cruises import TIME_FORMAT, SavedCruise, cell_text

Random = np.random.Generator
Choice = TypeVar("Choice")

EXTENTS = ("cell", "block", "column")
# The least and the greatest share of a table's rows that a block has.
BLOCK_SHARES = (0.05, 0.5)
NOT_NUMBERS = {"tow", "trawl", "fish", "gear", "time", "sex", "random_sample", "mature", "hydrated", "vertical"}
STAGES = "stages"
MISSING_CODES = ("999", "9999", "99", "-999", "-9", "0")
DECIMAL_FACTORS = (10, 0.1, 100, 0.01, 1000, 0.001)
UTC_OFFSET_H = -8
WRONG_ZONES = ("UTC", "America/New_York", "Europe/Madrid", "UTC+08:00")


def _times(factor: float) -> Callable[[float], float]:
    return lambda value: value * factor


def _degrees_point_minutes(degrees: float) -> float:
    return round(int(degrees) + (degrees - int(degrees)) * 0.6, 4)


_WEIGHT_UNITS = {"kg": _times(1e-3), "mg": _times(1e3), "ounces": _times(1 / 28.35)}
# The units that each column may be given in by mistake.
WRONG_UNITS: dict[str, dict[str, Callable[[float], float]]] = {
    "latitude": {"degrees.minutes": _degrees_point_minutes},
    "longitude": {"degrees.minutes": _degrees_point_minutes},
    "temperature_c": {"°F": lambda value: value * 1.8 + 32, "K": lambda value: value + 273.15},
    "sampled_area_m2": {"cm²": _times(1e4), "haul factor": lambda value: 10 / value},
    "volume_m3": {"litres": _times(1e3), "100 m³": _times(0.01)},
    "depth_m": {"feet": _times(3.281), "fathoms": _times(1 / 1.829)},
    "station_area_km2": {"square miles": _times(1 / 3.43), "m²": _times(1e6), "hectares": _times(100)},
    "fraction_sorted": {"percent": _times(100), "raising factor": lambda value: 1 / value},
    STAGES: {"per m²": _times(20), "per 10 m²": _times(200)},
    "mouth_area_m2": {"cm²": _times(1e4), "diameter": lambda value: round(2 * (value / np.pi) ** 0.5, 3)},
    "flowmeter_m_per_rev": {"cm": _times(100), "revolutions per m": lambda value: round(1 / value, 2)},
    "catch_kg": {"g": _times(1e3), "t": _times(1e-3), "pounds": _times(2.205)},
    "length_mm": {"cm": _times(0.1)},
    "weight_g": _WEIGHT_UNITS,
    "gonad_weight_g": _WEIGHT_UNITS,
    "pof": {"hours": _times(24)},
    "batch_fecundity": {"thousands": _times(1e-3)},
    "sample_weight_g": {"mg": _times(1e3)},
}


@dataclass(frozen=True)
class Slip:
    """A cruise with one slip in it, and where the slip is."""

    cruise: SavedCruise
    table: str
    # Empty if whole rows were lost or doubled.
    columns: tuple[str, ...]
    extent: str
    # The rows of the clean table that it touched.
    rows: pd.DataFrame
    detail: str


def make_slip(kind: str, clean: SavedCruise, random: Random) -> Slip:
    """Return the cruise with a random slip of one of the KINDS. One that changes nothing is drawn again."""
    while True:
        slip = KINDS[kind](clean, EXTENTS[random.integers(len(EXTENTS))], random)
        if slip.cruise.timezone != clean.timezone or not slip.cruise.tables[slip.table].equals(
            clean.tables[slip.table]
        ):
            return slip


def _pick(choices: Iterable[Choice], random: Random) -> Choice:
    items = list(choices)
    return items[random.integers(len(items))]


def _stage_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name.startswith("stage_")]


def _number_columns(cruise: SavedCruise) -> list[tuple[str, str]]:
    """Return each table and column of numbers, with STAGES for all the stage columns."""
    columns = [(name, column) for name, table in cruise.tables.items() for column in table.columns]
    plain = [
        (name, column) for name, column in columns if column not in NOT_NUMBERS and not column.startswith("stage_")
    ]
    return [*plain, ("tows", STAGES)]


def _random_column(cruise: SavedCruise, random: Random) -> tuple[str, str]:
    name, column = _pick(_number_columns(cruise), random)
    return name, _pick(_stage_columns(cruise.tables[name]), random) if column == STAGES else column


def _random_rows(table: pd.DataFrame, extent: str, random: Random) -> pd.Index:
    if extent == "column":
        return table.index
    count = 1 if extent == "cell" else max(1, round(len(table) * random.uniform(*BLOCK_SHARES)))
    first = random.integers(len(table) - count + 1)
    return table.index[first : first + count]


def _edited(
    clean: SavedCruise,
    name: str,
    columns: list[str],
    extent: str,
    edit: Callable[[str], str],
    detail: str,
    random: Random,
) -> Slip:
    table = clean.tables[name].copy()
    rows = _random_rows(table, extent, random)
    table.loc[rows, columns] = table.loc[rows, columns].map(edit)
    return _slip(clean, name, table, columns, extent, detail)


def _slip(clean: SavedCruise, name: str, table: pd.DataFrame, columns: list[str], extent: str, detail: str) -> Slip:
    before = clean.tables[name]
    changed = before[(before != table).any(axis=1)]
    return Slip(clean.with_table(name, table), name, tuple(columns), extent, changed, detail)


def _of_number(convert: Callable[[float], float]) -> Callable[[str], str]:
    def edit(text: str) -> str:
        return text if text in ("", "none") else cell_text(convert(float(text)) + 0.0)

    return edit


def wrong_unit(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Give some values in another unit. Densities take the place of all the counts of a tow."""
    name, column = _pick([pair for pair in _number_columns(clean) if pair[1] in WRONG_UNITS], random)
    unit, convert = _pick(WRONG_UNITS[column].items(), random)
    table = clean.tables[name]
    columns = [column]
    if column == STAGES:
        columns = [*_stage_columns(table), *table.columns.intersection(["disintegrated", "total_eggs"])]
    return _edited(clean, name, columns, extent, _of_number(convert), unit, random)


def decimal_mark(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Move the decimal mark by one to three places, or lose it."""
    name, column = _random_column(clean, random)
    factor = _pick([*DECIMAL_FACTORS, None], random)
    if factor is None:
        return _edited(clean, name, [column], extent, lambda text: text.replace(".", ""), "lost", random)
    return _edited(clean, name, [column], extent, _of_number(_times(factor)), f"× {factor:g}", random)


def wrong_sign(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Change the sign. Half of these fall on a position, where either sign is a valid value."""
    name, column = _random_column(clean, random)
    if random.random() < 0.5:
        name, column = _pick(["tows", "trawls"], random), _pick(["latitude", "longitude"], random)
    return _edited(clean, name, [column], extent, _of_number(_times(-1)), "", random)


def swapped_columns(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Exchange the values of two columns of numbers. Two times in three they are neighbours."""
    name, column = _random_column(clean, random)
    table = clean.tables[name].copy()
    others = [other for other in table.columns if other not in NOT_NUMBERS]
    place = others.index(column)
    if random.random() < 2 / 3:
        others = others[max(place - 1, 0) : place + 2]
    other = _pick([other for other in others if other != column], random)
    rows = _random_rows(table, extent, random)
    table.loc[rows, [column, other]] = table.loc[rows, [other, column]].to_numpy()
    return _slip(clean, name, table, [column, other], extent, "")


def missing_code(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Write a code for values that were not measured. In a whole column that has blanks, it fills just those."""
    name, column = _random_column(clean, random)
    code = _pick(MISSING_CODES, random)
    fills_blanks = extent == "column" and (clean.tables[name][column] == "").any()
    return _edited(clean, name, [column], extent, lambda text: text if fills_blanks and text else code, code, random)


def shifted_clock(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Write times on another clock, or state the wrong zone for times that are marked as UTC."""
    name = _pick(["tows", "tows", "tows", "trawls"], random)
    way = _pick(["UTC", "local as UTC", "12-hour clock", "AM for PM", "summer time", "other", "zone"], random)
    shift_h = {"UTC": -UTC_OFFSET_H, "zone": -UTC_OFFSET_H, "AM for PM": 12, "summer time": 1}.get(way, 0)
    if way == "other":
        shift_h = _pick([-6, -5, -4, -3, -2, 2, 3, 4, 5, 6], random)

    def edit(text: str) -> str:
        time = datetime.strptime(text, TIME_FORMAT) + timedelta(hours=shift_h)  # noqa: DTZ007
        if way == "12-hour clock":
            time = time.replace(hour=time.hour % 12 or 12)
        return time.strftime(TIME_FORMAT) + ("Z" if way in ("local as UTC", "zone") else "")

    if way != "zone":
        return _edited(clean, name, ["time"], extent, edit, f"{way} {shift_h:+} h", random)
    zone = _pick(WRONG_ZONES, random)
    return _edited(replace(clean, timezone=zone), "tows", ["time"], "column", edit, f"zone {zone}", random)


def _rows_of_a_table(clean: SavedCruise, extent: str, random: Random) -> tuple[str, pd.DataFrame]:
    """Return one row, a block, or for the largest extent the end of the table."""
    name = _pick([name for name in clean.tables if name != "gears"], random)
    table = clean.tables[name]
    rows = _random_rows(table, "cell" if extent == "cell" else "block", random)
    return name, table.tail(len(rows)) if extent == "column" else table.loc[rows]


def lost_rows(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Delete some rows."""
    name, rows = _rows_of_a_table(clean, extent, random)
    return Slip(
        clean.with_table(name, clean.tables[name].drop(rows.index)), name, (), extent, rows, f"{len(rows)} rows"
    )


def doubled_rows(clean: SavedCruise, extent: str, random: Random) -> Slip:
    """Paste some rows a second time. Half of the time the copies are given new numbers."""
    name, rows = _rows_of_a_table(clean, extent, random)
    table = clean.tables[name]
    copies = rows
    key = {"tows": "tow", "trawls": "trawl", "fish": "fish"}.get(name)
    if key and random.random() < 0.5:
        copies = rows.assign(**{key: (rows[key].astype(int) + table[key].astype(int).max()).astype(str)})
    doubled = clean.with_table(name, pd.concat([table, copies], ignore_index=True))
    detail = f"{len(rows)} rows" + ("" if copies is rows else ", renumbered")
    return Slip(doubled, name, (), extent, pd.concat([rows, copies]), detail)


KINDS: dict[str, Callable[[SavedCruise, str, Random], Slip]] = {
    "unit": wrong_unit,
    "decimal mark": decimal_mark,
    "sign": wrong_sign,
    "swapped columns": swapped_columns,
    "missing code": missing_code,
    "shifted clock": shifted_clock,
    "lost rows": lost_rows,
    "doubled rows": doubled_rows,
}
