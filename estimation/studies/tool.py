"""What a tool is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from estimation.methods.common.settings import Option, parse_option
from estimation.methods.common.survey import OnProgress, check_cruises_belong_together
from estimation.methods.common.warnings import EstimateError, WarningLog, named
from estimation.reports.legacy import Block, Pairs, Rows
from surveys.domain.columns import Column, Table
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species
from surveys.files.plain_tables import read_table
from surveys.files.sheets.delimited import write_csv

SETTINGS = "Settings"
# A table that starts with this line is labelled as simulated in everything made from it.
SIMULATED_TITLE = "Simulated example"
STAGE = Column("stage", "Stage", "text", required=True)
FISH = Column("fish", "Fish", "text", required=True, aliases=("fish_id",))


@dataclass(frozen=True)
class Inputs:
    species: Species
    # None where cruises were chosen, or the tool takes no table.
    rows: pd.DataFrame | None
    cruises: Sequence[CruiseTables]
    values: Mapping[str, Any]
    warning_log: WarningLog
    on_progress: OnProgress


@dataclass(frozen=True)
class Outcome:
    # The leading figures, and what they mean.
    figures: Pairs
    points: Pairs
    blocks: list[Block]
    # Unrounded.
    data: dict[str, Rows]
    # Keys of the species' profile that the result can fill in.
    profile: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Tool:
    title: str
    about: str
    run: Callable[[Inputs], Outcome]
    # Each with its default.
    settings: dict[str, tuple[Any, Option]] = field(default_factory=dict)
    table: Table | None = None
    table_help: str = ""
    # How many cruises it can take in place of a table or typed values.
    most_cruises: int = 0
    needs_data: bool = True
    # A table of northern anchovy's, and where it is from.
    example: Callable[[], str] | None = None
    example_source: str = "simulated"
    example_settings: dict[str, Any] = field(default_factory=dict)

    @property
    def options(self) -> dict[str, Option]:
        return {name: option for name, (_, option) in self.settings.items()}

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: default for name, (default, _) in self.settings.items()}

    def settings_from(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        values = self.defaults | dict(changes)
        return {name: parse_option(self.options, name, value) for name, value in values.items()}

    def outcome(
        self,
        species: Species,
        text: str,
        cruises: Sequence[CruiseTables],
        changes: Mapping[str, Any],
        on_progress: OnProgress = lambda *_: None,
    ) -> Outcome:
        """Raises CruiseFileError for a bad table, and EstimateError where the data allow no result."""
        values, warning_log, rows = self.settings_from(changes), WarningLog(), None
        if cruises:
            check_cruises_belong_together(cruises)
        if text and cruises:
            raise EstimateError("Give a table or tick cruises, but not both.")
        if len(cruises) > self.most_cruises or (self.needs_data and not (text or cruises)):
            ways = ["give a table"] * bool(self.table) + [
                f"choose {'a cruise' if self.most_cruises == 1 else 'cruises'}"
            ] * bool(self.most_cruises)
            raise EstimateError(f"{' or '.join(ways).capitalize()}.")
        if text and self.table:
            rows, notes = read_table(
                text.replace(SIMULATED_TITLE, "", text.startswith(SIMULATED_TITLE)), self.table, species
            )
            for note in notes:
                warning_log.warn_text("file_note", note)
            for reason, chosen in rows.groupby("left_out"):
                warning_log.warn_text(
                    "left_out", f"Left out, {named('row', list(map(str, chosen.index.unique())))}: {reason}"
                )
            if (rows := rows[rows.left_out.isna()]).empty:
                raise EstimateError("Every row of the table is left out.")
        outcome = self.run(Inputs(species, rows, cruises, values, warning_log, on_progress))
        outcome.warnings.extend(str(warning.message) for warning in warning_log.warnings)
        outcome.warnings.extend(
            f"Left out, {named(e['record'], e['identifiers'])}: {e['reason']}" for e in warning_log.left_out
        )
        return outcome


def number(
    label: str, default: float | None, low: float, high: float, help: str = "", **more: Any
) -> tuple[Any, Option]:
    return default, Option(more.pop("group", SETTINGS), label, help, low=low, high=high, **more)


def positive(name: str, label: str, unit: str, high: float, required: bool = True, *aliases: str) -> Column:
    return Column(name, label, unit=unit, high=high, above_low=True, required=required, aliases=aliases)


def table_of(*columns: Column) -> Table:
    return Table("study", (*columns, Column("left_out", "Left out because", "text", longest=500)), (), "row")


def as_text(frame: pd.DataFrame, simulated: bool = True) -> str:
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return f"{SIMULATED_TITLE}\n" * simulated + write_csv(list(frame), rows).decode()


def clock_text(hour: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hour * 60) % 1440, 60))
