"""Judge whether sheets with names of their own, such as those of ships, are the legs of one survey."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations
from typing import NamedTuple

from surveys.domain.numbers import NUMBER

# These thresholds are EPM's own. A sheet of rejected or extra hauls is small beside the survey.
_MIN_HAULS = 10
_MIN_SHARE_OF_LARGEST = 0.25
# Another net or another species has the same stations. Legs share only a few places, where they meet.
_MAX_SHARED_PLACES = 0.2
_PLACE_DECIMALS = 1
_MAX_DEGREES = 360

_NUMBERED_CODE = re.compile(r"(.*?)(\d{1,12})\D{0,2}")
# A name with such a word says what kind of records a sheet has, and not who took them.
_KIND_WORD = re.compile(
    r"\d+|old|new|raw|bad|good|other|extra|final|draft|copy|backup|trial|pilot|practice|training|example|not?|non|nao"
    r"|(test|reject|rechaz|rejeit|rejet|discard|descart|exclu|invalid|valid|fail|fall[io]|nul|anul|annul|dud|doubt|dout"
    r"|prueba|ensa[iy]o|essai|viej|antig|ancien|nuev|nouve|copi|borrador|rascunho|brouillon|otr[oa]|outr[oa]|autre"
    r"|e[jx]empl|repe[at]|repli|dupli|calib|plan|previ|simul|larv|bongo|calvet|pairovet|cufes|gulf|manta|neuston|wp"
    r"|multinet|vertic|obli[cq])\w*"
)


class Leg(NamedTuple):
    """What a sheet of tows or trawls is judged by."""

    # The words of its name that the other sheets' names lack.
    name_words: Collection[str]
    codes: Sequence[str]
    # The cells that each row's position is read from.
    positions: Sequence[tuple[str, ...]]


def are_legs(legs: Sequence[Leg]) -> bool:
    """Return whether some sheets are of like size, and each has a name, a run of identifiers and places of its own."""
    if len(legs) < 2 or any(not leg.name_words or any(map(_KIND_WORD.fullmatch, leg.name_words)) for leg in legs):
        return False
    sizes = [len(leg.codes) for leg in legs]
    if min(sizes) < max(_MIN_HAULS, _MIN_SHARE_OF_LARGEST * max(sizes)):
        return False
    for places, other_places in combinations(map(_places, legs), 2):
        if len(places & other_places) >= _MAX_SHARED_PLACES * min(len(places), len(other_places)):
            return False
    for runs, other_runs in combinations(map(_runs, legs), 2):
        for prefix in runs.keys() & other_runs.keys():
            if min(runs[prefix]) <= max(other_runs[prefix]) and min(other_runs[prefix]) <= max(runs[prefix]):
                return False
    return True


def _places(leg: Leg) -> set[tuple[float, ...]]:
    """Return a sheet's positions, rounded. Only those in decimal degrees are known this early."""
    places = set()
    for cells in leg.positions:
        texts = [cell.replace(",", ".") for cell in cells]
        if len(texts) == 2 and all(NUMBER.fullmatch(text) and abs(float(text)) <= _MAX_DEGREES for text in texts):
            places.add(tuple(round(float(text), _PLACE_DECIMALS) for text in texts))
    return places


def _runs(leg: Leg) -> dict[str, list[int]]:
    """Return the numbers of a sheet's identifiers, by the text that comes before them."""
    runs: dict[str, list[int]] = {}
    for code in leg.codes:
        parts = _NUMBERED_CODE.fullmatch(code)
        runs.setdefault(parts[1] if parts else "", []).append(int(parts[2]) if parts else 0)
    return runs
