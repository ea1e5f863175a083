"""Running the plausibility checks, on a whole cruise or on the records that are being entered."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from surveys.domain.cruise import CruiseTables, layout_for
from surveys.domain.plausibility.flags import Check, Flag, Severity
from surveys.domain.plausibility.registry import CHECKS
from surveys.domain.plausibility.survey import LandTest, Survey
from surveys.domain.species import Species
from surveys.domain.table_types import RecordKey

Rows = Sequence[Mapping[str, Any]]

# A fish and her ovary samples have the same key, and are entered together.
_ENTERED_TOGETHER = ("fish", "ovary_samples")


def check_cruise(cruise: CruiseTables, on_land: LandTest | None = None) -> list[Flag]:
    """Return the flags of every check, in the order of `CHECKS`.

    Positions are checked against the shoreline only if `on_land` is given, because that reads a file.
    """
    sources = {table.name: getattr(cruise, table.name) for table in cruise.layout}
    survey = Survey(cruise.species, sources, cruise.start_date, cruise.end_date, on_land, cruise)
    return _flags(survey, CHECKS.values())


def check_entry(
    species: Species,
    table_name: str,
    entered: Rows,
    context: Mapping[str, Rows] | None = None,
    start_date: date | None = None,
    end_date: date | None = None,
    on_land: LandTest | None = None,
) -> list[Flag]:
    """Return the flags on some records that are being entered.

    Args:
        species: The cruise's profile.
        table_name: The table that the records belong to.
        entered: The records as they would be saved. A column that a row lacks is blank.
        context: Other records of the cruise, by their table's name. The more there are, the more can be judged.
            An entered record takes the place of one that has its key.
        start_date: The cruise's first day.
        end_date: Its last day.
        on_land: The test for positions on land. Without it they are not checked.
    """
    table = next(table for table in layout_for(species) if table.name == table_name)
    keys = {table.key_of(row) for row in entered}
    sources = dict(context or {})
    others = [row for row in sources.get(table_name, ()) if table.key_of(row) not in keys]
    sources[table_name] = [*others, *entered]
    survey = Survey(species, sources, start_date, end_date, on_land, entered_table=table_name, entered_keys=keys)
    table_names = _ENTERED_TOGETHER if table_name in _ENTERED_TOGETHER else (table_name,)
    checks = [check for check in CHECKS.values() if set(table_names) & set(check.at_entry)]
    return [flag for flag in _flags(survey, checks) if flag.table in table_names and flag.key in keys]


def _flags(survey: Survey, checks: Iterable[Check]) -> list[Flag]:
    """Run some checks, and keep each flag that says something new. One slip often fails several checks."""
    flags = []
    spoiled_columns: set[tuple[str, str]] = set()
    flagged_cells: set[tuple[str, RecordKey | None, str]] = set()
    for check in checks:
        # Blanks and zeros give NaN and infinity, which the checks expect.
        with np.errstate(all="ignore"):
            found = list(check.find(survey))
        new_flags = []
        for flag in found:
            if any((flag.table, name) in spoiled_columns for name in flag.columns):
                continue
            is_repeat = flag.key is not None and (flag.table, flag.key, flag.columns[0]) in flagged_cells
            if not (is_repeat and check.yields_to_earlier and flag.severity is Severity.DOUBTFUL):
                new_flags.append(replace(flag, check=check.key))
            if flag.spoils_columns:
                spoiled_columns |= {(flag.table, name) for name in flag.columns}
        flagged_cells |= {(flag.table, flag.key, flag.columns[0]) for flag in new_flags if flag.affects_estimate}
        flags += new_flags
    return flags
