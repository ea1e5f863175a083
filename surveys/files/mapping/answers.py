"""Check the reading settings: a user's answers about what is ambiguous in a file, such as `date_order`.

`surveys.domain.questions` declares the questions.
"""

from collections import deque
from collections.abc import Mapping

from epmsite.text import gettext_lazy
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.questions import valid_answer
from surveys.domain.validation import INVALID_BECAUSE, KeyFault, KeyFaults

THE_SETTINGS = gettext_lazy("The reading settings")

# The checked answer to each question that has been answered, by the name of its setting.
Answers = Mapping[str, str]


def with_dotted_keys(table: object) -> object:
    """Return a [reading] table with the keys that were written with dots, which TOML reads as tables within it."""
    if not isinstance(table, dict):
        return table
    flat_table = {}
    pending = deque(table.items())
    while pending:
        key, value = pending.popleft()
        if isinstance(value, dict) and value:
            pending += [(f"{key}.{inner_key}", inner_value) for inner_key, inner_value in value.items()]
        else:
            flat_table[key] = value
    return flat_table


def validate_answers(raw_answers: Mapping[str, object]) -> dict[str, str]:
    """Return the answers of a document's [reading] table in their standard form. Raises KeyFaults."""
    answers = {}
    faults = []
    for name, raw_answer in raw_answers.items():
        try:
            answers[name] = valid_answer(name, raw_answer)
        except ValueError as error:
            faults.append(KeyFault(INVALID_BECAUSE, at=name, cause=error))
    if faults:
        raise KeyFaults(faults)
    return answers


def checked_answers(raw_answers: Mapping[str, object]) -> dict[str, str]:
    """Return answers from a form or the command line in their standard form. Raises CruiseFileError."""
    try:
        return {name: valid_answer(name, raw_answer) for name, raw_answer in raw_answers.items()}
    except ValueError as error:
        raise CruiseFileError([Problem(THE_SETTINGS, error)]) from None
