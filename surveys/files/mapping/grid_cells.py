"""Turn the values of a grid file into cells with a name and four edges, whether it gives their edges or centres."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import message_type, plural_message_type
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.grid_areas import (
    AREA_TOLERANCE,
    DECIMALS,
    Numbers,
    area_faults,
    enclosed_km2,
    numbers_of,
    set_numbers,
    settle_areas,
)
from surveys.files.mapping.layouts import GRID_EDGES
from surveys.files.mapping.values import SheetValues

NO_EDGES = message_type(
    "import.grid_without_edges",
    "A grid needs the columns west, east, south and north, or else the latitude and longitude of each cell's centre.",
)
INCOMPLETE_CELL = message_type("import.incomplete_cell", "The position of this cell is incomplete.")
REVERSED_EDGES = message_type(
    "import.reversed_edges", "The eastern edge must be east of the western, and the northern north of the southern."
)
UNEVEN_CENTRES = message_type(
    "import.uneven_centres",
    "The centres do not show one size for all the cells. Give each cell's edges, or its width and height.",
)
AREAS_DO_NOT_FIT = message_type(
    "import.areas_do_not_fit",
    "The centres suggest cells of {width:g}° by {height:g}°, which would give this one {expected_km2:,.0f} km², and "
    "not {area_km2:,.0f} km². Give each cell's edges, or its width and height.",
)
EDGES_INFERRED = plural_message_type(
    "import.edges_inferred",
    "The edges of {count:,} cell were inferred from the centres: {width:g}° of longitude by {height:g}° of latitude.",
    "The edges of {count:,} cells were inferred from the centres: {width:g}° of longitude by {height:g}° of latitude.",
)

# Centres such as 43.17 and 43.33 are rounded, so they may be off their lattice by this share of a cell.
_LATTICE_TOLERANCE = 0.05
_FIELDS_THAT_ARE_NOT_STORED = ("latitude", "longitude", "width_deg", "height_deg", "sea_area_km2", "land_ratio")


def complete_cells(values: SheetValues, findings: Findings) -> None:
    """Leave a grid's values with the columns of the table of cells, and add their faults to `findings`."""
    file = values.sheet.name
    columns = values.columns
    has_edges = columns.keys() >= set(GRID_EDGES)
    try:
        if not has_edges:
            _infer_edges(values, findings)
    except ValueError as error:
        findings.problems.append(Problem(file, error, is_fatal=True))
        return
    west, east, south, north = (numbers_of(values, name) for name in GRID_EDGES)
    # A cell with no name is called after its centre.
    centres = zip((south + north) / 2, (west + east) / 2, strict=True)
    names = zip(columns.get("cell", [None] * len(west)), centres, strict=True)
    columns["cell"] = [name or f"{latitude:.7g} {longitude:.7g}" for name, (latitude, longitude) in names]
    settle_areas(values, findings)
    if not (has_edges or columns.keys() >= {"width_deg", "height_deg"}):
        findings.problems += _areas_that_do_not_fit(values)

    for faults in (_faults(values), area_faults(values)):
        faulty_rows = {problem.row for problem in findings.problems if problem.file == file}
        findings.problems += [problem for problem in faults if problem.row not in faulty_rows]
    for name in _FIELDS_THAT_ARE_NOT_STORED:
        columns.pop(name, None)


def _infer_edges(values: SheetValues, findings: Findings) -> None:
    """Give the cells edges around their centres. Raises ValueError if they have no centres, or no certain size."""
    if not values.columns.keys() >= {"latitude", "longitude"}:
        raise ValueError(NO_EDGES())
    west, east, south, north = _edges_around_centres(values, findings)
    # A cell that is centred on 180° W begins on the other side of that meridian.
    turn = np.where(west < -180, 360, np.where(east > 360, -360, 0))
    for name, numbers in zip(GRID_EDGES, (west + turn, east + turn, south.clip(-90), north.clip(max=90)), strict=True):
        set_numbers(values, name, numbers)


def _edges_around_centres(values: SheetValues, findings: Findings) -> list[Numbers]:
    """Return the western, eastern, southern and northern edges. Raises ValueError if the cells' size is in doubt."""
    longitude = numbers_of(values, "longitude")
    latitude = numbers_of(values, "latitude")
    if values.columns.keys() >= {"width_deg", "height_deg"}:
        return _edges(longitude, latitude, numbers_of(values, "width_deg"), numbers_of(values, "height_deg"))

    # Counting from 0 to 360 keeps a grid in one piece across the 180th meridian.
    is_across_180 = np.nanmax(longitude, initial=-180) - np.nanmin(longitude, initial=180) > 180
    longitude, width = _on_lattice(longitude % 360 if is_across_180 else longitude)
    latitude, height = _on_lattice(latitude)
    findings.notes.append(Problem(values.sheet.name, EDGES_INFERRED(count=len(latitude), width=width, height=height)))
    return _edges(longitude, latitude, width, height)


def _areas_that_do_not_fit(values: SheetValues) -> Iterator[Problem]:
    """Yield a fault for the first cell whose area shows that its size, as inferred from the centres, is wrong."""
    west, east, south, north = (numbers_of(values, name) for name in GRID_EDGES)
    areas_km2 = numbers_of(values, "area_km2")
    expected_km2 = enclosed_km2(values)
    for index in np.flatnonzero(np.abs(areas_km2 / expected_km2 - 1) > AREA_TOLERANCE)[:1]:
        fault = AREAS_DO_NOT_FIT(
            width=float(east[index] - west[index]),
            height=float(north[index] - south[index]),
            expected_km2=float(expected_km2[index]),
            area_km2=float(areas_km2[index]),
        )
        column = values.source_headings.get("area_km2")
        yield Problem(values.sheet.name, fault, values.row_numbers[index], column, is_fatal=True)


def _edges(longitude: Numbers, latitude: Numbers, width: Numbers | float, height: Numbers | float) -> list[Numbers]:
    return [longitude - width / 2, longitude + width / 2, latitude - height / 2, latitude + height / 2]


def _on_lattice(centres: Numbers) -> tuple[Numbers, float]:
    """Return centres without their rounding, and the step between them. Raises ValueError if they have no one step."""
    lines = np.unique(centres[~np.isnan(centres)].round(DECIMALS))
    if len(lines) < 2:
        raise ValueError(UNEVEN_CENTRES())
    gaps = np.diff(lines)
    steps_in_gaps = np.round(gaps / gaps.min())
    step = float((lines[-1] - lines[0]) / steps_in_gaps.sum())
    snapped = lines[0] + np.round((centres - lines[0]) / step) * step
    # Cells of two sizes also lie on a lattice, but on one so fine that most of its lines are empty.
    is_sparse = np.median(steps_in_gaps) > 1
    if is_sparse or np.nanmax(np.abs(snapped - centres)) > _LATTICE_TOLERANCE * step:
        raise ValueError(UNEVEN_CENTRES())
    return snapped, step


def _faults(values: SheetValues) -> Iterator[Problem]:
    file = values.sheet.name
    for number, cell in values.rows():
        if not cell.keys() >= set(GRID_EDGES):
            yield Problem(file, INCOMPLETE_CELL(), number)
        elif not 0 < (cell["east"] - cell["west"]) % 360 <= 180 or cell["north"] <= cell["south"]:
            yield Problem(file, REVERSED_EDGES(), number)
