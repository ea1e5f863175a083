"""What happens to simulated eggs between the net and the table: young ones disintegrate, and some are misread."""

import numpy as np

from estimation.methods.daily.simulation.eggs import staged_row
from estimation.methods.daily.simulation.field import FieldWorld
from estimation.methods.daily.simulation.field_tows import FieldTows
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import Row

FRAGILE_STAGES = 3


def staged_tables(tows: FieldTows, world: FieldWorld, random: np.random.Generator) -> dict[str, list[Row]]:
    """Return the rows of the tables `tows` and `second_readings`. A tow's counts are those of its first reading."""
    in_jars = _after_disintegration(tows.counts, world.fragile_share, random)
    first = _as_read(in_jars, world.misread_share, random)
    second = _as_read(in_jars, world.misread_share, random)
    is_reread = (random.random(len(in_jars)) < world.reread_share) & in_jars.any(axis=1)
    return {
        "tows": [row | staged_row(counts) for row, counts in zip(tows.rows, first, strict=True)],
        "second_readings": [
            {"tow": tows.rows[tow]["tow"], **_reading("first", first[tow]), **_reading("second", second[tow])}
            for tow in np.flatnonzero(is_reread)
        ],
    }


def _after_disintegration(counts: FloatArray, fragile_share: float, random: np.random.Generator) -> FloatArray:
    """Move a share of the youngest stages to the last column, which holds the disintegrated eggs."""
    fragile = slice(min(FRAGILE_STAGES, counts.shape[1] - 1))
    broken = random.binomial(counts[:, fragile].astype(int), fragile_share)
    after = counts.copy()
    after[:, fragile] -= broken
    after[:, -1] += broken.sum(axis=1)
    return after


def _as_read(counts: FloatArray, misread_share: float, random: np.random.Generator) -> FloatArray:
    """Return one reading. An error is as often up as down, and one that would leave the scale of stages is not made."""
    misread = random.binomial(counts[:, :-1].astype(int), misread_share)
    too_old = random.binomial(misread, 0.5)
    too_young = misread - too_old
    # The net flow from each stage to the next.
    moved_up = too_old[:, :-1] - too_young[:, 1:]
    read = counts.copy()
    read[:, :-2] -= moved_up
    read[:, 1:-1] += moved_up
    return read


def _reading(which: str, counts: FloatArray) -> Row:
    return {f"{which}_{name}": count for name, count in staged_row(counts).items() if name != "total_eggs"}
