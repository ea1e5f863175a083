"""What is wrong with a cruise's files, and where."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

from epmsite.text import LazyMessage, Message, Text, as_message, message_type, plural_message_type, sentences
from epmsite.text.messages import StoredMessage
from surveys.domain.questions import question_for
from surveys.domain.wording import alternatives

if TYPE_CHECKING:
    from pydantic_core import core_schema

IN_FILE = message_type("problem.in_file", "{file}: {message}")
IN_ROW = message_type("problem.in_row", "{file}, row {row}: {message}")
IN_COLUMN = message_type("problem.in_column", "{file}, column {column}: {message}")
IN_CELL = message_type("problem.in_cell", "{file}, row {row}, column {column}: {message}")
MORE_PROBLEMS = plural_message_type(
    "problems.more", "There is {count:,} more problem.", "There are {count:,} more problems."
)
CHOOSE_SETTING = message_type(
    "problems.choose_setting",
    "To resolve this, set {setting} to {choices}. Use --set, or the [reading] table of cruise.toml.",
)
TYPE_SETTING = message_type(
    "problems.type_setting",
    "To resolve this, set {setting} to the code, or to none. Use --set, or the [reading] table of cruise.toml.",
)
_LINES = message_type("problems.lines", "{first}\n{second}")

# The kind of every note about a reading that may have changed the result, such as "doubtful_reading.hidden_rows".
# Such a note stays with its cruise, and every estimate gives it as a Check.
DOUBTFUL_READING = "doubtful_reading"


class StoredProblem(TypedDict):
    """A problem as JSON data."""

    file: StoredMessage
    message: StoredMessage
    row: int | None
    column: str | None
    setting: str
    is_fatal: bool
    key: str


@dataclass(frozen=True, init=False)
class Problem:
    """A fault in a file, or a note about how it was read, with its place. It can be a field of a pydantic model."""

    # The name of a file or a sheet. Where no file is at fault, it is a lazy label, such as "The cruise".
    file: str
    message: Message
    row: int | None = None
    column: str | None = None
    # The reading setting that would resolve it, if the file is ambiguous and not wrong.
    setting: str = ""
    # Whether it would remain even if its row were excluded.
    is_fatal: bool = False
    # In a TOML document, the key at fault, such as "development.scale_h". The message names it too.
    key: str = ""

    def __init__(
        self,
        file: str,
        message: Text | BaseException,
        row: int | None = None,
        column: str | None = None,
        setting: str = "",
        is_fatal: bool = False,
        key: str = "",
    ) -> None:
        # The class is frozen, so its fields cannot be assigned one by one.
        vars(self).update(
            file=file, message=as_message(message), row=row, column=column, setting=setting, is_fatal=is_fatal, key=key
        )

    def __str__(self) -> str:
        return str(self.to_message())

    def to_message(self) -> Message:
        """Return the place and the message as one message, such as "tows.csv, row 3: A value is required here."."""
        if self.row is not None and self.column is not None:
            return IN_CELL(file=self.file, row=self.row, column=self.column, message=self.message)
        if self.row is not None:
            return IN_ROW(file=self.file, row=self.row, message=self.message)
        if self.column is not None:
            return IN_COLUMN(file=self.file, column=self.column, message=self.message)
        return IN_FILE(file=self.file, message=self.message)

    def to_stored(self) -> StoredProblem:
        """Return the problem as JSON data, which `from_stored` reads."""
        return StoredProblem(
            file=as_message(self.file).to_stored(),
            message=self.message.to_stored(),
            row=self.row,
            column=self.column,
            setting=self.setting,
            is_fatal=self.is_fatal,
            key=self.key,
        )

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Problem":
        """Read what `to_stored` gave, or what release 1 stored, which had plain text and no `key`."""
        file = stored["file"]
        if not isinstance(file, str):
            file = LazyMessage.of(Message.from_stored(file))
        return cls(
            file=file,
            message=Message.from_stored(stored["message"]),
            row=stored.get("row"),
            column=stored.get("column"),
            setting=stored.get("setting", ""),
            is_fatal=stored.get("is_fatal", False),
            key=stored.get("key", ""),
        )

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> "core_schema.CoreSchema":
        """Let a problem be a field of a pydantic model."""
        # Imported here, so that code which needs no pydantic starts faster.
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(
            _validate_problem, serialization=core_schema.plain_serializer_function_ser_schema(cls.to_stored)
        )


def _validate_problem(value: object) -> Problem:
    if isinstance(value, Problem):
        return value
    if isinstance(value, dict) and {"file", "message"} <= value.keys():
        return Problem.from_stored(value)
    raise ValueError("A stored problem needs a file and a message.")


@dataclass
class Findings:
    """What reading some files found. Problems stop the reading, and notes tell what was skipped or assumed."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


def is_doubtful_reading(note: Message) -> bool:
    """Return whether a note, with or without its place, tells of a reading that may have changed the result."""
    inner_note = note.values.get("message")
    if isinstance(inner_note, Message) and is_doubtful_reading(inner_note):
        return True
    return note.kind == DOUBTFUL_READING


class AmbiguousError(ValueError):
    """A cell can be read in more than one way. `setting` names the reading setting that resolves it."""

    def __init__(self, setting: str, message: Text) -> None:
        super().__init__(message)
        self.setting = setting


class CruiseFileError(ValueError):
    """The files cannot be read as a cruise. `problems` holds every fault, and the error's text lists the first ones."""

    MAX_SHOWN = 20

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        lines = [sentences(problem.to_message(), _advice(problem)) for problem in self.problems[: self.MAX_SHOWN]]
        if len(self.problems) > self.MAX_SHOWN:
            lines.append(MORE_PROBLEMS(count=len(self.problems) - self.MAX_SHOWN))
        super().__init__(_joined_lines(lines))


def _advice(problem: Problem) -> Message | None:
    """Return how to resolve an ambiguity from the command line, or None if the problem is not one."""
    question = question_for(problem.setting)
    if not question:
        return None
    if question.choices:
        return CHOOSE_SETTING(setting=problem.setting, choices=alternatives(question.choices))
    return TYPE_SETTING(setting=problem.setting)


def _joined_lines(lines: list[Message]) -> Message:
    if not lines:
        return as_message("")
    text = lines[0]
    for line in lines[1:]:
        text = _LINES(first=text, second=line)
    return text
