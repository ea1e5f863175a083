"""How a tool of the planner, of the species workbench or for summaries is declared and run.

To add one, declare a `Tool` in the `tools/` of `planning`, `workbench` or `summaries`, and list it in `registry.py`.
Its form, its page, its PDF and its workbook all follow from that.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

import pandas as pd
from pydantic.dataclasses import dataclass as pydantic_dataclass

from epmsite.text import Message, gettext_lazy, message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress, ignore_progress
from estimation.methods.common.settings import MethodSettings, Option, SettingValue
from estimation.methods.common.survey import check_cruises_belong_together
from estimation.methods.common.warnings import WarningLog
from estimation.studies.input_tables import included_rows, with_reading_notes
from estimation.studies.outcome import Outcome
from surveys.domain.columns import Table
from surveys.domain.cruise import CruiseTables
from surveys.domain.species import Species

SettingsT = TypeVar("SettingsT", bound=MethodSettings)

# The heading of a tool's settings, where one heading is enough.
SETTINGS = gettext_lazy("Settings")
SIMULATED_EXAMPLE = gettext_lazy("Simulated example")

TABLE_AND_CRUISES = message_type("study.table_and_cruises", "Give a table or choose cruises, but not both.")
NEEDS_TABLE = message_type("study.needs_table", "Give a table.")
NEEDS_CRUISE = message_type("study.needs_cruise", "Choose one cruise.")
NEEDS_TABLE_OR_CRUISES = message_type(
    "study.needs_table_or_cruises", "Give a table, or choose from 1 to {max_cruises:,} cruises."
)
TAKES_NO_CRUISE = message_type("study.takes_no_cruise", "This tool does not use cruises.")


@pydantic_dataclass(frozen=True)
class NoSettings(MethodSettings):
    """The settings of a tool that has none."""


@dataclass(frozen=True)
class Inputs(Generic[SettingsT]):
    """What a tool calculates from."""

    species: Species
    # The included rows of the user's table, indexed by their numbers. None if no table was given.
    rows: pd.DataFrame | None
    cruises: Sequence[CruiseTables]
    settings: SettingsT
    # Its warnings become those of the outcome.
    warning_log: WarningLog
    on_progress: OnProgress

    @property
    def required_rows(self) -> pd.DataFrame:
        """The rows, for a tool that cannot be run without a table."""
        assert self.rows is not None
        return self.rows


@dataclass(frozen=True, kw_only=True)
class Tool(Generic[SettingsT]):
    """One tool: what it asks for, how it calculates, and what its result offers. Its texts are lazy labels."""

    title: str
    about: str
    calculate: Callable[[Inputs[SettingsT]], Outcome]
    settings_class: type[SettingsT]
    # The settings that its form omits, because its table always gives their values.
    omitted_settings: tuple[str, ...] = ()
    # The columns of the table that it takes, if it takes one.
    table: Table | None = None
    table_help: str = ""
    # Gives the included rows of a table's text, if the settings say how to read it or `table` lists only some columns.
    read_rows: Callable[[str, SettingsT, WarningLog], pd.DataFrame | None] | None = None
    # How many cruises it can take in place of a table or of typed values.
    max_cruises: int = 0
    # False if its settings alone can be enough.
    needs_data: bool = True
    # Returns the text of a table for northern anchovy.
    example: Callable[[], str] | None = None
    example_source: str = SIMULATED_EXAMPLE
    example_settings: Mapping[str, SettingValue] = field(default_factory=dict)
    # Whether its table holds the corners of an area, which the user can draw on a map.
    table_is_area: bool = False
    # Whether its data have `stations` and a `track`, which download as CSV and GPX and can be given to a cruise.
    plans_stations: bool = False
    # The title of its PDF, if that is not `title`.
    pdf_title: str = ""

    @property
    def has_example(self) -> bool:
        """Whether it has an example. A template that asked for `example` itself would build it."""
        return self.example is not None

    @property
    def options(self) -> dict[str, Option]:
        """The declaration of each setting, by its name."""
        options = self.settings_class.options()
        return {name: option for name, option in options.items() if name not in self.omitted_settings}

    @property
    def defaults(self) -> dict[str, SettingValue]:
        """The default of each setting, by its name. It is None for a required setting that has no default."""
        return self.settings_class().as_dict()

    def settings_from(self, changes: Mapping[str, object]) -> SettingsT:
        """Return the default settings with a user's changes, whose values may be text. Raises EstimateError."""
        # The defaults are checked too, so that a required setting cannot stay blank.
        return self.settings_class().with_changes({**self.defaults, **changes})

    def outcome(
        self,
        species: Species,
        table_text: str,
        cruises: Sequence[CruiseTables],
        changes: Mapping[str, object],
        on_progress: OnProgress = ignore_progress,
    ) -> Outcome:
        """Run the tool.

        Args:
            species: Its stages are used to read the table. A planning tool takes any species.
            table_text: The table as delimited text, or "" if there is none.
            cruises: The cruises to use in place of a table.
            changes: The settings that differ from their defaults.

        Raises:
            CruiseFileError: If the table cannot be read.
            EstimateError: If the data or the settings allow no result.
        """
        settings = self.settings_from(changes)
        self._check_sources(table_text, cruises)
        warning_log = WarningLog()
        rows = None
        if table_text and self.read_rows:
            rows = self.read_rows(table_text, settings, warning_log)
        elif table_text and self.table:
            rows = included_rows(table_text, self.table, species, warning_log)
        try:
            outcome = self.calculate(Inputs(species, rows, cruises, settings, warning_log, on_progress))
        except EstimateError as error:
            raise with_reading_notes(error, warning_log) from None
        return replace(outcome, warnings=[warning.message for warning in warning_log.warnings])

    def _check_sources(self, table_text: str, cruises: Sequence[CruiseTables]) -> None:
        if cruises:
            check_cruises_belong_together(cruises)
        if table_text and cruises:
            raise EstimateError(TABLE_AND_CRUISES())
        lacks_data = self.needs_data and not table_text and not cruises
        if lacks_data or len(cruises) > self.max_cruises:
            raise EstimateError(self._data_needed())

    def _data_needed(self) -> Message:
        if self.table and self.max_cruises:
            return NEEDS_TABLE_OR_CRUISES(max_cruises=self.max_cruises)
        if self.table:
            return NEEDS_TABLE()
        return NEEDS_CRUISE() if self.max_cruises else TAKES_NO_CRUISE()
