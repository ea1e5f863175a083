"""Write xlsx workbooks in which text stays text, and numbers keep every digit."""

import io
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

# The rows of a sheet. A cell is text, a number, a boolean, or None for a blank.
Rows = Sequence[Sequence[Any]]

# Widths are in characters. Text that is longer than the widest column is wrapped.
_MAX_COLUMN_WIDTH = 90
_NUMBER_WIDTH = 12
_COLUMN_PADDING = 2
_ROWS_MEASURED = 200


class _ExactFloat(float):
    """A number that is written in full. XlsxWriter formats numbers to 16 digits, and some need 17."""

    def __format__(self, format_spec: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


def key_rows(document: Mapping[str, Any]) -> Rows:
    """Return a TOML document as rows, each with a key and then its values. A key in a table becomes "table.key"."""
    rows: list[Sequence[Any]] = [("key", "value")]
    for key, value in document.items():
        if isinstance(value, dict):
            rows += [_key_row(f"{key}.{inner_key}", inner_value) for inner_key, inner_value in value.items()]
        else:
            rows.append(_key_row(key, value))
    return rows


def _key_row(key: str, value: object) -> tuple[object, ...]:
    items = value if isinstance(value, list) else [value]
    cells = [item.isoformat() if isinstance(item, date) else item for item in items]
    return key, *cells


def write_workbook(sheets: Mapping[str, Rows], mark: str = "", text_columns: Collection[str] = ()) -> bytes:
    """Return an xlsx workbook.

    Args:
        sheets: The rows of each sheet, by its name. The first row holds the headings.
        mark: A notice, such as that the data are simulated. It goes above the headings and on every printed page.
        text_columns: The headings of columns in which whatever is typed later stays text, so that 007 is not 7.
    """
    # Imported here, so that commands which write no workbook start faster.
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        writer = _SheetWriter(workbook, str(mark), text_columns)
        for name, rows in sheets.items():
            writer.add_sheet(str(name), rows)
    return output.getvalue()


class _SheetWriter:
    """Adds sheets to one workbook, all in the same style."""

    def __init__(self, workbook: "Workbook", mark: str, text_columns: Collection[str]) -> None:
        self.workbook = workbook
        self.mark = mark
        self.text_columns = text_columns
        self.heading_style = workbook.add_format({"bold": True, "bottom": 1})
        self.wrapped_style = workbook.add_format({"text_wrap": True})
        self.text_style = workbook.add_format({"num_format": "@"})
        self.mark_style = workbook.add_format({"bold": True, "font_color": "#8a4b00"})

    def add_sheet(self, name: str, rows: Rows) -> None:
        """Add a sheet whose headings stay in view while it scrolls."""
        sheet = self.workbook.add_worksheet(name)
        heading_row = 0
        if self.mark:
            sheet.write_string(0, 0, self.mark, self.mark_style)
            # In a page header, &R aligns to the right and && is an ampersand.
            sheet.set_header("&R" + self.mark.replace("&", "&&"))
            heading_row = 1
        for row, values in enumerate(rows, heading_row):
            for column, value in enumerate(values):
                if isinstance(value, str):
                    self._write_text(sheet, row, column, str(value), is_heading=row == heading_row)
                elif isinstance(value, float):
                    sheet.write_number(row, column, _ExactFloat(value))
                elif value is not None:
                    sheet.write(row, column, value)
        self._format_columns(sheet, rows)
        sheet.freeze_panes(heading_row + 1, 0)

    def _write_text(self, sheet: "Worksheet", row: int, column: int, text: str, *, is_heading: bool) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take such text for its own markup. In three pieces, it is escaped.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        elif is_heading:
            sheet.write_string(row, column, text, self.heading_style)
        elif len(text) > _MAX_COLUMN_WIDTH:
            sheet.write_string(row, column, text, self.wrapped_style)
        else:
            sheet.write_string(row, column, text)

    def _format_columns(self, sheet: "Worksheet", rows: Rows) -> None:
        for column, cells in enumerate(zip(*rows[:_ROWS_MEASURED], strict=False)):
            longest = max(len(str(cell)) if isinstance(cell, str) else _NUMBER_WIDTH for cell in cells)
            width = min(longest, _MAX_COLUMN_WIDTH) + _COLUMN_PADDING
            style = self.text_style if cells[0] in self.text_columns else None
            sheet.set_column(column, column, width, style)
