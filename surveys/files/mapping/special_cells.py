"""Note or ask about the special cells of a workbook, in a column that is read."""

from collections import defaultdict
from collections.abc import Sequence

from epmsite.text import Message, plural_message_type, quoted
from surveys.domain.problems import Findings, Problem
from surveys.domain.questions.cells import BLANK, ERROR_CELLS, STORED, UNCALCULATED_FORMULAS
from surveys.files.mapping.answers import Answers
from surveys.files.sheets.marked_cells import Calculated, ErrorCell, MarkedCell, Scaled, Uncalculated

CALCULATED = plural_message_type(
    "import.formulas_calculated",
    "The file has no result for the formula in cell {cell}, so EPM calculated it.",
    "The file has no result for {count:,} formulas, so EPM calculated them. The first is in cell {cell}.",
)
UNCALCULATED = plural_message_type(
    "import.formulas_uncalculated",
    "The file has no result for the formula in cell {cell}, and EPM cannot calculate it. "
    "To store the result, open the file in a spreadsheet program, recalculate it, and save it.",
    "The file has no result for {count:,} formulas that EPM cannot calculate. The first is in cell {cell}. "
    "To store the results, open the file in a spreadsheet program, recalculate it, and save it.",
)
ERRORS = plural_message_type(
    "import.error_cells",
    "Cell {cell} has the error {text} in place of a value.",
    "{count:,} cells have an error in place of a value. The first is {cell}, with {text}.",
)
UNCALCULATED_AS_BLANK = plural_message_type(
    "doubtful_reading.uncalculated_formulas",
    "The formula in cell {cell} has no result in the file, and was read as a blank.",
    "{count:,} formulas have no result in the file, and were read as blanks. The first is in cell {cell}.",
)
UNCALCULATED_AS_STORED = plural_message_type(
    "doubtful_reading.uncalculated_formulas_as_stored",
    "The formula in cell {cell} may never have been calculated. The zero or the blank that the file stores was read.",
    "{count:,} formulas may never have been calculated. The zeros or blanks that the file stores were read. "
    "The first is in cell {cell}.",
)
ERRORS_AS_BLANK = plural_message_type(
    "doubtful_reading.error_cells",
    "Cell {cell} has the error {text}, and was read as a blank.",
    "{count:,} cells have an error, and were read as blanks. The first is {cell}, with {text}.",
)
SCALED = plural_message_type(
    "doubtful_reading.scaled_cells",
    "Cell {cell} holds {text}, but its format shows it divided by {divisor:,}. The number that it holds was read. "
    "Check that this number is in the unit of the column.",
    "The format of {count:,} cells shows their numbers divided by {divisor:,}. The numbers that they hold were read, "
    "such as {text} in cell {cell}. Check that these are in the unit of the column.",
)


def settled(
    cells: list[str], *, file: str, heading: str, row_numbers: Sequence[int], answers: Answers, findings: Findings
) -> list[str]:
    """Return a column's cells as plain text, and add a note or a question for each kind of marked cell among them.

    A cell without a value is returned as a blank, but unless `answers` allow that, a fatal problem is added.
    """
    if set(map(type, cells)) <= {str}:
        return cells
    marked_by_kind = defaultdict(list)
    for number, cell in zip(row_numbers, cells, strict=True):
        if isinstance(cell, MarkedCell):
            marked_by_kind[type(cell)].append((number, cell))
    for marked in marked_by_kind.values():
        number, first = marked[0]
        message, setting = _finding(first, len(marked), answers)
        if setting:
            _add_once(findings.problems, Problem(file, message, number, heading, setting=setting, is_fatal=True))
        else:
            _add_once(findings.notes, Problem(file, message, column=heading))
    return [_plain_text(cell, answers) if isinstance(cell, MarkedCell) else cell for cell in cells]


def _plain_text(cell: MarkedCell, answers: Answers) -> str:
    if isinstance(cell, Uncalculated):
        return cell.stored if answers.get(UNCALCULATED_FORMULAS) == STORED else ""
    return "" if isinstance(cell, ErrorCell) else str(cell)


def _finding(first: MarkedCell, count: int, answers: Answers) -> tuple[Message, str]:
    """Return what to say about the cells of one kind, and the setting that must be answered, if any."""
    cell = first.address
    if isinstance(first, Calculated):
        return CALCULATED(count=count, cell=cell), ""
    if isinstance(first, Scaled):
        return SCALED(count=count, cell=cell, text=quoted(first), divisor=first.divisor), ""
    if isinstance(first, ErrorCell):
        if answers.get(ERROR_CELLS) == BLANK:
            return ERRORS_AS_BLANK(count=count, cell=cell, text=quoted(first)), ""
        return ERRORS(count=count, cell=cell, text=quoted(first)), ERROR_CELLS
    if answers.get(UNCALCULATED_FORMULAS) == BLANK:
        return UNCALCULATED_AS_BLANK(count=count, cell=cell), ""
    if answers.get(UNCALCULATED_FORMULAS) == STORED:
        return UNCALCULATED_AS_STORED(count=count, cell=cell), ""
    return UNCALCULATED(count=count, cell=cell), UNCALCULATED_FORMULAS


def _add_once(problems: list[Problem], problem: Problem) -> None:
    # A column may be asked for more than once, as when it gives two fields.
    if problem not in problems:
        problems.append(problem)
