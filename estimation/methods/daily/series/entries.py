"""The other surveys' values as a setting holds them, so that a run's inputs give its numbers by themselves."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from epmsite.text import message_type, plural_message_type, quoted

# The limits of a Z and of its standard error, per day, and of a temperature.
MAX_Z_PER_DAY = 20
MAX_TEMPERATURE_C = 50
# The least standard error that is written. A survey that seems to have no error would otherwise decide the mean.
MIN_WRITTEN_SE = 1e-4

_NUMBER = r"[-−]?(?:\d+\.?\d*|\.\d+)"
_ENTRY = re.compile(
    rf"""
    (?P<name>.+) : \s* (?P<value>{_NUMBER})
    \s* (?: \+/?- | ± ) \s* (?P<se>{_NUMBER})
    (?: \s* @ \s* (?P<temperature>{_NUMBER}) )?
    (?P<doubt> \s* \? )?
    """,
    re.VERBOSE,
)

UNREADABLE_Z = message_type(
    "series.unreadable_z",
    "{entry} should read like “1982: 0.16 +- 0.10”, or like “1982: 0.16 +- 0.10 @ 15.2” with its temperature in °C. "
    "The standard error must be above 0. Put a semicolon between one survey and the next.",
)
UNREADABLE_S = message_type(
    "series.unreadable_s",
    "{entry} should read like “1982: 0.12 +- 0.01”. Both numbers must be above 0, and at most 1. "
    "Put a semicolon between one survey and the next.",
)
LISTED_TWICE = message_type("series.listed_twice", "Survey {name} is listed twice.")
NONE_LISTED = message_type("series.none_listed", "It lists no survey.")
NO_TEMPERATURE = plural_message_type(
    "series.no_temperature",
    "Z cannot depend on temperature, because survey {names} has none. Write it like “1982: 0.16 +- 0.10 @ 15.2”.",
    "Z cannot depend on temperature, because surveys {names} have none. Write each like “1982: 0.16 +- 0.10 @ 15.2”.",
)


class Entry(NamedTuple):
    """What one other survey, or one of its regions, measured by itself."""

    name: str
    value: float
    se: float
    temperature_c: float | None = None
    # Whether that survey has a Check that bears on the value. It is written as a question mark at the end.
    is_in_doubt: bool = False


def z_entries(text: str) -> list[Entry]:
    """Read the setting `series_z`. Raises ValueError.

    Example:
        >>> z_entries("1982: -0.16 +- 0.10 @ 15.2 ?")
        [Entry(name='1982', value=-0.16, se=0.1, temperature_c=15.2, is_in_doubt=True)]
    """
    entries = []
    for part in _parts(text):
        entry = _read(part)
        is_in_range = entry and abs(entry.value) <= MAX_Z_PER_DAY and entry.se <= MAX_Z_PER_DAY
        if not (entry and is_in_range and abs(entry.temperature_c or 0) <= MAX_TEMPERATURE_C):
            raise ValueError(UNREADABLE_Z(entry=quoted(part)))
        entries.append(entry)
    return _each_once(entries)


def s_entries(text: str) -> list[Entry]:
    """Read the setting `series_s`. Raises ValueError."""
    entries = []
    for part in _parts(text):
        entry = _read(part)
        if not (entry and 0 < entry.value <= 1 and entry.se <= 1 and entry.temperature_c is None):
            raise ValueError(UNREADABLE_S(entry=quoted(part)))
        entries.append(entry)
    return _each_once(entries)


def entries_text(entries: Iterable[Entry]) -> str:
    """Write entries in the form that this module reads."""
    parts = []
    for entry in entries:
        # A semicolon would end the entry.
        part = f"{entry.name.replace(';', ',')}: {entry.value:.4f} +- {max(entry.se, MIN_WRITTEN_SE):.4f}"
        if entry.temperature_c is not None:
            part += f" @ {entry.temperature_c:.2f}"
        parts.append(f"{part} ?" if entry.is_in_doubt else part)
    return "; ".join(parts)


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _read(part: str) -> Entry | None:
    match = _ENTRY.fullmatch(part)
    if not match or _number(match["se"]) < MIN_WRITTEN_SE:
        return None
    temperature_c = _number(match["temperature"]) if match["temperature"] else None
    is_in_doubt = bool(match["doubt"])
    return Entry(match["name"].strip(), _number(match["value"]), _number(match["se"]), temperature_c, is_in_doubt)


def _number(text: str) -> float:
    return float(text.replace("−", "-"))


def _each_once(entries: list[Entry]) -> list[Entry]:
    if not entries:
        raise ValueError(NONE_LISTED())
    names = [entry.name for entry in entries]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(LISTED_TWICE(name=quoted(name)))
    return entries
