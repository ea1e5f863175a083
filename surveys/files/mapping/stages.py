"""The ways in which files name an egg stage."""

import re

from surveys.domain import vocabulary
from surveys.domain.species import Species

_ONE_TO_TEN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"]
ROMAN_NUMERALS = [*_ONE_TO_TEN, *(f"X{numeral}" for numeral in _ONE_TO_TEN)]

_STAGE_WORDS = "|".join(sorted({*vocabulary.words("stage"), "stg", "st", "est"}, key=len, reverse=True))
_EGG_WORDS = "|".join(sorted({*vocabulary.words("eggs"), "n"}, key=len, reverse=True))
# Such as "Egg stage ", "n_stage_", "St." or "Estadio ", in lower case and without accents.
_STAGE_WORD = re.compile(rf"^({_EGG_WORDS})?[\s_]*({_STAGE_WORDS})[\s_.-]*")
# Such as "3", "03" or "3.0".
_STAGE_DIGITS = re.compile(r"0*(?P<number>[1-9]\d?)(\.0*)?", re.ASCII)


def stage_number(text: str, species: Species) -> int | None:
    """Return the stage, counted from 1, that a heading or a cell names. It may be beyond the species' scale.

    The text is the species' own name for the stage, a Roman numeral or a number, with or without the word "stage".
    Any other text gives None.
    """
    name = _STAGE_WORD.sub("", vocabulary.without_accents(text.strip())).upper()
    species_names = [vocabulary.without_accents(stage).upper() for stage in species.stages]
    if name in species_names:
        return species_names.index(name) + 1
    if name in ROMAN_NUMERALS:
        return ROMAN_NUMERALS.index(name) + 1
    digits = _STAGE_DIGITS.fullmatch(name)
    return int(digits["number"]) if digits else None


def says_stage(heading: str) -> bool:
    """Return whether a heading has the word "stage", in any of the languages."""
    return "st" in heading.lower() or bool(_STAGE_WORD.match(vocabulary.without_accents(heading)))


def is_stage_field(name: str) -> bool:
    """Return whether a field of the tows holds the eggs of one stage, as stage_3 does."""
    return name.startswith("stage_")
