"""Messages: a code with values, put into words only where it is shown.

A message is declared once, at the top of the module that raises it, and is then called with its values:

    FEW_TRAWLS = plural_message_type(
        "few_trawls",
        "Only {count} trawl has mature females.",
        "Only {count} trawls have mature females.",
    )
    message = FEW_TRAWLS(count=2)
    message.code  # "few_trawls"
    str(message)  # "Only 2 trawls have mature females.", in the reader's language
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, reduce
from string import Formatter
from typing import TYPE_CHECKING, Any, TypeAlias

from epmsite.text.translation import ENGLISH, LazyText, Translations, current_translations

if TYPE_CHECKING:
    from pydantic_core import core_schema

Value: TypeAlias = "str | int | float | bool | Message | tuple[Value, ...] | None"
# What `Message.to_stored` gives.
StoredMessage: TypeAlias = str | dict[str, Any]

# The codes of text that has no declaration: a user's own words or those of release 1, and a translatable label.
_VERBATIM = "verbatim"
_LABEL = "label"
# A pydantic model that is dumped with this context gives its messages as words, and not as codes with values.
IN_WORDS = {"messages": "in words"}

_DECLARED: dict[str, "MessageType"] = {}


@dataclass(frozen=True)
class Message:
    """Something to tell a user, in no language yet. `str` puts it into words."""

    code: str
    values: Mapping[str, Value]
    # The English words that were stored with it. They are shown if this version cannot word the code and values.
    stored_text: str = field(default="", compare=False)

    @property
    def kind(self) -> str:
        """The code without its variant: "negative_z" for both "negative_z.shared" and "negative_z.region"."""
        return self.code.partition(".")[0]

    @property
    def english(self) -> str:
        return self._in_words(ENGLISH)

    def __str__(self) -> str:
        return self._in_words(current_translations())

    def __format__(self, format_spec: str) -> str:
        return format(str(self), format_spec)

    def __bool__(self) -> bool:
        return self.code not in (_VERBATIM, _LABEL) or bool(self.values["text"])

    def __hash__(self) -> int:
        return hash((self.code, frozenset(self.values.items())))

    def to_stored(self) -> StoredMessage:
        """Return the message as JSON data, which `from_stored` reads."""
        if self.code == _VERBATIM:
            return self.english
        values = {name: _stored_value(value) for name, value in self.values.items()}
        return {"code": self.code, "values": values, "text": self.english}

    @classmethod
    def from_stored(cls, stored: StoredMessage) -> "Message":
        """Read what `to_stored` gave. Plain text, as release 1 stored it, is kept word for word."""
        if isinstance(stored, str):
            return as_message(stored)
        match stored:
            case {"code": str(code), "values": dict(values), "text": str(text)}:
                return cls(code, {name: _read_value(value) for name, value in values.items()}, text)
        raise ValueError("A stored message needs a code, values and a text.")

    def _in_words(self, translations: Translations) -> str:
        try:
            if self.code == _VERBATIM:
                return str(self.values["text"])
            if self.code == _LABEL:
                label = str(self.values["text"])
                return label and translations.gettext(label)
            template = _DECLARED[self.code].template(translations, self.values)
            return template.format_map({name: _shown(value, translations) for name, value in self.values.items()})
        except (KeyError, ValueError, TypeError):
            # Another version of EPM stored it, with a code or with values that this version does not have.
            if self.stored_text:
                return self.stored_text
            raise

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> "core_schema.CoreSchema":
        """Let a message be a field of a pydantic model."""
        # Imported here, so that code which needs no pydantic starts faster.
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(
            _validate, serialization=core_schema.plain_serializer_function_ser_schema(_serialise, info_arg=True)
        )


# Anything that can be shown to a user with `str`.
Text: TypeAlias = str | Message


class LazyMessage(LazyText):
    """A lazy label with values, such as "Stage 3". It is shown translated, but compares as its English words."""

    message: Message

    @classmethod
    def of(cls, message: Message) -> "LazyMessage":
        """Return the label that shows this message."""
        label = cls(message.english)
        label.message = message
        return label

    def __str__(self) -> str:
        return str(self.message)


@dataclass(frozen=True)
class MessageType:
    """The declaration of a message: its code, and its English words with a {placeholder} for each value."""

    code: str
    singular: str
    # The words for when the value `count` is not 1. Empty if the message has one form.
    plural: str = ""

    def __call__(self, **values: object) -> Message:
        """Make the message. A value is text, a number, a date, another message, or a list of these."""
        if missing := self._needed_values - values.keys():
            raise TypeError(f"Message {self.code} needs {', '.join(sorted(missing))}.")
        return Message(self.code, {name: _plain_value(value) for name, value in values.items()})

    def matches(self, message: Message) -> bool:
        """Whether the message was made from this declaration."""
        return message.code == self.code

    def template(self, translations: Translations, values: Mapping[str, Value]) -> str:
        """Return the translated words that fit these values, with their placeholders still open."""
        if not self.plural:
            return translations.gettext(self.singular)
        count = values["count"]
        if not isinstance(count, int):
            raise TypeError(f"The count of message {self.code} must be a whole number.")
        return translations.ngettext(self.singular, self.plural, count)

    @cached_property
    def _needed_values(self) -> set[str]:
        names = {name for _, name, _, _ in Formatter().parse(self.singular + self.plural) if name}
        return names | {"count"} if self.plural else names


def message_type(code: str, text: str) -> MessageType:
    """Declare a message. Its code is stored with users' data, so it must be unique and must not change."""
    return _declare(MessageType(code, text))


def plural_message_type(code: str, singular: str, plural: str) -> MessageType:
    """Declare a message whose words depend on its value `count`."""
    return _declare(MessageType(code, singular, plural))


def _declare(declaration: MessageType) -> MessageType:
    if _DECLARED.setdefault(declaration.code, declaration) != declaration:
        raise ValueError(f"Two messages have the code {declaration.code}.")
    return declaration


def as_message(text: Text | BaseException) -> Message:
    """Return a message for any text: a label stays translatable, and other text is kept word for word.

    An exception gives the message that it was raised with.
    """
    if isinstance(text, BaseException):
        was_raised_with_text = len(text.args) == 1 and isinstance(text.args[0], Message | LazyText)
        return as_message(text.args[0] if was_raised_with_text else str(text))
    if isinstance(text, Message):
        return text
    if isinstance(text, LazyMessage):
        return text.message
    if isinstance(text, LazyText):
        return Message(_LABEL, {"text": text.english})
    return Message(_VERBATIM, {"text": text})


_WHOLE_LIST = message_type("list.whole", "{items}")
_SHORTENED_LIST = plural_message_type("list.shortened", "{items} and {count:,} more", "{items} and {count:,} more")
_TWO_SENTENCES = message_type("sentences", "{first} {second}")


def listed(items: Iterable[Text], max_shown: int = 5) -> Message:
    """Return a list for use inside a sentence, such as "7, 12, 31, 32, 40 and 3 more"."""
    items = list(items)
    if len(items) <= max_shown:
        return _WHOLE_LIST(items=items)
    return _SHORTENED_LIST(items=items[:max_shown], count=len(items) - max_shown)


def sentences(*parts: Text | None) -> Message:
    """Join whole sentences into one message. Parts that are None or empty are skipped."""
    messages = [as_message(part) for part in parts if part]
    if not messages:
        return as_message("")
    return reduce(lambda first, second: _TWO_SENTENCES(first=first, second=second), messages)


def _plain_value(value: object) -> Value:
    """Return a value in a form that JSON can hold."""
    if isinstance(value, LazyText | BaseException):
        return as_message(value)
    if isinstance(value, list | tuple):
        return tuple(map(_plain_value, value))
    if hasattr(value, "item") and hasattr(value, "dtype"):
        # A number of numpy's.
        return _plain_value(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | Message):
        return value
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def _stored_value(value: Value) -> object:
    if isinstance(value, tuple):
        return [_stored_value(item) for item in value]
    return value.to_stored() if isinstance(value, Message) else value


def _read_value(stored: Any) -> Value:
    if isinstance(stored, list):
        return tuple(map(_read_value, stored))
    return Message.from_stored(stored) if isinstance(stored, dict) else stored


class _Words(str):
    """Text in a placeholder. It ignores a number format, which it meets where "nan" or "inf" stands for a number."""

    def __format__(self, format_spec: str) -> str:
        return str(self)


def _shown(value: Value, translations: Translations) -> object:
    if isinstance(value, Message):
        return _Words(value._in_words(translations))
    if isinstance(value, tuple):
        return _Words(", ".join(format(_shown(item, translations)) for item in value))
    return _Words(value) if isinstance(value, str) else value


def _validate(value: object) -> Message:
    if isinstance(value, Message | str):
        return as_message(value)
    if isinstance(value, dict):
        return Message.from_stored(value)
    raise ValueError("A message is text, or a code with values.")


def _serialise(message: object, info: "core_schema.SerializationInfo") -> StoredMessage:
    if not isinstance(message, Message):
        from pydantic_core import PydanticSerializationUnexpectedValue

        # In a union such as `float | Message`, this makes pydantic try the next type.
        raise PydanticSerializationUnexpectedValue("This is not a message.")
    return str(message) if info.context == IN_WORDS else message.to_stored()
