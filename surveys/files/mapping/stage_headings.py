"""Find the columns whose headings name an egg stage."""

import re

from surveys.domain import units
from surveys.domain.columns import stage_column
from surveys.domain.species import Species
from surveys.files.mapping.headings import without_repeat_suffix
from surveys.files.mapping.matching import Heading, Match, may_have_unit, unit_for
from surveys.files.mapping.stages import ROMAN_NUMERALS, says_stage, stage_number

# A lone I, V or X may well mean something else, but XI and above can only be a stage.
_LAST_DOUBTFUL_NUMERAL = 10
# E is for estadio or egg, and S for stage. A few such columns may be anything.
_LETTERED_STAGE = re.compile(r"[ES][ ._-]?(\d\d?)", re.IGNORECASE)
_MIN_LETTERED_STAGES = 5


def match_stages(headings: list[Heading], species: Species) -> dict[str, list[Match]]:
    """Return the columns that hold the eggs of each stage, by the stage's field, such as stage_3.

    A heading without the word "stage", such as "II", counts only if the first two stages are both headed like that.
    """
    numbers = {heading: _stage_of(heading, species) for heading in headings}
    if not any(numbers.values()):
        numbers = _lettered_series(headings, species)
    bare_numbers = {number for heading, number in numbers.items() if not says_stage(heading.text)}
    has_bare_series = {1, 2} <= bare_numbers

    matches: dict[str, list[Match]] = {}
    for heading, number in numbers.items():
        if not number:
            continue
        is_high_numeral = heading.text in ROMAN_NUMERALS[1:] and number > _LAST_DOUBTFUL_NUMERAL
        is_beyond_scale = number > len(species.stages)
        if says_stage(heading.text) or has_bare_series or (is_high_numeral and is_beyond_scale):
            field = stage_column(number)
            matches.setdefault(field.name, []).append(Match(heading.text, unit_for(field, heading)))
    return matches


def _lettered_series(headings: list[Heading], species: Species) -> dict[Heading, int | None]:
    """Return the stages of headings such as E1 to E11, if there is exactly one for each stage of the species."""
    numbers = {heading: int(found[1]) for heading in headings if (found := _LETTERED_STAGE.fullmatch(heading.text))}
    is_whole_scale = sorted(numbers.values()) == list(range(1, len(species.stages) + 1))
    return {**numbers} if is_whole_scale and len(numbers) >= _MIN_LETTERED_STAGES else {}


def _stage_of(heading: Heading, species: Species) -> int | None:
    """Return the stage in a heading such as "III", "stage 3 (n)", "stage_3_eggs" or "Stage 3 per m²"."""
    as_written = without_repeat_suffix(heading.text)
    if number := stage_number(as_written, species):
        return number
    for gap in re.finditer(r"[\s_,]+|(?=[(/])", as_written):
        ending = as_written[gap.end() :]
        is_unit_of_counts = units.is_unit(ending) and may_have_unit(stage_column(1), units.unit_named(ending))
        if is_unit_of_counts and (number := stage_number(as_written[: gap.start()], species)):
            # A unit that only this loop has seen would not be converted, so such a column is left to be asked about.
            return number if units.unit_named(ending) in ("", "°N", heading.unit) else None
    return None
