"""Divide the rows of tables of summaries among their regions, and find those that must not be added up."""

import re

import pandas as pd

from epmsite.text import Message, listed, message_type, quoted
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.warnings import IN_REGION, WHOLE_SURVEY, WarningLog
from estimation.summaries.columns import TABLE_NUMBER, YEAR
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.preparing.summary_rows import names_total_or_mean

ROW_HAS_NO_REGION = message_type("summaries.no_region", "Row {row} names no region, although other rows do.")
TOTAL_ROW = message_type(
    "summaries.total_row",
    "Row {row} is called {name}, so it would count the other rows twice. Remove it, or rename it if it is no total "
    "or mean.",
)
SEVERAL_YEARS = message_type(
    "summary_slip.several_years",
    "The rows seem to be of several years ({years}), but they were combined as one survey. Give each year by itself.",
)

_WHOLE_NAMES = re.compile(r"overall|combined|pooled|global|(all|both|whole|entire)((region|area|strata|survey)s?)?")
_YEAR = re.compile(r"(19|20)\d\d")


def in_region(name: str, message: Message) -> Message:
    """Return a message that names its region, unless the survey is not divided."""
    return message if name == WHOLE_SURVEY else IN_REGION(region=name, message=message)


def rows_by_region(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the rows of each region, in the table's order. Raises EstimateError.

    Names that differ only in case are one region. The rows of a table that names no region serve every region.
    """
    if rows.region.isna().all():
        return {WHOLE_SURVEY: rows}
    is_common = serves_every_region(rows)
    is_unplaced = rows.region.isna() & ~is_common
    if is_unplaced.any():
        raise EstimateError(ROW_HAS_NO_REGION(row=int(rows.index[is_unplaced][0])))
    refuse_totals(rows.region)
    keys = rows.region.fillna("").str.casefold()
    names: dict[str, str] = {}
    for name in rows.region.dropna():
        names.setdefault(name.casefold(), name)
    return {name: rows[(keys == key) | is_common] for key, name in names.items()}


def serves_every_region(rows: pd.DataFrame) -> pd.Series:
    """Return for each row whether its table names no region."""
    return ~rows[TABLE_NUMBER].isin(rows[TABLE_NUMBER][rows.region.notna()])


def refuse_totals(names: pd.Series) -> None:
    """Raise EstimateError if one of several regions, hauls or tows has the name of a total or a mean."""
    distinct = names.dropna().drop_duplicates()
    for row, name in zip(distinct.index, distinct, strict=True):
        if len(distinct) > 1 and (names_total_or_mean(name) or _WHOLE_NAMES.fullmatch(normalised_heading(name))):
            raise EstimateError(TOTAL_ROW(row=int(row), name=quoted(name)))


def warn_of_years(rows: pd.DataFrame, warning_log: WarningLog) -> None:
    """Add a Check if the rows have several years, in a column of their own or as the names of the regions."""
    years = rows[YEAR.name].dropna().unique().tolist()
    if len(years) < 2:
        years = sorted({found[0] for name in rows.region.dropna() if (found := _YEAR.search(name))})
    if len(years) > 1:
        warning_log.warn(SEVERAL_YEARS(years=listed(years)))
