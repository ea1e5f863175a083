"""The table that a user gives to a tool: how its columns are declared, and how it is read."""

from collections.abc import Iterable

import pandas as pd

from epmsite.text import Message, message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.survey import DOUBTFUL_NOTE, FILE_NOTE
from estimation.methods.common.warnings import WarningLog
from estimation.studies.exclusions import EXCLUDED_ROWS
from surveys.domain.columns import Column, Table
from surveys.domain.problems import is_doubtful_reading
from surveys.domain.species import Species
from surveys.files.plain_tables import read_table
from surveys.files.sheets.delimited import write_csv

# A table that starts with this line is marked as simulated in everything made from it. It is never translated.
SIMULATED_TITLE = "Simulated example"

STAGE = Column("stage", _("Stage"), "text", required=True)
FISH = Column("fish", _("Fish"), "text", required=True, aliases=("fish_id",))
_JUSTIFICATION = Column(
    "left_out", _("Justification for excluding"), "text", aliases=("Left out because",), longest=500
)

ALL_ROWS_EXCLUDED = message_type("study.all_rows_excluded", "Every row of the table is excluded.")


def input_table(*columns: Column) -> Table:
    """Declare a tool's table. It gets a last column, `left_out`, in which a justification excludes the row."""
    return Table("study", (*columns, _JUSTIFICATION), key=(), label=_("Row"))


def positive_column(
    name: str, label: str, unit: str, high: float, *, required: bool = True, aliases: tuple[str, ...] = ()
) -> Column:
    """Declare a column of numbers that are greater than zero."""
    return Column(name, label, unit=unit, high=high, above_low=True, required=required, aliases=aliases)


def is_simulated_table(text: str) -> bool:
    """Whether a table's text says that its data are simulated."""
    return text.startswith(SIMULATED_TITLE)


def included_rows(text: str, table: Table, species: Species, warning_log: WarningLog) -> pd.DataFrame:
    """Return the rows that are not excluded, indexed by their numbers in the text. The others are logged.

    Raises CruiseFileError if the text cannot be read, and EstimateError if every row is excluded.
    """
    # The title's line stays as a blank one, so that the rows keep their numbers.
    rows, notes = read_table(text.removeprefix(SIMULATED_TITLE), table, species)
    return without_excluded(rows, notes, warning_log)


def without_excluded(rows: pd.DataFrame, notes: Iterable[Message], warning_log: WarningLog) -> pd.DataFrame:
    """Log the notes on reading and the excluded rows, and return the others. Raises EstimateError if there are none."""
    for note in notes:
        warning = DOUBTFUL_NOTE if is_doubtful_reading(note) else FILE_NOTE
        warning_log.warn(warning(note=note))
    for justification, excluded in rows.groupby("left_out"):
        warning_log.warn_about(EXCLUDED_ROWS, map(str, excluded.index.unique()), reason=justification)
    included = rows[rows.left_out.isna()]
    if included.empty:
        raise EstimateError(ALL_ROWS_EXCLUDED())
    return included


def with_reading_notes(error: EstimateError, warning_log: WarningLog) -> EstimateError:
    """Return the error with the notes on how the table was read, because a misspelt heading shows only there."""
    notes = warning_log.messages_with_code("file_note", "doubtful_reading")
    return EstimateError(sentences(error.reason, *notes)) if notes else error


def example_text(rows: pd.DataFrame, *, is_simulated: bool) -> str:
    """Return a tool's example as the CSV text that a user would paste."""
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    text = write_csv(list(rows), records).decode()
    return f"{SIMULATED_TITLE}\n{text}" if is_simulated else text
