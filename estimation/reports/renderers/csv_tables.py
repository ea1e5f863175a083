"""A result's tables as CSV files."""

from estimation.methods.common.results import MethodResult
from estimation.reports.pipeline import data_tables_of
from surveys.files.sheets.delimited import write_csv


def result_tables(result: MethodResult) -> dict[str, bytes]:
    """Return the content of each file, by its name."""
    files = {}
    for name, table in data_tables_of(result).items():
        complete_rows = [dict(zip(table.columns, cells, strict=True)) for cells in table.cells]
        files[f"{name}.csv"] = write_csv(list(table.columns), complete_rows)
    return files
