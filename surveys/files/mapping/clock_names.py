"""The words by which a heading or a title names a clock, such as "temps universel" or "summer time"."""

import re

from surveys.domain.vocabulary import without_accents

SUMMER_TIME = "summer time"
STANDARD_TIME = "standard time"

_UTC_IN_WORDS = re.compile(
    r"(?<![a-z])(tmg|zulu|greenwich(\s+mean)?(?=\s+time|\s*\)|\s*$)|universal(?=\s+time)"
    r"|(?<=temps )universel(\s+coordonn[eé])?|(?:(?<=tiempo )|(?<=tempo )|(?<=hora ))universal(\s+coord\w+)?)(?![a-z])",
    re.IGNORECASE,
)
# These are searched for in text without accents.
_SEASONS = {
    SUMMER_TIME: re.compile(
        r"\b(summer ?time|daylight([ -]savings?( time)?| time)|dst|hora(rio)? de vera[no]o?|heures? d['’ ]ete)\b"
    ),
    STANDARD_TIME: re.compile(
        r"\b((standard|winter) time|hora(rio)? (de invi?erno|estandar|padrao)|heures? (d['’ ]hiver|normales?))\b"
    ),
}
_DENIAL = re.compile(r"\b(no|not|without|sin|sem|nao|sans|pas)\b")


def with_utc_abbreviated(text: str) -> str:
    """Return a text with "UTC" in place of its other names: "Time (Zulu)" gives "Time (UTC)"."""
    return _UTC_IN_WORDS.sub("UTC", text)


def season_named(text: str) -> str:
    """Return SUMMER_TIME or STANDARD_TIME if a text says that times are on that one clock, or else ""."""
    plain_text = without_accents(text)
    seasons = [season for season, pattern in _SEASONS.items() if pattern.search(plain_text)]
    return seasons[0] if len(seasons) == 1 and not _DENIAL.search(plain_text) else ""


def without_season(text: str) -> str:
    """Return a text without accents, and without its words for summer time or standard time."""
    plain_text = without_accents(text)
    for pattern in _SEASONS.values():
        plain_text = pattern.sub(" ", plain_text)
    return plain_text
