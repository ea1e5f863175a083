"""Divide a column that holds both the latitude and the longitude, as in "33.5, -120.2"."""

import re

from epmsite.text import message_type
from surveys.domain.vocabulary import folded
from surveys.files.mapping.model import Rule
from surveys.files.mapping.preparing.editing import SheetEditor
from surveys.files.mapping.source_cells import number_in

POSITION_DIVIDED = message_type("import.position_divided", "This column was read as the latitude and the longitude.")
ORDER_ASSUMED = message_type(
    "doubtful_reading.position_order",
    "This column was read as the latitude and then the longitude, but nothing in it shows which comes first.",
)

_HEADING = re.compile(r"posi[tc]i?(on|ao)|coord[a-z]*|gps|lat[a-z]*lo?n[a-z]*|(?P<longitude_first>lo?n[a-z]*lat[a-z]*)")
# The first of these that gives two parts is used. A comma with no space after it may be a decimal mark.
_SEPARATORS = tuple(map(re.compile, (r"\s*[;/]\s*", r",\s+", r"(?<=[NS])[\s,]+", r"\s+(?=[EWO]\s?\d)", r"\s+", ",")))
_MAX_LATITUDE_DEG = 90


def divide_positions(editor: SheetEditor) -> None:
    """Give a sheet that has no column for the longitude both coordinates from a column such as "Position"."""
    has_own_column = editor.columns_of("longitude") not in ([], editor.columns_of("latitude"))
    if has_own_column or not editor.layout.field("longitude"):
        return
    for column, heading in enumerate(editor.sheet.headings):
        if named := _HEADING.fullmatch(folded(heading.partition("(")[0])):
            cells = {index: cell for index, _row in editor.filled_rows() if (cell := editor.cell(index, column))}
            pairs = {index: _pair(cell) for index, cell in cells.items()}
            if 2 * sum(map(all, pairs.values())) > len(pairs):
                _add_coordinates(editor, column, pairs, is_longitude_first=bool(named["longitude_first"]))
                return


def _pair(cell: str) -> tuple[str, str]:
    """Return the two coordinates in a cell. A cell that does not have two is returned whole, to be refused later."""
    for separator in _SEPARATORS:
        parts = separator.split(cell.strip("() "))
        if len(parts) == 2 and all(re.search(r"\d", part) for part in parts):
            return parts[0], parts[1]
    return cell, ""


def _add_coordinates(
    editor: SheetEditor, column: int, pairs: dict[int, tuple[str, str]], *, is_longitude_first: bool
) -> None:
    is_longitude_first = is_longitude_first or all(_is_longitude(first) for first, second in pairs.values() if second)
    is_named = "lat" in folded(editor.sheet.headings[column])
    is_shown = is_named or is_longitude_first or any(_is_longitude(second) for _first, second in pairs.values())
    names = ("longitude", "latitude") if is_longitude_first else ("latitude", "longitude")
    for index, (first, _second) in pairs.items():
        editor.set_cell(index, column, first)
    editor.part.rules[names[0]] = Rule(f"[{editor.sheet.headings[column]}]")
    editor.part.rules.pop(names[1], None)
    editor.add_column(names[1], {index: second for index, (_first, second) in pairs.items()})
    editor.note(POSITION_DIVIDED() if is_shown else ORDER_ASSUMED(), column)


def _is_longitude(text: str) -> bool:
    return bool(re.search("[EWO]", text)) or abs(number_in(text) or 0) > _MAX_LATITUDE_DEG
