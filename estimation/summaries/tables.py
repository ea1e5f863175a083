"""Run the calculations on tables that are files or records, for the command line and for Python."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from epmsite.text import message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.studies.input_tables import example_text, with_reading_notes
from estimation.summaries.biomass import biomass_from
from estimation.summaries.columns import ANY_ROWS, column_named
from estimation.summaries.mortality import DENSITY_ROWS, FittedMortality, MortalityFitSettings, mortality_from
from estimation.summaries.reading import summary_rows
from estimation.summaries.result import BiomassResult
from estimation.summaries.settings import BiomassSettings
from surveys.files.plain_tables import text_of_file
from surveys.files.sheets.uploads import files_at

# The path of a CSV file or a workbook, a data frame, or a dictionary for each row.
TableSource: TypeAlias = str | PathLike[str] | pd.DataFrame | Sequence[Mapping[str, Any]]

TYPED_TWICE = message_type("summaries.typed_twice", "{name} is given under two of its names. Give it once.")


def biomass_of_tables(tables: Iterable[TableSource], changes: Mapping[str, object]) -> BiomassResult:
    """Return the biomass from tables of regions and of hauls. Raises CruiseFileError or EstimateError."""
    settings = BiomassSettings().with_changes(_with_long_names(changes))
    warning_log = WarningLog()
    rows = summary_rows([text_of(table) for table in tables], ANY_ROWS, settings, warning_log)
    try:
        return biomass_from(rows, settings, warning_log)
    except EstimateError as error:
        raise with_reading_notes(error, warning_log) from None


def mortality_of_table(table: TableSource, changes: Mapping[str, object]) -> FittedMortality:
    """Return the curve for a table of densities at age. Raises CruiseFileError or EstimateError."""
    settings = MortalityFitSettings().with_changes(changes)
    warning_log = WarningLog()
    rows = summary_rows([text_of(table)], DENSITY_ROWS, settings, warning_log)
    assert rows is not None
    try:
        return mortality_from(rows, settings, warning_log)
    except EstimateError as error:
        raise with_reading_notes(error, warning_log) from None


def _with_long_names(changes: Mapping[str, object]) -> dict[str, object]:
    """Return the settings with each heading of a column, such as W_se, replaced by that column's name."""
    renamed: dict[str, object] = {}
    for key, value in changes.items():
        column = column_named(key, ANY_ROWS)
        name = column.name if column else key
        if name in renamed:
            raise EstimateError(TYPED_TWICE(name=name))
        renamed[name] = value
    return renamed


def text_of(table: TableSource) -> str:
    """Return a table as CSV text. Raises CruiseFileError."""
    if not isinstance(table, str | PathLike):
        return example_text(pd.DataFrame(table), is_simulated=False)
    path = Path(table)
    content = b"" if path.is_dir() else files_at([path])[0][1]
    return text_of_file(path.name, content)
