"""The [maturity] and [follicles] tables of a species profile.

A row of the table of spawning days is one line of text, so that it is the same in a file, a workbook and the form:
the stage, the hours of capture, and the probabilities of day 0, day 1, day 2 and an earlier day.

    II 18:00-06:00 0.8 0.2 0 0
"""

import re
from dataclasses import asdict
from typing import Annotated, Any, Self, TypeAlias

from pydantic import AfterValidator, model_validator

from epmsite.text import message_type, quoted
from surveys.domain.key_rules import OneOf, TextsUpTo, TextUpTo
from surveys.domain.ovary_scales import HOURS_PER_DAY, FollicleRow, FollicleScale, MaturityScale, SpawningDays
from surveys.domain.species import CLOCKS
from surveys.domain.validation import KeyFault, KeyFaults, TomlModel

MAX_SCALE_STAGES = 30
MAX_ROW_LENGTH = 200
# Four probabilities that are each rounded to two decimals can be this far from a sum of 1.
SUM_TOLERANCE = 0.0201
MINUTES_PER_HOUR = 60

_HOUR = r"([0-9]{1,2})(?::([0-5][0-9]))?"
_HOURS = re.compile(f"{_HOUR}[-–]{_HOUR}")
_PROBABILITY = re.compile(r"[0-9]*[.,]?[0-9]+(e-[0-9]+)?")

BAD_SCALE = message_type("profile.bad_scale", "{key} should list at most {high} stages, each with a different name.")
NEEDED_WITH = message_type("profile.needed_with_scale", "{key} is needed with {other_key}.")
NOT_AMONG = message_type("profile.stage_not_among", "{key} has the stage {stage}, which is not in {other_key}.")
BAD_ROW = message_type(
    "profile.bad_follicle_row",
    "{key} has the row {row}. A row needs the stage, the hours of capture, and the probabilities of day 0, day 1, "
    "day 2 and an earlier day, with spaces between them. An example is: II 18:00-06:00 0.8 0.2 0 0",
)
BAD_HOURS = message_type(
    "profile.bad_follicle_hours",
    "{key} has the row {row}. Its two hours should differ, and be from 00:00 to 24:00. The whole day is 00:00-24:00.",
)
BAD_SUM = message_type(
    "profile.bad_follicle_sum",
    "{key} has the row {row}. Its four probabilities add up to {total:g}, but should add up to 1.",
)
STAGE_WITHOUT_ROW = message_type("profile.stage_without_row", "{key} has no row for the stage {stage}.")
HOUR_NOT_COVERED = message_type(
    "profile.hour_not_covered", "{key} has no row for the stage {stage} at {time}. Its rows should cover the whole day."
)
HOUR_COVERED_TWICE = message_type("profile.hour_covered_twice", "{key} has two rows for the stage {stage} at {time}.")
CLOCK_NEEDED = message_type("profile.clock_needed", "{key} is needed, because {other_key} depends on the hour.")


def _require_different(stages: tuple[str, ...]) -> tuple[str, ...]:
    stages = tuple(" ".join(stage.split()) for stage in stages)
    has_repeats = len({stage.casefold() for stage in stages}) < len(stages)
    if has_repeats or "" in stages or len(stages) > MAX_SCALE_STAGES:
        raise KeyFault(BAD_SCALE, high=MAX_SCALE_STAGES)
    return stages


_Stages: TypeAlias = Annotated[tuple[str, ...], TextsUpTo(16), AfterValidator(_require_different)]
_Source: TypeAlias = Annotated[str | None, TextUpTo(200)]


class MaturityTable(TomlModel):
    """The [maturity] table as a user writes it."""

    stages: _Stages = ()
    mature: _Stages = ()
    hydrated: _Stages = ()
    source: _Source = None

    @model_validator(mode="after")
    def _has_nested_stages(self) -> Self:
        if self.stages and not self.mature:
            raise KeyFault(NEEDED_WITH, at="mature", other_key="maturity.stages")
        for key, wider_key in (("mature", "stages"), ("hydrated", "mature")):
            for stage in getattr(self, key):
                if stage not in getattr(self, wider_key):
                    raise KeyFault(NOT_AMONG, at=key, stage=quoted(stage), other_key=f"maturity.{wider_key}")
        return self

    def to_scale(self) -> MaturityScale:
        """Return the scale that this table describes."""
        return MaturityScale(**dict(self))


class FolliclesTable(TomlModel):
    """The [follicles] table as a user writes it."""

    stages: _Stages = ()
    table: Annotated[tuple[str, ...], TextsUpTo(MAX_ROW_LENGTH)] = ()
    clock: Annotated[str | None, OneOf(CLOCKS)] = None
    source: _Source = None

    @model_validator(mode="after")
    def _covers_each_stage_and_hour(self) -> Self:
        rows = self.to_scale().table
        if not rows:
            return self
        for row in rows:
            if row.stage not in self.stages:
                raise KeyFault(NOT_AMONG, at="table", stage=quoted(row.stage), other_key="follicles.stages")
        faults = [fault for stage in self.stages if (fault := _coverage_fault(stage, rows))]
        if len(rows) > len(self.stages) and not self.clock and not faults:
            faults.append(KeyFault(CLOCK_NEEDED, at="clock", other_key="follicles.table"))
        if faults:
            raise KeyFaults(faults)
        return self

    def to_scale(self) -> FollicleScale:
        """Return the scale that this table describes. Raises KeyFault for a row that cannot be read."""
        return FollicleScale(self.stages, tuple(map(_parse_row, self.table)), self.clock, self.source)


def _parse_row(text: str) -> FollicleRow:
    cells = text.split()
    day_count = len(SpawningDays._fields)
    if len(cells) < day_count + 2:
        raise KeyFault(BAD_ROW, at="table", row=quoted(text))
    *stage_words, hours_text = cells[:-day_count]
    hours = _HOURS.fullmatch(hours_text)
    if not hours or not all(_PROBABILITY.fullmatch(cell) for cell in cells[-day_count:]):
        raise KeyFault(BAD_ROW, at="table", row=quoted(text))

    from_hour = int(hours[1]) + int(hours[2] or 0) / MINUTES_PER_HOUR
    to_hour = int(hours[3]) + int(hours[4] or 0) / MINUTES_PER_HOUR
    if from_hour == to_hour or from_hour >= HOURS_PER_DAY or to_hour > HOURS_PER_DAY:
        raise KeyFault(BAD_HOURS, at="table", row=quoted(text))
    day_0, day_1, day_2, earlier = (float(cell.replace(",", ".")) for cell in cells[-day_count:])
    total = day_0 + day_1 + day_2 + earlier
    if abs(total - 1) > SUM_TOLERANCE:
        raise KeyFault(BAD_SUM, at="table", row=quoted(text), total=total)
    return FollicleRow(" ".join(stage_words), from_hour, to_hour, (day_0, day_1, day_2, earlier))


def _coverage_fault(stage: str, table: tuple[FollicleRow, ...]) -> KeyFault | None:
    """Return the first hour at which a stage has no row, or has two."""
    rows = [row for row in table if row.stage == stage]
    if not rows:
        return KeyFault(STAGE_WITHOUT_ROW, at="table", stage=quoted(stage))
    # A gap or an overlap can begin only where a row begins or ends.
    for hour in sorted({limit % HOURS_PER_DAY for row in rows for limit in (row.from_hour, row.to_hour)}):
        covering = sum(row.covers(hour) for row in rows)
        if covering != 1:
            fault = HOUR_COVERED_TWICE if covering else HOUR_NOT_COVERED
            return KeyFault(fault, at="table", stage=quoted(stage), time=_clock_time(hour))
    return None


def _clock_time(hour: float) -> str:
    hours, minutes = divmod(round(hour * MINUTES_PER_HOUR), MINUTES_PER_HOUR)
    return f"{hours:02}:{minutes:02}"


def hours_text(row: FollicleRow) -> str:
    """Return a row's hours of capture, such as "18:00-06:00"."""
    return f"{_clock_time(row.from_hour)}-{_clock_time(row.to_hour)}"


def scale_document(scale: MaturityScale | FollicleScale) -> dict[str, Any]:
    """Return the TOML table that states a scale. It is empty if the profile has no such scale."""
    values = asdict(scale)
    if isinstance(scale, FollicleScale):
        values["table"] = tuple(map(_row_text, scale.table))
    return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items() if value}


def _row_text(row: FollicleRow) -> str:
    probabilities = [repr(probability).removesuffix(".0") for probability in row.probabilities]
    return " ".join([row.stage, hours_text(row), *probabilities])
