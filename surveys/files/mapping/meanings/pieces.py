"""Deal with an unread column that completes a field: its unit, its hemisphere or minutes, AM or PM, or a time zone."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from epmsite.text import message_type, quoted
from surveys.domain import units
from surveys.domain.columns import Column
from surveys.domain.questions.numbers import READ, setting_word
from surveys.domain.vocabulary import folded, meanings
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.meanings.review import ColumnReview

MAYBE_PIECE = message_type("ambiguous.joins", "This column holds {cells}, and may be a part of “{label}”.")
READ_AS_PIECE = message_type("import.read_as_piece", "This column was read as a part of “{label}”.")
UNIT_COLUMN_NOT_READ = message_type(
    "doubtful_reading.unit_column", "This column seems to give a unit, but EPM cannot apply {cells} to any column."
)

_EXAMPLES_SHOWN = 3
_UNIT_WORDS = {"unit", "units", "uom", "unidad", "unidades", "unidade", "unite", "unites"}
_ZONE = re.compile(r"(UTC|GMT|TMG|Zulu)(\s*[+-][\d:]+)?|[+-]\d\d:\d\d|[ECMPWABNHS][A-Z]?[SDE]T|[A-Z][a-z]+/[A-Z]\w+")
_ZONE_WORDS = {"tz", "zone", "timezone", "utc", "gmt", "offset", "huso", "fuso", "fuseau", "zd", "tmg", "zulu"}
_HOURS_FROM_UTC = re.compile(r"[+-]?(\d|1[0-4])")
_MINUTES = re.compile(r"[0-5]?\d([.,]\d+)?")
_HEMISPHERES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
_DURATION_WORDS = {"duration", "duracion", "duracao", "duree", "tow", "towing", "haul", "depth", "temp"}


def join_pieces(review: ColumnReview) -> None:
    """Join to each field the unread columns that complete it, or ask about them."""
    if not review.is_guessed:
        return
    for heading in list(review.unread()):
        cells = review.filled_cells(heading.text)
        words = set(setting_word(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading.text)).split("_"))
        examples = [quoted(cell) for cell, _count in cells.most_common(_EXAMPLES_SHOWN)]
        is_unit_column = bool(words & _UNIT_WORDS)
        fields = _fields_in_units(words, cells, review) if is_unit_column else list(_completed(words, cells, review))
        if is_unit_column and not fields and _may_change_a_field(words, cells, review):
            review.note(heading.text, UNIT_COLUMN_NOT_READ(cells=examples))
        if is_unit_column or fields:
            review.claimed.add(heading.text)
        for field in fields:
            setting = review.setting("joins", heading.text, field.name)
            answer = review.answers.get(setting)
            if answer == READ or (not answer and is_unit_column and len(fields) == 1):
                _join(heading, field, review, is_unit=is_unit_column)
            elif not answer:
                review.ask(setting, heading.text, MAYBE_PIECE(cells=examples, label=field.label_message))


def _mapped_fields(review: ColumnReview) -> list[Column]:
    return [field for name in review.rules if (field := review.layout.field(name))]


def _named_in(words: set[str], fields: list[Column], review: ColumnReview) -> list[Column]:
    """Return the fields whose heading begins with what a heading such as "weight_unit" has beside "unit"."""
    subject = words - _UNIT_WORDS - {"de", "of", "du", "do", "da"}
    first_words = {field: setting_word(review.heading_of(field.name) or field.name).split("_")[0] for field in fields}
    return [field for field in fields if first_words[field] in subject or field.name.split("_")[0] in subject]


def _fields_in_units(words: set[str], cells: Collection[str], review: ColumnReview) -> list[Column]:
    """Return the fields that a column of units may be about, unless it gives the unit that they are read in anyway."""
    stated_units = set(map(units.unit_named, cells))
    fields = [field for field in _mapped_fields(review) if field.kind == "number" and review.heading_of(field.name)]
    return [
        field
        for field in _named_in(words, fields, review) or fields
        if stated_units <= {units.own_unit(field), *units.other_units(field)} - {""}
        and stated_units != {review.rules[field.name].unit or units.own_unit(field)}
    ]


def _may_change_a_field(words: set[str], cells: Collection[str], review: ColumnReview) -> bool:
    fields = _mapped_fields(review)
    is_about_a_field = words <= _UNIT_WORDS or _named_in(words, fields, review)
    units_in_use = {review.rules[field.name].unit or units.own_unit(field) for field in fields} - {""}
    has_other_unit = any(units.unit_named(cell) not in units_in_use and not units.is_plain_unit(cell) for cell in cells)
    return bool(is_about_a_field) and has_other_unit


def _all(test: Callable[[str], object], cells: Collection[str]) -> bool:
    return all(map(test, cells))


def _completed(words: set[str], cells: Collection[str], review: ColumnReview) -> Iterator[Column]:
    """Yield the times and positions that a column may complete, by its heading and its values."""
    pieces = {meanings("position_pieces").get(word) for word in words if len(word) > 2}
    is_minutes = bool(pieces & {"minutes", "seconds"}) and _all(_MINUTES.fullmatch, cells)
    for field in _mapped_fields(review):
        if field.kind not in ("time", "degrees"):
            continue
        own_cells = _cells_of(field, review)
        if field.kind == "time":
            is_am_or_pm = _all(lambda cell: folded(cell) in ("am", "pm"), cells)
            is_zone = _all(_ZONE.fullmatch, cells) or (words & _ZONE_WORDS and _all(_HOURS_FROM_UTC.fullmatch, cells))
            has_zone = review.rules[field.name].unit or any(re.search(r":\d\d\s*[+Z-]", cell) for cell in own_cells)
            lacks_minutes = not any(":" in text for text in (*own_cells, review.rules[field.name].source))
            is_of_clock = is_minutes and not pieces & _HEMISPHERES.keys() and not words & _DURATION_WORDS
            if is_am_or_pm or (is_zone and not has_zone) or (is_of_clock and lacks_minutes):
                yield field
            continue
        coordinate = "latitude" if field.name.endswith("latitude") else "longitude"
        hemispheres = {meanings("hemispheres").get(folded(cell)) for cell in cells}
        is_hemisphere = hemispheres <= _HEMISPHERES[coordinate]
        is_unsigned = not any(cell[0] in "-−" or cell[-1].isalpha() for cell in own_cells)
        changes_sign = hemispheres & {"S", "W"}
        is_whole = _all(lambda cell: cell.lstrip("-").isdigit(), own_cells)
        may_be_its_minutes = is_minutes and is_whole and pieces & _HEMISPHERES.keys() <= {coordinate}
        # S and N are also yes and no, so they count only under a heading that speaks of a position.
        is_telling = coordinate == "longitude" or pieces & {"latitude", "hemisphere"}
        if (is_hemisphere and is_unsigned and changes_sign and is_telling) or may_be_its_minutes:
            yield field


def _cells_of(field: Column, review: ColumnReview) -> set[str]:
    return {cell for heading in review.headings_of(field.name) for cell in review.filled_cells(heading)}


def _join(heading: Heading, field: Column, review: ColumnReview, *, is_unit: bool) -> None:
    rule = review.rules[field.name]
    cells = review.filled_cells(heading.text)
    stated_units = set(map(units.unit_named, cells))
    if is_unit and len(stated_units) == 1:
        review.rows.column(heading.text)
        review.rules[field.name] = replace(rule, unit=stated_units.pop())
    else:
        is_minutes_of_clock = field.kind == "time" and _all(str.isdigit, cells) and "min" in heading.whole
        separator = ":" if is_minutes_of_clock else " "
        alternatives = [formula.text for formula in formulas_of(rule.source)]
        # A row whose piece is blank is read without it.
        joined = [f"{text}{separator}[{heading.text}]" for text in alternatives]
        review.rules[field.name] = replace(rule, source=" | ".join([*joined, *alternatives]))
    if is_unit:
        review.settled_units.add(field.name)
    review.note(heading.text, READ_AS_PIECE(label=field.label_message))
