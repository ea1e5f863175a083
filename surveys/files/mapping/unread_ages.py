"""Leave blank the ages that cannot be read, and say which they are. A fish still counts without its age."""

import re
from collections import defaultdict
from itertools import filterfalse

from epmsite.text import listed, plural_message_type, quoted
from epmsite.text.messages import MessageType
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.source_cells import cells_under, headings_of
from surveys.files.mapping.values import SheetValues

NOT_AGED = plural_message_type(
    "import.not_aged",
    "{count:,} fish has {cells} in place of an age, so it was read as not aged. It is in row {rows}.",
    "{count:,} fish have {cells} in place of an age, so they were read as not aged. They are in rows {rows}.",
)
AGES_NOT_READ = plural_message_type(
    "doubtful_reading.ages_not_read",
    "Row {rows} has {cells}, which is not an age in whole years. That fish was read as not aged.",
    "Rows {rows} have {cells}, which are not ages in whole years. Those {count:,} fish were read as not aged.",
)
YEARS_OF_BIRTH = plural_message_type(
    "doubtful_reading.years_of_birth",
    "Row {rows} has {cells}, which looks like a year of birth. That fish was read as not aged. Write its age instead.",
    "Rows {rows} have {cells}, which look like years of birth. Those {count:,} fish were read as not aged. "
    "Write their ages instead.",
)
PLUS_GROUPS = plural_message_type(
    "doubtful_reading.plus_groups",
    "Row {rows} has {cells}. That fish was read as not aged, so too few fish seem that old. "
    "Write the age without the plus. If it means that age or older, make it the plus group of the estimate.",
    "Rows {rows} have {cells}. Those {count:,} fish were read as not aged, so too few fish seem that old. "
    "Write the ages without the plus. If it means that age or older, make it the plus group of the estimate.",
)

_AGE = "age_years"
# A code such as -9 or 999, or words such as "no reading".
_NO_READING = re.compile(r"[-−]\d+([.,]0*)?|99+([.,]0*)?|\D+")
_ROMAN_NUMERAL = re.compile(r"[IVX]+\+?", re.IGNORECASE)
_PLUS_GROUP = re.compile(r"\d+\s*\+")
_YEAR = re.compile(r"(19|20)\d\d([.,]0*)?")
# Few stocks reach this age, so above it 99 is a code unless other fish are as old.
_OLD_AGE_YEARS = 50
_CODE_IN_RANGE = 99
_ROWS_SHOWN = 10


def set_aside_unread_ages(values: SheetValues, findings: Findings) -> None:
    """Turn the faults and the questions of single cells of ages into notes."""
    headings = headings_of(values, _AGE)
    if _AGE not in values.columns or not headings:
        return
    file = values.sheet.name
    column = values.source_headings[_AGE]

    def is_fault_of_age(problem: Problem) -> bool:
        return (problem.file, problem.column) == (file, column) and problem.row is not None

    unread_rows = {fault.row for fault in filter(is_fault_of_age, findings.problems)}
    findings.problems[:] = filterfalse(is_fault_of_age, findings.problems)

    ages = values.columns[_AGE]
    has_old_fish = any(isinstance(age, float) and age > _OLD_AGE_YEARS and age != _CODE_IN_RANGE for age in ages)
    cells_by_note: dict[MessageType, dict[int, str]] = defaultdict(dict)
    for index, (number, cell) in enumerate(zip(values.row_numbers, cells_under(values, headings[0]), strict=True)):
        if number not in unread_rows and (ages[index] != _CODE_IN_RANGE or has_old_fish):
            continue
        ages[index] = None
        if _NO_READING.fullmatch(cell) and not _ROMAN_NUMERAL.fullmatch(cell):
            cells_by_note[NOT_AGED][number] = cell
        elif _PLUS_GROUP.fullmatch(cell):
            cells_by_note[PLUS_GROUPS][number] = cell
        else:
            cells_by_note[YEARS_OF_BIRTH if _YEAR.fullmatch(cell) else AGES_NOT_READ][number] = cell

    for declaration, cells in cells_by_note.items():
        rows = listed(map(str, cells), _ROWS_SHOWN)
        note = declaration(count=len(cells), cells=listed(map(quoted, dict.fromkeys(cells.values()))), rows=rows)
        findings.notes.append(Problem(file, note, column=column))
