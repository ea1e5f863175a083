"""Turn what a grid file says of its cells' areas, sea and land into an area in km² and a share of sea."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from epmsite.text import message_type
from surveys.domain import units, vocabulary
from surveys.domain.grid_cells import cell_areas_km2
from surveys.domain.grid_columns import GRID
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.layouts import GRID_EDGES
from surveys.files.mapping.meanings.review import heading_words
from surveys.files.mapping.preparing.editing import rule_headings
from surveys.files.mapping.values import SheetValues

UNIT_INFERRED = message_type(
    "import.area_unit_inferred", "These areas were read in {unit}, because only that agrees with the cells' edges."
)
READ_AS_PERCENT = message_type(
    "import.shares_as_percent", "These shares were read as percentages, because most of them are above 1."
)
READ_AS_SEA = message_type(
    "import.areas_of_sea", "These areas were read as those of sea alone, because some are smaller than their cells."
)
SHARE_ABOVE_ONE = message_type("import.share_above_one", "A share cannot be above 1, but this one is {share:g}.")
MORE_SEA_THAN_CELL = message_type("import.more_sea_than_cell", "The area of sea is larger than the cell.")
AREA_TOO_LARGE = message_type(
    "import.cell_area_too_large", "No cell has an area of {area_km2:,.0f} km². Name the unit in the heading."
)
SEA_NOT_READ = message_type(
    "doubtful_reading.sea_not_read",
    "This column was not read, but it may say how much of each cell is sea. The shoreline gives that share instead. "
    "To use the column, head it sea_ratio, land_ratio or sea_area_km2.",
)

Numbers = NDArray[np.float64]

DECIMALS = 6
# A sphere, an ellipsoid and a map projection differ by less than this share of a cell's area.
AREA_TOLERANCE = 0.05
# With fewer, small areas are more likely a fault of the edges. The threshold is EPM's own.
_MIN_SHARE_OF_WHOLE_CELLS = 0.25
_AREA_FIELDS = ("area_km2", "sea_area_km2")
_SHARE_FIELDS = ("sea_ratio", "land_ratio")
_WORD_FOR_A_SHARE = re.compile(r"frac\w*|prop\w*|ratio|share|pct|percent\w*")


def numbers_of(values: SheetValues, field: str) -> Numbers:
    """Return a field's values, with NaN for a blank. All are NaN if the file lacks the field."""
    return np.array(values.columns.get(field, [None] * len(values.row_numbers)), float)


def set_numbers(values: SheetValues, field: str, numbers: Numbers) -> None:
    """Replace a field's values. NaN becomes a blank."""
    values.columns[field] = [None if np.isnan(number) else number for number in numbers.round(DECIMALS).tolist()]


def enclosed_km2(values: SheetValues) -> Numbers:
    """Return the area that each cell's edges enclose."""
    return cell_areas_km2(*(numbers_of(values, name) for name in GRID_EDGES))


def settle_areas(values: SheetValues, findings: Findings) -> None:
    """Give cells that have edges their areas in km², and their shares of sea from whichever column tells them."""
    for field in _AREA_FIELDS:
        _infer_unit(values, field, findings)
    for field in _SHARE_FIELDS:
        _infer_percent(values, field, findings)
    columns = values.columns
    if "sea_ratio" not in columns and "land_ratio" in columns:
        set_numbers(values, "sea_ratio", (1 - numbers_of(values, "land_ratio")).clip(0))
    if _are_areas_of_sea(values):
        findings.notes.append(Problem(values.sheet.name, READ_AS_SEA(), column=values.source_headings["area_km2"]))
        columns["sea_area_km2"] = columns.pop("area_km2")
        _set_ratio_from_sea_area(values)
    elif "sea_ratio" not in columns and "sea_area_km2" in columns:
        _set_ratio_from_sea_area(values)
    elif "sea_ratio" not in columns:
        findings.notes += [Problem(values.sheet.name, SEA_NOT_READ(), column=name) for name in _unread_sea(values)]


def _infer_unit(values: SheetValues, field: str, findings: Findings) -> None:
    """Convert the areas under a heading that names no unit, if the cells' edges show which it is."""
    if field not in values.columns or values.part.rules[field].unit or "km" in values.source_headings[field].lower():
        return
    areas = numbers_of(values, field)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = areas / enclosed_km2(values)
    if not np.isfinite(ratios).any():
        return
    # Cells that are all sea show the unit, even if most of the others have lost their land.
    whole_cell_ratio = float(np.quantile(ratios[np.isfinite(ratios)], 0.9, method="higher"))
    for unit in units.other_units(GRID["area_km2"]):
        to_km2 = units.converter(GRID["area_km2"], unit)
        if to_km2 and abs(to_km2(whole_cell_ratio) - 1) <= AREA_TOLERANCE:
            set_numbers(values, field, areas * to_km2(1))
            findings.notes.append(
                Problem(values.sheet.name, UNIT_INFERRED(unit=unit), column=values.source_headings[field])
            )


def _infer_percent(values: SheetValues, field: str, findings: Findings) -> None:
    shares = numbers_of(values, field)
    if 2 * (shares > GRID["sea_ratio"].high).sum() > (shares > 0).sum():
        set_numbers(values, field, shares / 100)
        findings.notes.append(Problem(values.sheet.name, READ_AS_PERCENT(), column=values.source_headings[field]))


def _are_areas_of_sea(values: SheetValues) -> bool:
    """Return whether the cells' areas already lack their land, which must then not be taken out again."""
    # Under EPM's own heading an area includes land, and a saved run's inputs must keep their numbers.
    if values.source_headings.get("area_km2", "area_km2") == "area_km2" or "sea_area_km2" in values.columns:
        return False
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = numbers_of(values, "area_km2") / enclosed_km2(values)
    is_whole = np.abs(ratios - 1) <= AREA_TOLERANCE
    if is_whole.all() or not (is_whole | (ratios < 1)).all():
        return False
    if "sea_ratio" in values.columns:
        return bool((np.abs(ratios - numbers_of(values, "sea_ratio")) <= AREA_TOLERANCE).all())
    return bool(is_whole.mean() >= _MIN_SHARE_OF_WHOLE_CELLS)


def _set_ratio_from_sea_area(values: SheetValues) -> None:
    given_km2 = numbers_of(values, "area_km2")
    areas_km2 = np.where(np.isnan(given_km2), enclosed_km2(values), given_km2)
    sea_km2 = numbers_of(values, "sea_area_km2")
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = sea_km2 / areas_km2
    # A cell that is all sea may be a little larger in the file than on a sphere. Its stated area stands.
    is_all_sea = (ratios > 1) & (ratios <= 1 + AREA_TOLERANCE)
    set_numbers(values, "area_km2", np.where(is_all_sea, sea_km2, areas_km2))
    set_numbers(values, "sea_ratio", np.where(is_all_sea, 1, ratios))


def _unread_sea(values: SheetValues) -> Iterator[str]:
    """Yield the unread headings that speak of sea, of land or of a share. A mapping omits its columns on purpose."""
    if not values.part.ask_about_unread:
        return
    read = {values.sheet.find(heading) for rule in values.part.rules.values() for heading in rule_headings(rule)}
    sea_words = vocabulary.words("sea_or_land")
    for heading in values.sheet.headings:
        words = [] if heading in read else heading_words(heading)
        if any(word in sea_words or _WORD_FOR_A_SHARE.fullmatch(word) for word in words):
            yield heading


def area_faults(values: SheetValues) -> Iterator[Problem]:
    """Yield a problem for each cell with an impossible area or share, once `settle_areas` has converted them."""
    file = values.sheet.name
    headings = values.source_headings
    for number, cell in values.rows():
        too_large = next((field for field in _SHARE_FIELDS if cell.get(field, 0) > GRID["sea_ratio"].high), None)
        if too_large in headings:
            yield Problem(file, SHARE_ABOVE_ONE(share=cell[too_large]), number, headings[too_large])
        elif too_large:
            yield Problem(file, MORE_SEA_THAN_CELL(), number, headings.get("sea_area_km2"))
        elif cell.get("area_km2", 0) > GRID["area_km2"].high:
            yield Problem(file, AREA_TOO_LARGE(area_km2=cell["area_km2"]), number, headings.get("area_km2"))
