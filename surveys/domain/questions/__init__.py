"""What a file can leave ambiguous. Each question is asked and never guessed, and its answer is a reading setting."""

import re
from collections.abc import Mapping

from epmsite.text import message_type, quoted
from surveys.domain.questions import blanks, catches, numbers, sheets, times
from surveys.domain.questions.question import Question as Question
from surveys.domain.wording import alternatives

UNKNOWN_SETTING = message_type("reading_setting.unknown", "{name} is not a reading setting. Choose from: {names}.")
NOT_A_CHOICE = message_type("reading_setting.not_a_choice", "{name} should be {choices}.")
NOT_CODES = message_type(
    "reading_setting.not_codes", "{name} should be numbers such as -9 or 9999, with spaces between them, or none."
)
# The word "none", or up to 20 numbers.
_MISSING_CODES = re.compile(r"none|(-?\d{1,9}(\.\d{1,9})?([,; ]+|$)){1,20}")
# Apart from the questions that are asked about one sheet.
_TOPICS_OF_ONE_FILE = ("absent_species", "layout_species", "stray_years")

# By the name of the reading setting that answers each.
QUESTIONS: dict[str, Question] = (
    times.QUESTIONS | numbers.QUESTIONS | blanks.QUESTIONS | sheets.QUESTIONS | catches.QUESTIONS
)


def question_for(name: str) -> Question | None:
    """Return the question that a reading setting answers, or None if there is no such setting.

    The questions about one column are not in QUESTIONS, because the names of their settings hold that of the column.
    """
    about_one_place = blanks.codes_question(name) or numbers.column_question(name) or sheets.sheet_question(name)
    return QUESTIONS.get(name) or about_one_place or catches.catch_question(name)


def is_about_one_file(name: str) -> bool:
    """Return whether a setting tells of the rows of one file, and not of how a laboratory writes all of its files."""
    topic = name.partition(".")[0]
    return topic in _TOPICS_OF_ONE_FILE or topic in catches.QUESTIONS or topic in sheets.QUESTIONS


def valid_answer(name: str, value: object) -> str:
    """Return the value of a reading setting in lower case. Raises ValueError with a sentence that names the setting."""
    question = question_for(name)
    if not question:
        raise ValueError(UNKNOWN_SETTING(name=quoted(name), names=list(QUESTIONS)))
    answer = str(value).strip().lower()
    choices = question.choices
    if choices and answer not in choices:
        raise ValueError(NOT_A_CHOICE(name=name, choices=alternatives(choices)))
    if not choices and not _MISSING_CODES.fullmatch(answer):
        raise ValueError(NOT_CODES(name=name))
    return answer


def missing_codes(answers: Mapping[str, str]) -> set[float]:
    """Return the numbers that stand for a missing value, according to these reading settings."""
    return {float(code) for code in re.findall(r"-?[\d.]+", answers.get("missing_codes", ""))}
