"""A species' own scales of maturity and of postovulatory follicles (POFs), and what their stages mean."""

from typing import NamedTuple

from pydantic import ConfigDict
from pydantic.dataclasses import dataclass

HOURS_PER_DAY = 24
# The follicle stage of a female that has no POFs. Every scale has it, unless it lists a stage of that name itself.
NO_FOLLICLES = "none"

_CONFIG = ConfigDict(extra="forbid", defer_build=True)


class SpawningDays(NamedTuple):
    """The probability of each day on which a female may last have spawned, counted back from her capture."""

    day_0: float
    day_1: float
    day_2: float
    # Day 3 or before, or never.
    earlier: float


NOT_LATELY = SpawningDays(0.0, 0.0, 0.0, 1.0)


def days_of_pof_age(pof: str) -> SpawningDays:
    """Return the certainty that a recorded POF age, or "none", stands for."""
    day_0, day_1, day_2 = (float(pof == day) for day in ("0", "1", "2"))
    return SpawningDays(day_0, day_1, day_2, earlier=1 - day_0 - day_1 - day_2)


def stage_among(stages: tuple[str, ...], text: str) -> str | None:
    """Return the stage that a text names, as the scale spells it. Case and a spreadsheet's ".0" do not matter."""
    if text in stages:
        return text
    spellings = {stage.casefold(): stage for stage in stages}
    folded = text.strip().casefold()
    return spellings.get(folded) or spellings.get(folded.removesuffix(".0"))


@dataclass(frozen=True, config=_CONFIG)
class MaturityScale:
    """The stages of maturity. A profile without a scale has no stages."""

    stages: tuple[str, ...] = ()
    # Those of the stages at which a fish is mature, and at which a female is hydrated.
    mature: tuple[str, ...] = ()
    hydrated: tuple[str, ...] = ()
    source: str | None = None

    def stage_named(self, text: str) -> str | None:
        """Return the stage that a text names, or None if it is not on the scale."""
        return stage_among(self.stages, text)


@dataclass(frozen=True, config=_CONFIG)
class FollicleRow:
    """What one follicle stage means in females that were caught between two hours."""

    stage: str
    from_hour: float
    # It is not included. If it is below `from_hour`, the hours run through midnight.
    to_hour: float
    # As the profile states them, in the order of `SpawningDays`. Rounding may leave their sum a little off 1.
    probabilities: tuple[float, float, float, float]

    @property
    def days(self) -> SpawningDays:
        """The probabilities, scaled to a sum of exactly 1."""
        total = sum(self.probabilities)
        return SpawningDays(*(probability / total for probability in self.probabilities))

    def covers(self, hour: float) -> bool:
        """Whether the row applies at this hour of capture."""
        if self.from_hour < self.to_hour:
            return self.from_hour <= hour < self.to_hour
        return hour >= self.from_hour or hour < self.to_hour


@dataclass(frozen=True, config=_CONFIG)
class FollicleScale:
    """The stages of POFs, with the table that turns a stage and the hour of capture into spawning days."""

    stages: tuple[str, ...] = ()
    # Either empty, or it covers each stage at each hour exactly once.
    table: tuple[FollicleRow, ...] = ()
    # The clock of the table's hours: one of `species.CLOCKS`. It is None if the table does not depend on the hour.
    clock: str | None = None
    source: str | None = None

    def stage_named(self, text: str) -> str | None:
        """Return the stage that a text names, or None if it is not on the scale."""
        return stage_among(self.stages, text) or stage_among((NO_FOLLICLES,), text)

    def spawning_days(self, stage: str, hour: float | None) -> SpawningDays | None:
        """Return what a stage means at an hour of capture. None if the table is empty, or needs the missing hour."""
        rows = [row for row in self.table if row.stage == stage]
        if not rows:
            return NOT_LATELY if stage == NO_FOLLICLES else None
        if len({row.days for row in rows}) == 1:
            return rows[0].days
        if hour is None:
            return None
        return next(row.days for row in rows if row.covers(hour))
