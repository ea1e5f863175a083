"""Tell how positions that are single numbers are written: in decimal degrees, or with their minutes packed in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from surveys.domain.degrees import Angle

# The answers to the questions about positions.
DECIMAL = "decimal"
POINT_MINUTES = "dd.mm"
POINT_SECONDS = "dd.mmss"
PACKED_MINUTES = "ddmm"
PACKED_SECONDS = "ddmmss"
# The column can be read in more than one way.
IN_DOUBT = ""

# What a heading says, with g for grados or graus. The first that matches counts.
_DECLARATIONS = {
    POINT_SECONDS: re.compile(r"(dd|gg)[.,]mm[.,]?ss"),
    PACKED_SECONDS: re.compile(r"(dd|gg)mmss"),
    PACKED_MINUTES: re.compile(r"(dd|gg)mm"),
    POINT_MINUTES: re.compile(r"(dd|gg)[.,]mm"),
    DECIMAL: re.compile(r"decim|(?<![a-z])dec(?![a-z])|dec(lat|lon)|dd[.,]dd"),
}
# A packing fits a column even if a few cells have slips. Those cells are refused.
_MIN_SHARE_FITTING = 0.9
# Decimals fall below .60 six times in ten, so twelve in a row do that by chance in 0.2% of columns.
MIN_VALUES_BELOW_60 = 12
# Decimal degrees on a regular grid end in these, however many there are.
_GRID_DECIMALS = ("", "25", "5")
_MAX_DEGREES = 360
_MIN_PACKED_DIGITS = 4


def unpacked(angle: Angle, packing: str) -> Angle:
    """Return an angle that is one number, with its minutes and seconds taken out of that number."""
    whole, _, decimals = angle.degrees.partition(".")
    if packing == PACKED_MINUTES:
        whole = whole.zfill(3)
        return angle._replace(degrees=whole[:-2], minutes=f"{whole[-2:]}.{decimals}")
    if packing == PACKED_SECONDS:
        whole = whole.zfill(5)
        return angle._replace(degrees=whole[:-4], minutes=whole[-4:-2], seconds=f"{whole[-2:]}.{decimals}")
    # A spreadsheet drops the last zero of 34.30.
    decimals = decimals.ljust(4, "0")
    if packing == POINT_MINUTES:
        return angle._replace(degrees=whole, minutes=f"{decimals[:2]}.{decimals[2:]}")
    if packing == POINT_SECONDS:
        return angle._replace(degrees=whole, minutes=decimals[:2], seconds=f"{decimals[2:4]}.{decimals[4:]}")
    return angle


def looks_packed(angle: Angle) -> bool:
    """Return whether a number can be neither a latitude nor a longitude in decimal degrees."""
    return float(angle.degrees) > _MAX_DEGREES or len(angle.degrees.partition(".")[0]) >= _MIN_PACKED_DIGITS


@dataclass(frozen=True)
class Coordinate:
    """The cells of one column of latitudes or longitudes that are single numbers."""

    angles: list[Angle]
    max_degrees: float
    # The column's headings and units, in lower case.
    label: str

    @cached_property
    def declared(self) -> str | None:
        """The packing that the heading names."""
        return next((packing for packing, pattern in _DECLARATIONS.items() if pattern.search(self.label)), None)

    @cached_property
    def evident(self) -> str | None:
        """The packing that numbers too large for degrees show, if most are that large."""
        if 2 * sum(map(looks_packed, self.angles)) <= len(self.angles):
            return None
        packings = (PACKED_SECONDS,) if self.declared == PACKED_SECONDS else (PACKED_MINUTES, PACKED_SECONDS)
        return next(filter(self.fits, packings), None)

    def fits(self, packing: str) -> bool:
        """Return whether nearly all the numbers give a valid position in this packing."""
        valid_count = sum(self._is_valid(unpacked(angle, packing)) for angle in self.angles)
        return valid_count >= _MIN_SHARE_FITTING * len(self.angles)

    def _is_valid(self, angle: Angle) -> bool:
        is_below_60 = float(angle.minutes or 0) < 60 and float(angle.seconds or 0) < 60
        return is_below_60 and float(angle.degrees) <= self.max_degrees


def packing_of(coordinate: Coordinate, all_coordinates: Sequence[Coordinate]) -> str:
    """Return the packing of a column, or IN_DOUBT. `all_coordinates` are all those of its sheet."""
    if not coordinate.angles:
        return DECIMAL
    evident_packings = {other.evident for other in all_coordinates}
    # Near the equator or Greenwich, the numbers of one coordinate are too small to show their packing.
    for packing in (PACKED_SECONDS, PACKED_MINUTES):
        if packing in evident_packings and coordinate.fits(packing):
            return packing if _is_surely_packed(coordinate, packing, all_coordinates) else IN_DOUBT
    if coordinate.declared in (POINT_MINUTES, POINT_SECONDS) and coordinate.fits(coordinate.declared):
        return coordinate.declared
    if coordinate.declared in (PACKED_MINUTES, PACKED_SECONDS) and coordinate.fits(coordinate.declared):
        return IN_DOUBT
    return DECIMAL


def _is_surely_packed(coordinate: Coordinate, packing: str, all_coordinates: Sequence[Coordinate]) -> bool:
    if coordinate.declared:
        return coordinate.declared == packing
    if not coordinate.evident and coordinate.fits(DECIMAL):
        return False
    # Whole numbers may also be decimal degrees that have lost their point: 3415 for 34.15.
    angles = [angle for other in all_coordinates for angle in other.angles]
    if any(angle.hemisphere or not float(angle.degrees).is_integer() for angle in coordinate.angles):
        return True
    return len(set(angles)) >= MIN_VALUES_BELOW_60 and all(other.fits(packing) for other in all_coordinates)


def may_be_point_minutes(coordinates: Sequence[Coordinate]) -> bool:
    """Return whether positions that look decimal avoid .60 to .99, as degrees and minutes such as 34.59 do."""
    tenths_seen = 0
    for coordinate in coordinates:
        numbers = [angle.degrees.partition(".") for angle in coordinate.angles]
        if coordinate.declared or any(decimals >= "6" for _, _, decimals in numbers):
            return False
        # A survey within one degree can lie below .60 all by itself.
        if len({whole for whole, _, _ in numbers}) > 1:
            off_grid = [
                (whole, decimals) for whole, _, decimals in numbers if decimals.rstrip("0") not in _GRID_DECIMALS
            ]
            tenths_seen += len({(whole, decimals[0]) for whole, decimals in off_grid})
    return tenths_seen >= MIN_VALUES_BELOW_60
