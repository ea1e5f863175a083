"""Recognise the heading of a column that says how much of a jar was sorted, under any of its many names."""

import re
from typing import NamedTuple

from surveys.domain import units
from surveys.domain.vocabulary import without_accents

# Each pattern is of the words, or the beginnings of words, in English, Spanish, Portuguese and French.
_PART = (
    r"splits?|aliquot[ae]?s?|alicuotas?|sub ?sampl(?:e|ed|ing)|sub ?muestr[ae]o?|sub ?amostra(?:gem)?"
    r"|sous ?echantillon(?:nage)?|fraction(?:nement)?|fraccion(?:amiento)?|fracc?ao|frac|proportion|proporcion"
    r"|proporcao|prop|share|portion|folsom|motoda|sub"
)
_SORTED = (
    r"sorted|sorting|examined|analy[sz]ed|processed|counted|picked|separad[oa]|analizad[oa]|analisad[oa]|revisad[oa]"
    r"|procesad[oa]|triad[oa]|contad[oa]|triee?|analysee?|examinee?"
)
_RAISING = r"rais(?:ing|e)|elevacion|elevacao|elevation|expansion|expansao|extrapolation|extrapolacion|ampliacao"
_FACTOR = r"factor|fator|facteur|coefficient|coeficiente|multipli(?:er|cador|cateur|cation)"
_PERCENT = r"%|percent(?:age|agem)?|pct|perc|porcentaje|porcentagem|pourcentage"
_HALVINGS = r"halvings?|halved|divisions|divisiones|divisoes|particiones"
_FILLER = (
    r"of|the|de|del|da|do|du|la|d|l|in|en|samples?|muestra|amostra|echantillon|jar|eggs?|huevos|ovos|oeufs|plankton"
    r"|ratio|number|no|n"
)
_ANY_WORD = re.compile(rf"{_FACTOR}|{_RAISING}|{_HALVINGS}|{_PERCENT}|{_PART}|{_SORTED}|{_FILLER}")
# With one of these words, a factor or a fraction is of something else.
_OTHER_MEANING = re.compile(
    r"haul|standard|estandar|condition|condicion|calib|flow|fluj|weight|size|mesh|\bid\b|code|\bby\b|\bpor\b|date|cloud"
    r"|larva|clog"
)
# These say too little to be read, but enough to be asked about.
_HINT = re.compile(rf"rf|sf|mult|denominator|denominador|dilution|divisor|{_PERCENT}|part (?:{_SORTED})")
_SUBSAMPLE_NUMBER = re.compile(r"\b(number|no|n)\b")


class SplitHeading(NamedTuple):
    """What a heading says about a split."""

    # The unit that it names, such as that of "Percent sorted". It is "" for "Split", whose values must settle it.
    unit: str
    # False if the column may well hold something else, as "Factor" may.
    is_certain: bool


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", words))


def _words_of(heading: str) -> str:
    """Return a heading's words with spaces between them: "SubFactor", "sub_factor" and "SUBFACTOR" give the same."""
    words = without_accents(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    words = re.sub(rf"({_FACTOR}|sorted|%)", r" \1 ", words)
    return " ".join(re.findall(r"[a-z0-9%]+", words))


def says_sorted(heading: str) -> bool:
    """Return whether a heading speaks of what was sorted, or of a part of a sample."""
    words = _words_of(heading)
    return _has(rf"(?:{_SORTED}|{_PART})s?", words) and not _OTHER_MEANING.search(words)


def split_heading(heading: str) -> SplitHeading | None:
    """Return what a heading says about the part of the jar that was sorted, or None if it is about something else."""
    words = _words_of(heading)
    if _HINT.fullmatch(words):
        return SplitHeading("", is_certain=False)
    names_part = _has(_PART, words) or _has(_RAISING, words)
    is_percent = _has(_PERCENT, words)
    if _OTHER_MEANING.search(words) or not (names_part or _has(f"{_SORTED}|{_FACTOR}|{_HALVINGS}", words)):
        return None
    has_only_known_words = bool(re.fullmatch(rf"(?:(?:{_ANY_WORD.pattern}) )+", f"{words} "))
    if is_percent:
        return SplitHeading(units.PERCENT, has_only_known_words)
    if _has(_FACTOR, words) or _has(_RAISING, words):
        return SplitHeading(units.RAISING_FACTOR, has_only_known_words and names_part)
    if _has(_HALVINGS, words):
        return SplitHeading(units.HALVINGS, has_only_known_words and "halv" in words)
    if not names_part:
        # "Eggs counted" is a count, and "Sorted" may be a tick.
        return None
    return SplitHeading("", has_only_known_words and not _SUBSAMPLE_NUMBER.search(words))
