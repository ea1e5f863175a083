"""The map of a survey grid, with its sampled, filled and empty cells."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.grid_data import GridCells, GridMap, GridSummary
from estimation.methods.common.results import RecordKind
from estimation.reports.figures.map import Frame, frame_around, map_figure
from estimation.reports.figures.shapes import BLUE, INK, Area, Figure, Points
from estimation.reports.numbers import rounded

_EMPTY = "#ffffff"
_EMPTY_EDGE = "#d5dbe0"
_NO_VALUE = "#aeb8c0"
_NO_EGGS = "#dbe6ee"
# From the lowest class to the highest. They darken evenly, so that they also read in grey.
_CLASS_COLOURS = ("#fdebc8", "#f8c471", "#e5832e", "#a8430c")
_CELL_EDGE = "#ffffff"
_OUTSIDE = "#b3261e"
# With more rows of cells than this in the frame, marks of the usual size would hide the colours.
_MAX_ROWS_WITH_LARGE_MARKS = 35


def grid_map_figure(
    summary: GridSummary, *, key: str = "grid", title: Text = "", among: Sequence[GridSummary] = (), whole: bool = False
) -> Figure:
    """Return the map of one cruise's grid.

    Args:
        summary: The grid, with the cruise's tows in it.
        key: The figure's id on a page.
        title: Its title, in place of "Survey grid".
        among: Grids that are shown beside it. All then have the same frame and the same classes of colour.
        whole: Whether to frame the whole grid, and not only the part that was surveyed.
    """
    grid_map = summary.map
    maps = [grid_map, *(other.map for other in among)]
    frame = _frame(maps, whole)
    cell_height = grid_map.cells.north[0] - grid_map.cells.south[0]
    mark_scale = 1 if (frame.north - frame.south) / cell_height < _MAX_ROWS_WITH_LARGE_MARKS else 0.7
    return map_figure(
        frame,
        key=key,
        title=title or _("Survey grid"),
        caption=_caption(summary),
        below_land=[_empty_cells(grid_map.cells, frame), *_coloured_cells(grid_map, _class_limits(maps))],
        above_land=[_filled_marks(grid_map, mark_scale), *_tow_marks(grid_map, mark_scale)],
    )


def _caption(summary: GridSummary) -> Text:
    counts = _("Cells sampled: {sampled:,}. Filled from their neighbours: {filled:,}. Empty: {empty:,}.")
    shares = _("The filled cells are {area:.0%} of the area that counts, and hold {eggs:.0%} of the egg production.")
    if summary.map.measure == "rate":
        colour = _("A cell's colour is the eggs spawned under each m² in a day. An empty cell counts as zero.")
    else:
        colour = _("A cell's colour is the eggs under each m². An empty cell counts as zero.")
    return sentences(
        colour,
        counts.format(sampled=summary.sampled_cells, filled=summary.filled_cells, empty=summary.empty_cells),
        shares.format(area=summary.interpolated_area_share, eggs=summary.interpolated_production_share)
        if summary.interpolated_production_share
        else None,
    )


def _frame(maps: Sequence[GridMap], whole: bool) -> Frame:
    longitudes: list[float] = []
    latitudes: list[float] = []
    for grid_map in maps:
        cells = grid_map.cells
        surveyed = [row for row, status in enumerate(cells.status) if status != "empty"]
        rows = surveyed if surveyed and not whole else range(len(cells.cell))
        longitudes += [*grid_map.tows.longitude, *(edge[row] for edge in (cells.west, cells.east) for row in rows)]
        latitudes += [*grid_map.tows.latitude, *(edge[row] for edge in (cells.south, cells.north) for row in rows)]
    return frame_around(longitudes, latitudes)


def _ring(cells: GridCells, row: int) -> list[tuple[float, float]]:
    west = cells.west[row]
    east = cells.east[row]
    south = cells.south[row]
    north = cells.north[row]
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def _empty_cells(cells: GridCells, frame: Frame) -> Area:
    rings = [_ring(cells, row) for row, status in enumerate(cells.status) if status == "empty"]
    shown = [ring for ring in rings if any(frame.holds(*corner) for corner in ring)]
    return Area(_("Empty cell"), shown, _EMPTY, _EMPTY_EDGE)


def _class_limits(maps: Sequence[GridMap]) -> list[float]:
    """Return the limits between four classes, each ten times the one before, with the richest cell in the last."""
    highest = max(value or 0 for grid_map in maps for value in grid_map.cells.value)
    highest_exponent = math.floor(math.log10(highest or 1))
    return [10.0**exponent for exponent in range(highest_exponent - 2, highest_exponent + 1)]


def _unit(grid_map: GridMap) -> str:
    return _("eggs/m² per day") if grid_map.measure == "rate" else _("eggs/m²")


def _coloured_cells(grid_map: GridMap, limits: list[float]) -> list[Area]:
    """Return the sampled and filled cells, with one layer for each colour, which keeps the figure light."""
    cells = grid_map.cells
    unit = _unit(grid_map)
    names = [
        _("Under {high:,.10g} {unit}").format(high=limits[0], unit=unit),
        f"{limits[0]:,.10g}–{limits[1]:,.10g} {unit}",
        f"{limits[1]:,.10g}–{limits[2]:,.10g} {unit}",
        _("{low:,.10g} or more {unit}").format(low=limits[2], unit=unit),
    ]
    name_by_colour = {
        _NO_VALUE: _("Not counted"),
        _NO_EGGS: _("No eggs"),
        **dict(zip(_CLASS_COLOURS, names, strict=True)),
    }
    rings_by_colour: dict[str, list[list[tuple[float, float]]]] = {colour: [] for colour in name_by_colour}
    for row, status in enumerate(cells.status):
        if status != "empty":
            rings_by_colour[_colour(cells.value[row], limits)].append(_ring(cells, row))
    return [Area(name_by_colour[colour], rings, colour, _CELL_EDGE) for colour, rings in rings_by_colour.items()]


def _colour(value: float | None, limits: list[float]) -> str:
    if value is None:
        return _NO_VALUE
    return _CLASS_COLOURS[bisect_right(limits, value)] if value else _NO_EGGS


def _value_text(grid_map: GridMap, row: int) -> str:
    value = grid_map.cells.value[row]
    return _("not counted") if value is None else f"{rounded(value)} {_unit(grid_map)}"


def _filled_marks(grid_map: GridMap, scale: float) -> Points:
    cells = grid_map.cells
    rows = [row for row, status in enumerate(cells.status) if status == "filled"]
    hover = _("Cell {cell}, filled: {value}")
    return Points(
        name=_("Filled cell"),
        x=[(cells.west[row] + cells.east[row]) / 2 for row in rows],
        y=[(cells.south[row] + cells.north[row]) / 2 for row in rows],
        colour=BLUE,
        size=4 * scale,
        marker="cross",
        hover=[hover.format(cell=cells.cell[row], value=_value_text(grid_map, row)) for row in rows],
    )


def _tow_marks(grid_map: GridMap, scale: float) -> list[Points]:
    tows = grid_map.tows
    row_of_cell = {cell: row for row, cell in enumerate(grid_map.cells.cell)}

    def hover(tow: int) -> str:
        cell = tows.cell[tow]
        if cell is None:
            return _("Tow {tow} is outside the grid.").format(tow=tows.tow[tow])
        row = row_of_cell[cell]
        count = grid_map.cells.tows[row]
        text = ngettext(
            "Tow {tow}. Cell {cell}, with {count} tow: {value}",
            "Tow {tow}. Cell {cell}, with {count} tows: {value}",
            count,
        )
        return text.format(tow=tows.tow[tow], cell=cell, count=count, value=_value_text(grid_map, row))

    def marks(name: str, rows: list[int], colour: str, size: float) -> Points:
        return Points(
            name=name,
            x=[tows.longitude[row] for row in rows],
            y=[tows.latitude[row] for row in rows],
            colour=colour,
            size=size,
            hover=[hover(row) for row in rows],
            records=[(RecordKind.TOW.value, tows.tow[row]) for row in rows],
        )

    inside = [row for row, cell in enumerate(tows.cell) if cell is not None]
    outside = [row for row, cell in enumerate(tows.cell) if cell is None]
    return [
        marks(_("Tow in a sampled cell"), inside, INK, 2.2 * scale),
        marks(_("Tow outside the grid"), outside, _OUTSIDE, 6),
    ]
