"""Deal with the rows and the cells of a workbook that are struck through."""

from collections import defaultdict

from epmsite.text import plural_message_type
from surveys.files.mapping.preparing.editing import SheetEditor, row_numbers

STRUCK_ROWS = plural_message_type(
    "ambiguous.struck_rows",
    "Row {rows} is struck through, so it may be a spoiled record.",
    "{count:,} rows are struck through, so they may be spoiled records: {rows}.",
)
STRUCK_ROWS_READ = plural_message_type(
    "import.struck_rows_read",
    "Row {rows} is struck through, but was read.",
    "These {count:,} rows are struck through, but were read: {rows}.",
)
STRUCK_ROWS_LEFT_OUT = plural_message_type(
    "import.struck_rows_left_out",
    "Row {rows} is struck through, so no estimate uses it.",
    "These {count:,} rows are struck through, so no estimate uses them: {rows}.",
)
STRUCK_CELLS = plural_message_type(
    "doubtful_reading.struck_cells",
    "A value in row {rows} is struck through, but was read. Check that it can be used.",
    "Values in rows {rows} are struck through, but were read. Check that they can be used.",
)

# It is stored as the reason for excluding a record, so it is not translated.
_REASON = "struck through"


def resolve_struck_rows(editor: SheetEditor) -> None:
    """Ask about the rows whose identifier or most of whose values are struck through. Warn of single values."""
    struck_cells = editor.sheet.grid.struck_cells
    if not struck_cells:
        return
    read_columns = editor.columns_of(*editor.part.rules)
    own_key_columns = editor.columns_of(editor.key_fields[-1])
    struck_rows = []
    rows_by_column = defaultdict(list)
    for index, _row in editor.filled_rows():
        filled = [column for column in read_columns if editor.cell(index, column)]
        struck = [column for column in filled if (index, column) in struck_cells]
        if 2 * len(struck) > len(filled) or any(column in struck for column in own_key_columns):
            struck_rows.append(index)
        else:
            for column in struck:
                rows_by_column[column].append(index)
    for column, indices in rows_by_column.items():
        editor.note(STRUCK_CELLS(count=len(indices), rows=row_numbers(indices)), column)
    if not struck_rows:
        return
    count = len(struck_rows)
    rows = row_numbers(struck_rows)
    if editor.answer("struck_rows", STRUCK_ROWS(count=count, rows=rows)) == "read":
        editor.note(STRUCK_ROWS_READ(count=count, rows=rows))
    else:
        _leave_out(editor, set(struck_rows))
        editor.note(STRUCK_ROWS_LEFT_OUT(count=count, rows=rows))


def _leave_out(editor: SheetEditor, indices: set[int]) -> None:
    """Exclude hauls, because other tables refer to them. Drop other rows, and hauls that were written again."""
    if len(editor.key_fields) > 1 or not editor.layout.field("left_out"):
        editor.drop_rows(indices)
        return
    key_columns = editor.columns_of(*editor.key_fields)
    keys = {index: tuple(editor.cell(index, column) for column in key_columns) for index, _row in editor.filled_rows()}
    other_keys = {key for index, key in keys.items() if index not in indices}
    editor.drop_rows(index for index in indices if keys[index] in other_keys)
    editor.add_column("left_out", dict.fromkeys(indices, _REASON))
