"""What can be wrong with a survey grid as a whole, beyond the range of each column."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from epmsite.text import Message, listed, message_type, plural_message_type
from surveys.domain.grid_cells import EDGE_TOLERANCE_DEGREES, cell_areas_km2, continuous_edges
from surveys.domain.grid_columns import GRID

# A cell that seems wider than this has its west and east edges the wrong way round.
MAX_WIDTH_DEGREES = 180
# Areas on a sphere and on the ellipsoid differ by less than 1%.
AREA_TOLERANCE = 0.03
# An area that is further than this factor from that of its edges is in another unit.
MAX_AREA_FACTOR = 2

WEST_NOT_WEST = plural_message_type(
    "grid_fault.west_east",
    "In {count:,} grid cell ({names}), the western edge is not west of the eastern one. "
    "Longitudes west of Greenwich are negative.",
    "In {count:,} grid cells ({names}), the western edge is not west of the eastern one. "
    "Longitudes west of Greenwich are negative.",
)
SOUTH_NOT_SOUTH = plural_message_type(
    "grid_fault.south_north",
    "In {count:,} grid cell ({names}), the southern edge is not south of the northern one. "
    "Latitudes south of the equator are negative.",
    "In {count:,} grid cells ({names}), the southern edge is not south of the northern one. "
    "Latitudes south of the equator are negative.",
)
OVERLAP = plural_message_type(
    "grid_fault.overlap",
    "{count:,} grid cell ({names}) overlaps another, so that sea would be counted twice. "
    "For example, cell {first} overlaps cell {second}.",
    "{count:,} grid cells ({names}) overlap others, so that sea would be counted twice. "
    "For example, cell {first} overlaps cell {second}.",
)
RATIO_ABOVE_ONE = plural_message_type(
    "grid_fault.sea_ratio",
    "The share of sea is above 1 in {count:,} grid cell ({names}). Give it as a proportion, not as a percentage.",
    "The share of sea is above 1 in {count:,} grid cells ({names}). Give it as a proportion, not as a percentage.",
)
AREA_EXAMPLE = message_type(
    "grid_fault.area_example", "Cell {cell} has {given_km2:,.6g} km², but its edges enclose {edges_km2:,.6g} km²."
)
AREA_IN_OTHER_UNIT = plural_message_type(
    "grid_fault.area",
    "The area of {count:,} grid cell ({names}) is far from what its edges enclose. {example} "
    "Give the area with land in km², or leave it blank.",
    "The areas of {count:,} grid cells ({names}) are far from what their edges enclose. {example} "
    "Give the areas with land in km², or leave them blank.",
)
AREAS_DIFFER = plural_message_type(
    "grid_areas_differ",
    "The area of {count:,} grid cell ({names}) is not what its edges enclose. {example} EPM uses the given area. "
    "It must include any land, because the share of sea takes the land out.",
    "The areas of {count:,} grid cells ({names}) are not what their edges enclose. {example} EPM uses the given "
    "areas. They must include any land, because the share of sea takes the land out.",
)


def grid_faults(table: pd.DataFrame) -> list[Message]:
    """Return each reason why a `grid` table cannot be used. A sound or an empty one has none."""
    if table.empty:
        return []
    width_degrees = (table.east - table.west) % 360
    faults = [
        warning(count=is_faulty.sum(), names=listed(table.cell[is_faulty]))
        for warning, is_faulty in (
            (WEST_NOT_WEST, (width_degrees == 0) | (width_degrees > MAX_WIDTH_DEGREES)),
            (SOUTH_NOT_SOUTH, table.south >= table.north),
            (RATIO_ABOVE_ONE, table.sea_ratio > GRID["sea_ratio"].high),
        )
        if is_faulty.any()
    ]
    if faults:
        # Overlaps and areas mean nothing until the edges are right.
        return faults
    return [fault for fault in (_overlap(table), _area_in_other_unit(table)) if fault]


def doubtful_areas(table: pd.DataFrame) -> Message | None:
    """Return a warning if some given areas differ from those of their edges, in a grid that has no faults."""
    differs = (table.area_km2 / _edge_areas_km2(table) - 1).abs() > AREA_TOLERANCE
    if not differs.any():
        return None
    return AREAS_DIFFER(count=differs.sum(), names=listed(table.cell[differs]), example=_area_example(table[differs]))


def _overlap(table: pd.DataFrame) -> Message | None:
    west, east = continuous_edges(table.west.to_numpy(), table.east.to_numpy())
    south = table.south.to_numpy()
    north = table.north.to_numpy()
    # Neighbours touch, and may overlap a little through rounding, so each cell is shrunk first.
    margin = np.minimum(EDGE_TOLERANCE_DEGREES, np.minimum(east - west, north - south) / 4)
    boxes = shapely.box(west + margin, south + margin, east - margin, north - margin)
    first, second = shapely.STRtree(boxes).query(boxes)
    is_pair = first != second
    if not is_pair.any():
        return None
    names = table.cell.to_numpy()
    overlapping = names[np.unique(first[is_pair])]
    return OVERLAP(
        count=len(overlapping),
        names=listed(overlapping),
        first=names[first[is_pair][0]],
        second=names[second[is_pair][0]],
    )


def _area_in_other_unit(table: pd.DataFrame) -> Message | None:
    ratios = table.area_km2 / _edge_areas_km2(table)
    is_faulty = ratios > MAX_AREA_FACTOR
    is_small = ratios < 1 / MAX_AREA_FACTOR
    # A few small areas may be those of coastal cells without their land, which is only doubtful.
    if is_small.sum() > ratios.count() / 2:
        is_faulty |= is_small
    if not is_faulty.any():
        return None
    faulty = table[is_faulty]
    return AREA_IN_OTHER_UNIT(count=len(faulty), names=listed(faulty.cell), example=_area_example(faulty))


def _area_example(cells: pd.DataFrame) -> Message:
    return AREA_EXAMPLE(cell=cells.cell.iloc[0], given_km2=cells.area_km2.iloc[0], edges_km2=_edge_areas_km2(cells)[0])


def _edge_areas_km2(table: pd.DataFrame) -> NDArray[np.float64]:
    return cell_areas_km2(*(table[edge].to_numpy() for edge in ("west", "east", "south", "north")))
