"""What a file can leave ambiguous. Each question is asked and never guessed, and its answer is a reading setting."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from epmsite.text import gettext_lazy, message_type, quoted
from surveys.domain.wording import alternatives

UNKNOWN_SETTING = message_type("reading_setting.unknown", "{name} is not a reading setting. Choose from: {names}.")
NOT_A_CHOICE = message_type("reading_setting.not_a_choice", "{name} should be {choices}.")
NOT_CODES = message_type(
    "reading_setting.not_codes", "{name} should be numbers such as -9 or 9999, with spaces between them, or none."
)
# The word "none", or up to 20 numbers.
_MISSING_CODES = re.compile(r"none|(-?\d{1,9}(\.\d{1,9})?([,; ]+|$)){1,20}")


@dataclass(frozen=True)
class Question:
    """A question about how to read a file."""

    text: str
    # The label of each possible answer. Empty where the answer is typed.
    choices: dict[str, str]


# By the name of the reading setting that answers each.
QUESTIONS = {
    "date_order": Question(
        gettext_lazy("In a date such as 05/02/1984, which comes first?"),
        {"day_first": gettext_lazy("The day: 5 February"), "month_first": gettext_lazy("The month: 2 May")},
    ),
    "century": Question(
        gettext_lazy("In which century are the two-digit years?"),
        {"1900": gettext_lazy("1900 to 1999"), "2000": gettext_lazy("2000 to 2099")},
    ),
    "repeated_hour": Question(
        gettext_lazy("The clocks went back, so one hour occurred twice. Which of the two is meant?"),
        {"first": gettext_lazy("The first, on summer time"), "second": gettext_lazy("The second, on standard time")},
    ),
    "hour_24": Question(
        gettext_lazy("On which day is a time such as 24:10?"),
        {
            "next_day": gettext_lazy("00:10 on the next day"),
            "same_day": gettext_lazy("00:10 on the date that is given"),
        },
    ),
    "bare_clock": Question(
        gettext_lazy("What does a time of day such as 21 mean?"),
        {"hours": gettext_lazy("The hour: 21:00"), "minutes": gettext_lazy("The minute: 00:21")},
    ),
    "decimal_mark": Question(
        gettext_lazy("What is the comma in a number such as 1,250?"),
        {"comma": gettext_lazy("A decimal mark: one and a quarter"), "point": gettext_lazy("A thousands separator")},
    ),
    "missing_codes": Question(
        gettext_lazy("Which numbers stand for a missing value? Write none if these numbers are mistakes."), {}
    ),
    "extra_stages": Question(
        gettext_lazy("What should EPM do with eggs of stages beyond the species' scale?"),
        {
            "leave_out": gettext_lazy("Exclude them"),
            "disintegrated": gettext_lazy("Count them as disintegrated"),
            "last_stage": gettext_lazy("Add them to the last stage"),
        },
    ),
    "unlisted": Question(
        gettext_lazy("The counts are listed by row, and some tows or stages have no row. What does that mean?"),
        {
            "zero": gettext_lazy("They were counted, and there were none"),
            "uncounted": gettext_lazy("They were not counted"),
        },
    ),
}


def valid_answer(name: str, value: object) -> str:
    """Return the value of a reading setting in lower case. Raises ValueError with a sentence that names the setting."""
    if name not in QUESTIONS:
        raise ValueError(UNKNOWN_SETTING(name=quoted(name), names=list(QUESTIONS)))
    answer = str(value).strip().lower()
    choices = QUESTIONS[name].choices
    if choices and answer not in choices:
        raise ValueError(NOT_A_CHOICE(name=name, choices=alternatives(choices)))
    if not choices and not _MISSING_CODES.fullmatch(answer):
        raise ValueError(NOT_CODES(name=name))
    return answer


def missing_codes(answers: Mapping[str, str]) -> set[float]:
    """Return the numbers that stand for a missing value, according to these reading settings."""
    return {float(code) for code in re.findall(r"-?[\d.]+", answers.get("missing_codes", ""))}
