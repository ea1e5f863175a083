"""What a jar's barcode says, and finding a sample from what was scanned or typed."""

from urllib.parse import quote, unquote

from django.db.models import Q

from surveys.models import Cruise, Fish, Tow

# Every barcode starts with this. The screens send it to the search box, so a scan never lands in a count.
MARK = "#"
# A longer barcode would be too fine for a label.
LONGEST_BARCODE = 26


def record_number(text: str) -> int | None:
    """The primary key that this text names, if it could be one."""
    return int(text) if text.isdecimal() and len(text) < 18 else None


def barcode_text(cruise: Cruise, code: str) -> str:
    """It names the cruise where that fits, so that a jar from another cruise is not mistaken."""
    whole = f"{MARK}{quote(cruise.code, safe='')}/{quote(code, safe='')}"
    return whole if len(whole) <= LONGEST_BARCODE else f"{MARK}@{cruise.pk}/{quote(code, safe='')}"


def tows_labelled(text: str, cruise: Cruise | None) -> list[Tow]:
    """The tow of that barcode, or of that code in this cruise, or else those of that code in any."""
    text = text.strip().replace("\0", "")
    tows, bare = Tow.objects.select_related("cruise").order_by("-cruise_id"), text.removeprefix(MARK)
    first, slash, code = bare.partition("/")
    if slash:
        number = record_number(first[1:]) if first.startswith("@") else None
        named = Q(cruise=number) if number else Q(cruise__code=_unquoted(first))
        if found := list(tows.filter(named, code=_unquoted(code))):
            return found
    typed = tows.filter(code__in=[text, bare])
    return list(typed.filter(cruise=cruise)) or list(typed)


def _unquoted(text: str) -> str:
    return unquote(text).replace("\0", "")


def is_label_of(text: str, tow: Tow) -> bool:
    return tows_labelled(text, tow.cruise) == [tow]


def fish_labelled(text: str, cruise: Cruise | None) -> list[Fish]:
    """The fish written as trawl/fish. Either code may hold a slash of its own."""
    text = text.strip().replace("\0", "").removeprefix(MARK)[:200]
    splits = Q(pk=None)
    for index in (index for index, letter in enumerate(text) if letter == "/"):
        splits |= Q(trawl__code=text[:index].strip(), code=text[index + 1 :].strip())
    fish = Fish.objects.filter(splits).select_related("trawl__cruise").order_by("-pk")
    return list(fish.filter(trawl__cruise=cruise)) or list(fish)
