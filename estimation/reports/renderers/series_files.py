"""A stock's series with one row a year, as files."""

from collections.abc import Callable

from estimation.reports.annual_series import AnnualSeries
from estimation.reports.document import SIMULATED_MARK
from surveys.files.sheets.delimited import write_csv
from surveys.files.sheets.workbooks import write_workbook


def series_csv(series: AnnualSeries) -> bytes:
    """Return the table as a CSV file."""
    table = series.data_table()
    return write_csv(list(table.columns), list(table.rows))


def series_workbook(series: AnnualSeries) -> bytes:
    """Return the table as an xlsx workbook."""
    table = series.data_table()
    mark = str(SIMULATED_MARK) if series.is_simulated else ""
    return write_workbook({"series": [list(table.columns), *table.cells]}, mark)


# By the ending of the file's name.
FILE_WRITERS: dict[str, Callable[[AnnualSeries], bytes]] = {"csv": series_csv, "xlsx": series_workbook}
