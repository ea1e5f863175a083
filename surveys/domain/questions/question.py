"""The type of a question about a file."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    """A question about how to read a file."""

    text: str
    # The label of each possible answer. Empty where the answer is typed.
    choices: Mapping[str, str]
    # The answer that takes the cells exactly as they stand. It applies to the files that EPM wrote for a saved run,
    # which must give the same numbers in every version. Empty if such files never raise the question.
    as_written: str = ""
