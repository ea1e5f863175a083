"""The result of reading some files."""

from dataclasses import dataclass, field

from surveys.domain.problems import Problem
from surveys.files.mapping.destinations import CruiseNote
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.values import SheetValues


@dataclass
class Reading:
    """The cruises that some files hold, and everything that was wrong with the files or assumed about them."""

    # A draft for each cruise, made of the rows that have no fault.
    drafts: list[Draft]
    # First one problem for each question that needs an answer, then the faults by file and row.
    problems: list[Problem]
    # The rows that are sound, but depend on a faulty row: the fish of a faulty trawl, for example.
    dependants: list[Problem]
    notes: list[Problem]
    values: list[SheetValues] = field(repr=False)

    def notes_for(self, code: str) -> list[Problem]:
        """Return the notes, without those that concern only other cruises than the one with this code."""
        return [note for note in self.notes if not isinstance(note, CruiseNote) or note.concerns(code)]

    @property
    def is_blocked(self) -> bool:
        """Whether problems would remain even if the faulty rows were set aside."""
        return any(problem.setting or problem.is_fatal or problem.row is None for problem in self.problems)

    @property
    def bad_rows(self) -> set[tuple[str, int | None]]:
        """The file and the row number of each faulty row, and of each row that depends on one."""
        return {(problem.file, problem.row) for problem in (*self.problems, *self.dependants)}
