"""Run the calculations on tables that are files or records, for the command line and for Python."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.studies.input_tables import example_text, included_rows, with_reading_notes
from estimation.summaries.biomass import biomass_from
from estimation.summaries.columns import ANY_ROWS, with_headings
from estimation.summaries.mortality import DENSITY_ROWS, FittedMortality, MortalityFitSettings, mortality_from
from estimation.summaries.result import BiomassResult
from estimation.summaries.settings import BiomassSettings
from surveys.domain.built_in_species import built_in_species
from surveys.domain.table_types import Table
from surveys.files.plain_tables import text_of_file
from surveys.files.sheets.uploads import files_at

# The path of a CSV file or a workbook, a data frame, or a dictionary for each row.
TableSource: TypeAlias = str | PathLike[str] | pd.DataFrame | Sequence[Mapping[str, Any]]

# The reader asks for a species, whose stages these tables do not have.
_ANY_SPECIES = "northern-anchovy"


def biomass_of_tables(tables: Iterable[TableSource], changes: Mapping[str, object]) -> BiomassResult:
    """Return the biomass from tables of regions and of hauls. Raises CruiseFileError or EstimateError."""
    settings = BiomassSettings().with_changes(changes)
    warning_log = WarningLog()
    layout = with_headings(ANY_ROWS, settings.columns)
    frames = [_rows_of(table, layout, warning_log) for table in tables]
    try:
        return biomass_from(pd.concat(frames) if frames else None, settings, warning_log)
    except EstimateError as error:
        raise with_reading_notes(error, warning_log) from None


def mortality_of_table(table: TableSource, changes: Mapping[str, object]) -> FittedMortality:
    """Return the curve for a table of densities at age. Raises CruiseFileError or EstimateError."""
    settings = MortalityFitSettings().with_changes(changes)
    warning_log = WarningLog()
    rows = _rows_of(table, with_headings(DENSITY_ROWS, settings.columns), warning_log)
    try:
        return mortality_from(rows, settings, warning_log)
    except EstimateError as error:
        raise with_reading_notes(error, warning_log) from None


def _rows_of(table: TableSource, layout: Table, warning_log: WarningLog) -> pd.DataFrame:
    return included_rows(text_of(table), layout, built_in_species()[_ANY_SPECIES], warning_log)


def text_of(table: TableSource) -> str:
    """Return a table as CSV text. Raises CruiseFileError."""
    if not isinstance(table, str | PathLike):
        return example_text(pd.DataFrame(table), is_simulated=False)
    path = Path(table)
    content = b"" if path.is_dir() else files_at([path])[0][1]
    return text_of_file(path.name, content)
