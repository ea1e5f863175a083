"""Bench sheets, as a PDF: the samples that wait, in the order of their queue, with room to write."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.typesetting import typeset
from surveys.domain.wording import fish_title
from surveys.laboratory import queues
from surveys.laboratory.sorting_priority import expected_eggs
from surveys.models import Cruise
from surveys.printing.titles import cruise_title

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

FISH_PER_SHEET = 35
# How many rows a sheet has when no sample waits.
BLANK_ROWS = 20


class _Section(NamedTuple):
    """Rows that start on a new page, under their own name. A row holds only its printed cells."""

    name: str
    rows: list[list[str]]


@dataclass(frozen=True)
class _Contents:
    """The table of one sheet. Its printed columns come first, and then those that people write in."""

    printed_headings: list[str]
    blank_headings: list[str]
    sections: list[_Section]
    # Whether it ends with a wider column for notes.
    has_notes: bool = True


@dataclass(frozen=True)
class BenchSheet:
    """One kind of bench sheet."""

    title: "StrOrPromise"
    contents: Callable[[Cruise], _Contents]
    is_landscape: bool = False


def sheet_pdf(cruise: Cruise, sheet: BenchSheet) -> bytes:
    """Return a cruise's bench sheet as a PDF. If no sample waits, its rows are blank."""
    contents = sheet.contents(cruise)
    headings = [*contents.printed_headings, *contents.blank_headings]
    if contents.has_notes:
        headings.append(_("Note"))
    sections = [{"name": section.name, "rows": _padded(section.rows, len(headings))} for section in contents.sections]
    data = {
        "document_title": _("{sheet} of {cruise}").format(sheet=sheet.title, cruise=cruise_title(cruise)),
        "title": str(sheet.title),
        "cruise": cruise_title(cruise),
        "species": cruise.profile.name,
        "is_landscape": sheet.is_landscape,
        "name_label": _("Name"),
        "date_label": _("Date"),
        "page_number": _("{page} of {pages}"),
        "headings": headings,
        "printed_columns": len(contents.printed_headings),
        "has_notes": contents.has_notes,
        "sections": sections,
    }
    return typeset("surveys.printing", "sheet.typ", data)


def _padded(rows: list[list[str]], width: int) -> list[list[str]]:
    """Return the rows with blank cells added up to this width, or blank rows if there are none."""
    if not rows:
        return [[""] * width] * BLANK_ROWS
    return [row + [""] * (width - len(row)) for row in rows]


def _sorting(cruise: Cruise) -> _Contents:
    tows = cruise.tows.in_bulk()
    rows = [[tows[pk].code, tows[pk].time_text] for pk in expected_eggs(cruise)]
    return _Contents(
        printed_headings=[_("Jar"), _("Time of tow")],
        blank_headings=[_("Labels match"), _("Fraction sorted"), _("Eggs"), _("Larvae"), _("Other species")],
        sections=[_Section("", rows)],
    )


def _staging(cruise: Cruise) -> _Contents:
    rows = []
    for vial in queues.STAGING.of(None, cruise).select_related("tow"):
        sorted_eggs = "" if vial.total_eggs is None else f"{vial.total_eggs:,.10g}"
        rows.append([vial.tow.code, sorted_eggs])
    # Translators: short for "Disintegrated", above a narrow column.
    disintegrated = _("Dis.")
    return _Contents(
        printed_headings=[_("Vial"), _("Sorter's eggs")],
        blank_headings=[*cruise.profile.stages, disintegrated, _("Total")],
        sections=[_Section("", rows)],
    )


def _fish(cruise: Cruise) -> _Contents:
    rows = [[str(number)] for number in range(1, FISH_PER_SHEET + 1)]
    codes = [trawl.code for trawl in cruise.trawls.exclude(pk__in=cruise.fish().values("trawl")).order_by("pk")]
    line_to_write_on = "__________"
    sections = [_Section(_("Trawl {code}").format(code=code), rows) for code in codes or [line_to_write_on]]
    return _Contents(
        printed_headings=[_("Fish")],
        blank_headings=[
            _("Sex"),
            _("Length (mm)"),
            _("Weight (g)"),
            _("Gonad weight (g)"),
            _("Mature"),
            _("Random sample"),
        ],
        sections=sections,
        has_notes=False,
    )


def _slides(cruise: Cruise) -> _Contents:
    females = queues.SLIDES.of(None, cruise).select_related("trawl")
    rows = [[str(fish_title(fish.trawl.code, fish.code))] for fish in females]
    return _Contents(
        printed_headings=[_("Trawl and fish")],
        blank_headings=[_("Oocyte class"), _("POF age (days)"), _("Atretic state"), _("Hydrated"), _("Mature")],
        sections=[_Section("", rows)],
    )


# By the word in each sheet's address.
SHEETS = {
    "sorting": BenchSheet(gettext_lazy("Sorting sheet"), _sorting),
    "staging": BenchSheet(gettext_lazy("Staging sheet"), _staging, is_landscape=True),
    "fish": BenchSheet(gettext_lazy("Fish sheet"), _fish),
    "slides": BenchSheet(gettext_lazy("Histology sheet"), _slides),
}
