"""Typed access to the keys of a TOML document, collecting every fault."""

# TEMPORARY: use surveys.domain.validation and surveys.domain.key_rules, then delete this module

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from epmsite.text import quoted
from surveys.domain.cells import parse_text
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.domain.problems import CruiseFileError, Problem


def is_number(value: object, low: float = -1e300, high: float = 1e300) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


class Keys:
    def __init__(self, document: Mapping[str, Any], file: str, prefix: str = "") -> None:
        self.document, self.file, self.prefix = document, file, prefix
        self.problems: list[Problem] = []
        self._asked: set[str] = set()
        self._tables: list[Keys] = []

    def fail(self, key: str, message: str) -> None:
        self.problems.append(Problem(self.file, f"{self.prefix}{key} {message}"))

    def unread(self) -> list[str]:
        own = [self.prefix + key for key in self.document if key not in self._asked]
        return own + [key for table in self._tables for key in table.unread()]

    def finish(self, refuse_unread: bool = True) -> None:
        unknown = self.unread() if refuse_unread else []
        problems = self.problems + [Problem(self.file, f"{quoted(key)} is not a known key.") for key in unknown]
        if problems:
            raise CruiseFileError(problems)

    def _get(self, key: str, required: bool = False) -> Any:
        self._asked.add(key)
        value = self.document.get(key)
        if isinstance(value, str):
            value = value.strip() or None
        if value is None and required:
            self.fail(key, "is required.")
        return value

    def text(self, key: str, required: bool = False, longest: int = IDENTIFIER_LENGTH) -> str:
        value = self._get(key, required)
        if isinstance(value, str):
            try:
                return parse_text(value, longest)
            except ValueError as error:
                self.fail(key, str(error))
        elif value is not None:
            self.fail(key, f'should be text in quotes, such as {key} = "{quoted(value)[1:-1]}".')
        return ""

    def choice(self, key: str, choices: tuple[str, ...], default: str = "") -> str:
        value = self.text(key, required=not default).lower() or default
        if value and value not in choices:
            self.fail(key, f"is {quoted(value)}, but should be {' or '.join(choices)}.")
        return value

    def flag(self, key: str) -> bool:
        value = self._get(key)
        if value is not None and not isinstance(value, bool):
            self.fail(key, "should be true or false.")
        return value is True

    def day(self, key: str) -> date | None:
        value = self._get(key)
        if isinstance(value, date) and not isinstance(value, datetime):
            return value
        if value is not None:
            self.fail(key, f"should be a date without quotes, such as {key} = 1984-02-05.")
        return None

    def number(self, key: str, low: float, high: float, required: bool = False) -> Any:
        """A float, or None where the key is absent or wrong."""
        value = self._get(key, required)
        if is_number(value, low, high):
            return float(value)
        if value is not None:
            self.fail(key, f"should be a number from {low:g} to {high:g}.")
        return None

    def numbers(self, key: str, low: float, high: float) -> tuple[float, ...]:
        values = self._get(key) or []
        if isinstance(values, list) and all(is_number(value, low, high) for value in values):
            return tuple(float(value) for value in values)
        self.fail(key, f"should be a list of numbers from {low:g} to {high:g}.")
        return ()

    def texts(self, key: str, longest: int) -> tuple[str, ...]:
        values = self._get(key) or []
        if isinstance(values, list) and all(
            isinstance(value, str) and value.isprintable() and 0 < len(value) <= longest for value in values
        ):
            return tuple(values)
        self.fail(key, f"should be a list of texts in quotes, each of at most {longest} characters.")
        return ()

    def scalars(self, key: str) -> dict[str, Any]:
        """A table of free keys, whose values are text, numbers, true or false."""
        table = self.table(key)
        for name, value in table.document.items():
            table._asked.add(name)
            readable = isinstance(value, bool) or is_number(value) or (isinstance(value, str) and value.isprintable())
            if not readable or not name.isprintable():
                table.fail(quoted(name)[1:-1], "should be text, a number, true or false.")
        return dict(table.document)

    def tables(self, key: str) -> list["Keys"]:
        values = self._get(key) or []
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            self.fail(key, f"should be a list of tables, each headed [[{key}]].")
            return []
        tables = [Keys(value, self.file, f"{self.prefix}{key} {number}: ") for number, value in enumerate(values, 1)]
        for table in tables:
            table.problems = self.problems
        self._tables += tables
        return tables

    def table(self, key: str) -> "Keys":
        value = self._get(key) or {}
        if not isinstance(value, dict):
            self.fail(key, f"should be a table, headed [{key}].")
        table = Keys(value if isinstance(value, dict) else {}, self.file, f"{self.prefix}{key}.")
        table.problems = self.problems
        self._tables.append(table)
        return table
