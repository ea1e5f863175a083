"""Read the trawl of some fish, or the tow of some counts, from a title or from the name of their sheet."""

from collections.abc import Collection

from epmsite.text import message_type, quoted
from surveys.files.mapping.model import Rule
from surveys.files.mapping.preparing.editing import SheetEditor
from surveys.files.mapping.sheet_words import record_named

PARENT_FROM_NAME = message_type(
    "import.parent_from_name", "No column gives the {field}, so it was read as {code}, from the name or the title."
)
PARENTS_FROM_TITLES = message_type(
    "import.parents_from_titles", "No column gives the {field}, so it was read from the title above each group of rows."
)


def lacks_parent(editor: SheetEditor, field: str) -> bool:
    """Return whether a sheet's rows each belong to a "trawl" or a "tow", but none of its cells says which."""
    if editor.key_fields[0] != field or len(editor.key_fields) == 1:
        return False
    if field not in editor.part.rules:
        return not editor.sheet.find(field)
    columns = editor.columns_of(field)
    return len(columns) == 1 and not any(editor.cell(index, columns[0]) for index, _row in editor.filled_rows())


def add_parent_column(editor: SheetEditor, field: str, known_codes: Collection[str]) -> None:
    """Give a sheet the column of its trawl or tow, if every row is under a title that names one.

    `known_codes` are the identifiers that the other sheets have.
    """
    sheet = editor.sheet
    names = [sheet.grid.sheet_name, sheet.grid.stem]
    codes_in_titles = {code for text in sheet.remarks if (code := _code_in(text, field, known_codes))}
    code_in_name = next(filter(None, (_code_in(name, field, known_codes) for name in names)), "")
    sheet_codes = codes_in_titles | {code_in_name} - {""}
    # A sheet that was copied from another may still have its title. Neither is trusted then.
    code = sheet_codes.pop() if len(sheet_codes) == 1 else ""

    codes_by_row = {}
    for index in range(sheet.rows_before_data, len(editor.rows)):
        if index in editor.text_rows and editor.text_rows[index][0].isalnum():
            code = _code_in(editor.text_rows[index], field, known_codes) or code
        elif editor.rows[index]:
            codes_by_row[index] = code
    codes = set(codes_by_row.values())
    if not all(codes) or not (codes or code):
        return
    if field in editor.part.rules:
        (column,) = editor.columns_of(field)
        for index, code in codes_by_row.items():
            editor.set_cell(index, column, code)
    else:
        _append_column(editor, field, codes_by_row)
        editor.part.rules[field] = Rule.for_column(field)
    if len(codes) == 1:
        editor.note(PARENT_FROM_NAME(field=field, code=quoted(codes.pop())))
    elif codes:
        editor.note(PARENTS_FROM_TITLES(field=field))


def _code_in(text: str, field: str, known_codes: Collection[str]) -> str:
    """Return the identifier that a text names, spelt as the other sheets spell it: "Haul 03" may be trawl 3."""
    if text in known_codes:
        return text
    code = record_named(text, field) or (text if text.isdigit() else "")
    if not code or code in known_codes:
        return code
    spellings = [known for known in known_codes if _bare(record_named(known, field) or known) == _bare(code)]
    return spellings[0] if len(spellings) == 1 else code


def _bare(code: str) -> str:
    return code.casefold().lstrip("0")


def _append_column(editor: SheetEditor, heading: str, cells_by_row: dict[int, str]) -> None:
    sheet = editor.sheet
    width = len(sheet.headings)
    for index, cell in cells_by_row.items():
        row = editor.rows[index]
        # A row with too few cells stays too short, so that it is still reported.
        if len(row) >= sheet.min_row_width:
            editor.rows[index] = [*(row + [""] * width)[:width], cell, *row[width:]]
    sheet.headings.append(heading)
    sheet.units.append("")
