"""What is wrong with a cruise's files, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from surveys.domain.questions import QUESTIONS


@dataclass(frozen=True)
class Problem:
    file: str
    message: str
    row: int | None = None
    column: str | None = None
    # The reading setting that would settle it, if the file is ambiguous and not wrong.
    setting: str = ""
    # Whether leaving its row out would not help.
    is_fatal: bool = False

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.message}"


@dataclass
class Findings:
    """Problems stop the reading; notes tell what was passed over or assumed."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


class AmbiguousError(ValueError):
    """A cell can be read in more than one way. `setting` names the reading setting that settles it."""

    def __init__(self, setting: str, message: str) -> None:
        super().__init__(message)
        self.setting = setting


class CruiseFileError(ValueError):
    """The files cannot be read as a cruise. `problems` holds every fault found."""

    SHOWN = 20

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        lines = [str(problem) + _hint(problem) for problem in self.problems[: self.SHOWN]]
        if len(self.problems) > self.SHOWN:
            lines.append(f"… and {len(self.problems) - self.SHOWN:,} more problems.")
        super().__init__("\n".join(lines))


def _hint(problem: Problem) -> str:
    if not problem.setting:
        return ""
    choices = " or ".join(QUESTIONS[problem.setting].choices) or "the code, or none"
    return f" To settle it, set {problem.setting} to {choices}: with --set, or under [reading] in cruise.toml."
