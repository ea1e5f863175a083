"""Read a column that gives a field on a scale of its own: maturity stages, "Immature", or POF ages in hours."""

import re
from dataclasses import replace

from epmsite.text import message_type, quoted
from surveys.domain.problems import Problem
from surveys.files.mapping.meanings.review import ColumnReview, heading_words, yes_or_no

UNKNOWN_GRADE = message_type("ambiguous.grade", "EPM cannot tell what {cell} means for “{label}”.")
READ_REVERSED = message_type("import.read_reversed", "A fish with yes in this column was read as not mature.")
HOURS_READ_AS_DAYS = message_type("import.hours_read_as_days", "These ages were converted from hours to days.")
HOURS_NOT_DAYS = message_type(
    "import.hours_not_days",
    "These ages are in hours, and are not whole days. Give each female's day, such as 0, 1 or 2, in a column pof.",
)

MAX_GRADES = 8
_GRADE = re.compile(r"(\d|[ivx]{1,4})[a-d]?(\.0)?", re.IGNORECASE)
_IMMATURE = re.compile(r"i[mn]?ma[td]ur[eoa]s?")
_HOURS_PER_DAY = 24


def settle_scales(review: ColumnReview) -> None:
    """Turn the cells of such columns into the values of their fields, or ask what each means."""
    if not review.is_guessed:
        return
    for name in ("mature", "hydrated", "stratum"):
        heading = review.heading_of(name)
        if heading and not review.rules[name].codes:
            _settle_yes_or_no(name, heading, review)
    heading = review.heading_of("pof")
    if heading and not review.rules["pof"].codes:
        _settle_hours(heading, review)


def _settle_yes_or_no(name: str, heading: str, review: ColumnReview) -> None:
    cells = review.filled_cells(heading)
    states = {cell: yes_or_no(cell) for cell in cells}
    is_reversed = name == "mature" and any(map(_IMMATURE.fullmatch, heading_words(heading)))
    is_on_scale = name != "stratum" and all(map(_GRADE.fullmatch, cells))
    has_unknown_cells = None in states.values()
    if has_unknown_cells and len(cells) <= MAX_GRADES and (is_on_scale or name in review.chosen_fields):
        # On a scale, 1 is a grade and not a yes.
        answers = {cell: _answer(name, heading, cell, review) for cell in cells}
        states = {cell: {"yes": True, "no": False}.get(answer) for cell, answer in answers.items()}
    elif is_reversed and not has_unknown_cells:
        states = {cell: not state for cell, state in states.items()}
        review.note(heading, READ_REVERSED())
    else:
        return
    del review.rules[name]
    values = {cell: int(state) if name == "stratum" else state for cell, state in states.items() if state is not None}
    review.overruled[name] = dict(
        zip(review.rows.row_numbers, map(values.get, review.rows.column(heading)), strict=True)
    )


def _answer(name: str, heading: str, cell: str, review: ColumnReview) -> str:
    setting = review.setting(name, heading, cell)
    if setting not in review.answers:
        label = review.layout.table[name].label_message
        review.ask(setting, heading, UNKNOWN_GRADE(cell=quoted(cell), label=label))
    return review.answers.get(setting, "")


def _settle_hours(heading: str, review: ColumnReview) -> None:
    parsed = review.headings[heading]
    if "h" not in (parsed.unit, parsed.unit_below):
        return
    ages_h = sorted(set(filter(None, review.numbers(heading))))
    # Where one day ends and the next begins depends on the hour of the catch, so it is not guessed.
    if any(age_h % _HOURS_PER_DAY for age_h in ages_h):
        review.findings.problems.append(Problem(review.sheet.name, HOURS_NOT_DAYS(), column=heading, is_fatal=True))
        return
    codes = ", ".join(f"{age_h:g}={age_h / _HOURS_PER_DAY:g}" for age_h in ages_h)
    review.rules["pof"] = replace(review.rules["pof"], codes=codes)
    review.note(heading, HOURS_READ_AS_DAYS())
