"""Look again at the cells that a sheet's values were read from."""

from itertools import compress

from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.values import SheetValues


def cells_under(values: SheetValues, heading: str) -> list[str]:
    """Return the cell of each row that was read. They are all blank if the sheet itself has no such heading."""
    sheet = values.sheet
    sheet_heading = sheet.find(heading)
    if not sheet_heading:
        return [""] * len(values.row_numbers)
    index = sheet.headings.index(sheet_heading)
    rows = (sheet.grid.rows[number - 1] for number in values.row_numbers)
    return [row[index] if index < len(row) else "" for row in rows]


def headings_of(values: SheetValues, field: str) -> list[str]:
    """Return the headings that a field's rule names, each once."""
    rule = values.part.rules.get(field)
    formulas = formulas_of(rule.source) if rule else []
    return list(dict.fromkeys(heading for formula in formulas for heading in formula.columns))


def has_empty_cells(values: SheetValues, field: str) -> list[bool]:
    """Return for each row whether nothing is written for a field. NA or a code says that the value is missing."""
    columns = [cells_under(values, heading) for heading in headings_of(values, field)]
    if not columns:
        return [False] * len(values.row_numbers)
    return [not any(cells) for cells in zip(*columns, strict=True)]


def number_in(cell: str) -> float | None:
    """Return the number in a cell that holds nothing else, with either decimal mark, or None."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def drop_rows(values: SheetValues, row_numbers: set[int]) -> None:
    """Take some rows out of a sheet's values, and count them as filtered out."""
    is_kept = [number not in row_numbers for number in values.row_numbers]
    values.filtered_out += is_kept.count(False)
    values.row_numbers = list(compress(values.row_numbers, is_kept))
    values.columns = {name: list(compress(column, is_kept)) for name, column in values.columns.items()}
    values.area_groups = list(compress(values.area_groups, is_kept))
