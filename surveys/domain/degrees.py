"""One cell's text to a latitude or a longitude."""

import re
from typing import NamedTuple

from epmsite.text import message_type, quoted
from surveys.domain import vocabulary
from surveys.domain.numbers import NUMBER, out_of_range, parse_number
from surveys.domain.table_types import Column

TWO_HEMISPHERES = message_type(
    "cell.two_hemispheres", "{text} has two marks of its hemisphere. Give a sign or a letter, but not both."
)
NOT_A_LATITUDE = message_type("cell.not_a_latitude", "{text} is not a latitude. Write it as 34.15, or as 34 09.0 N.")
NOT_A_LONGITUDE = message_type("cell.not_a_longitude", "{text} is not a longitude. Write it as 34.15, or as 34 09.0 E.")
TOO_MANY_MINUTES = message_type("cell.too_many_minutes", "{text} has 60 minutes or more, or 60 seconds or more.")

_NUMBER = r"\d+(?:\.\d*)?"
# Degrees, then perhaps minutes, then perhaps seconds. A hemisphere may come before, between or after them.
_ANGLE = re.compile(
    rf"""
    (?P<before>[a-z]+)? [.\s]* (?P<sign>[-+])? \s* (?P<degrees>{_NUMBER})
    (?:
        (?: [\s°:]+ (?:(?P<between>[nsew])\s*)? (?P<minutes_sign>-)? | - ) (?P<minutes>{_NUMBER}) \s* '?
        (?: (?:[\s:]*(?<=['\s:])-?|-) (?P<seconds>{_NUMBER}) \s* (?:"|'')? )?
    )?
    [\s°]* (?P<after>[a-z]+)? \.?
    """,
    re.ASCII | re.VERBOSE,
)
# Keyboards and word processors give many signs for degrees, minutes, seconds and minus.
_PLAIN_SIGNS = str.maketrans("º˚′’‘´`″”“−–", "°°'''''\"\"\"--")
# Navigators put the sign of minutes before the decimals: 34°09'.5.
_SIGN_BEFORE_DECIMALS = re.compile(r"'(\.\d+)")
# The hemisphere in place of the sign of degrees, as in 34N33.9.
_LETTER_AFTER_DEGREES = re.compile(r"^(\d{1,3})([nsew])(?=\d\d)")
# Degrees, minutes and seconds with points between them: 34.33.54.
_POINTS_BETWEEN = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d)\.(\d\d)(?![\d.])")
# About a centimetre on the ground.
_DEGREE_DECIMALS = 7


class Angle(NamedTuple):
    """A latitude or a longitude, taken apart. A part that was not written is ""."""

    # "+" or "-".
    sign: str
    # "N", "S", "E" or "W".
    hemisphere: str
    degrees: str
    minutes: str = ""
    seconds: str = ""


def hemispheres_of(column: Column) -> tuple[str, str]:
    """Return the letters of a coordinate's positive and negative hemispheres."""
    return ("N", "S") if column.name.endswith("latitude") else ("E", "W")


def parse_degrees(text: str, column: Column, decimal_mark: str = ".") -> float:
    """Return decimal degrees, or degrees with minutes and perhaps seconds, as a number. Raises ValueError."""
    digits = text.replace(decimal_mark, ".").replace("−", "-")
    if NUMBER.fullmatch(digits):
        return parse_number(text, column, decimal_mark)
    angle = split_angle(digits, column)
    if not angle:
        raise not_an_angle(text, column)
    if angle.sign and angle.hemisphere:
        raise ValueError(TWO_HEMISPHERES(text=quoted(text)))
    return degrees_of(angle, text, column)


def not_an_angle(text: str, column: Column) -> ValueError:
    """Return the error for a text that is not a latitude, or not a longitude."""
    declaration = NOT_A_LATITUDE if column.name.endswith("latitude") else NOT_A_LONGITUDE
    return ValueError(declaration(text=quoted(text)))


def split_angle(text: str, column: Column) -> Angle | None:
    """Return the parts of a text whose decimal mark is a point, or None if it cannot be this coordinate."""
    plain_text = vocabulary.without_accents(text.translate(_PLAIN_SIGNS))
    plain_text = _LETTER_AFTER_DEGREES.sub(r"\1 \2", _POINTS_BETWEEN.sub(r"\1 \2 \3", plain_text))
    match = _ANGLE.fullmatch(_SIGN_BEFORE_DECIMALS.sub(r"\1", plain_text))
    if not match:
        return None
    words = [word for word in match.group("before", "between", "after") if word]
    hemisphere = vocabulary.meanings("hemispheres").get(words[0], "?") if words else ""
    if len(words) > 1 or hemisphere not in ("", *hemispheres_of(column)):
        return None
    degrees = match["degrees"]
    if match["minutes"] and not float(degrees).is_integer():
        return None
    # A spreadsheet cannot hold -0 degrees, so people put the sign on the minutes. Elsewhere 34 -09 is not clear.
    if match["minutes_sign"] and match["sign"] != "-" and float(degrees):
        return None
    sign = match["minutes_sign"] or match["sign"] or ""
    return Angle(sign, hemisphere, degrees, match["minutes"] or "", match["seconds"] or "")


def degrees_of(angle: Angle, text: str, column: Column) -> float:
    """Return an angle in degrees north or east. Raises ValueError with a message that quotes `text`."""
    seconds = float(angle.seconds or 0)
    minutes = float(angle.minutes or 0) + seconds / 60
    if minutes >= 60 or seconds >= 60:
        raise ValueError(TOO_MANY_MINUTES(text=quoted(text)))
    degrees = round(float(angle.degrees) + minutes / 60, _DEGREE_DECIMALS)
    if angle.sign == "-" or angle.hemisphere in ("S", "W"):
        degrees = -degrees
    if not column.low <= degrees <= column.high:
        raise ValueError(out_of_range(text, column))
    # Adding zero turns -0 into 0.
    return degrees + 0.0
