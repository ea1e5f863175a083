"""Write spreadsheets in which text stays text, and numbers keep every digit."""

import io
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

import xlsxwriter

Rows = Sequence[Sequence[Any]]
WIDEST = 90


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


def key_rows(document: Mapping[str, Any]) -> Rows:
    """A TOML document as rows of a key and its values, with a dot for the key of a table."""
    flat: dict[str, Any] = {}
    for key, value in document.items():
        flat |= {f"{key}.{name}": inner for name, inner in value.items()} if isinstance(value, dict) else {key: value}
    values = ([value] if not isinstance(value, list) else value for value in flat.values())
    return [
        ("key", "value"),
        *(
            (key, *(v.isoformat() if isinstance(v, date) else v for v in row))
            for key, row in zip(flat, values, strict=True)
        ),
    ]


def write_workbook(sheets: Mapping[str, Rows], mark: str = "", text_columns: Collection[str] = ()) -> bytes:
    """Each sheet's first row holds its headings. `mark` stands above them, and on every printed page.

    What is typed later under `text_columns` stays text, so that 007 does not become 7.
    """
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        heading, wrapped = book.add_format({"bold": True, "bottom": 1}), book.add_format({"text_wrap": True})
        as_text = book.add_format({"num_format": "@"})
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
                    elif isinstance(value, float):
                        sheet.write_number(top + number, column, _Exact(value))
                    elif value is not None:
                        sheet.write(top + number, column, value)
            for column, cells in enumerate(zip(*rows[:200], strict=False)):
                longest = max(len(cell) if isinstance(cell, str) else 12 for cell in cells)
                sheet.set_column(
                    column, column, min(longest, WIDEST) + 2, as_text if cells[0] in text_columns else None
                )
            sheet.freeze_panes(top + 1, 0)
    return out.getvalue()
