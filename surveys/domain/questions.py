"""What a file can leave ambiguous. Each is asked, and never guessed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Question:
    text: str
    # Empty where the answer is typed.
    choices: dict[str, str]


QUESTIONS = {
    "date_order": Question(
        "In a date such as 05/02/1984, which comes first?",
        {"day_first": "The day: 5 February", "month_first": "The month: 2 May"},
    ),
    "century": Question("In which century are the two-digit years?", {"1900": "1900 to 1999", "2000": "2000 to 2099"}),
    "repeated_hour": Question(
        "The clocks went back, so one hour came twice. Which is meant?",
        {"first": "The first, on summer time", "second": "The second, on standard time"},
    ),
    "hour_24": Question(
        "On which day is a time such as 24:10?",
        {"next_day": "Ten past midnight on the next day", "same_day": "Ten past midnight on the date given"},
    ),
    "bare_clock": Question("What is a time of day such as 21?", {"hours": "The hour: 21:00", "minutes": "00:21"}),
    "decimal_mark": Question(
        "What is the comma in a number such as 1,250?",
        {"comma": "A decimal mark: one and a quarter", "point": "A thousands separator"},
    ),
    "missing_codes": Question("Which numbers stand for a missing value? Write none if these are slips.", {}),
    "extra_stages": Question(
        "What is to be done with eggs of stages beyond the species' scale?",
        {
            "leave_out": "Leave them out",
            "disintegrated": "Count them as disintegrated",
            "last_stage": "Add them to the last stage",
        },
    ),
    "unlisted": Question(
        "The counts are listed by row, and some tows or stages have no row. What does that mean?",
        {"zero": "They were counted, and there were none", "uncounted": "They were not counted"},
    ),
}


def parse_answer(name: str, value: Any) -> str:
    """Raises ValueError, with a message that follows the setting's name."""
    if name not in QUESTIONS:
        raise ValueError(f"is not a reading setting. Choose from: {', '.join(QUESTIONS)}.")
    text, choices = str(value).strip().lower(), QUESTIONS[name].choices
    if choices and text not in choices:
        raise ValueError(f"should be {' or '.join(choices)}.")
    if not choices and not re.fullmatch(r"none|(-?\d{1,9}(\.\d{1,9})?([,; ]+|$)){1,20}", text):
        raise ValueError("should be numbers such as -9 or 9999, with spaces between them, or none.")
    return text


def missing_codes(answers: Mapping[str, str]) -> set[float]:
    return set(map(float, re.findall(r"-?[\d.]+", answers.get("missing_codes", ""))))
