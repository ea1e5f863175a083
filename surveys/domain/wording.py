"""Phrases that many messages share: the name of a record, and a list of alternatives."""

from collections.abc import Iterable, Sequence

from epmsite.text import Message, Text, as_message, listed, message_type

# Each name has a form for the inside of a sentence, and a title that stands alone or begins a line.
FISH_NAME = message_type("record.fish", "trawl {trawl}, fish {fish}")
FISH_TITLE = message_type("record.fish_title", "Trawl {trawl}, fish {fish}")

_LARVAE_TITLE = message_type("record_title.larvae", "Larvae of {length_mm:g} mm in tow {tow}")
_OTHER_LARVAE_TITLE = message_type("record_title.other_larvae", "Larvae of {species} of {length_mm:g} mm in tow {tow}")
_OTHER_COUNT_TITLE = message_type("record_title.other_count", "Count of {species} in tow {tow}")
_OVARY_SAMPLES_TITLE = message_type("record_title.ovary_samples", "Ovary samples of trawl {trawl}, fish {fish}")
# For the tables whose key is one code.
_TITLES_BY_TABLE = {
    "gears": message_type("record_title.gear", "Gear {code}"),
    "tows": message_type("record_title.tow", "Tow {code}"),
    "second_readings": message_type("record_title.second_reading", "Second reading of tow {code}"),
    "cufes": message_type("record_title.cufes_sample", "CUFES sample {code}"),
    "trawls": message_type("record_title.trawl", "Trawl {code}"),
    "grid": message_type("record_title.grid_cell", "Grid cell {code}"),
    "fecundity_females": message_type("record_title.fecundity_female", "Female {code}"),
}

_ALTERNATIVES = message_type("list.alternatives", "{items} or {last}")
_SEMICOLON_LIST = message_type("list.semicolons", "{first}; {second}")


def record_title(table_name: str, key: Sequence[object]) -> Message:
    """Return the title of a record from its table's name and its key, such as "Tow 12"."""
    match table_name, key:
        case "fish", (trawl, fish):
            return fish_title(trawl, fish)
        case "ovary_samples", (trawl, fish):
            return _OVARY_SAMPLES_TITLE(trawl=trawl, fish=fish)
        case "other_counts", (tow, species):
            return _OTHER_COUNT_TITLE(tow=tow, species=species)
        case "larvae", (tow, species, length_mm) if species:
            return _OTHER_LARVAE_TITLE(tow=tow, species=species, length_mm=length_mm)
        case "larvae", (tow, _, length_mm):
            return _LARVAE_TITLE(tow=tow, length_mm=length_mm)
    return _TITLES_BY_TABLE[table_name](code=key[0])


def fish_name(trawl: object, fish: object) -> Message:
    """Return the name of a fish for use inside a sentence, such as "trawl 1, fish 3"."""
    return FISH_NAME(trawl=trawl, fish=fish)


def fish_title(trawl: object, fish: object) -> Message:
    """Return the name of a fish as a title, such as "Trawl 1, fish 3"."""
    return FISH_TITLE(trawl=trawl, fish=fish)


def listed_fish(fish_keys: Iterable[tuple[object, object]], max_shown: int = 5) -> Message:
    """Return a list of fish from their (trawl, fish) codes, such as "trawl 1, fish 3; trawl 2, fish 8 and 4 more".

    Semicolons separate the fish, because each name has a comma of its own.
    """
    names = [fish_name(trawl, fish) for trawl, fish in fish_keys]
    if not names:
        return as_message("")
    shown = names[0]
    for name in names[1:max_shown]:
        shown = _SEMICOLON_LIST(first=shown, second=name)
    return listed([shown, *names[max_shown:]], max_shown=1)


def alternatives(choices: Iterable[Text]) -> Message:
    """Return one or more choices for use inside a sentence, such as "standard, solar or utc"."""
    *others, last = choices
    if not others:
        return as_message(last)
    return _ALTERNATIVES(items=others, last=last)
