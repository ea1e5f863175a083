"""Form fields that read typed text as the files' cells are read."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, tzinfo
from typing import Any

from django import forms

from epmsite.text import quoted
from surveys.domain.cells import AMBIGUOUS_COMMA, column_text, format_value, parse_cell, parse_text
from surveys.domain.clock import in_zone
from surveys.domain.columns import MAX_EGGS, NOTE_LENGTH, OOCYTE_CLASSES, Column

EGGS = Column("eggs", "Eggs", high=MAX_EGGS)
CHOICES = {
    "yes_no": ("yes", "no"),
    "sex": ("F", "M"),
    "oocyte_class": OOCYTE_CLASSES,
    "pof": ("none", "0", "1", "2", "3"),
}


class ParsedField(forms.Field):
    """`parse` raises ValueError for bad text, and `show` gives the one way that a value is written."""

    def __init__(self, parse: Callable[[str], Any], show: Callable[[Any], str] = format_value, **options: Any) -> None:
        super().__init__(**({"required": False} | options))
        self.parse, self.show = parse, show

    def to_python(self, value: Any) -> Any:
        try:
            return self.parse(value.strip()) if value and value.strip() else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def column_field(
    column: Column, zone: tzinfo = UTC, menu: Mapping[str, str] | None = None, **options: Any
) -> ParsedField:
    def parse(text: str) -> Any:
        if column.kind == "text":
            return column_text(text, column)
        if column.name == "fraction_sorted" and (split := re.fullmatch(r"(\d{1,6})\s*/\s*([1-9]\d{0,5})", text)):
            text = str(int(split[1]) / int(split[2]))
        # 12,5 is plainly a decimal. 1,250 might be a thousand and more, and is refused.
        is_comma = "," in text and "." not in text and not AMBIGUOUS_COMMA.fullmatch(text)
        return parse_cell(text, column, zone, "," if is_comma else ".")

    if menu is not None:
        options["widget"] = forms.Select(choices=[("", "–"), *menu.items()])
    elif column.kind in ("number", "whole") and column.low >= 0:
        options["widget"] = forms.TextInput({"inputmode": "decimal"})
    show = (lambda time: _time_text(time, zone)) if column.kind == "time" else format_value
    return ParsedField(parse, show, **({"label": column.heading, "required": column.required} | options))


def menu_of(column: Column) -> dict[str, str] | None:
    return {value: value for value in CHOICES[column.kind]} if column.kind in CHOICES else None


def text_field(label: str, longest: int = NOTE_LENGTH, **options: Any) -> ParsedField:
    return ParsedField(lambda text: parse_text(text, longest), label=label, **options)


def date_field(label: str, **options: Any) -> ParsedField:
    def parse(text: str) -> date:
        try:
            day = date.fromisoformat(text)
        except ValueError:
            raise ValueError(f"{quoted(text)} is not a date. Write it as 1984-02-05.") from None
        if not 1850 <= day.year <= 2200:
            raise ValueError(f"{quoted(text)} is not between the years 1850 and 2200.")
        return day

    return ParsedField(
        parse, lambda day: day.isoformat() if day else "", label=label, **({"help_text": "As 1984-02-05."} | options)
    )


def flag_field(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def link_field(label: str, records: Any, **options: Any) -> ParsedField:
    """A choice among a few records, by their codes."""
    by_code = {record.code: record for record in records}

    def parse(code: str) -> Any:
        if code not in by_code:
            raise ValueError(f"{label} {code} has been renamed or deleted. Choose again.")
        return by_code[code]

    menu = forms.Select(choices=[("", "–"), *((code, code) for code in by_code)])
    return ParsedField(parse, lambda record: record.code if record else "", label=label, widget=menu, **options)


def _time_text(time: datetime | None, zone: tzinfo) -> str:
    """Without its offset, if the cruise's zone gives the same one."""
    if time is None:
        return ""
    wall_time = time.replace(tzinfo=None)
    try:
        return format_value(wall_time if in_zone(wall_time, zone).utcoffset() == time.utcoffset() else time)
    except ValueError:
        return format_value(time)
