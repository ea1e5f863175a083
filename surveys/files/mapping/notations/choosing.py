"""Give each field of a sheet the notation that its whole column shows."""

from collections import Counter
from collections.abc import Mapping

from surveys.domain.cells import is_missing
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.fields import Cells, FieldReader
from surveys.files.mapping.headings import Sheet, without_repeat_suffix
from surveys.files.mapping.layouts import CRUISE_DATES, FISH_AND_TRAWLS, Layout
from surveys.files.mapping.notations.days import DayNotation
from surveys.files.mapping.notations.notation import WholeColumn
from surveys.files.mapping.notations.positions import position_notations
from surveys.files.mapping.notations.times import TimeNotation
from surveys.files.mapping.notations.words import SexNotation, YesNoNotation

# The kinds of field that have a notation.
NOTATION_KINDS = ("time", "degrees", "sex", "yes_no")

_SUBJECTS = {"tows": "tow", "trawls": "trawl", FISH_AND_TRAWLS: "trawl", "cufes": "cufes"}
# Nearly every position is different, and this many, spread down the sheet, show how they are written.
_POSITIONS_SAMPLED = 2000


def choose_notations(rows_by_reader: Mapping[FieldReader, list[Cells]], sheet: Sheet, layout: Layout) -> None:
    """Set the `notation` of each reader, given its cells in every row."""
    coordinates = {}
    wholes = {reader: _whole_column(reader, rows, sheet, layout) for reader, rows in rows_by_reader.items()}
    for reader, whole in wholes.items():
        if reader.column.kind == "time" and layout.name == CRUISE_DATES:
            reader.notation = DayNotation(whole, [text for other in wholes.values() for text in other.texts])
        elif reader.column.kind == "time":
            reader.notation = TimeNotation(whole, reader.zone)
        elif reader.column.kind == "sex":
            reader.notation = SexNotation(whole)
        elif reader.column.kind == "yes_no":
            reader.notation = YesNoNotation(whole)
        else:
            coordinates[reader] = whole
    for reader, notation in zip(coordinates, position_notations(list(coordinates.values())), strict=True):
        reader.notation = notation


def _whole_column(reader: FieldReader, rows: list[Cells], sheet: Sheet, layout: Layout) -> WholeColumn:
    is_one_coordinate = reader.column.kind == "degrees" and len(reader.headings) == 1
    if is_one_coordinate:
        rows = rows[:: 1 + len(rows) // _POSITIONS_SAMPLED]

    texts: Counter[str] = Counter()
    incomplete_count = 0
    for cells, count in Counter(rows).items():
        try:
            text = reader.text(cells)
        except ValueError:
            # The fault is reported when its row is read.
            continue
        if text:
            texts[text] += count
        elif len(cells) > 1 and not all(is_missing(cell, reader.column) for cell in cells):
            incomplete_count += count
    return WholeColumn(
        column=reader.column,
        texts=texts,
        label=_label(reader, sheet),
        unit=reader.rule.unit,
        answers=reader.answers,
        subject=_SUBJECTS.get(layout.name, ""),
        is_spreadsheet=sheet.grid.is_spreadsheet,
        incomplete_count=incomplete_count,
        has_unnamed_part=_has_unnamed_part(reader, sheet),
    )


def _has_unnamed_part(reader: FieldReader, sheet: Sheet) -> bool:
    headings = set(reader.headings)
    unnamed = {heading for heading in headings if heading in sheet.unnamed}
    repeats = {heading for heading in headings if without_repeat_suffix(heading) in headings - {heading}}
    return bool(unnamed or repeats) and unnamed != headings


def _label(reader: FieldReader, sheet: Sheet) -> str:
    parts = []
    for heading in dict.fromkeys(filter(None, map(sheet.find, reader.headings))):
        parts += [heading, sheet.units[sheet.headings.index(heading)]]
    return without_accents(" ".join(parts).replace("º", "°"))
