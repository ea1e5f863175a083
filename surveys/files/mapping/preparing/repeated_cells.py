"""Fill in the cells that stand for the one above: merged cells, ditto marks, and a value written once for a group."""

from collections import defaultdict
from itertools import pairwise

from epmsite.text import message_type, plural_message_type
from surveys.domain.numbers import NUMBER
from surveys.files.mapping.layouts import TRAWL_PREFIX
from surveys.files.mapping.preparing.editing import SheetEditor, row_numbers
from surveys.files.mapping.sheet_words import DATA_CELL
from surveys.files.mapping.stages import is_stage_field
from surveys.files.sheets.grids import CellRange

MERGED_CELLS_FILLED = message_type(
    "import.merged_cells_filled", "The value of each merged cell was read for every row that the cell covers."
)
MERGED_AMOUNT = message_type(
    "ambiguous.merged_amounts", "One value is merged over rows {rows}. It could be the value of each, or their sum."
)
_MERGED_AMOUNT_NOTES = {
    "each": MERGED_CELLS_FILLED,
    "shared": message_type(
        "import.merged_amounts_shared", "The value of each merged cell was divided equally among its rows."
    ),
    "first": message_type(
        "import.merged_amounts_first", "The value of each merged cell was read for only the first of its rows."
    ),
}
MERGED_ACROSS = plural_message_type(
    "doubtful_reading.merged_columns",
    "In row {rows}, one number is merged over several columns. It was read for this column, and the others are blank.",
    "In rows {rows}, one number is merged over several columns. It was read for this column, and the others are blank.",
)
DITTO_MARKS_READ = plural_message_type(
    "import.ditto_marks_read",
    "In {count:,} row, a ditto mark was read as the value above it.",
    "In {count:,} rows, a ditto mark was read as the value above it.",
)
FILLED_DOWN = plural_message_type(
    "import.filled_down",
    "This is written only in the first row of each group, so {count:,} blank cell was read as the value above it.",
    "This is written only in the first row of each group, so {count:,} blank cells were read as the value above them.",
)

_DITTO_WORDS = ("id.", "íd.", "id", "idem", "ídem", "idem.", "ditto", "do.", "same", "igual")
_DITTO_SIGNS = ('"', '""', "''", "〃", "”", "“", "„", "″", "’’", "»", '-"-', '- " -', "-//-", "↓")
_DITTO_MARKS = frozenset(
    spelling for mark in (*_DITTO_SIGNS, *_DITTO_WORDS) for spelling in (mark, mark.capitalize(), mark.upper())
)
# These could be a name, so they are ditto marks only in a column that otherwise holds numbers.
_POSSIBLE_NAMES = frozenset({"id", "same", "igual"})
# Records that are pooled have one such value for all of them, so a merged cell may be their sum.
_AMOUNTS = frozenset(
    {
        *("count", "total_eggs", "disintegrated", "larvae", "eggs_at_sea", "duration_min"),
        *("sampled_area_m2", "volume_m3", "station_area_km2"),
        *("catch_kg", "females_counted", "males_counted", "size_measure"),
        *("weight_g", "gonad_weight_g", "batch_fecundity", "sample_weight_g", "hydrated_oocytes"),
    }
)
# These describe a tow, however many rows of counts it has.
_AMOUNTS_OF_A_TOW = ("sampled_area_m2", "volume_m3", "station_area_km2", "total_eggs")


def fill_merged_cells(editor: SheetEditor) -> None:
    """Give each row the value of a cell that is merged down over it, and ask if that value is an amount."""
    sheet = editor.sheet
    blocks_by_column = defaultdict(list)
    for block in sheet.grid.merged_ranges:
        is_in_table = sheet.rows_before_data <= block.first_row < len(editor.rows)
        if (
            is_in_table
            and block.first_column < len(sheet.headings)
            and editor.cell(block.first_row, block.first_column)
        ):
            blocks_by_column[block.first_column].append(block)

    amount_columns = editor.columns_of(*(name for name in editor.part.rules if _is_amount(name, editor)))
    read_columns = editor.columns_of(*editor.part.rules)
    stage_columns = editor.columns_of(*filter(is_stage_field, editor.part.rules), "disintegrated", "total_eggs")
    for column, blocks in blocks_by_column.items():
        _query_merged_across(editor, column, blocks)
        groups = [rows for block in blocks if len(rows := _rows_of(block, editor)) > 1]
        amounts = [rows for rows in groups if column in amount_columns and _is_above_zero(editor.cell(rows[0], column))]
        meaning = "each"
        if amounts:
            # All the stages are asked about together.
            place = None if column in stage_columns else column
            meaning = editor.answer("merged_amounts", MERGED_AMOUNT(rows=row_numbers(amounts[0])), place) or "first"
        for rows in groups:
            _fill_block(editor, column, rows, meaning if column in amount_columns else "each")
        if groups and column in read_columns:
            editor.note(_MERGED_AMOUNT_NOTES[meaning](), column)


def _is_amount(name: str, editor: SheetEditor) -> bool:
    has_rows_of_counts = editor.layout.name == "tows" and len(editor.key_fields) > 1
    if name.startswith(TRAWL_PREFIX) or (has_rows_of_counts and name in _AMOUNTS_OF_A_TOW):
        return False
    return name in _AMOUNTS or is_stage_field(name)


def _is_above_zero(cell: str) -> bool:
    return bool(DATA_CELL.fullmatch(cell)) and bool(cell.strip("0.,"))


def _rows_of(block: CellRange, editor: SheetEditor) -> list[int]:
    return [index for index in range(block.first_row, min(block.last_row + 1, len(editor.rows))) if editor.rows[index]]


def _fill_block(editor: SheetEditor, column: int, rows: list[int], meaning: str) -> None:
    text = editor.cell(rows[0], column)
    if meaning == "first" and _is_above_zero(text):
        return
    if meaning == "shared" and NUMBER.fullmatch(text):
        text = format(float(text) / len(rows), ".12g")
    for index in rows:
        editor.set_cell(index, column, text)


def _query_merged_across(editor: SheetEditor, column: int, blocks: list[CellRange]) -> None:
    number_columns = editor.columns_of(*editor.fields_of_kind("number", "whole"))
    if column not in number_columns:
        return
    indices = [
        block.first_row
        for block in blocks
        if any(column < other <= block.last_column for other in number_columns)
        and DATA_CELL.fullmatch(editor.cell(block.first_row, column))
    ]
    if indices:
        editor.note(MERGED_ACROSS(count=len(indices), rows=row_numbers(indices)), column)


def fill_ditto_marks(editor: SheetEditor) -> None:
    """Replace each ditto mark with the value above it."""
    counts: dict[int, int] = defaultdict(int)
    text_columns = editor.columns_of(*editor.fields_of_kind("text"))
    index_above = None
    for index, row in editor.filled_rows():
        if index_above is not None and not _DITTO_MARKS.isdisjoint(row):
            for column, cell in enumerate(row):
                if cell not in _DITTO_MARKS:
                    continue
                above = editor.cell(index_above, column)
                may_be_name = cell.lower() in _POSSIBLE_NAMES and column in text_columns and not above.isdigit()
                if (above or cell in _DITTO_SIGNS) and not may_be_name:
                    editor.set_cell(index, column, above)
                    counts[column] += 1
        index_above = index
    for column in editor.columns_of(*editor.part.rules):
        if counts[column]:
            editor.note(DITTO_MARKS_READ(count=counts[column]), column)


def fill_groups(editor: SheetEditor) -> None:
    """Fill in what is written once for a group of rows: the trawl of some fish, the tow of some counts, a date."""
    *parent_fields, own_field = editor.key_fields
    own_columns = editor.columns_of(own_field)
    if not editor.layout.table.key:
        parent_fields.append(own_field)
        own_columns = editor.columns_of("sample_weight_g")
    elif own_field == "species":
        own_columns = editor.columns_of("species", "count")
    # In a table of larvae, a blank species is the cruise's own.
    group_fields = [name for name in parent_fields if name != "species" or editor.layout.name == "tows"]
    if "life_stage" in editor.part.rules:
        # Here a blank stage is that of a larva, or of an egg that was not staged.
        group_fields = [name for name in group_fields if name != "stage"]
    for column in editor.columns_of(*group_fields):
        _fill_down(editor, column, own_columns)
    for column in editor.columns_of("cruise"):
        _fill_down(editor, column, own_columns)
    for name in editor.fields_of_kind("time"):
        columns = editor.columns_of(name)
        if len(columns) == 2 and "|" not in editor.part.rules[name].source:
            _fill_down(editor, columns[0], own_columns=columns[1:])


def _fill_down(editor: SheetEditor, column: int, own_columns: list[int]) -> None:
    """Fill a column's blanks from above, in the rows that have a value in one of `own_columns`.

    If any two rows in succession have the same value, the writer does repeat it, so a blank is a slip and is left.
    """
    cells = {index: row[column] for index, row in editor.filled_rows() if column < len(row)}
    values = list(cells.values())
    if not values or all(values) or not values[0] or any(above == cell != "" for above, cell in pairwise(values)):
        return
    count = 0
    above = ""
    for index, cell in cells.items():
        above = cell or above
        if not cell and any(editor.cell(index, own_column) for own_column in own_columns):
            editor.set_cell(index, column, above)
            count += 1
    if count:
        editor.note(FILLED_DOWN(count=count), column)
