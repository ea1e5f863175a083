"""Give cruises a survey grid, or take it away. Each cruise keeps its own copy, and its own entry in the history."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from django.db import transaction

from epmsite.accounts.models import User
from epmsite.text import listed, message_type, plural_message_type, sentences
from estimation.methods.geometry.grid import OUTSIDE, Grid
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import Row, frame_of, rows_of
from surveys.domain.grid_columns import GRID
from surveys.domain.grid_faults import grid_faults
from surveys.history.log import EditError, editing
from surveys.models import ChangeSet, Cruise, GridCell, Tow
from surveys.stored_tables import stored_rows

GRID_SET = plural_message_type(
    "history.grid_set", "Set a survey grid of {count:,} cell.", "Set a survey grid of {count:,} cells."
)
GRID_REMOVED = message_type("history.grid_removed", "Removed the survey grid.")
GRID_OF_OTHER_SEA = plural_message_type(
    "grid.of_other_sea",
    "No tow of cruise {names} lies in this grid. Check that it is the grid of that cruise, and the signs of its "
    "edges: south and west are negative.",
    "No tow of cruises {names} lies in this grid. Check that it is the grid of those cruises, and the signs of its "
    "edges: south and west are negative.",
)


def stored_grid(cruise: Cruise) -> pd.DataFrame:
    """Return a cruise's `grid` table, which is empty if it has no grid."""
    return frame_of(GRID, stored_rows(cruise, GRID))


def tow_positions(cruises: Sequence[Cruise]) -> tuple[FloatArray, FloatArray]:
    """Return the latitudes and the longitudes of these cruises' tows that did not fail."""
    tows = Tow.objects.filter(cruise__in=cruises, failed=False)
    latitude, longitude = np.array(tows.values_list("latitude", "longitude"), float).reshape(-1, 2).T
    has_position = np.isfinite(latitude + longitude)
    return latitude[has_position], longitude[has_position]


def set_grid(cruises: Sequence[Cruise], table: pd.DataFrame, user: User) -> list[ChangeSet]:
    """Replace the grid of all these cruises or of none. An empty table removes it.

    Returns a change set for each cruise that did not have this very grid already.

    Raises:
        EditError: If the grid has a fault or holds no tow of a cruise, or if a cruise that would change is locked.
    """
    if not table.empty:
        _check_grid(cruises, table)
    rows = rows_of(table[GRID.names])
    summary = GRID_SET(count=len(rows)) if rows else GRID_REMOVED()
    change_sets = []
    with transaction.atomic():
        # Writers take the cruises' locks in one order, so that two of them cannot wait for each other.
        for cruise in sorted(cruises, key=lambda cruise: cruise.pk):
            if rows_of(stored_grid(cruise)) == rows:
                continue
            with editing(cruise, user, summary) as edit:
                edit.delete(list(cruise.grid.all()))
                edit.create_all(GridCell, [_cell_record(cruise, dict(row)) for row in rows])
            if edit.change_set:
                change_sets.append(edit.change_set)
    return change_sets


def _cell_record(cruise: Cruise, row: Row) -> GridCell:
    return GridCell(cruise=cruise, code=row.pop("cell"), **row)


def _check_grid(cruises: Sequence[Cruise], table: pd.DataFrame) -> None:
    if faults := grid_faults(table):
        raise EditError(sentences(*faults))
    grid = Grid.from_table(table)
    elsewhere = []
    for cruise in cruises:
        cells = grid.cells_at(*tow_positions([cruise]))
        if len(cells) and (cells == OUTSIDE).all():
            elsewhere.append(cruise.code)
    if elsewhere:
        raise EditError(GRID_OF_OTHER_SEA(count=len(elsewhere), names=listed(elsewhere)))
