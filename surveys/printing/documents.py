"""Barcode labels and bench sheets, as PDF."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from barcode import Code128

from epmsite.typesetting import typeset
from surveys.laboratory import queues
from surveys.laboratory.labels import barcode_text
from surveys.laboratory.sorting_priority import expected_eggs
from surveys.models import Cruise

PLACES = ("outside", "inside", "vial")
FISH_PER_SHEET = 35
SHEETS = {"sorting": "Sorting sheet", "staging": "Staging sheet", "fish": "Fish sheet", "slides": "Histology sheet"}


def labels_pdf(cruise: Cruise, codes: Sequence[str]) -> bytes:
    """A row of three labels for each code. A code need not have its tow yet."""
    tows = {tow.code: tow for tow in cruise.tows.all()}
    jars = [
        {
            "code": code,
            "detail": tows[code].time_text if code in tows else "",
            # Widths of bars and gaps in turn, starting with a bar.
            "bars": [len(list(run)) for _, run in groupby(Code128(barcode_text(cruise, code)).build()[0])],
        }
        for code in codes
    ]
    return typeset("surveys.printing", "labels.typ", {"cruise": _title(cruise), "places": PLACES, "jars": jars})


def sheet_pdf(cruise: Cruise, kind: str) -> bytes:
    """The samples that wait, in the order of their queue, with room to write. With none, the rows are blank."""
    headings, known, pages = _SHEET_MAKERS[kind](cruise)
    filled = [
        {"name": name, "rows": [[*row, *[""] * (len(headings) - len(row))] for row in rows or [[]] * 20]}
        for name, rows in pages
    ]
    data = {"title": SHEETS[kind], "cruise": _title(cruise), "species": cruise.profile.name, "wide": kind == "staging"}
    return typeset("surveys.printing", "sheet.typ", data | {"headings": headings, "known": known, "pages": filled})


def _title(cruise: Cruise) -> str:
    return cruise.code + (" (simulated)" if cruise.simulated and "simulated" not in cruise.code else "")


# Headings; how many of them are printed and not written in; and each page's name and rows.
Sheet = tuple[list[str], int, list[tuple[str, list[Any]]]]


def _sorting(cruise: Cruise) -> Sheet:
    tows = cruise.tows.in_bulk()
    rows = [[tows[pk].code, tows[pk].time_text] for pk in expected_eggs(cruise)]
    return (
        ["Jar", "Towed", "Labels match", "Fraction sorted", "Eggs", "Larvae", "Other species", "Note"],
        2,
        [("", rows)],
    )


def _staging(cruise: Cruise) -> Sheet:
    vials = queues.STAGING.of(None, cruise).select_related("tow")
    rows = [[vial.tow.code, "" if vial.total_eggs is None else f"{vial.total_eggs:,.10g}"] for vial in vials]
    return ["Vial", "Sorter's eggs", *cruise.profile.stages, "Dis.", "Total", "Note"], 2, [("", rows)]


def _fish(cruise: Cruise) -> Sheet:
    rows = [[str(number)] for number in range(1, FISH_PER_SHEET + 1)]
    names = [f"Trawl {trawl}" for trawl in cruise.trawls.filter(fish=None).order_by("pk")] or ["Trawl __________"]
    headings = ["Fish", "Sex", "Length (mm)", "Weight (g)", "Gonad weight (g)", "Mature", "Random sample"]
    return headings, 1, [(name, rows) for name in names]


def _slides(cruise: Cruise) -> Sheet:
    rows = [[str(fish)] for fish in queues.SLIDES.of(None, cruise).select_related("trawl")]
    return (
        ["Trawl/fish", "Oocyte class", "Follicle age (days)", "Atretic state", "Hydrated", "Mature", "Note"],
        1,
        [("", rows)],
    )


_SHEET_MAKERS = {"sorting": _sorting, "staging": _staging, "fish": _fish, "slides": _slides}
