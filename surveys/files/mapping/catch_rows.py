"""Question the rows of a list of catches that would be added up wrongly: copies, subtotals, and odd factors.

Where a mapping adds up the rows of a tow, no repeated identifier gives such a row away.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from math import gcd
from typing import cast

from epmsite.text import Message, listed, plural_message_type, quoted
from surveys.domain.cells import Value
from surveys.domain.numbers import CALCULATED_FORMAT
from surveys.domain.problems import Findings, Problem
from surveys.domain.questions.sheets import sheet_setting
from surveys.domain.species import Species
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.catch_keys import PART_OF_STAGE, CatchKey, catch_keys, rows_as_read
from surveys.files.mapping.counts import EGG_WORDS, is_cruise_species
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.model import ADD_COUNTS
from surveys.files.mapping.source_cells import cells_under, drop_rows, headings_of, number_in
from surveys.files.mapping.stages import stage_number
from surveys.files.mapping.values import SheetValues

ROWS_REPEATED = plural_message_type(
    "ambiguous.repeated_rows",
    "Row {rows} is a copy of an earlier row, so its count would be added twice.",
    "Rows {rows} are copies of earlier rows, so their counts would be added twice.",
)
ROWS_RECOUNTED = plural_message_type(
    "ambiguous.recounted_rows",
    "Row {rows} has the same tow, species, stage and length as an earlier row. It may be a second count.",
    "Rows {rows} have the same tow, species, stage and length as earlier rows. They may be second counts.",
)
PERCENT_FACTORS = plural_message_type(
    "ambiguous.percent_factors",
    "In row {rows}, {heading} is a number such as 25, 50 or 100. It may be the percentage that was sorted.",
    "In rows {rows}, {heading} has numbers such as 25, 50 or 100. It may be the percentage that was sorted.",
)
SMALL_FACTORS = plural_message_type(
    "ambiguous.small_factors",
    "In row {rows}, {heading} is below 1. It may be the fraction that was sorted.",
    "In rows {rows}, {heading} is below 1. It may be the fraction that was sorted.",
)
ZERO_FACTORS = plural_message_type(
    "ambiguous.zero_factors",
    "In row {rows}, {heading} is 0, which would turn the count into 0.",
    "In rows {rows}, {heading} is 0, which would turn the counts into 0.",
)
STAGE_SUBTOTALS = plural_message_type(
    "ambiguous.stage_subtotals",
    "Row {rows} is of a stage whose parts, such as {part}, also have rows. It may be their sum.",
    "Rows {rows} are of a stage whose parts, such as {part}, also have rows. They may be their sums.",
)
UNSTAGED_EGGS = plural_message_type(
    "ambiguous.unstaged_eggs",
    "Row {rows} has eggs with no stage, but other eggs of its tow are staged.",
    "Rows {rows} have eggs with no stage, but other eggs of their tows are staged.",
)
READ_BY_SETTING = plural_message_type(
    "import.rows_read_by_setting",
    "The setting {setting} was applied to row {rows}.",
    "The setting {setting} was applied to rows {rows}.",
)
TOWS_NOT_STAGED = plural_message_type(
    "doubtful_reading.tows_not_staged",
    "Row {rows} has eggs, but no egg of its tow has a stage. They were stored as the tow's total, with no stages.",
    "Rows {rows} have eggs, but no egg of their tows has a stage. They were stored as totals, with no stages.",
)

# Two larvae of one length may each have a row. But chance hardly repeats every one of this many different rows.
_MIN_ROWS_OF_COPY = 3
_COUNT_TIMES_FACTOR = re.compile(r"\[[^\[\]]+\] \* \[[^\[\]]+\]")
# A jar may be counted in two parts, or raised by 50. In this many tows, that is more likely to be a slip.
_MIN_TOWS_OF_PATTERN = 3
# What is sorted of a jar that is halved again and again. These must be this share of the factors above 1.
_USUAL_PERCENTAGES = (100, 50, 25, 12.5, 6.25)
_MIN_SHARE_OF_PERCENTAGES = 0.25
_MIN_PERCENTAGE = 5


class CatchRows:
    """Reviews one sheet, and changes its values as the answers say."""

    def __init__(self, values: SheetValues, species: Species, answers: Answers, findings: Findings) -> None:
        self.values = values
        self.species = species
        self.answers = answers
        self.findings = findings

    def review(self, *, is_built_in: bool) -> None:
        """Do nothing unless the sheet is a list of catches. Only a built-in format says what its factor stands for."""
        values = self.values
        if values.layout.name != "tows" or not {"tow", "count"} <= values.columns.keys():
            return
        if values.part.repeats == ADD_COUNTS:
            self._resolve_copies(is_built_in=is_built_in)
            self._resolve_subtotals()
        if is_built_in:
            self._resolve_factors()
        if {"life_stage", "stage"} <= values.columns.keys():
            self._resolve_unstaged_eggs()

    def _column(self, field: str) -> list[Value]:
        return self.values.columns.get(field) or [None] * len(self.values.row_numbers)

    def _cells(self, field: str) -> list[str]:
        """Return the cells of the first column that a field is read from."""
        return cells_under(self.values, next(iter(headings_of(self.values, field)), ""))

    def _tows(self) -> list[tuple[Value, Value]]:
        return list(zip(self._column("cruise"), self._column("tow"), strict=True))

    def _rows(self, indices: Sequence[int]) -> dict[str, object]:
        """Return the values by which a message names some rows."""
        return {"count": len(indices), "rows": listed(str(self.values.row_numbers[index]) for index in indices)}

    def _answer(self, topic: str, indices: Sequence[int], doubt: Message) -> str | None:
        """Return the answer about some rows, and note it. If there is none, ask."""
        if not indices:
            return None
        file = self.values.sheet.name
        setting = sheet_setting(topic, file)
        answer = self.answers.get(setting) or self.answers.get(topic)
        if answer:
            note = READ_BY_SETTING(setting=f"{topic}={answer}", **self._rows(indices))
            self.findings.notes.append(Problem(file, note))
        else:
            self.findings.problems.append(Problem(file, doubt, setting=setting))
        return answer

    def _drop(self, indices: Sequence[int]) -> None:
        drop_rows(self.values, {self.values.row_numbers[index] for index in indices})

    def _resolve_copies(self, *, is_built_in: bool) -> None:
        values = self.values
        if not is_built_in:
            # A column that is not read, such as the net of a pair, may be all that tells two counts apart.
            rows = [tuple(values.sheet.grid.rows[number - 1]) for number in values.row_numbers]
            self._ask_about_copies(self._copies(rows, is_built_in=False))
            return
        keys = catch_keys(values, self.species)
        if len(set(keys)) == len(keys):
            return
        copies = self._copies(rows_as_read(values, keys), is_built_in=True)
        answer = self._ask_about_copies(copies)
        if answer == "once":
            self._resolve_recounts(catch_keys(values, self.species), settled=set())
        elif answer or not copies:
            self._resolve_recounts(keys, settled=set(copies))

    def _ask_about_copies(self, copies: list[int]) -> str | None:
        answer = self._answer("repeated_rows", copies, ROWS_REPEATED(**self._rows(copies)))
        if answer == "once":
            self._drop(copies)
        return answer

    def _copies(self, rows: Sequence[Hashable], *, is_built_in: bool) -> list[int]:
        times_listed = Counter(rows)
        if len(times_listed) == len(rows):
            return []
        tows = self._tows()
        copies_by_tow = _copies_by_tow(dict(zip(rows, tows, strict=True)), times_listed)
        times_seen: Counter[Hashable] = Counter()
        copies = []
        columns = zip(rows, tows, self._cells("count"), self._column("length_mm"), strict=True)
        for index, (row, tow, count_cell, length_mm) in enumerate(columns):
            times_seen[row] += 1
            # Single or measured specimens may each have a row, but a count of several is listed once.
            is_bulk_count = is_built_in and length_mm is None and (number_in(count_cell) or 0) > 1
            if times_seen[row] > (1 if is_bulk_count else times_listed[row] // copies_by_tow[tow]):
                copies.append(index)
        return copies

    def _resolve_recounts(self, keys: list[CatchKey], settled: set[int]) -> None:
        """Ask if several tows have more than one count of the same thing."""
        indices_by_key = defaultdict(list)
        for index, key in enumerate(keys):
            if index not in settled:
                indices_by_key[key].append(index)
        is_several = [(number_in(cell) or 0) > 1 for cell in self._cells("count")]
        repeated = {key: indices for key, indices in indices_by_key.items() if len(indices) > 1}
        # Single specimens may each have a row, beside one count of the rest.
        recounted = {key for key, indices in repeated.items() if sum(is_several[index] for index in indices) > 1}
        tows = {(key.cruise, key.tow) for key in recounted}
        if len(tows) < _MIN_TOWS_OF_PATTERN:
            return
        groups = [indices for key, indices in repeated.items() if key in recounted or len(indices) == 2]
        later = sorted(index for indices in groups for index in indices[1:])
        answer = self._answer("recounted_rows", later, ROWS_RECOUNTED(**self._rows(later)))
        if answer == "first":
            self._drop(later)
        elif answer == "last":
            self._drop([index for indices in groups for index in indices[:-1]])

    def _resolve_subtotals(self) -> None:
        cells = self._cells("stage")
        parts = {cell: PART_OF_STAGE.fullmatch(cell) for cell in set(cells)}
        stage_of_part = {cell: stage_number(part["stage"], self.species) for cell, part in parts.items() if part}
        stage_of_whole = {cell: stage_number(cell, self.species) for cell in parts}
        # A profile may have 1A and 1B as stages of its own.
        stage_of_part = {cell: stage for cell, stage in stage_of_part.items() if stage and not stage_of_whole[cell]}
        if not stage_of_part:
            return
        rows = list(zip(zip(self._tows(), self._column("species"), strict=True), cells, strict=True))
        split_stages = {(catch, stage_of_part[cell]) for catch, cell in rows if cell in stage_of_part}
        counts = self._column("count")
        subtotals = [
            index
            for index, (catch, cell) in enumerate(rows)
            if counts[index] and (catch, stage_of_whole[cell]) in split_stages
        ]
        doubt = STAGE_SUBTOTALS(part=quoted(min(stage_of_part)), **self._rows(subtotals))
        if self._answer("stage_subtotals", subtotals, doubt) == "skip":
            self._drop(subtotals)

    def _resolve_factors(self) -> None:
        formulas = formulas_of(self.values.part.rules["count"].source)
        if not formulas or not _COUNT_TIMES_FACTOR.fullmatch(formulas[0].text):
            return
        heading = quoted(formulas[0].columns[1])
        counts = cast(list[float | None], self.values.columns["count"])
        numbers = [number_in(cell) or 0 for cell in self._cells("count")]
        factors = {
            index: count / number
            for index, (count, number) in enumerate(zip(counts, numbers, strict=True))
            if count is not None and count < number
        }
        percentages = self._percentages(formulas[0].columns[1])
        doubt = PERCENT_FACTORS(heading=heading, **self._rows(list(percentages)))
        if self._answer("percent_factors", list(percentages), doubt) == "percent":
            for index, percentage in percentages.items():
                counts[index] = float(format(100 * numbers[index] / percentage, CALCULATED_FORMAT))
        small = [index for index, factor in factors.items() if factor]
        if self._answer("small_factors", small, SMALL_FACTORS(heading=heading, **self._rows(small))) == "fraction":
            for index in small:
                counts[index] = float(format(numbers[index] / factors[index], CALCULATED_FORMAT))
        zeros = [index for index, factor in factors.items() if not factor]
        if answer := self._answer("zero_factors", zeros, ZERO_FACTORS(heading=heading, **self._rows(zeros))):
            for index in zeros:
                counts[index] = numbers[index] if answer == "whole" else None

    def _percentages(self, heading: str) -> dict[int, float]:
        """Return the raising factors that look like the percentage that was sorted, by their index."""
        cells = cells_under(self.values, heading)
        numbers = {cell: number_in(cell) or 0 for cell in set(cells)}
        counts = self._column("count")
        factors = {index: numbers[cell] for index, cell in enumerate(cells) if numbers[cell] > 1 and counts[index]}
        usual = [index for index, factor in factors.items() if factor in _USUAL_PERCENTAGES]
        tows = self._tows()
        is_pattern = len({tows[index] for index in usual}) >= _MIN_TOWS_OF_PATTERN
        if not is_pattern or len(usual) < _MIN_SHARE_OF_PERCENTAGES * len(factors):
            return {}
        return {index: factor for index, factor in factors.items() if _MIN_PERCENTAGE <= factor <= 100}

    def _resolve_unstaged_eggs(self) -> None:
        names = self._column("species")
        own_names = {name for name in set(names) if name is None or is_cruise_species(self.species, str(name))}
        life_stages = self._column("life_stage")
        stages = self.values.columns["stage"]
        counts = self._column("count")
        tows = self._tows()
        egg_rows = [
            index
            for index, name in enumerate(names)
            if name in own_names and str(life_stages[index]).lower() in EGG_WORDS
        ]
        staged_tows = {tows[index] for index in egg_rows if stages[index] is not None}
        unstaged = [index for index in egg_rows if stages[index] is None and counts[index]]
        if not staged_tows or not unstaged:
            return
        totals = [index for index in unstaged if tows[index] not in staged_tows]
        if totals:
            self.findings.notes.append(Problem(self.values.sheet.name, TOWS_NOT_STAGED(**self._rows(totals))))
        beside_stages = [index for index in unstaged if tows[index] in staged_tows]
        answer = self._answer("unstaged_eggs", beside_stages, UNSTAGED_EGGS(**self._rows(beside_stages)))
        for index in totals:
            stages[index] = "total"
        if answer in ("disintegrated", "total"):
            for index in beside_stages:
                stages[index] = answer
        else:
            self._drop(beside_stages)


def _copies_by_tow(
    tow_of_row: dict[Hashable, tuple[Value, Value]], times_listed: Counter[Hashable]
) -> dict[tuple[Value, Value], int]:
    """Return how many times each tow's whole set of rows is listed. A tow with few rows goes by the whole sheet."""
    times_by_tow = defaultdict(list)
    for row, tow in tow_of_row.items():
        times_by_tow[tow].append(times_listed[row])
    copies_of_sheet = gcd(*times_listed.values()) if len(times_listed) >= _MIN_ROWS_OF_COPY else 1
    return {
        tow: gcd(*times) if len(times) >= _MIN_ROWS_OF_COPY else copies_of_sheet for tow, times in times_by_tow.items()
    }
