"""Find the reading settings without which the files that EPM writes for a cruise would not read back unchanged.

A stored cruise can hold what the reader would question or repair, such as a batch of 0. Its cruise.toml then says to
take those cells as they stand. It says no more than it needs to, so that later edits to the files are still checked.
"""

from collections.abc import Callable, Mapping

from surveys.domain.problems import CruiseFileError
from surveys.files.as_written import as_written_answers
from surveys.files.folder import read_folder
from surveys.files.mapping.result import Reading


def needed_answers(files: Mapping[str, bytes]) -> dict[str, str]:
    """Return the `as_written` answers that change how these files of a cruise folder are read."""

    def read(answers: Mapping[str, str]) -> Reading | None:
        try:
            return read_folder(files, answers)
        except CruiseFileError:
            return None

    plain = read({})
    # The reader repairs nothing without a note, so an ordinary cruise is read only once.
    if plain and not plain.problems and not plain.notes:
        return {}
    all_answers = as_written_answers()
    expected = _outcome(read(all_answers))
    if _outcome(plain) == expected:
        return {}

    def is_enough(names: list[str]) -> bool:
        return _outcome(read({name: all_answers[name] for name in names})) == expected

    asked = list(dict.fromkeys(problem.setting for problem in plain.problems)) if plain else []
    asked = [name for name in asked if name in all_answers]
    others = [name for name in all_answers if name not in asked]
    needed = asked if asked and is_enough(asked) else asked + _fewest_of(others, asked, is_enough)
    return {name: all_answers[name] for name in needed}


def _outcome(reading: Reading | None) -> object:
    """Return what two readings must agree on: the records, and the problems."""
    if reading is None:
        return None
    records = [{name: rows for name, rows in draft.tables.items() if rows} for draft in reading.drafts]
    return records, reading.problems


def _fewest_of(candidates: list[str], given: list[str], is_enough: Callable[[list[str]], bool]) -> list[str]:
    """Return the candidates that must be added to `given`, which is not enough alone. Halving them saves readings."""
    if len(candidates) <= 1:
        return candidates
    middle = len(candidates) // 2
    first = candidates[:middle]
    second = candidates[middle:]
    for half in (first, second):
        if is_enough(given + half):
            return _fewest_of(half, given, is_enough)
    from_first = _fewest_of(first, given + second, is_enough)
    return from_first + _fewest_of(second, given + from_first, is_enough)
