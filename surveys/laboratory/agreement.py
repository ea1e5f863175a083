"""How well two readings of the same vials agree.

Eggs are not told apart, so agreement is the overlap of the counts: the most that egg-by-egg agreement could be.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from surveys.models import SecondReading

# One reading of a vial: the eggs of each stage, with None for a stage that was not counted.
Counts = Sequence[float | None]


class _StageCounts(NamedTuple):
    """The eggs of one stage in two readings of a vial."""

    stage: int
    own_eggs: float
    other_eggs: float


@dataclass
class Agreement:
    """Totals that compare one set of readings (`own`) with the other readings of the same vials (`other`)."""

    # The stage or the reader that the totals are for.
    name: str
    vials: int = 0
    own_eggs: float = 0
    other_eggs: float = 0
    # The sum over vials and stages of the smaller of the two counts.
    shared_eggs: float = 0
    _weighted_stage_shift: float = 0
    _stage_shift_weight: float = 0

    @property
    def percent(self) -> float | None:
        """The shared eggs as a percentage of the mean of the two totals. None if there are no eggs."""
        total_eggs = self.own_eggs + self.other_eggs
        return 200 * self.shared_eggs / total_eggs if total_eggs else None

    @property
    def stage_shift(self) -> float | None:
        """This reader's mean stage minus the other reader's, with each vial weighted by its eggs."""
        return self._weighted_stage_shift / self._stage_shift_weight if self._stage_shift_weight else None

    def add_counts(self, own: Counts, other: Counts) -> None:
        """Add two readings of one vial to the totals."""
        stages = _counted_in_both(own, other)
        if any(stage.own_eggs or stage.other_eggs for stage in stages):
            self.vials += 1
        self.own_eggs += sum(stage.own_eggs for stage in stages)
        self.other_eggs += sum(stage.other_eggs for stage in stages)
        self.shared_eggs += sum(min(stage.own_eggs, stage.other_eggs) for stage in stages)

    def add_stage_shift(self, own: Counts, other: Counts) -> None:
        """Add the difference between the mean stages of two readings of one vial."""
        stages = _counted_in_both(own, other)
        own_total = sum(stage.own_eggs for stage in stages)
        other_total = sum(stage.other_eggs for stage in stages)
        if not own_total or not other_total:
            return
        shift = sum(stage * (own_eggs / own_total - other_eggs / other_total) for stage, own_eggs, other_eggs in stages)
        weight = own_total + other_total
        self._weighted_stage_shift += weight * shift
        self._stage_shift_weight += weight


def _counted_in_both(own: Counts, other: Counts) -> list[_StageCounts]:
    stages = []
    for stage, (own_eggs, other_eggs) in enumerate(zip(own, other, strict=True)):
        if own_eggs is not None and other_eggs is not None:
            stages.append(_StageCounts(stage, own_eggs, other_eggs))
    return stages


def by_stage(readings: Sequence[SecondReading], stages: Sequence[str]) -> list[Agreement]:
    """Return the agreement for each stage, for disintegrated eggs, and for all. `own` is the first reading."""
    rows = [Agreement(name) for name in (*stages, _("Disintegrated"))]
    all_stages = Agreement(_("All"))
    for reading in readings:
        all_stages.add_counts(reading.first_counts, reading.second_counts)
        for row, first_eggs, second_eggs in zip(rows, reading.first_counts, reading.second_counts, strict=True):
            row.add_counts([first_eggs], [second_eggs])
    return [*rows, all_stages]


def by_reader(readings: Sequence[SecondReading]) -> list[Agreement]:
    """Return each reader's agreement with whoever else read the same vials, in order of name."""
    rows: dict[User | None, Agreement] = {}

    def add(reader: User | None, own: Counts, other: Counts) -> None:
        if reader not in rows:
            rows[reader] = Agreement(str(reader) if reader else _("Imported"))
        rows[reader].add_counts(own, other)
        # The last count is of disintegrated eggs, which have no stage.
        rows[reader].add_stage_shift(own[:-1], other[:-1])

    for reading in readings:
        add(reading.first_reader, own=reading.first_counts, other=reading.second_counts)
        add(reading.second_reader, own=reading.second_counts, other=reading.first_counts)
    return sorted(rows.values(), key=lambda row: row.name)
