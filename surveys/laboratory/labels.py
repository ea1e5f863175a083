"""What a jar's barcode says, and finding a sample from what was scanned or typed.

A barcode reads "#CRUISE/TOW". If that would be too long, it reads "#@N/TOW", where N is the cruise's primary key.
"""

from urllib.parse import quote, unquote

from django.db.models import Q

from surveys.models import Cruise, Fish, Tow

# Every barcode starts with this. The screens send it to the search box, so a scan never lands in a count.
BARCODE_PREFIX = "#"
PRIMARY_KEY_PREFIX = "@"
# A longer barcode would be too fine for a label.
MAX_BARCODE_LENGTH = 26
# So that the number fits the database's integers.
MAX_PRIMARY_KEY_DIGITS = 17
# More than two codes can fill. It limits how many ways there are to split the text.
MAX_FISH_LABEL_LENGTH = 200


def record_number(text: str) -> int | None:
    """Return the primary key that this text names, or None if it cannot be one."""
    if text.isdecimal() and len(text) <= MAX_PRIMARY_KEY_DIGITS:
        return int(text)
    return None


def barcode_text(cruise: Cruise, code: str) -> str:
    """Return the barcode for the tow with this code. It names the cruise, so that another's jar is not mistaken."""
    cruise_part = quote(cruise.code, safe="")
    tow_part = quote(code, safe="")
    text = f"{BARCODE_PREFIX}{cruise_part}/{tow_part}"
    if len(text) <= MAX_BARCODE_LENGTH:
        return text
    return f"{BARCODE_PREFIX}{PRIMARY_KEY_PREFIX}{cruise.pk}/{tow_part}"


def tows_labelled(text: str, cruise: Cruise | None) -> list[Tow]:
    """Return the tow with this barcode, or else the one with this code in this cruise, or else those in any cruise."""
    text = _without_nulls(text.strip())
    without_prefix = text.removeprefix(BARCODE_PREFIX)
    tows = Tow.objects.select_related("cruise").order_by("-cruise_id")
    cruise_part, slash, tow_part = without_prefix.partition("/")
    if slash:
        scanned = list(tows.filter(_in_cruise(cruise_part), code=_without_nulls(unquote(tow_part))))
        if scanned:
            return scanned
    with_code = tows.filter(code__in=[text, without_prefix])
    return list(with_code.filter(cruise=cruise)) or list(with_code)


def is_label_of(text: str, tow: Tow) -> bool:
    """Whether what was scanned or typed names this tow and no other."""
    return tows_labelled(text, tow.cruise) == [tow]


def fish_labelled(text: str, cruise: Cruise | None) -> list[Fish]:
    """Return the fish that is written as "TRAWL/FISH" in this cruise and of its species, or else any such fish."""
    text = _without_nulls(text.strip()).removeprefix(BARCODE_PREFIX)[:MAX_FISH_LABEL_LENGTH]
    # Either code may hold a slash of its own, so every slash is tried. With no slash, nothing matches.
    any_split = Q(pk=None)
    for index, character in enumerate(text):
        if character == "/":
            any_split |= Q(trawl__code=text[:index].strip(), code=text[index + 1 :].strip())
    fish = Fish.objects.filter(any_split).select_related("trawl__cruise").order_by("-pk")
    further_species = cruise.further_species if cruise else ""
    return list(fish.filter(trawl__cruise=cruise, further_species=further_species)) or list(fish)


def _in_cruise(cruise_part: str) -> Q:
    """Return the filter for tows of the cruise that this part of a barcode names."""
    if cruise_part.startswith(PRIMARY_KEY_PREFIX):
        primary_key = record_number(cruise_part.removeprefix(PRIMARY_KEY_PREFIX))
        if primary_key:
            return Q(cruise=primary_key)
    return Q(cruise__code=_without_nulls(unquote(cruise_part)))


def _without_nulls(text: str) -> str:
    """PostgreSQL refuses text that holds a null character."""
    return text.replace("\0", "")
