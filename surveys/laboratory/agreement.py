"""How well two readings of the same vials agree.

Eggs are not told apart, so agreement is the overlap of the counts: the most that egg-by-egg agreement could be.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from surveys.models import SecondReading


@dataclass
class Agreement:
    name: str
    vials: int = 0
    own_eggs: float = 0
    other_eggs: float = 0
    shared_eggs: float = 0
    # Over the vials' eggs: this reader's mean stage less the other's.
    _stage_shift: float = 0
    _shift_weight: float = 0

    @property
    def percent(self) -> float | None:
        total = self.own_eggs + self.other_eggs
        return 200 * self.shared_eggs / total if total else None

    @property
    def stage_shift(self) -> float | None:
        return self._stage_shift / self._shift_weight if self._shift_weight else None

    def add(self, pairs: Iterable[tuple[float | None, float | None]]) -> None:
        counted = [(own, other) for own, other in pairs if own is not None and other is not None]
        self.vials += any(own or other for own, other in counted)
        self.own_eggs += sum(own for own, _ in counted)
        self.other_eggs += sum(other for _, other in counted)
        self.shared_eggs += sum(map(min, counted))

    def add_shift(self, own: Sequence[float | None], other: Sequence[float | None]) -> None:
        counted = [
            (stage, a, b)
            for stage, (a, b) in enumerate(zip(own, other, strict=True))
            if a is not None and b is not None
        ]
        own_eggs, other_eggs = sum(a for _, a, _ in counted), sum(b for _, _, b in counted)
        if own_eggs and other_eggs:
            self._stage_shift += (own_eggs + other_eggs) * sum(
                s * (a / own_eggs - b / other_eggs) for s, a, b in counted
            )
            self._shift_weight += own_eggs + other_eggs


def by_stage(readings: Sequence[SecondReading], stages: Sequence[str]) -> list[Agreement]:
    """`own` is the first reading. The last row is for all stages."""
    rows, whole = [Agreement(name) for name in (*stages, "Disintegrated")], Agreement("All")
    for reading in readings:
        pairs = list(zip(reading.first_counts, reading.second_counts, strict=True))
        whole.add(pairs)
        for row, pair in zip(rows, pairs, strict=True):
            row.add([pair])
    return [*rows, whole]


def by_reader(readings: Sequence[SecondReading]) -> list[Agreement]:
    rows: dict[object, Agreement] = defaultdict(lambda: Agreement(""))
    for reading in readings:
        first, second = reading.first_counts, reading.second_counts
        for reader, own, other in ((reading.first_reader, first, second), (reading.second_reader, second, first)):
            row = rows[reader]
            row.name = str(reader or "Imported")
            row.add(zip(own, other, strict=True))
            row.add_shift(own[:-1], other[:-1])
    return sorted(rows.values(), key=lambda row: row.name)
