"""Deal with the rows and the columns that a workbook hides."""

from dataclasses import replace

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain.units import is_unit, unit_named
from surveys.files.mapping.headings import numbered_heading, without_repeat_suffix
from surveys.files.mapping.preparing.editing import SheetEditor, row_numbers
from surveys.files.mapping.sheet_words import words_of

HIDDEN_ROWS = plural_message_type(
    "ambiguous.hidden_rows",
    "Row {rows} is hidden. It may be a spoiled record, or a filter may have been left on.",
    "{count:,} rows are hidden: {rows}. They may be spoiled records, or a filter may have been left on.",
)
HIDDEN_ROWS_READ = plural_message_type(
    "import.hidden_rows_read", "The hidden row {rows} was read.", "These {count:,} hidden rows were read: {rows}."
)
HIDDEN_ROWS_SKIPPED = plural_message_type(
    "import.hidden_rows_skipped",
    "The hidden row {rows} was not read.",
    "These {count:,} hidden rows were not read: {rows}.",
)
HIDDEN_COLUMN_HAS_RIVAL = message_type(
    "ambiguous.hidden_columns", "This column is hidden, and the visible column {heading} may have replaced it."
)
VISIBLE_COLUMN_READ = message_type(
    "import.visible_column_read", "This column is hidden, so the visible column {heading} was read instead."
)
HIDDEN_COLUMNS_READ = plural_message_type(
    "import.hidden_columns_read",
    "This hidden column was read: {headings}.",
    "These hidden columns were read: {headings}.",
)


def resolve_hidden_rows(editor: SheetEditor) -> None:
    """Ask whether the hidden rows are read, and drop them unless they are."""
    hidden_rows = editor.sheet.grid.hidden_rows
    indices = [index for index, _row in editor.filled_rows() if index in hidden_rows] if hidden_rows else []
    if not indices:
        return
    count = len(indices)
    rows = row_numbers(indices)
    if editor.answer("hidden_rows", HIDDEN_ROWS(count=count, rows=rows)) == "read":
        editor.note(HIDDEN_ROWS_READ(count=count, rows=rows))
    else:
        editor.drop_rows(indices)
        editor.note(HIDDEN_ROWS_SKIPPED(count=count, rows=rows))


def resolve_hidden_columns(editor: SheetEditor) -> None:
    """Note the hidden columns that are read. If a visible column may have replaced one, read that or ask."""
    sheet = editor.sheet
    hidden_columns = sheet.grid.hidden_columns
    read_columns = editor.columns_of(*editor.part.rules)
    unread_visible = [
        heading for column, heading in enumerate(sheet.headings) if column not in {*hidden_columns, *read_columns}
    ]
    still_read = []
    for column in filter(hidden_columns.__contains__, read_columns):
        heading = sheet.headings[column]
        rival = next((other for other in unread_visible if _may_replace(other, heading)), None)
        if rival:
            unread_visible.remove(rival)
        if rival and _prefers_visible(editor, column, rival):
            _read_instead(editor, column, rival)
            _set_aside(editor, column)
        else:
            if rival:
                _set_aside(editor, sheet.headings.index(rival))
            still_read.append(quoted(heading))
    if still_read:
        editor.note(HIDDEN_COLUMNS_READ(count=len(still_read), headings=still_read))


def _may_replace(visible_heading: str, hidden_heading: str) -> bool:
    """Return whether a heading has all the words of a hidden one but its unit, as "weight new" has of "weight_g"."""
    hidden_words = words_of(without_repeat_suffix(hidden_heading))
    name_words = {word for word in hidden_words if not is_unit(word)} or set(hidden_words)
    return bool(name_words) and name_words <= set(words_of(without_repeat_suffix(visible_heading)))


def _prefers_visible(editor: SheetEditor, column: int, rival: str) -> bool:
    if without_repeat_suffix(rival) == editor.sheet.headings[column]:
        return True
    return editor.answer("hidden_columns", HIDDEN_COLUMN_HAS_RIVAL(heading=quoted(rival)), column) == "visible"


def _set_aside(editor: SheetEditor, column: int) -> None:
    """Make a column go by its number, so that it is not asked about again as one that may be needed."""
    editor.sheet.headings[column] = numbered_heading(column + 1)


def _read_instead(editor: SheetEditor, column: int, rival: str) -> None:
    heading = editor.sheet.headings[column]
    rival_unit = next(filter(None, map(unit_named, words_of(rival))), "")
    for name, rule in editor.part.rules.items():
        if f"[{heading}]" in rule.source:
            source = rule.source.replace(f"[{heading}]", f"[{rival}]")
            editor.part.rules[name] = replace(rule, source=source, unit=rival_unit or rule.unit)
    editor.note(VISIBLE_COLUMN_READ(heading=quoted(rival)), column)
