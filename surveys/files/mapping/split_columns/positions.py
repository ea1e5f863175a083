"""Find the columns of a latitude or a longitude: its degrees, minutes, seconds and hemisphere."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from surveys.domain import vocabulary
from surveys.files.mapping.model import Rule
from surveys.files.mapping.split_columns.columns import SheetColumn, for_end, without_ends, words_of

# The positive and the negative hemisphere of each.
COORDINATES = {"latitude": ("N", "S"), "longitude": ("E", "W")}

_USUAL_HEADINGS = ("lat", "latitude", "lon", "long", "longitude", "stoplatitude", "stoplongitude")
# Such as DDMM.mm, GGMMSS, dd.dd or DMS. `notations.packing` reads what it says.
_FORMAT = re.compile(r"(?<![a-z])((d{2,3}|g{2,3})[ .,°º]?(mm|dd)[dms.,' ]*|[dg]ms|ddm)(?![a-z])", re.IGNORECASE)
# Longer signs come first.
_WORDS_OF_SIGNS = {"''": "sec", '"': "sec", "″": "sec", "'": "min", "′": "min", "’": "min", "°": "deg", "º": "deg"}
_BOTH_HEMISPHERES = re.compile(r"(?<![a-z])(n ?[/_-] ?s|s ?/ ?n|[el] ?[/_-] ?[wo]|[wo] ?/ ?[el])(?![a-z])", re.I)
_DATUM = re.compile(r"wgs[ _-]?84", re.IGNORECASE)
_SIXTIETHS = re.compile(r"[-−]?([0-5]?\d|60)([.,]\d*)?\s*['′’\"″]*\s*[NSEWOL]?", re.ASCII)


class _Heading(NamedTuple):
    """What a heading says. The examples are for "Lat min (S)"."""

    # "latitude", or "" if it names no coordinate.
    coordinate: str
    # "minutes". It may also be "degrees", "seconds" or "hemisphere", or "" if it names no piece.
    piece: str
    # "S", or "".
    hemisphere: str


def position_rule(columns: Sequence[SheetColumn], coordinate: str, end: str) -> Rule | None:
    """Return the rule of a "latitude" or "longitude" at one end of a haul, or None if it needs none from here."""
    named_columns = for_end([column for column in columns if _said(column, "coordinate") == coordinate], end)
    candidates = [
        column
        for column in named_columns
        if _said(column, "piece") in ("", "degrees") and not column.continues_previous
    ]
    # In Spanish, "longitud" is also the length of a fish.
    has_latitude = any(_said(column, "coordinate") == "latitude" for column in columns)
    if not candidates or not has_latitude:
        return None
    degrees = min(candidates, key=lambda column: _rank(column, columns))
    own_columns = [column for column in named_columns if column.end == degrees.end or not column.end]

    pieces = [degrees]
    for piece in ("minutes", "seconds"):
        column = _sixtieths(piece, pieces[-1], own_columns, columns) if pieces[-1].has_whole_numbers() else None
        if not column:
            break
        pieces.append(column)
    source = " ".join(column.reference for column in pieces)
    if letters := _hemisphere_column(coordinate, pieces, own_columns, columns):
        source = _with_hemisphere(source, degrees, letters)

    negative_letter = COORDINATES[coordinate][1]
    is_negative = any(_said(column, "hemisphere") == negative_letter for column in pieces)
    is_usual = source == degrees.reference and vocabulary.folded(degrees.heading) in _USUAL_HEADINGS
    if is_usual and not is_negative:
        return None
    return Rule(source, unit=f"°{negative_letter}" if is_negative else "")


def _rank(column: SheetColumn, columns: Sequence[SheetColumn]) -> tuple[str, bool, int]:
    """Order the columns that may hold the degrees. One with decimals needs no other, and is near its partner."""
    latitudes = [other.index for other in columns if _said(other, "coordinate") == "latitude"]
    is_longitude = _said(column, "coordinate") == "longitude"
    distance = min(abs(column.index - index) for index in latitudes) if is_longitude else 0
    is_decimal = bool(column.cells) and not column.has_whole_numbers()
    is_named_for_length = vocabulary.folded(column.heading) in vocabulary.headings("fish", "length_mm")
    return column.end, not is_decimal and not is_named_for_length, distance


def _sixtieths(
    piece: str, previous: SheetColumn, own_columns: Sequence[SheetColumn], columns: Sequence[SheetColumn]
) -> SheetColumn | None:
    """Return the column of "minutes" or "seconds": one that says so, or the next one if it names nothing else."""
    named = next((column for column in own_columns if _said(column, "piece") == piece), None)
    if named and named.cells and not _is_minimum(named):
        return named
    for column in columns[previous.index + 1 : previous.index + 2]:
        is_bare_piece = _said(column, "piece") == piece and not _said(column, "coordinate")
        if (is_bare_piece or column.continues_previous) and column.mostly(_SIXTIETHS.fullmatch):
            return column
    return None


def _is_minimum(column: SheetColumn) -> bool:
    """Return whether a heading such as lat_min has a lat_max to go with it."""
    name = vocabulary.folded(column.heading)
    return "min" in name and name.replace("min", "max") in map(vocabulary.folded, column.sheet.headings)


def _hemisphere_column(
    coordinate: str, pieces: Sequence[SheetColumn], own_columns: Sequence[SheetColumn], columns: Sequence[SheetColumn]
) -> SheetColumn | None:
    """Return the nearest column of this coordinate's hemispheres, unless its heading names something else."""
    last = pieces[-1]
    neighbours = (pieces[0].index - 1, last.index + 1)
    for column in sorted(columns, key=lambda column: (abs(column.index - last.index), -column.index)):
        is_named = _said(column, "piece") == "hemisphere" and (column in own_columns or not _said(column, "coordinate"))
        is_beside = column.index in neighbours and (column.heading in ("", last.heading) or _heading(column))
        if (is_named or is_beside) and any(_hemisphere(cell) in COORDINATES[coordinate] for cell in column.cells):
            return column
    return None


def _with_hemisphere(source: str, degrees: SheetColumn, letters: SheetColumn) -> str:
    if not any(cell.startswith(("-", "−")) for cell in degrees.cells):
        return f"{source} {letters.reference}"
    # Beside signed degrees, a column of only N or E says which way is positive.
    if all(_hemisphere(cell) in ("N", "E") for cell in letters.cells):
        return source
    return f"{source} {letters.reference} | {source}"


def _hemisphere(word: str) -> str:
    return vocabulary.meanings("hemispheres").get(vocabulary.folded(word), "")


def _said(column: SheetColumn, part: str) -> str:
    """Return one part of what a column's heading says, or "" if the heading is not about a position."""
    heading = _heading(column)
    return getattr(heading, part) if heading else ""


def _heading(column: SheetColumn) -> _Heading | None:
    # After "Lat D" and "Lat M", the S of "Lat S" is for seconds, and not for south.
    ends_in_s = words_of(column.heading)[-1:] == ["s"]
    before = _parse_heading(column.previous.heading) if ends_in_s and column.previous else None
    if before and before.piece == "minutes" and column.mostly(_SIXTIETHS.fullmatch):
        return _Heading(before.coordinate, "seconds", "")
    return _parse_heading(f"{column.heading} {column.unit}") or _parse_heading(column.heading)


@lru_cache(maxsize=4096)
def _parse_heading(text: str) -> _Heading | None:
    """Return what a heading says, or None if any of its words is not about a position."""
    text = _BOTH_HEMISPHERES.sub(" hemisphere ", _FORMAT.sub(" ", _DATUM.sub(" ", text)))
    for sign, word in _WORDS_OF_SIGNS.items():
        text = text.replace(sign, f" {word} ")
    pieces = vocabulary.meanings("position_pieces")
    words = [part for word in without_ends(words_of(text)) for part in _compounds().get(word, (word,))]
    if not words or not all(word in pieces or _hemisphere(word) for word in words):
        return None
    meanings = {pieces[word] for word in words if word in pieces}
    coordinate = next((name for name in COORDINATES if name in meanings), "")
    hemisphere = next(filter(None, map(_hemisphere, words)), "")
    # "Longitud (mm)" and "Longitud (m)" are lengths, and no longitude is north.
    is_length = "longitud" in words and not {"m", "mm"}.isdisjoint(words)
    if is_length or (coordinate and hemisphere and hemisphere not in COORDINATES[coordinate]):
        return None
    piece = next((name for name in ("degrees", "minutes", "seconds", "hemisphere") if name in meanings), "")
    return _Heading(coordinate, piece, hemisphere)


@cache
def _compounds() -> dict[str, tuple[str, str]]:
    """Return the two words of each heading that is written as one, such as latdeg, declon or longw."""
    pieces = vocabulary.meanings("position_pieces")
    names = [word for word, meaning in pieces.items() if meaning in COORDINATES]
    endings = [word for word in (*pieces, "n", "s", "e", "w") if word not in names]
    compounds = {name + ending: (name, ending) for name in names for ending in endings}
    compounds |= {f"dec{name}": (name, "dec") for name in names}
    return {word: parts for word, parts in compounds.items() if word not in pieces}
