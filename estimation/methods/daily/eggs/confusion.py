"""How often eggs are read one stage off, from the jars that two people staged.

A second reading gives two counts for each stage, and not two readings of each egg. So only the net flow over each
boundary between two stages is seen: c, the difference between the readers' counts of all the stages before it.

Let an egg of either stage beside a boundary be read across it with the chance e, by each reader independently. If the
two stages hold T eggs, each reader's flow has the variance T·e·(1 − e), and their difference has twice that:

    E[c²] = 2·T·e·(1 − e).

Sums of c² and of T over the jars give e. They cannot show which reader erred, in which direction the errors go, or an
error that both readers make. So errors are taken as equal for both readers and in both directions.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.methods.statistics.estimates import BoolArray, FloatArray
from estimation.methods.statistics.significance import one_sample_t_test
from surveys.domain.columns import reading_names, stage_names
from surveys.domain.cruise import CruiseTables

# With fewer jars or eggs than these, no confusion is estimated.
MIN_JARS = 5
MIN_EGGS = 50
# A jar counts as at most this many eggs, because it gives one flow for each boundary however full it is.
MAX_EGGS_PER_JAR = 30
# Each boundary gets this many eggs at the rate of all boundaries together.
PRIOR_EGGS = 200
# At this chance for each of its two boundaries, half of a stage's eggs are misread.
MAX_CHANCE = 0.25
# A jar's disagreement is its Σc² / 2ΣT. The usual one is that of all jars but this share, which disagree most.
SUSPECT_SHARE = 0.2
# A jar is taken for a slip if it disagrees this many times more than is usual, with the usual taken as at least this.
SLIP_MULTIPLE = 25
MIN_USUAL_DISAGREEMENT = 0.02


@dataclass(frozen=True)
class Confusion:
    """What a cruise's second readings say of the errors in staging."""

    jars: int
    # For each stage, the mean of the two readers' counts.
    eggs: FloatArray
    # For each boundary between two stages, the chance that an egg beside it is read across it.
    chances: FloatArray
    # The second reader's mean stage less the first's, as a mean over the jars, and the P value of its being zero.
    shift_stages: float
    p_of_shift: float

    @property
    def read_as(self) -> FloatArray:
        """The chance that an egg of each stage (rows) is read as each stage (columns)."""
        misread = np.diag(self.chances, 1) + np.diag(self.chances, -1)
        return misread + np.diag(1 - misread.sum(axis=1))

    @property
    def misread_share(self) -> float:
        """The share of the eggs that one reader puts in a wrong stage."""
        return float(np.average(1 - np.diag(self.read_as), weights=self.eggs))


class Jars(NamedTuple):
    """What becomes of each row of the second readings. A row of an excluded or failed tow is none of these."""

    # Both readers counted every stage and found a staged egg, and the jar is no slip.
    is_used: BoolArray
    has_blank: BoolArray
    # The readings differ far more than the others do, as when one is of another jar or is in the wrong columns.
    is_slip: BoolArray


def sorted_jars(cruise: CruiseTables) -> Jars:
    """Return which second readings can show the confusion, and why others cannot."""
    first, second = _readings(cruise)
    tows_in_use = cruise.tows.tow[cruise.tows.left_out.isna()]
    is_in_use = cruise.second_readings.tow.isin(tows_in_use).to_numpy()
    totals = first.sum(axis=1) * second.sum(axis=1)
    # A blank makes its sum NaN, which is not above zero.
    is_whole = is_in_use & (totals > 0)
    is_slip = np.zeros(len(first), dtype=bool)
    if is_whole.sum() >= MIN_JARS and first.shape[1] > 1:
        is_slip[is_whole] = _is_slip(*_with_equal_totals(first[is_whole], second[is_whole]))
    return Jars(is_whole & ~is_slip, is_in_use & np.isnan(totals), is_slip)


def _is_slip(first: FloatArray, second: FloatArray) -> BoolArray:
    """Return which jars disagree far more than the rest. The flows are squared, so one such jar would decide e."""
    eggs = (first + second) / 2
    variances = (np.cumsum(first - second, axis=1) ** 2).sum(axis=1) / 2
    disagreements = variances / (eggs[:, :-1] + eggs[:, 1:]).sum(axis=1)
    is_suspect = disagreements > np.quantile(disagreements, 1 - SUSPECT_SHARE)
    weights = np.minimum(eggs.sum(axis=1), MAX_EGGS_PER_JAR)
    usual = np.average(disagreements[~is_suspect], weights=weights[~is_suspect])
    return is_suspect & (disagreements > SLIP_MULTIPLE * max(usual, MIN_USUAL_DISAGREEMENT))


def fit_confusion(cruise: CruiseTables) -> Confusion | None:
    """Return the confusion in the cruise's second readings, or None if too few of them can be used."""
    first, second = _readings(cruise)
    is_used = sorted_jars(cruise).is_used
    first, second = _with_equal_totals(first[is_used], second[is_used])
    eggs = (first + second) / 2
    if len(eggs) < MIN_JARS or eggs.sum() < MIN_EGGS or eggs.shape[1] < 2:
        return None

    jar_eggs = eggs.sum(axis=1)
    flows = np.cumsum(first - second, axis=1)[:, :-1]
    weights = np.minimum(MAX_EGGS_PER_JAR / jar_eggs, 1)
    variances = weights @ flows**2 / 2
    eggs_beside = weights @ (eggs[:, :-1] + eggs[:, 1:])
    pooled = variances.sum() / eggs_beside.sum()
    per_egg = (variances + PRIOR_EGGS * pooled) / (eggs_beside + PRIOR_EGGS)
    per_egg = np.minimum(per_egg, MAX_CHANCE * (1 - MAX_CHANCE))
    shifts = flows.sum(axis=1) / jar_eggs
    return Confusion(
        jars=len(eggs),
        eggs=eggs.sum(axis=0),
        # The smaller root of e·(1 − e) = per_egg.
        chances=(1 - np.sqrt(1 - 4 * per_egg)) / 2,
        shift_stages=float(shifts.mean()),
        p_of_shift=one_sample_t_test(shifts).p_value if np.ptp(shifts) else float(not shifts.any()),
    )


def has_agreed_counts(cruise: CruiseTables) -> BoolArray:
    """Return which tows have counts that were resolved, and are neither reader's own. They are taken as right."""
    readings = cruise.second_readings
    staged = cruise.tows.set_index("tow")[stage_names(len(cruise.species.stages))].reindex(readings.tow).to_numpy()
    first, second = _readings(cruise)
    is_new = (staged != first).any(axis=1) & (staged != second).any(axis=1)
    is_resolved = readings.is_settled.fillna(False).to_numpy(dtype=bool)
    return cruise.tows.tow.isin(readings.tow[is_resolved & is_new]).to_numpy()


def _readings(cruise: CruiseTables) -> tuple[FloatArray, FloatArray]:
    """Return each reader's counts, in the shape (jar, stage), without the disintegrated eggs."""
    stage_count = len(cruise.species.stages)
    first, second = (
        cruise.second_readings[reading_names(reading, stage_count)[:-1]].to_numpy(dtype=float)
        for reading in ("first", "second")
    )
    return first, second


def _with_equal_totals(first: FloatArray, second: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Take the eggs that only one reader staged from the stages in which that reader has more.

    An egg that the other reader missed, or called disintegrated, would otherwise seem to cross every later boundary.
    """

    def without_surplus(own: FloatArray, other: FloatArray) -> FloatArray:
        surplus = np.maximum((own - other).sum(axis=1, keepdims=True), 0)
        excess = np.maximum(own - other, 0)
        all_excess = excess.sum(axis=1, keepdims=True)
        return own - surplus * excess / np.where(all_excess > 0, all_excess, 1)

    return without_surplus(first, second), without_surplus(second, first)
