"""Tell which rows of a list of catches are about the same thing, however their cells are spelt."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from surveys.domain.cells import Value
from surveys.domain.species import Species
from surveys.files.mapping.counts import is_cruise_species
from surveys.files.mapping.source_cells import cells_under, headings_of, number_in
from surveys.files.mapping.stages import stage_number
from surveys.files.mapping.values import SheetValues

# Such as 1A or Ib.
PART_OF_STAGE = re.compile(r"(?P<stage>.+?)[ -]?(?P<part>[a-c])", re.IGNORECASE)


class CatchKey(NamedTuple):
    """What one row counts."""

    cruise: Value
    tow: Value
    # Blank for the cruise's own.
    species: str
    life_stage: Value
    # Such as 2 or 1A.
    stage: str
    length_mm: Value


def catch_keys(values: SheetValues, species: Species) -> list[CatchKey]:
    """Return the key of each row."""
    blanks = [None] * len(values.row_numbers)
    cruises, tows, names, life_stages, lengths_mm = (
        values.columns.get(field) or blanks for field in ("cruise", "tow", "species", "life_stage", "length_mm")
    )
    other_names = {name: str(name).lower() for name in set(names) if name and not is_cruise_species(species, str(name))}
    stage_cells = cells_under(values, next(iter(headings_of(values, "stage")), ""))
    stages = {cell: _standard_stage(cell, species) for cell in set(stage_cells)}
    rows = zip(cruises, tows, names, life_stages, stage_cells, lengths_mm, strict=True)
    return [
        CatchKey(cruise, tow, other_names.get(name, ""), life_stage, stages[stage_cell], length_mm)
        for cruise, tow, name, life_stage, stage_cell, length_mm in rows
    ]


def rows_as_read(values: SheetValues, keys: list[CatchKey]) -> list[Hashable]:
    """Return each row's key and count, with any numbers that are not read: they may tell two specimens apart."""
    sheet = values.sheet
    read_headings = {sheet.find(heading) for field in values.part.rules for heading in headings_of(values, field)}
    unread_numbers = []
    for heading in sheet.headings:
        if heading not in read_headings:
            cells = cells_under(values, heading)
            numbers = {cell: number_in(cell) for cell in set(cells)}
            unread_numbers.append([numbers[cell] for cell in cells])
    return list(zip(keys, values.columns["count"], *unread_numbers, strict=True))


def _standard_stage(cell: str, species: Species) -> str:
    if number := stage_number(cell, species):
        return str(number)
    part = PART_OF_STAGE.fullmatch(cell)
    if part and (number := stage_number(part["stage"], species)):
        return f"{number}{part['part'].upper()}"
    return cell.lower()
