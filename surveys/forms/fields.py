"""Form fields that read typed text in the same way as the cells of a file are read."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, date, datetime, tzinfo
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.text import quoted
from surveys.domain.cells import column_text, format_value, parse_cell, parse_text
from surveys.domain.clock import in_zone
from surveys.domain.columns import MAX_EGGS, NOTE_LENGTH, Column
from surveys.domain.numbers import AMBIGUOUS_COMMA
from surveys.domain.value_labels import VALUE_LABELS

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

    from surveys.models import Gear, Region

# Words for a page, which may be translated only when they are shown.
Label: TypeAlias = "_StrOrPromise"

# Any count of eggs or larvae. Each field that uses it has its own label.
EGGS = Column("eggs", "", high=MAX_EGGS)
MIN_YEAR = 1850
MAX_YEAR = 2200
BLANK_CHOICE = ("", "–")
# A fraction such as 1/4.
FRACTION_PATTERN = re.compile(r"(?P<numerator>\d{1,6})\s*/\s*(?P<denominator>[1-9]\d{0,5})")


class ParsedField(forms.Field):
    """A field that is defined by two functions. It is optional by default, and its value is None when it is blank.

    `parse` turns text into a value, and raises ValueError with words for the user if it cannot.
    `show` turns a value into text. Equal values must give equal text, because conflicts are found by comparing it.
    """

    def __init__(self, parse: Callable[[str], Any], show: Callable[[Any], str] = format_value, **options: Any) -> None:
        options.setdefault("required", False)
        super().__init__(**options)
        self.parse = parse
        self.show = show

    def to_python(self, value: str | None) -> Any:
        """Return the value of the typed text."""
        text = value.strip() if value else ""
        if not text:
            return None
        try:
            return self.parse(text)
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def column_field(
    column: Column, zone: tzinfo = UTC, menu: Mapping[str, Label] | None = None, **options: Any
) -> ParsedField:
    """Return a field with the label, the range and the checks of a declared column.

    `zone` is the time zone of a time that is typed with no offset. `menu` gives the label of each value, and makes the
    field a drop-down list. `options` go to Django's `Field`, and take priority over what the column declares.
    """
    if "label" not in options:
        options["label"] = column.heading
    options.setdefault("required", column.required)
    if menu is not None:
        options["widget"] = forms.Select(choices=[BLANK_CHOICE, *menu.items()])
    elif column.kind in ("number", "whole") and column.low >= 0:
        # A tablet's decimal keypad has no minus sign.
        options["widget"] = forms.TextInput({"inputmode": "decimal"})
    parse = partial(parse_typed_cell, column, zone=zone)
    if column.kind == "time":
        return ParsedField(parse, partial(_time_text, zone=zone), **options)
    return ParsedField(parse, **options)


def parse_typed_cell(column: Column, text: str, zone: tzinfo = UTC) -> Any:
    """Return the value of text that was typed for a column. Raise ValueError if the column does not allow it."""
    if column.kind == "text":
        return column_text(text, column)
    if column.name == "fraction_sorted":
        text = _fraction_as_decimal(text)
    # 12,5 is clearly a decimal. 1,250 might be more than a thousand, and is refused.
    has_decimal_comma = "," in text and "." not in text and not AMBIGUOUS_COMMA.fullmatch(text)
    decimal_mark = "," if has_decimal_comma else "."
    return parse_cell(text, column, zone, decimal_mark)


def menu_of(column: Column) -> Mapping[str, Label] | None:
    """Return the label of each value that a column allows, or None if its values are not a fixed set."""
    return VALUE_LABELS.get(column.kind)


def text_field(label: Label, longest: int = NOTE_LENGTH, **options: Any) -> ParsedField:
    """Return a field for one line of text, of at most `longest` characters."""
    return ParsedField(lambda text: parse_text(text, longest), label=label, **options)


def date_field(label: Label, **options: Any) -> ParsedField:
    """Return a field for a date that is written as year-month-day."""
    options.setdefault("help_text", gettext_lazy("For example, 1984-02-05."))
    return ParsedField(_parse_date, _date_text, label=label, **options)


def flag_field(label: Label, help_text: Label = "") -> forms.BooleanField:
    """Return a box that the user may tick."""
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def related_record_field(label: Label, records: Iterable["Region | Gear"]) -> ParsedField:
    """Return a drop-down list of a few records, by their codes. Its value is the chosen record."""
    records_by_code = {record.code: record for record in records}

    def parse(code: str) -> "Region | Gear":
        if code not in records_by_code:
            error = _("Someone has renamed or deleted {code}. Choose again.")
            raise ValueError(error.format(code=quoted(code)))
        return records_by_code[code]

    def show(record: "Region | Gear | None") -> str:
        return record.code if record else ""

    choices = [(code, code) for code in records_by_code]
    return ParsedField(parse, show, label=label, widget=forms.Select(choices=[BLANK_CHOICE, *choices]))


def _fraction_as_decimal(text: str) -> str:
    """Return "0.25" for "1/4". Any other text is returned unchanged."""
    fraction = FRACTION_PATTERN.fullmatch(text)
    if not fraction:
        return text
    return str(int(fraction["numerator"]) / int(fraction["denominator"]))


def _parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        error = _("{text} is not a date. Write the year, the month and the day, as in 1984-02-05.")
        raise ValueError(error.format(text=quoted(text))) from None
    if not MIN_YEAR <= day.year <= MAX_YEAR:
        error = _("{text} is not between the years {first} and {last}.")
        raise ValueError(error.format(text=quoted(text), first=MIN_YEAR, last=MAX_YEAR))
    return day


def _date_text(day: date | None) -> str:
    return day.isoformat() if day else ""


def _time_text(time: datetime | None, zone: tzinfo) -> str:
    """Return a time as text. Its offset from UTC is written only if `zone` would not give the same one."""
    if time is None:
        return ""
    wall_time = time.replace(tzinfo=None)
    try:
        zone_offset = in_zone(wall_time, zone).utcoffset()
    except ValueError:
        # The clocks changed then, so the zone has this time twice or not at all.
        return format_value(time)
    return format_value(wall_time if zone_offset == time.utcoffset() else time)
