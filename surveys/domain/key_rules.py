"""What a key of a TOML document may hold. Each rule annotates a field of a pydantic model:

    mesh_mm: Annotated[float | None, NumberBetween(0, 100)] = None

pydantic does the checking, strictly: the text "3" is not a number. The rule supplies the message for a fault.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, Field, GetCoreSchemaHandler, StrictBool, StrictFloat, StrictInt, ValidationError
from pydantic_core import CoreSchema, core_schema

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain.cells import parse_text
from surveys.domain.table_types import IDENTIFIER_LENGTH
from surveys.domain.validation import KeyFault, KeyFaults
from surveys.domain.wording import alternatives

NOT_TEXT = message_type("key.not_text", '{key} should be text in quotes, such as {as_written} = "{value}".')
NOT_A_CHOICE = message_type("key.not_a_choice", "{key} is {value}, but should be {choices}.")
NOT_A_FLAG = message_type("key.not_a_flag", "{key} should be true or false.")
NOT_A_DATE = message_type("key.not_a_date", "{key} should be a date without quotes, such as {as_written} = 1984-02-05.")
NOT_A_NUMBER = message_type("key.not_a_number", "{key} should be a number from {low:g} to {high:g}.")
NOT_NUMBERS = message_type("key.not_numbers", "{key} should be a list of numbers from {low:g} to {high:g}.")
NOT_TEXTS = plural_message_type(
    "key.not_texts",
    "{key} should be a list of texts in quotes, each of at most {count} character.",
    "{key} should be a list of texts in quotes, each of at most {count} characters.",
)
NOT_A_SCALAR = message_type("key.not_a_scalar", "{key} should be text, a number, true or false.")

# Any larger number would overflow as soon as it was used.
_LARGEST_NUMBER = 1e300


def is_number(value: object, low: float = -_LARGEST_NUMBER, high: float = _LARGEST_NUMBER) -> bool:
    """Whether a value from TOML or JSON is a finite number in this range. True and false are not numbers."""
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


class _Rule:
    """A pydantic schema, with the fault to report when a value does not fit it."""

    def schema(self) -> CoreSchema:
        """Return what pydantic should accept."""
        raise NotImplementedError

    def fault(self, value: object) -> KeyFault:
        """Return what to tell the user about a value that pydantic refused."""
        raise NotImplementedError

    def validate(self, value: object, apply_schema: Callable[[object], Any]) -> Any:
        """Return the value as the field holds it, or raise the fault."""
        try:
            return apply_schema(value)
        except ValidationError:
            raise self.fault(value) from None

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = core_schema.no_info_wrap_validator_function(self.validate, self.schema())
        may_be_none = type(None) in get_args(source)
        return core_schema.nullable_schema(schema) if may_be_none else schema


@dataclass(frozen=True)
class TextUpTo(_Rule):
    """One line of text, of at most this many characters. Spaces around it are removed."""

    max_length: int = IDENTIFIER_LENGTH

    def schema(self) -> CoreSchema:
        return core_schema.is_instance_schema(str)

    def fault(self, value: object) -> KeyFault:
        # Quotes around a number or a date make the text that was meant. Around a table or a list they do not.
        example = "…" if isinstance(value, dict | list) else quoted(value)[1:-1]
        return KeyFault(NOT_TEXT, value=example)

    def validate(self, value: object, apply_schema: Callable[[object], Any]) -> str:
        text: str = super().validate(value, apply_schema)
        return parse_text(text.strip(), self.max_length)


@dataclass(frozen=True, eq=False)
class OneOf(_Rule):
    """One of some lower-case words. The document may write it in any case."""

    choices: Collection[str]

    def schema(self) -> CoreSchema:
        return TextUpTo().schema()

    def fault(self, value: object) -> KeyFault:
        return KeyFault(NOT_A_CHOICE, value=quoted(value), choices=alternatives(self.choices))

    def validate(self, value: object, apply_schema: Callable[[object], Any]) -> str:
        word = TextUpTo().validate(value, apply_schema).lower()
        if word not in self.choices:
            raise self.fault(word)
        return word


@dataclass(frozen=True)
class NumberBetween(_Rule):
    """A number from `low` to `high` inclusive, held as a float."""

    low: float
    high: float

    def schema(self) -> CoreSchema:
        return core_schema.float_schema(strict=True, allow_inf_nan=False, ge=self.low, le=self.high)

    def fault(self, value: object) -> KeyFault:
        return KeyFault(NOT_A_NUMBER, low=self.low, high=self.high)


@dataclass(frozen=True)
class NumbersBetween(_Rule):
    """A list of numbers from `low` to `high` inclusive, held as a tuple of floats."""

    low: float
    high: float

    def schema(self) -> CoreSchema:
        return _tuple_of(NumberBetween(self.low, self.high).schema())

    def fault(self, value: object) -> KeyFault:
        return KeyFault(NOT_NUMBERS, low=self.low, high=self.high)


@dataclass(frozen=True)
class TextsUpTo(_Rule):
    """A list of printable texts, each of 1 to this many characters, held as a tuple."""

    max_length: int

    def schema(self) -> CoreSchema:
        text = core_schema.str_schema(strict=True, min_length=1, max_length=self.max_length)
        return _tuple_of(core_schema.no_info_after_validator_function(_require_printable, text))

    def fault(self, value: object) -> KeyFault:
        return KeyFault(NOT_TEXTS, count=self.max_length)


class _TrueOrFalse(_Rule):
    def schema(self) -> CoreSchema:
        return core_schema.bool_schema(strict=True)

    def fault(self, value: object) -> KeyFault:
        return KeyFault(NOT_A_FLAG)


class _DateOnly(_Rule):
    def schema(self) -> CoreSchema:
        return core_schema.date_schema(strict=True)

    def fault(self, value: object) -> KeyFault:
        return KeyFault(NOT_A_DATE)


def _tuple_of(item: CoreSchema) -> CoreSchema:
    items = core_schema.tuple_schema([item], variadic_item_index=0)
    # As for a table, 0 and false stand for an empty list.
    return core_schema.no_info_before_validator_function(lambda value: value or (), items)


def _require_printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError
    return text


def _is_scalar(value: object) -> bool:
    if isinstance(value, str):
        return value.isprintable()
    return isinstance(value, bool) or is_number(value)


def _require_scalars(table: object) -> object:
    if isinstance(table, dict):
        bad_keys = [key for key, value in table.items() if not (_is_scalar(value) and key.isprintable())]
        if bad_keys:
            raise KeyFaults(KeyFault(NOT_A_SCALAR, at=key) for key in bad_keys)
    return table


# For a field that holds a table, or a list of tables. The released formats take 0, false and [] for an empty one.
EMPTY_TABLE_IF_FALSE = BeforeValidator(lambda table: table or {})
EMPTY_LIST_IF_FALSE = BeforeValidator(lambda tables: tables or [])

Flag = Annotated[bool, _TrueOrFalse()]
Day = Annotated[date, _DateOnly()]
# A table whose keys the user chooses, such as [settings]. It is empty by default.
Scalars = Annotated[
    dict[str, StrictBool | StrictInt | StrictFloat | str],
    BeforeValidator(_require_scalars),
    EMPTY_TABLE_IF_FALSE,
    Field(default_factory=dict),
]
