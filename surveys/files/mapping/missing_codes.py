"""Find the numbers that may stand for a missing value, such as 999 or a batch of 0, and ask about each column.

The negative ones, such as -9, can never be measurements, so `fields` asks about those as it reads them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from epmsite.text import listed, message_type, plural_message_type, quoted
from surveys.domain.columns import Column
from surveys.domain.problems import Findings, Problem
from surveys.domain.questions import missing_codes
from surveys.domain.questions.blanks import CODES_IN_COUNTS, CODES_PREFIX, codes_question
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.layouts import TRAWL_PREFIX
from surveys.files.mapping.source_cells import cells_under, headings_of, number_in
from surveys.files.mapping.stages import is_stage_field
from surveys.files.mapping.values import SheetValues

MAYBE_CODE = plural_message_type(
    "ambiguous.codes_in_column",
    "{codes} in {count:,} row is unlike the other values, so it may be a code for a missing value.",
    "{codes} in {count:,} rows is unlike the other values, so it may be a code for a missing value.",
)
MAYBE_CODE_IN_COUNTS = plural_message_type(
    "ambiguous.codes_in_counts",
    "{codes} in the counts of {count:,} row is unlike the other values, so it may be a code for a missing value.",
    "{codes} in the counts of {count:,} rows is unlike the other values, so it may be a code for a missing value.",
)
COUNT_CODES_BLANKED = plural_message_type(
    "import.count_codes_read_as_blank",
    "In the counts of {count:,} row, {codes} was read as a code for a missing value.",
    "In the counts of {count:,} rows, {codes} was read as a code for a missing value.",
)
CODES_BLANKED = plural_message_type(
    "import.column_codes_read_as_blank",
    "In {count:,} row, {codes} was read as a code for a missing value.",
    "In {count:,} rows, {codes} was read as a code for a missing value.",
)
ZERO_COUNTS_BLANKED = message_type(
    "doubtful_reading.zero_counts_blanked",
    "The setting missing_codes includes 0, so every count of 0 was read as not counted. "
    "To make 0 a code in one column only, use a setting such as codes_in_batch_fecundity=missing instead.",
)

_NINES = frozenset((99, 999, 9999, 99999, 999999, 9999999, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99))
_COUNT_FIELDS = ("count", "disintegrated", "total_eggs", "larvae", "eggs_at_sea")
# Their range includes 0, but a female that was measured never has it.
_NEVER_ZERO = ("batch_fecundity", "hydrated_oocytes")
# Here 0 is a real value, but only among others that are close to it.
_SELDOM_ZERO = ("temperature_c",)
_MIN_GAP_ABOVE_ZERO_C = 5

# The thresholds are EPM's own. A code stands apart if it is this many times the largest other value. Counts have a long
# tail, so they need a wider gap, and so does a column with too few values to show its range.
_GAP_FACTOR = 2
_GAP_FACTOR_OF_COUNTS = 3
_GAP_FACTOR_OF_FEW = 20
_MIN_OTHER_VALUES = 5
# It also stands apart if it is in this many cells, and this many times as common as any value of its size.
_MIN_REPEATS = 3
_REPEAT_FACTOR = 3
# These are as often a slip as a code, so a few impossible ones are left as faults of their rows.
_COMMON_SLIPS = (0, 99)


class _Source(NamedTuple):
    """The numbers under one heading that a field is read from."""

    column: Column
    heading: str
    numbers: list[float | None]
    # The rows, by their index, in which the field could not be read.
    faulty_rows: set[int]


class _Hit(NamedTuple):
    """One cell that may hold a code."""

    row_index: int
    field: str
    heading: str
    code: float


def is_count_field(name: str) -> bool:
    """Return whether a field holds a number of eggs or larvae in a sample."""
    return is_stage_field(name) or name in _COUNT_FIELDS


def resolve_codes(values: SheetValues, answers: Answers, findings: Findings) -> None:
    """Blank the codes in each column for which the user has said so, and ask about the codes in the others."""
    fields_by_setting = defaultdict(list)
    for field in values.columns:
        setting = CODES_IN_COUNTS if is_count_field(field) else CODES_PREFIX + field.removeprefix(TRAWL_PREFIX)
        if codes_question(setting) and answers.get(setting) != "values":
            fields_by_setting[setting].append(field)

    known_codes = missing_codes(answers)
    for setting, fields in fields_by_setting.items():
        sources = [source for field in fields for source in _sources(values, field, findings.problems)]
        codes = _codes_among(sources, is_answered=setting in answers) - known_codes
        hits = _hits(sources, codes) if codes else []
        if hits and (setting in answers or any(_matters(hit, values) for hit in hits)):
            _resolve(values, hits, setting, answers, findings)
    if 0 in known_codes and CODES_IN_COUNTS in fields_by_setting:
        findings.notes.append(Problem(values.sheet.name, ZERO_COUNTS_BLANKED()))


def _sources(values: SheetValues, field: str, problems: Sequence[Problem]) -> Iterator[_Source]:
    """Yield the numbers that a field is read from, as the file has them, before any unit or formula is applied."""
    column = cast(Column, values.layout.field(field))
    place = (values.sheet.name, values.source_headings[field])
    faulty_numbers = {problem.row for problem in problems if (problem.file, problem.column) == place}
    faulty_rows = set()
    if faulty_numbers:
        faulty_rows = {index for index, number in enumerate(values.row_numbers) if number in faulty_numbers}

    rule = values.part.rules[field]
    formulas = formulas_of(rule.source)
    is_plain = len(formulas) == 1 and formulas[0].is_one_column and not (rule.unit or rule.codes)
    for heading in headings_of(values, field):
        if is_plain and column.kind == "number":
            numbers = cast(list[float | None], values.columns[field])
            if faulty_rows:
                cells = cells_under(values, heading)
                numbers = [number_in(cells[i]) if i in faulty_rows else number for i, number in enumerate(numbers)]
        else:
            cells = cells_under(values, heading)
            number_of = {cell: number_in(cell) for cell in set(cells)}
            is_read = (value is not None or i in faulty_rows for i, value in enumerate(values.columns[field]))
            numbers = [number_of[cell] if is_used else None for cell, is_used in zip(cells, is_read, strict=True)]
        yield _Source(column, heading, numbers, faulty_rows)


def _codes_among(sources: Sequence[_Source], *, is_answered: bool) -> set[float]:
    """Return the numbers that look like codes. The counts of a jar are judged together, and any other column alone."""
    if sources and all(is_count_field(source.column.name) for source in sources) and len(sources) > 1:
        groups = [sources]
    else:
        groups = [[source] for source in sources]
    return {code for group in groups for code in _codes_in_group(group, is_answered=is_answered)}


def _codes_in_group(sources: Sequence[_Source], *, is_answered: bool) -> Iterator[float]:
    column = sources[0].column
    may_be_zero = column.above_low or column.name in (*_NEVER_ZERO, *_SELDOM_ZERO)
    candidates = _NINES | {0} if may_be_zero else _NINES
    if all(set(source.numbers).isdisjoint(candidates) for source in sources):
        return
    frequencies = Counter(number for source in sources for number in source.numbers if number is not None)
    others = Counter({number: count for number, count in frequencies.items() if number not in candidates})
    impossible = Counter(source.numbers[index] for source in sources for index in source.faulty_rows)
    for code in candidates & frequencies.keys():
        if impossible[code] == frequencies[code]:
            is_code = is_answered or code not in _COMMON_SLIPS or frequencies[code] >= _MIN_REPEATS
        elif code == 0:
            is_code = column.name in _NEVER_ZERO or _is_far_above_zero(column, others)
        else:
            is_code = _stands_apart(code, frequencies[code], others, is_count=is_count_field(column.name))
        if is_code:
            yield code


def _is_far_above_zero(column: Column, others: Counter[float]) -> bool:
    has_enough = others.total() >= _MIN_OTHER_VALUES
    return column.name in _SELDOM_ZERO and has_enough and min(others) >= _MIN_GAP_ABOVE_ZERO_C


def _stands_apart(code: float, frequency: int, others: Counter[float], *, is_count: bool) -> bool:
    """Return whether a number is far above the others of its column, or is repeated far more than its neighbours."""
    if others.total() < _MIN_OTHER_VALUES:
        gap_factor = _GAP_FACTOR_OF_FEW
    else:
        gap_factor = _GAP_FACTOR_OF_COUNTS if is_count else _GAP_FACTOR
    if others and code > gap_factor * max(max(others), 1):
        return True
    # Ordinary values, such as a depth of 99 m, do repeat.
    if code in _COMMON_SLIPS:
        return False
    neighbours = [count for number, count in others.items() if code / 2 <= number <= 2 * code]
    return frequency >= max(_MIN_REPEATS, _REPEAT_FACTOR * max(neighbours, default=0))


def _hits(sources: Sequence[_Source], codes: set[float]) -> list[_Hit]:
    hits = (
        _Hit(index, source.column.name, source.heading, number)
        for source in sources
        for index, number in enumerate(source.numbers)
        if number in codes
    )
    return sorted(hits, key=lambda hit: hit.row_index)


def _matters(hit: _Hit, values: SheetValues) -> bool:
    """Return whether a cell needs an answer. It does not if it can be stored, in a row that no estimate uses."""
    flags = [values.columns[field][hit.row_index] for field in ("failed", "left_out") if field in values.columns]
    return not any(flags) or values.columns[hit.field][hit.row_index] is None


def _resolve(values: SheetValues, hits: list[_Hit], setting: str, answers: Answers, findings: Findings) -> None:
    file = values.sheet.name
    # The range of the column may have refused these cells already, but the question says more.
    cells = {(file, values.row_numbers[hit.row_index], values.source_headings[hit.field]) for hit in hits}
    findings.problems[:] = [fault for fault in findings.problems if (fault.file, fault.row, fault.column) not in cells]
    for hit in hits:
        values.columns[hit.field][hit.row_index] = None

    headings = list(dict.fromkeys(hit.heading for hit in hits))
    is_in_several_counts = setting == CODES_IN_COUNTS and len(headings) > 1
    column = None if is_in_several_counts else ", ".join(headings)
    row_count = len({hit.row_index for hit in hits})
    codes = listed(quoted(f"{code:.10g}") for code in sorted({hit.code for hit in hits}))
    if setting in answers:
        note = COUNT_CODES_BLANKED if is_in_several_counts else CODES_BLANKED
        findings.notes.append(Problem(file, note(count=row_count, codes=codes), column=column))
    else:
        first_row = values.row_numbers[hits[0].row_index]
        question = MAYBE_CODE_IN_COUNTS if is_in_several_counts else MAYBE_CODE
        findings.problems.append(
            Problem(file, question(count=row_count, codes=codes), first_row, column, setting=setting)
        )
