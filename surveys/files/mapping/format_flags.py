"""Ask about the flags of a built-in format that its own codes do not cover: unknown values, and renamed columns."""

from collections import Counter

from epmsite.text import quoted
from surveys.domain.cells import is_missing
from surveys.domain.columns import NOTE_LENGTH, TOTAL_EGGS
from surveys.domain.problems import Findings, Problem
from surveys.domain.questions.numbers import EXCLUDE, column_setting
from surveys.domain.table_types import normalised_heading
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.formulas import comparable, formulas_of, parse_codes
from surveys.files.mapping.ices_records import FIELDS
from surveys.files.mapping.meanings.flags import MAYBE_INVALID
from surveys.files.mapping.model import Part
from surveys.files.mapping.source_cells import cells_under, headings_of
from surveys.files.mapping.values import SheetValues

_FLAG_WORDS = ("flag", "valid", "haulval", "status", "quality", "qc")
# A column with more different values than this is not a flag.
_MAX_FLAG_VALUES = 6


def resolve_format_flags(values: SheetValues, format_part: Part, answers: Answers, findings: Findings) -> None:
    """Exclude the rows whose flag the user has said is bad, and ask about each flag that has no answer."""
    for heading, known_codes in _flag_columns(values, format_part).items():
        cells = cells_under(values, heading)
        row_counts = Counter(cell for cell in cells if not is_missing(cell, TOTAL_EGGS))
        if not known_codes and len(row_counts) > _MAX_FLAG_VALUES:
            continue
        for cell, row_count in row_counts.items():
            if comparable(cell) in known_codes:
                continue
            setting = column_setting("flag", values.layout.table.name, heading, cell)
            if setting not in answers:
                doubt = MAYBE_INVALID(count=row_count, cell=quoted(cell))
                findings.problems.append(Problem(values.sheet.name, doubt, column=heading, setting=setting))
            elif answers[setting] == EXCLUDE:
                _exclude(values, heading, cell, cells)


def _flag_columns(values: SheetValues, format_part: Part) -> dict[str, set[str]]:
    """Return the headings that may flag bad rows, each with the codes that the mapping explains."""
    format_rule = format_part.rules.get("left_out")
    if not format_rule:
        return {}
    if own_rule := values.part.rules.get("left_out"):
        # A rule that the user changed says all that there is to say.
        is_unchanged = own_rule == format_rule
        return {headings_of(values, "left_out")[0]: set(parse_codes(own_rule.codes))} if is_unchanged else {}
    if values.sheet.find(formulas_of(format_rule.source)[0].columns[0]):
        return {}
    # These flag something else, such as the volume.
    other_fields = {normalised_heading(field) for fields in FIELDS.values() for field in fields}
    return {
        heading: set()
        for heading in values.sheet.headings
        if normalised_heading(heading) not in other_fields and any(word in heading.lower() for word in _FLAG_WORDS)
    }


def _exclude(values: SheetValues, heading: str, bad_cell: str, cells: list[str]) -> None:
    justifications = values.columns.setdefault("left_out", [None] * len(cells))
    values.source_headings.setdefault("left_out", heading)
    for index, cell in enumerate(cells):
        if cell == bad_cell:
            # It is stored, so it quotes the file and has no words of its own.
            justifications[index] = " ".join(f"{heading}: {cell}".split())[:NOTE_LENGTH]
