"""Write spreadsheets in which text stays text."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

Rows = Sequence[Sequence[Any]]
WIDEST = 90


def write_workbook(sheets: Mapping[str, Rows], mark: str = "") -> bytes:
    """Each sheet's first row holds its headings. `mark` stands above them, and on every printed page."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        heading, wrapped = book.add_format({"bold": True, "bottom": 1}), book.add_format({"text_wrap": True})
        for name, rows in sheets.items():
            sheet, top = book.add_worksheet(name), int(bool(mark))
            if mark:
                sheet.write_string(0, 0, mark, book.add_format({"bold": True, "font_color": "#8a4b00"}))
                sheet.set_header(f"&R{mark.replace('&', '&&')}")
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        style = heading if number == 0 else wrapped if len(value) > WIDEST else None
                        # XlsxWriter takes a string in these tags for its own markup.
                        if value.startswith("<r>") and value.endswith("</r>"):
                            sheet.write_rich_string(top + number, column, value[:1], value[1:2], value[2:])
                        else:
                            sheet.write_string(top + number, column, value, style)
                    elif value is not None:
                        sheet.write(top + number, column, value)
            for column, cells in enumerate(zip(*rows[:200], strict=False)):
                longest = max(len(cell) if isinstance(cell, str) else 12 for cell in cells)
                sheet.set_column(column, column, min(longest, WIDEST) + 2)
            sheet.freeze_panes(top + 1, 0)
    return out.getvalue()
