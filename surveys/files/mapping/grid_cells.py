"""Turn the values of a grid file into cells with a name and four edges, whether it gives their edges or centres."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from epmsite.text import message_type, plural_message_type
from surveys.domain.grid_cells import cell_areas_km2
from surveys.domain.problems import Findings, Problem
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
MORE_SEA_THAN_CELL = message_type("import.more_sea_than_cell", "The area of sea is larger than the cell.")
EDGES_INFERRED = plural_message_type(
    "import.edges_inferred",
    "The edges of {count:,} cell were inferred from the centres: {width:g}° of longitude by {height:g}° of latitude.",
    "The edges of {count:,} cells were inferred from the centres: {width:g}° of longitude by {height:g}° of latitude.",
)

_Numbers = NDArray[np.float64]

_DECIMALS = 6
# Centres such as 43.17 and 43.33 are rounded, so they may be off their lattice by this share of a cell.
_LATTICE_TOLERANCE = 0.05
# A sphere, an ellipsoid and a map projection differ by less than this share of a cell's area.
_AREA_TOLERANCE = 0.05
_FIELDS_THAT_ARE_NOT_STORED = ("latitude", "longitude", "width_deg", "height_deg", "sea_area_km2")


def complete_cells(values: SheetValues, findings: Findings) -> None:
    """Leave a grid's values with the columns of the table of cells, and add their faults to `findings`."""
    file = values.sheet.name
    columns = values.columns
    try:
        if not columns.keys() >= set(GRID_EDGES):
            _infer_edges(values, findings)
    except ValueError as error:
        findings.problems.append(Problem(file, error, is_fatal=True))
        return
    west, east, south, north = (_numbers(values, name) for name in GRID_EDGES)
    # A cell with no name is called after its centre.
    centres = zip((south + north) / 2, (west + east) / 2, strict=True)
    names = zip(columns.get("cell", [None] * len(west)), centres, strict=True)
    columns["cell"] = [name or f"{latitude:.7g} {longitude:.7g}" for name, (latitude, longitude) in names]
    if "sea_area_km2" in columns and "sea_ratio" not in columns:
        _set_sea_ratio(values)

    faulty_rows = {problem.row for problem in findings.problems if problem.file == file}
    findings.problems += [problem for problem in _faults(values) if problem.row not in faulty_rows]
    for name in _FIELDS_THAT_ARE_NOT_STORED:
        columns.pop(name, None)


def _numbers(values: SheetValues, field: str) -> _Numbers:
    return np.array(values.columns.get(field, [None] * len(values.row_numbers)), float)


def _set_column(values: SheetValues, field: str, numbers: _Numbers) -> None:
    values.columns[field] = [None if np.isnan(number) else number for number in numbers.round(_DECIMALS).tolist()]


def _infer_edges(values: SheetValues, findings: Findings) -> None:
    """Give the cells edges around their centres. Raises ValueError if they have no centres, or no certain size."""
    if not values.columns.keys() >= {"latitude", "longitude"}:
        raise ValueError(NO_EDGES())
    west, east, south, north = _edges_around_centres(values, findings)
    # A cell that is centred on 180° W begins on the other side of that meridian.
    turn = np.where(west < -180, 360, np.where(east > 360, -360, 0))
    for name, numbers in zip(GRID_EDGES, (west + turn, east + turn, south.clip(-90), north.clip(max=90)), strict=True):
        _set_column(values, name, numbers)


def _edges_around_centres(values: SheetValues, findings: Findings) -> list[_Numbers]:
    """Return the western, eastern, southern and northern edges. Raises ValueError if the cells' size is in doubt."""
    longitude = _numbers(values, "longitude")
    latitude = _numbers(values, "latitude")
    if values.columns.keys() >= {"width_deg", "height_deg"}:
        return _edges(longitude, latitude, _numbers(values, "width_deg"), _numbers(values, "height_deg"))

    # Counting from 0 to 360 keeps a grid in one piece across the 180th meridian.
    is_across_180 = np.nanmax(longitude, initial=-180) - np.nanmin(longitude, initial=180) > 180
    longitude, width = _on_lattice(longitude % 360 if is_across_180 else longitude)
    latitude, height = _on_lattice(latitude)
    edges = _edges(longitude, latitude, width, height)
    areas_km2 = _numbers(values, "area_km2")
    expected_km2 = cell_areas_km2(*edges)
    for index in np.flatnonzero(np.abs(areas_km2 / expected_km2 - 1) > _AREA_TOLERANCE)[:1]:
        fault = AREAS_DO_NOT_FIT(
            width=width, height=height, expected_km2=float(expected_km2[index]), area_km2=float(areas_km2[index])
        )
        column = values.source_headings["area_km2"]
        findings.problems.append(Problem(values.sheet.name, fault, values.row_numbers[index], column, is_fatal=True))
    findings.notes.append(Problem(values.sheet.name, EDGES_INFERRED(count=len(latitude), width=width, height=height)))
    return edges


def _edges(
    longitude: _Numbers, latitude: _Numbers, width: _Numbers | float, height: _Numbers | float
) -> list[_Numbers]:
    return [longitude - width / 2, longitude + width / 2, latitude - height / 2, latitude + height / 2]


def _on_lattice(centres: _Numbers) -> tuple[_Numbers, float]:
    """Return centres without their rounding, and the step between them. Raises ValueError if they have no one step."""
    lines = np.unique(centres[~np.isnan(centres)].round(_DECIMALS))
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


def _set_sea_ratio(values: SheetValues) -> None:
    given_km2 = _numbers(values, "area_km2")
    areas_km2 = np.where(
        np.isnan(given_km2), cell_areas_km2(*(_numbers(values, name) for name in GRID_EDGES)), given_km2
    )
    sea_km2 = _numbers(values, "sea_area_km2")
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = sea_km2 / areas_km2
    # A cell that is all sea may be a little larger in the file than on a sphere. Its stated area stands.
    is_all_sea = (ratios > 1) & (ratios <= 1 + _AREA_TOLERANCE)
    _set_column(values, "area_km2", np.where(is_all_sea, sea_km2, areas_km2))
    _set_column(values, "sea_ratio", np.where(is_all_sea, 1, ratios))


def _faults(values: SheetValues) -> Iterator[Problem]:
    file = values.sheet.name
    for number, cell in values.rows():
        if not cell.keys() >= set(GRID_EDGES):
            yield Problem(file, INCOMPLETE_CELL(), number)
        elif not 0 < (cell["east"] - cell["west"]) % 360 <= 180 or cell["north"] <= cell["south"]:
            yield Problem(file, REVERSED_EDGES(), number)
        elif "sea_area_km2" in cell and cell.get("sea_ratio", 0) > 1 + _AREA_TOLERANCE:
            yield Problem(file, MORE_SEA_THAN_CELL(), number, values.source_headings["sea_area_km2"])
