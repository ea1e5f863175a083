"""The checks never raise, whatever a cruise holds."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of, layout_for
from surveys.domain.plausibility.checking import check_cruise, check_entry
from surveys.domain.species import species_without_curve

SPECIES = [*built_in_species().values(), species_without_curve("Other")]
CHOICES = {"yes_no": [True, False], "sex": ["F", "M"], "pof": ["none", "0", "1"], "oocyte_class": ["hydrated"]}


def column_values(column, count, random):
    """A column that is blank, constant, of a few values or of many, with some blanks."""
    if column.kind == "time":
        start = datetime(2020, 1, 1, tzinfo=UTC)
        pool = [start + timedelta(hours=hours) for hours in random.normal(0, random.choice([1, 200, 1e5]), count + 1)]
    elif column.kind == "text":
        pool = ["1", "2", "a3"]
    elif column.kind in CHOICES:
        pool = CHOICES[column.kind]
    else:
        extremes = [column.low, column.high, 0, 1, 99, 999, 1e-300]
        numbers = [*random.choice(extremes, 2), *random.lognormal(random.normal(2, 2), random.random(), count)]
        pool = np.clip(random.permutation(numbers), column.low + 1e-300 * column.above_low, column.high).tolist()
    pool = pool[: random.choice([1, 3, 1000])]
    share_blank = 0 if column.required else random.choice([0, 0, 0.3, 0.9, 1])
    if column.name in ("left_out", "failed"):
        share_blank = random.choice([0.5, 1, 1, 1])
    return [None if random.random() < share_blank else pool[random.integers(len(pool))] for _ in range(count)]


def odd_rows(table, random):
    count = random.choice([0, 1, 2, 4, 11, 30])
    columns = {column.name: column_values(column, count, random) for column in table.columns}
    if table.key and table[table.key[-1]].kind == "text":
        columns[table.key[-1]] = [str(number) for number in range(count)]
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


@settings(max_examples=25, deadline=None)
@given(st.sampled_from(SPECIES), st.integers(0, 2**32))
def test_any_cruise_gives_flags_that_can_be_shown_and_stored(species, seed):
    random = np.random.default_rng(seed)
    rows = {table.name: odd_rows(table, random) for table in layout_for(species)}
    cruise = CruiseTables(code="odd", species=species, timezone="UTC", **frames_of(species, rows))
    flags = check_cruise(cruise, on_land=lambda latitude, _longitude: latitude > 20)
    for name in ("tows", "fish", "ovary_samples", "trawls"):
        flags += check_entry(species, name, rows[name][:1], rows)
    for flag in flags:
        assert "nan" not in str(flag.message).split()
        json.dumps([flag.values, flag.message.to_stored(), flag.key, flag.affects_estimate], allow_nan=False)
