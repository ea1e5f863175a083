"""Sheets and their mappings, read into drafts of cruises."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from epmsite.text import as_message
from surveys.domain.clock import zone_named
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.questions import parse_answer
from surveys.files.mapping.assembly import Assembly, Reading, StoredKeys
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import LOOKUP, SKIP, layouts_for
from surveys.files.mapping.model import Part
from surveys.files.mapping.values import OnProgress, Values, read_values


def read_parts(
    parts: Sequence[tuple[Sheet, Part]],
    into: Draft,
    answers: Mapping[str, Any],
    findings: Findings,
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
) -> Reading:
    """`into` is an empty draft, whose code serves the rows that name no cruise."""
    answers, layouts, zone = _checked(answers), layouts_for(into.species), zone_named(into.header["timezone"])
    lookups = [(sheet, part) for sheet, part in parts if part.holds == LOOKUP]
    wanted = [(sheet, part) for sheet, part in parts if part.holds not in (LOOKUP, SKIP)]
    values, rows = [], sum(len(sheet.grid.rows) for sheet, _ in wanted) or 1
    for number, (sheet, part) in enumerate(wanted):
        before = sum(len(other.grid.rows) for other, _ in wanted[:number])

        def told(share: float, text: str, start: int = before, size: int = len(sheet.grid.rows)) -> None:
            if on_progress:
                on_progress(0.7 * (start + share * size) / rows, text)

        values.append(read_values(sheet, part, layouts[part.holds], lookups, zone, answers, findings, told))
    findings.notes += [Problem(sheet.name, "It was not read.") for sheet, part in parts if part.holds == SKIP]
    findings.problems += _lacking_columns(values, into, stored_keys)
    reading = Reading([], findings.problems, [], findings.notes, values)
    if not any(problem.is_fatal or problem.row is None for problem in reading.problems):
        if on_progress:
            on_progress(0.7, "Checking the records")
        # Leaving out one row can orphan others, so the assembly is repeated until it finds no more.
        while (attempt := Assembly(reading, into, answers, stored_keys)).found_faults:
            pass
        reading.drafts, reading.notes = list(attempt.drafts.values()), reading.notes + attempt.notes
    reading.problems = _in_order(reading.problems)
    return reading


def _checked(answers: Mapping[str, Any]) -> dict[str, str]:
    checked = {}
    for name, value in answers.items():
        try:
            checked[name] = parse_answer(name, value)
        except ValueError as error:
            raise CruiseFileError([Problem(f"Setting {name}", f"It {error}")]) from None
    return checked


def _lacking_columns(values: list[Values], into: Draft, stored_keys: StoredKeys | None) -> list[Problem]:
    """Said once, and not for every row."""
    tows = [part for part in values if part.layout.name == "tows" and part.numbers]
    names = {name for part in tows for name in part.part.rules}
    if not tows or (stored_keys and "cruise" not in names and stored_keys(into.code)):
        return []
    problems, file = [], tows[0].sheet.name
    if not ({"latitude", "longitude"} <= names or {"calcofi_line", "calcofi_station"} <= names):
        problems.append(
            Problem(file, "It needs the columns latitude and longitude, or calcofi_line and calcofi_station.")
        )
    if into.species.has_daily_peak and "time" not in names:
        message = f"A time is required, because eggs of {into.species.name} are aged by the clock."
        problems.append(Problem(file, message, column="time"))
    return problems


def _in_order(problems: list[Problem]) -> list[Problem]:
    questions: dict[str, list[Problem]] = defaultdict(list)
    for problem in (problem for problem in problems if problem.setting):
        questions[problem.setting].append(problem)
    asked = [
        replace(first, message=as_message(f"{first.message}" + f" So it is in {len(more):,} more places." * bool(more)))
        for first, *more in questions.values()
    ]
    return asked + sorted((p for p in problems if not p.setting), key=lambda problem: (problem.file, problem.row or 0))
