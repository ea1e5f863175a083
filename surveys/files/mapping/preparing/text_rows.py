"""Find the titles and the footnotes among the rows, and the cells that refer to a footnote."""

import re
from itertools import islice

from epmsite.text import message_type, plural_message_type, quoted
from surveys.files.mapping.headings import FOOTNOTE_MARKS
from surveys.files.mapping.preparing.editing import SheetEditor, row_numbers
from surveys.files.mapping.preparing.legends import legend_rows
from surveys.files.mapping.sheet_words import DATA_CELL, telling_words

TEXT_ROWS_SKIPPED = plural_message_type(
    "import.text_rows_skipped",
    "Row {rows} is a title or a footnote, so it was not read as a record: {text}.",
    "These rows are titles or footnotes, so they were not read as records: {rows}. The first is {text}.",
)
ROWS_UNDER_TITLE = message_type(
    "doubtful_reading.section_title",
    "The rows below the title {text} in row {row} were read like all the others. Check that they should be.",
)
MARKED_VALUES = plural_message_type(
    "doubtful_reading.footnote_mark",
    "A value in row {rows} was read without its mark, which refers to the footnote {text}. Check that it can be used.",
    "Values in rows {rows} were read without their mark, which refers to the footnote {text}. "
    "Check that they can be used.",
)

_MARK = rf"[{FOOTNOTE_MARKS}]+|[¹²³⁴⁵⁶⁷⁸⁹]|\((?:\d|[a-z]|\*+)\)"
_STARTS_WITH_MARK = re.compile(rf"({_MARK})(?=\s*[^\W\d]|\s)")
_NOTE_OPENING = re.compile(
    r"(#|//|[a-z\d]\)|\w+ =)\s|(notes?|notas?|n\.?b|obs\w*|remarques?|source|fuente|fonte|comment\w*)\s*[:.]",
    re.IGNORECASE,
)
_RULED_LINE = re.compile(r"[-=_*]{3,}")
_WORD = re.compile(r"[^\W\d_]{2,}")
_MIN_WORDS_IN_SENTENCE = 3
# A sentence with commas in it may have been split into this many cells.
_MAX_CELLS_IN_TEXT = 4
_MAX_TEXT_LENGTH = 500
_MAX_TITLES_QUERIED = 3
_KEYS_SAMPLED = 2000


def drop_text_rows(editor: SheetEditor) -> None:
    """Drop the rows that hold only a title or a footnote, and keep their texts in `editor.text_rows`."""
    short_rows = {index: row for index, row in editor.filled_rows() if _may_be_text(row)}
    if not short_rows:
        return
    key_columns = editor.columns_of(*editor.key_fields)
    key_shapes = _shapes_of_keys(editor, key_columns)
    legend = legend_rows(editor, lambda row: _may_be_record(row, key_columns, key_shapes))
    for index in sorted({*short_rows, *legend}):
        row = editor.rows[index]
        if index in legend or _is_text_row(row, key_columns, key_shapes):
            editor.text_rows[index] = " ".join(dict.fromkeys(filter(None, row)))[:_MAX_TEXT_LENGTH]
    if not editor.text_rows:
        return
    editor.drop_rows(editor.text_rows)
    first_text = quoted(next(iter(editor.text_rows.values())))
    editor.note(TEXT_ROWS_SKIPPED(count=len(editor.text_rows), rows=row_numbers(editor.text_rows), text=first_text))
    _query_titles(editor)
    _remove_marks(editor)


def _may_be_text(row: list[str]) -> bool:
    """Return whether a row deserves a closer look. This is asked of every row, so it is quick."""
    if len(row) - row.count("") > _MAX_CELLS_IN_TEXT:
        return row[0].startswith(("--", "==", "__"))
    if row[0].isalnum() and row[-1][:1].isdigit():
        return False
    return sum(cell[:1].isdigit() for cell in row) <= 1


def _shapes_of_keys(editor: SheetEditor, key_columns: list[int]) -> set[str]:
    """Return the shapes of the identifiers in the rows that are plainly records, because they hold numbers too."""
    shapes: set[str] = set()
    for index, row in islice(editor.filled_rows(), _KEYS_SAMPLED):
        if any(DATA_CELL.match(cell) for column, cell in enumerate(row) if column not in key_columns):
            shapes.update(_shape(editor.cell(index, column)) for column in key_columns)
    return shapes - {""}


def _shape(text: str) -> str:
    """Return a text with "a" for each word and "9" for each number: "Leg 12" gives "a 9"."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", text[:_MAX_TEXT_LENGTH]))


def _may_be_record(row: list[str], key_columns: list[int], key_shapes: set[str]) -> bool:
    """Return whether a short row has a number, or something like the identifiers of the other rows."""
    keys = [row[column] for column in key_columns if column < len(row) and row[column]]
    return not key_shapes or any(map(DATA_CELL.fullmatch, row)) or any(_shape(key) in key_shapes for key in keys[:1])


def _is_text_row(row: list[str], key_columns: list[int], key_shapes: set[str]) -> bool:
    filled = [(column, cell[:_MAX_TEXT_LENGTH]) for column, cell in enumerate(row) if cell]
    first_column, first = filled[0]
    text = " ".join(cell for _column, cell in filled)
    has_numbers = any(DATA_CELL.fullmatch(cell) for _column, cell in filled)
    if (_is_marked(text) and (" " in first or not has_numbers)) or all(
        _RULED_LINE.fullmatch(cell) for _column, cell in filled
    ):
        return True
    if len(filled) > 1 and first.endswith(":") and _WORD.search(first):
        return True
    is_sentence = len(_WORD.findall(first)) >= _MIN_WORDS_IN_SENTENCE
    if first_column in key_columns and (not key_shapes or _shape(first) in key_shapes):
        # It looks like the other identifiers, so it may be a record that has no values yet.
        return False
    if len(filled) > 1:
        return not has_numbers and (is_sentence or (first_column == 0 and len(_WORD.findall(first)) > 1))
    is_title = bool(_WORD.search(first)) and (" " in first or not any(map(str.isdigit, first)))
    is_among_numbers = "9" in "".join(key_shapes) or first_column not in key_columns
    return is_sentence or (is_title and is_among_numbers and (first_column == 0 or first_column in key_columns))


def _is_marked(text: str) -> bool:
    return bool(_STARTS_WITH_MARK.match(text) or _NOTE_OPENING.match(text))


def _query_titles(editor: SheetEditor) -> None:
    """Warn of a title such as "Rejected" or "Sardine", which may set the rows below it apart from those above."""
    indices = [index for index, _row in editor.filled_rows()]
    if not indices:
        return
    titles = {
        index: text
        for index, text in editor.text_rows.items()
        if index < indices[-1] and not _is_marked(text) and not _RULED_LINE.match(text)
    }
    opening_words = frozenset().union(*(telling_words(text) for index, text in titles.items() if index < indices[0]))
    opening_words |= telling_words(" ".join(editor.sheet.remarks))
    unusual = [index for index, text in titles.items() if index > indices[0] and telling_words(text) - opening_words]
    for index in unusual[:_MAX_TITLES_QUERIED]:
        editor.note(ROWS_UNDER_TITLE(text=quoted(titles[index]), row=index + 1))


def _remove_marks(editor: SheetEditor) -> None:
    """Read a cell such as "12*" as 12, if a footnote begins with that mark."""
    footnotes = {start[1]: text for text in editor.text_rows.values() if (start := _STARTS_WITH_MARK.match(text))}
    if not footnotes:
        return
    marks = tuple(sorted(footnotes, key=len, reverse=True))
    free_text = [name for name in editor.fields_of_kind("text") if name not in editor.key_fields]
    columns = editor.columns_of(*(name for name in editor.part.rules if name not in free_text))
    marked_rows: dict[str, set[int]] = {}
    for index, row in editor.filled_rows():
        for column in columns:
            if column < len(row) and row[column].endswith(marks):
                mark = next(mark for mark in marks if row[column].endswith(mark))
                editor.set_cell(index, column, row[column].removesuffix(mark).strip())
                marked_rows.setdefault(mark, set()).add(index)
    for mark, indices in marked_rows.items():
        editor.note(MARKED_VALUES(count=len(indices), rows=row_numbers(indices), text=quoted(footnotes[mark])))
