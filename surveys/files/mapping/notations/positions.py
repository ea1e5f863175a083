"""Read columns of latitudes and longitudes."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC

from epmsite.text import Message, message_type, plural_message_type, quoted
from surveys.domain import vocabulary
from surveys.domain.cells import Value, parse_cell
from surveys.domain.degrees import TWO_HEMISPHERES, Angle, degrees_of, hemispheres_of, not_an_angle, split_angle
from surveys.domain.numbers import NUMBER, parse_number
from surveys.domain.problems import AmbiguousError
from surveys.files.mapping.notations import packing
from surveys.files.mapping.notations.notation import JOINED_UNNAMED, WholeColumn
from surveys.files.mapping.notations.packing import DECIMAL, IN_DOUBT, Coordinate

MAYBE_PACKED = message_type(
    "ambiguous.packed_position", "{text} could be decimal degrees, or degrees and minutes written as one number."
)
MAYBE_POINT_MINUTES = message_type(
    "ambiguous.point_minutes",
    "No position has decimals from .60 to .99, so {text} could be degrees and minutes, and not decimal degrees.",
)
NOT_PACKED = message_type(
    "import.not_packed", "{text} is not written like the rest of its column, which has degrees and minutes together."
)
WEST_OR_EAST = message_type(
    "import.west_or_east", "This column also has W, so the O in {text} could be east or west. Write E or W."
)
READ_AS_MINUTES = message_type(
    "import.read_as_minutes", "The positions were read as degrees and minutes, so {text} is {degrees}°."
)
O_READ_AS_WEST = message_type("import.o_read_as_west", "O was read as west.")
SIGNS_KEPT = message_type(
    "import.signs_kept",
    "The heading says {hemisphere} and every number is negative. Both were taken to mean the same hemisphere.",
)
INCOMPLETE_POSITIONS = plural_message_type(
    "import.incomplete_positions",
    "In {count:,} row, part of the position is missing, so it was left blank.",
    "In {count:,} rows, part of the position is missing, so it was left blank.",
)
ZERO_WITHOUT_SIGN = message_type(
    "doubtful_reading.zero_degrees",
    "{text} was read as north or east, but other degrees in this column are negative, and a spreadsheet drops the "
    "sign of -0. If it is south or west, put the sign on its minutes.",
)
NO_HEMISPHERE = message_type(
    "doubtful_reading.no_hemisphere",
    "{text} has no hemisphere and was read as north or east, but other positions in this column are marked {letter}.",
)

_LETTER_O = re.compile(r"(?<![a-z])o(?![a-z])", re.IGNORECASE | re.ASCII)
_LETTER_W = re.compile(r"(?<![a-z])w(?![a-z])", re.IGNORECASE | re.ASCII)
_WORD = re.compile(r"[a-z]+")
# Packed, 45.5 is 0° 45.5′. That is believed only if the column's other numbers come within 3° of zero too.
_NEAR_ZERO_DEGREES = 3


def position_notations(columns: Sequence[WholeColumn]) -> list["PositionNotation"]:
    """Return the notation of each latitude and longitude of one sheet. Each is evidence about the others."""
    angles = [_angles(whole) for whole in columns]
    coordinates = [
        Coordinate([angle for angle in found.values() if not angle.minutes], whole.column.high, whole.label)
        for whole, found in zip(columns, angles, strict=True)
    ]
    packings = [packing.packing_of(coordinate, coordinates) for coordinate in coordinates]
    # A table with no reading settings, such as the corners of a polygon, could not answer.
    can_ask = all(whole.subject for whole in columns)
    is_point_in_doubt = can_ask and set(packings) == {DECIMAL} and packing.may_be_point_minutes(coordinates)
    return [
        PositionNotation(whole, found, IN_DOUBT if is_point_in_doubt else shown, is_point_in_doubt=is_point_in_doubt)
        for whole, found, shown in zip(columns, angles, packings, strict=True)
    ]


def _angles(whole: WholeColumn) -> dict[str, Angle]:
    return {text: angle for text in whole.texts if (angle := _angle(text, whole))}


def _angle(text: str, whole: WholeColumn) -> Angle | None:
    # A position has no thousands, so a comma is its decimal mark.
    return split_angle(text.replace(",", "."), whole.column)


class PositionNotation:
    """A column of latitudes or of longitudes."""

    def __init__(self, whole: WholeColumn, angles: dict[str, Angle], shown: str, *, is_point_in_doubt: bool) -> None:
        self._whole = whole
        self._angles = angles
        self._setting = f"{whole.subject or 'tow'}_positions"
        self._packing = shown or whole.answers.get(self._setting, IN_DOUBT)
        self._doubt = MAYBE_POINT_MINUTES if is_point_in_doubt else MAYBE_PACKED
        self._negative_letter = hemispheres_of(whole.column)[1]
        has_negative_unit = whole.unit == f"°{self._negative_letter}"
        # Under "Latitude S", people write both 33.4 and -33.4 for the same place.
        self._keeps_signs = has_negative_unit and self._is_negative_twice()
        self._reverses_signs = has_negative_unit and not self._keeps_signs
        self._has_o = any(map(_LETTER_O.search, angles))
        self._has_o_and_w = self._has_o and any(map(_LETTER_W.search, angles))
        self._is_plain = self._packing == DECIMAL and not self._reverses_signs
        self._refuses_small_numbers = bool(shown) and self._is_packed_far_from_zero()
        self._example: Message | None = None

    def _is_negative_twice(self) -> bool:
        hemispheres = vocabulary.meanings("hemispheres")
        is_in_heading = self._negative_letter in map(hemispheres.get, _WORD.findall(self._whole.label))
        return is_in_heading and {angle.sign for angle in self._angles.values()} == {"-"}

    def _is_packed_far_from_zero(self) -> bool:
        if self._packing not in (packing.PACKED_MINUTES, packing.PACKED_SECONDS):
            return False
        single_numbers = [angle for angle in self._angles.values() if not angle.minutes]
        degrees = [float(packing.unpacked(angle, self._packing).degrees) for angle in single_numbers]
        large_degrees = [
            value for value, angle in zip(degrees, single_numbers, strict=True) if packing.looks_packed(angle)
        ]
        return min(large_degrees, default=0) > _NEAR_ZERO_DEGREES + 1

    def read(self, text: str) -> Value:
        """Return degrees north or east. Raises ValueError."""
        column = self._whole.column
        if not text:
            return parse_cell(text, column, UTC)
        if self._is_plain and NUMBER.fullmatch(text):
            return parse_number(text, column, ".")
        angle = self._angles.get(text) or _angle(text, self._whole)
        if not angle and NUMBER.fullmatch(text):
            # Such as 1e-05.
            angle = _angle(f"{float(text):.10f}", self._whole)
        if not angle:
            raise not_an_angle(text, column)
        if self._has_o_and_w and _LETTER_O.search(text):
            raise ValueError(WEST_OR_EAST(text=quoted(text)))
        if angle.sign and angle.hemisphere and (angle.sign == "-") != (angle.hemisphere == self._negative_letter):
            raise ValueError(TWO_HEMISPHERES(text=quoted(text)))
        if self._reverses_signs and not angle.hemisphere:
            angle = angle._replace(sign="+" if angle.sign == "-" else "-")
        if angle.minutes or self._packing == DECIMAL:
            return degrees_of(angle, text, column)
        return self._read_packed(text, angle)

    def _read_packed(self, text: str, angle: Angle) -> float:
        if self._packing == IN_DOUBT:
            raise AmbiguousError(self._setting, self._doubt(text=quoted(text)))
        if self._refuses_small_numbers and not packing.looks_packed(angle):
            raise ValueError(NOT_PACKED(text=quoted(text)))
        degrees = degrees_of(packing.unpacked(angle, self._packing), text, self._whole.column)
        self._example = self._example or READ_AS_MINUTES(text=quoted(text), degrees=f"{degrees:.4f}")
        return degrees

    def notes(self) -> Iterator[Message]:
        """Yield how the positions were read, and any doubt about their hemisphere."""
        if self._example:
            yield self._example
        if self._has_o:
            yield O_READ_AS_WEST()
        if self._keeps_signs:
            yield SIGNS_KEPT(hemisphere=self._negative_letter)
        if self._whole.has_unnamed_part:
            yield JOINED_UNNAMED()
        if self._whole.incomplete_count:
            yield INCOMPLETE_POSITIONS(count=self._whole.incomplete_count)
        if not self._reverses_signs:
            yield from self._doubts_about_hemisphere()

    def _doubts_about_hemisphere(self) -> Iterator[Message]:
        unmarked = {text: angle for text, angle in self._angles.items() if not (angle.sign or angle.hemisphere)}
        letters = {angle.hemisphere for angle in self._angles.values()}
        if unmarked and self._negative_letter in letters:
            yield NO_HEMISPHERE(text=quoted(next(iter(unmarked))), letter=self._negative_letter)
            return
        negatives = [angle for angle in self._angles.values() if angle.sign == "-"]
        zeros = [text for text, angle in unmarked.items() if float(angle.minutes or 0) and not float(angle.degrees)]
        if zeros and negatives and all(float(angle.degrees) for angle in negatives):
            yield ZERO_WITHOUT_SIGN(text=quoted(zeros[0]))
