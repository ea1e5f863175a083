"""Join the rows of a header that has more than one: a wide heading over the headings of several columns."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from surveys.domain import vocabulary
from surveys.domain.table_types import normalised_heading
from surveys.domain.units import is_unit, unit_named
from surveys.domain.vocabulary import folded, without_accents
from surveys.files.mapping.sheet_words import DATA_CELL, words_of
from surveys.files.mapping.stages import ROMAN_NUMERALS

_MIN_STAGES_IN_RUN = 3
_STAGE_NUMERAL = re.compile(r"(?:st(?:age)?[ ._]*)?(?P<numeral>[IVX]+|\d\d?)[AB]?", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(?P<name>.*?)\s*(?P<brackets>[(\[][^()\[\]]+[)\]])?", re.DOTALL)
# Words such as "per", or a sign, by which a heading over the stages says that they are not plain counts.
_NOT_A_COUNT = re.compile(r"\b(per|por|par|densi[td]\w+|percent\w*|porcent\w+|pourcent\w+)\b|[/%]|m ?[-⁻]?[23²³]", re.I)
# This is for text in lower case and without accents.
_BY_STAGE = re.compile(
    r"(per|por|par|/)\s*(cada |chaque |each )?(development\w* |egg )?"
    r"(stage|estad|estagio|stade|fase|phase|etapa|tow|haul|lance|trait|sample|muestra|amostra|echantillon|jar|frasco)\w*"
)
# Numbered columns under one of these are not the stages of eggs.
_NOT_EGG_STAGES = re.compile(r"larv|length|talla|taille|compriment|matur|madur|replic|oocyt|ovocit|ovocyt|net\b", re.I)
_CLOCK = re.compile(r"\b(UTC|GMT|UT|TU|[A-Z]{2,4}T)\b")
_WHOLE_BODY = frozenset({"total", "totale", "whole", "body", "entero", "inteiro", "entier"})
_PIECES_OF_DEGREES = frozenset({"°", "º", "'", "′", "’", '"', "″", "''"})
_HEMISPHERE_HEADINGS = frozenset({"ns", "ew", "eo"})


@dataclass
class Header:
    """The heading of each column, and the unit that is declared for it."""

    cells: list[str]
    units: list[str]
    # The texts of wide headings, which may name a unit.
    remarks: list[str] = field(default_factory=list)


def stage_runs(row: list[str]) -> list[range]:
    """Return each stretch of columns that is numbered like stages: 1, 2, 3 and so on, or I, II, III."""
    runs = []
    numbers = [_stage_number(cell) for cell in row]
    end = 0
    for start, number in enumerate(numbers):
        if number != 1 or start < end:
            continue
        end = start + 1
        while end < len(row) and _is_next_stage(row[end], numbers[end], numbers[end - 1]):
            end += 1
        if numbers[end - 1] >= _MIN_STAGES_IN_RUN:
            runs.append(range(start, end))
    return runs


def _stage_number(cell: str) -> int:
    stage = _STAGE_NUMERAL.fullmatch(cell)
    numeral = stage["numeral"].upper() if stage else ""
    if numeral in ROMAN_NUMERALS:
        return ROMAN_NUMERALS.index(numeral) + 1
    return int(numeral) if numeral.isdigit() else 0


def _is_next_stage(cell: str, number: int, previous_number: int) -> bool:
    return number == previous_number + 1 or (number == previous_number and cell[-1] in "bB")


def is_lower_header_row(upper: list[str], lower: list[str]) -> bool:
    """Return whether a row divides the wide headings of the row above it, and is not the first record."""
    upper = _padded(upper, len(lower))
    in_runs = {index for run in stage_runs(lower) for index in run}
    if any(DATA_CELL.fullmatch(cell) and index not in in_runs for index, cell in enumerate(lower)):
        return False
    first_named = next((index for index, cell in enumerate(upper) if cell), 0)
    groups = _groups(upper, lower)
    if not any(first_named in group for group in groups) and _at(lower, first_named) not in ("", upper[first_named]):
        return False
    return any(len({lower[index] for index in group}) > 1 for group in groups)


def _groups(upper: list[str], lower: list[str]) -> list[range]:
    """Return each stretch of columns that has one heading above, which may be repeated, and a cell under each."""
    runs = [run for run in stage_runs(lower) if len({upper[index] for index in run} - {""}) <= 1]
    in_runs = {index for run in runs for index in run}
    groups = list(runs)
    for start, cell in enumerate(upper[: len(lower)]):
        if not (cell and lower[start]) or start in in_runs or (start and upper[start - 1] == cell):
            continue
        end = start + 1
        while end < len(lower) and lower[end] and upper[end] in ("", cell) and end not in in_runs:
            end += 1
        if end > start + 1:
            groups.append(range(start, end))
    return groups


def joined_downwards(header: Header, lower: list[str], known_headings: Collection[str]) -> Header:
    """Return a header with the row below it joined to it. A cell under a heading of one column is its unit."""
    width = max(len(header.cells), len(lower))
    upper = _padded(header.cells, width)
    lower = _padded(lower, width)
    joined = Header(list(upper), _padded(header.units, width), list(header.remarks))
    groups = _groups(upper, lower)
    runs = stage_runs(lower)
    for group in groups:
        wide_heading = next((upper[index] for index in group if upper[index]), "")
        if group not in runs:
            joined.remarks.append(wide_heading)
        for index in group:
            if group in runs:
                _name_stage(joined, index, wide_heading, lower[index])
            else:
                joined.cells[index] = _joined_heading(wide_heading, lower[index], known_headings)
    in_groups = {index for group in groups for index in group}
    for index, cell in enumerate(lower):
        if index in in_groups or cell in ("", upper[index]):
            continue
        if not upper[index]:
            joined.cells[index] = cell
        elif not is_unit(cell) and _is_known(f"{upper[index]} {cell}", known_headings):
            joined.cells[index] = f"{upper[index]} {cell}"
        else:
            joined.units[index] = cell
    return joined


def joined_upwards(header: Header, upper: list[str], known_headings: Collection[str]) -> Header:
    """Return a header with the wide headings of the row above it, which may also be just a title.

    A heading changes only if it needs the one above it, as "deg" needs "Latitude".
    """
    lower = header.cells
    upper = _padded(upper, len(lower))
    joined = Header(list(lower), list(header.units), list(header.remarks))
    runs = stage_runs(lower)
    wide_heading = ""
    for index, cell in enumerate(lower):
        run = next((run for run in runs if index in run), None)
        if run:
            _name_stage(joined, index, next((upper[other] for other in run if upper[other]), ""), cell)
            continue
        wide_heading = upper[index] or wide_heading
        if not cell:
            joined.cells[index] = upper[index]
        elif wide_heading and _needs(cell, wide_heading, known_headings):
            joined.cells[index] = _joined_heading(wide_heading, cell, known_headings)
        elif not upper[index]:
            # The wide heading ends where a heading stands by itself.
            wide_heading = ""
    return joined


def _name_stage(header: Header, index: int, wide_heading: str, numeral: str) -> None:
    is_bare = not numeral.lower().startswith("st")
    if is_bare and _NOT_EGG_STAGES.search(wide_heading) and not vocabulary.words("eggs") & set(words_of(wide_heading)):
        header.cells[index] = f"{wide_heading} {numeral}"
        return
    header.cells[index] = numeral
    brackets = _name_and_brackets(wide_heading)[1].strip("()[] ")
    if not _is_by_stage(brackets) or unit_named(brackets):
        header.units[index] = brackets
    elif _NOT_A_COUNT.search(wide_heading) and not _is_by_stage(wide_heading):
        header.units[index] = wide_heading
    elif wide_heading and wide_heading not in header.remarks:
        header.remarks.append(wide_heading)


def _is_by_stage(text: str) -> bool:
    """Return whether a heading such as "Eggs per stage" has no other sign of a density than that."""
    return not _NOT_A_COUNT.search(_BY_STAGE.sub("", without_accents(text)))


def _needs(heading: str, wide_heading: str, known_headings: Collection[str]) -> bool:
    name, brackets = _name_and_brackets(wide_heading)
    is_piece = heading in _PIECES_OF_DEGREES or folded(heading) in vocabulary.meanings("position_pieces")
    if is_piece and vocabulary.meanings("position_pieces").get(folded(name)) in ("latitude", "longitude"):
        return not _is_known(heading, known_headings)
    joined = _joined_heading(wide_heading, heading, known_headings)
    has_new_name = _name_and_brackets(joined)[0] != _name_and_brackets(heading)[0]
    is_whole_body = folded(heading) in _WHOLE_BODY and bool(brackets)
    return has_new_name and (is_whole_body or _is_known(joined, known_headings))


def _joined_heading(wide_heading: str, heading: str, known_headings: Collection[str]) -> str:
    """Return the heading of one column under a wide heading: "Weight (g)" over "gonad" gives "gonad Weight (g)"."""
    wide_name, wide_brackets = _name_and_brackets(wide_heading)
    name, brackets = _name_and_brackets(heading)
    # What is in brackets may be a mere remark, such as (WGS84), which would only hide a heading that is known.
    if is_unit(wide_brackets) or _CLOCK.search(wide_brackets) or not _is_known(name, known_headings):
        brackets = brackets or wide_brackets
    if folded(name) in _HEMISPHERE_HEADINGS:
        return heading
    if name in _PIECES_OF_DEGREES:
        return f"{wide_name} {name}"
    names = [f"{wide_name} {name}", f"{name} {wide_name}"]
    if folded(name) in _WHOLE_BODY and not any(_is_known(f"{both} {brackets}", known_headings) for both in names):
        is_of_eggs = folded(wide_name) in vocabulary.words("stage") | vocabulary.words("eggs")
        return "total_eggs" if is_of_eggs else f"{wide_name} {brackets}".strip()
    candidates = [f"{candidate} {brackets}".strip() for candidate in (*names, name)]
    known_candidates = [candidate for candidate in candidates if _is_known(candidate, known_headings)]
    if not known_candidates and folded(name) in vocabulary.meanings("time_pieces") and not is_unit(name):
        return heading
    return (known_candidates or candidates)[0]


def _is_known(heading: str, known_headings: Collection[str]) -> bool:
    """Return whether a heading names a field, in whatever unit."""
    name, brackets = _name_and_brackets(heading)
    units = ("", "g", "mm", "m") if brackets else ("",)
    spellings = [heading, *(name + unit for unit in units)]
    return any(normalised_heading(text) in known_headings or folded(text) in known_headings for text in spellings)


def _name_and_brackets(heading: str) -> tuple[str, str]:
    parts = _NAME_AND_UNIT.fullmatch(heading.strip())
    assert parts
    return parts["name"], parts["brackets"] or ""


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _at(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""
