"""Find a legend below a table: short rows that each give a code and its meaning, such as "F" and "female"."""

import re
from collections.abc import Callable

from surveys.files.mapping.preparing.editing import SheetEditor
from surveys.files.mapping.sheet_words import words_of

_TITLE_WORD = re.compile(
    r"keys?|legend[ase]?|leyenda|claves?|chave|cles?|codes?|codigos?|abbreviations?|abrevia\w+|siglas"
    r"|symbole?s|simbolo\w+|glossa\w+|glosario|scale|escala|echelle|notes?|notas?"
)
_MAX_WORDS_IN_TITLE = 5
# A title or an equals sign may stand beside the code and its meaning.
_MAX_CELLS = 3
_MAX_ROWS = 100
_MEANING = re.compile(r"[^\W\d_]{2,}")


def legend_rows(editor: SheetEditor, may_be_record: Callable[[list[str]], bool]) -> list[int]:
    """Return the rows of a legend at the end of a sheet.

    It begins with a title such as "Key". Or it begins after a blank row, and `may_be_record` is false for all its rows.
    """
    rows = editor.rows
    first_record = next((index for index, _row in editor.filled_rows()), len(rows))
    start = len(rows)
    has_possible_record = False
    for index in range(len(rows) - 1, max(first_record, len(rows) - _MAX_ROWS), -1):
        cells = [cell for cell in rows[index] if cell]
        if not cells:
            continue
        if len(cells) > _MAX_CELLS or not _MEANING.search(cells[-1]):
            break
        is_title = _is_title(cells[0])
        has_possible_record = not is_title and (has_possible_record or may_be_record(rows[index]))
        if is_title or not (has_possible_record or any(rows[index - 1])):
            start = index
    return [index for index in range(start, len(rows)) if any(rows[index])]


def _is_title(cell: str) -> bool:
    words = words_of(cell)
    return len(words) <= _MAX_WORDS_IN_TITLE and any(map(_TITLE_WORD.fullmatch, words))
