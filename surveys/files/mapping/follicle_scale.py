"""Tell follicle stages from days, in a built-in format whose column POFage holds days."""

from epmsite.text import listed, message_type, quoted
from surveys.domain.cells import Value, is_missing
from surveys.domain.columns import FISH, IDENTIFIER_LENGTH
from surveys.domain.problems import Findings, Problem
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.source_cells import cells_under, headings_of, number_in
from surveys.files.mapping.stages import ROMAN_NUMERALS
from surveys.files.mapping.values import SheetValues

MAYBE_STAGES = message_type(
    "ambiguous.pof_scale",
    "The layout has ages of 0 to {last_day} days here, but this file has {cells}. These may be stages of follicles.",
)
READ_AS_STAGES = message_type(
    "doubtful_reading.follicle_stages",
    "This column holds stages of follicles and not days, so it was read as those. "
    "A spawning fraction follows from it only if the species' profile has a table for the stages.",
)

# The ages in the working group's file of 2022 run from 0 to 3 days, and nearly half of them are 0.
_LAST_DAY = 3
_MIN_READINGS_WITHOUT_DAY_0 = 10
_EXAMPLES_SHOWN = 10


def resolve_follicle_scale(values: SheetValues, answers: Answers, findings: Findings) -> bool:
    """Ask whether POF ages that do not look like days are stages, and move them if so. Return whether they do not."""
    if "pof" not in values.columns:
        return False
    cells = [cell for heading in headings_of(values, "pof") for cell in cells_under(values, heading)]
    readings = [cell for cell in cells if cell.upper() in ROMAN_NUMERALS or 0 <= _age(cell) <= len(ROMAN_NUMERALS)]
    ages = {_age(cell) for cell in readings}
    lacks_day_0 = 0 not in ages and len(readings) >= _MIN_READINGS_WITHOUT_DAY_0
    are_odd = lacks_day_0 or not all(0 <= age <= _LAST_DAY for age in ages)

    file = values.sheet.name
    heading = values.source_headings["pof"]
    answer = answers.get("pof_scale")
    if answer == "stages":
        values.columns["follicle_stage"] = _stages(values)
        values.source_headings["follicle_stage"] = heading
        values.part.rules["follicle_stage"] = values.part.rules["pof"]
        findings.notes.append(Problem(file, READ_AS_STAGES(), column=heading))
    elif are_odd and not answer:
        examples = listed(map(quoted, sorted(set(readings))), _EXAMPLES_SHOWN)
        question = MAYBE_STAGES(last_day=_LAST_DAY, cells=examples)
        findings.problems.append(Problem(file, question, column=heading, setting="pof_scale"))
    else:
        return are_odd
    values.columns["pof"] = [None] * len(values.row_numbers)
    findings.problems[:] = [
        fault for fault in findings.problems if not (fault.row and (fault.file, fault.column) == (file, heading))
    ]
    return are_odd


def _stages(values: SheetValues) -> list[Value]:
    """Return the cells of the POF ages as stages. The code for a female with no follicles keeps its meaning."""
    cells = cells_under(values, headings_of(values, "pof")[0])
    return [
        age if age == "none" else None if is_missing(cell, FISH["pof"]) else cell[:IDENTIFIER_LENGTH]
        for age, cell in zip(values.columns["pof"], cells, strict=True)
    ]


def _age(cell: str) -> float:
    """Return the number in a cell, or -1 if it holds none."""
    number = number_in(cell)
    return -1 if number is None else number
