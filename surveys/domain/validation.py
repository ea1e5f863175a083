"""Validating a TOML document with pydantic, so that every fault names its file, its key and its cause.

Describe the document as a model, and give each field a rule from `surveys.domain.key_rules`:

    class Net(TomlModel):
        name: Annotated[str, TextUpTo(64)]
        mesh_mm: Annotated[float | None, NumberBetween(0, 100)] = None

    net = validate_document(Net, tomllib.loads(text), "net.toml")

A validator of your own raises `KeyFault` or `KeyFaults`. It may also let through a ValueError whose text is a whole
sentence, which is then shown after the key. A model validator runs only if all of its fields are valid. To report a
fault that involves two keys together with every other fault, use a field validator that reads `info.data`.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar, get_args, get_type_hints

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator
from pydantic_core import ErrorDetails

from epmsite.text import Message, MessageType, Text, as_message, message_type, quoted
from surveys.domain.problems import CruiseFileError, Problem

Model = TypeVar("Model")
# Where pydantic found a fault: the keys from the top of the document down, with an index for an item of a list.
Location = tuple[str | int, ...]

REQUIRED = message_type("key.required", "{key} is required.")
UNKNOWN = message_type("key.unknown", "{name} is not a known key.")
MISSPELT = message_type("key.misspelt", "{name} is not a known key. Did you mean {suggestion}?")
NOT_A_TABLE = message_type("key.not_a_table", "{key} should be a table, headed [{heading}].")
NOT_TABLES = message_type("key.not_tables", "{key} should be a list of tables, each headed [[{heading}]].")
INVALID = message_type("key.invalid", "{key} has a value that cannot be used.")
INVALID_BECAUSE = message_type("key.invalid_because", "{key} cannot be used. {cause}")

_TABLE_ERRORS = {"dict_type", "model_type", "model_attributes_type", "dataclass_type"}
_LIST_ERRORS = {"list_type", "tuple_type"}
_UNKNOWN_KEY_ERRORS = {"extra_forbidden", "unexpected_keyword_argument"}


class KeyFault(ValueError):
    """What a validator raises about one key.

    `declaration` is the message, whose placeholder {key} is filled in later with the key's full name, and `values`
    are its other values. `at` is the key at fault, if it lies below the field or the model that is being validated.
    For an example of how to write the key, the message may use {as_written}, which is its name without its tables.
    """

    def __init__(self, declaration: MessageType, at: str = "", **values: object) -> None:
        self.declaration = declaration
        self.at = at
        self.values = values
        super().__init__(self.message_for(at))

    def message_for(self, key: Text) -> Message:
        """Return the message, with this name for the key."""
        # "file 1: columns.sex.codes" is written as "codes" in its own table.
        as_written = str(key).rpartition(": ")[2].rpartition(".")[2]
        return self.declaration(key=key, as_written=as_written, **self.values)


class KeyFaults(ValueError):
    """What a validator raises about several keys at once."""

    def __init__(self, faults: Iterable[KeyFault]) -> None:
        self.faults = list(faults)
        super().__init__(" ".join(map(str, self.faults)))


class TomlModel(BaseModel):
    """A table of a TOML document. Unknown keys are refused, and a key with blank text counts as absent."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _drop_blank_keys(cls, table: object) -> object:
        return without_blanks(table, _field_types(cls))


def without_blanks(table: object, known_keys: Collection[str]) -> object:
    """Return a table without those of its known keys that hold None or blank text. Anything else is unchanged."""
    if not isinstance(table, Mapping):
        return table
    return {key: value for key, value in table.items() if not (key in known_keys and _is_blank(value))}


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def validate_document(model: type[Model], document: Mapping[str, Any], file: str, context: object = None) -> Model:
    """Return a TOML document as an instance of a pydantic model or dataclass.

    `context` reaches the model's validators as `info.context`. Raises CruiseFileError with a problem for each fault.
    """
    model_class: type = model
    try:
        return _adapter(model_class).validate_python(document, context=context)
    except ValidationError as error:
        raise CruiseFileError(problems_of(error, file, model)) from None


@cache
def _adapter(model: type) -> TypeAdapter[Any]:
    return TypeAdapter(model)


def problems_of(error: ValidationError, file: str, model: type) -> list[Problem]:
    """Return a problem for each fault that pydantic found when it validated a document against this model."""
    problems = []
    # Unknown keys come last, so that "x is required" is followed by the misspelling that explains it.
    for details in sorted(error.errors(), key=lambda details: details["type"] in _UNKNOWN_KEY_ERRORS):
        for fault in _faults(details, model):
            location = (*details["loc"], fault.at) if fault.at else details["loc"]
            key = _key_name(location)
            problems.append(Problem(file, fault.message_for(key), key=key))
    # Several items of one list can have the same fault.
    return list(dict.fromkeys(problems))


def unknown_keys(model: type, table: Mapping[str, Any]) -> list[str]:
    """Return the keys of a table that the model lacks, for a model that ignores them and does not refuse them."""
    known_keys = _field_types(model)
    return [key for key in table if key not in known_keys]


def with_key_labels(message: Message, labels: Mapping[str, Text]) -> Message:
    """Return a fault's message with labels in place of the keys that it names, for a form that shows no keys.

    `labels` goes by the keys' full names. A message's value is a key if its name is "key" or ends in "_key".
    """
    # A message names another key of the same table without the table's name.
    labels = {key.rpartition(".")[2]: label for key, label in labels.items()} | dict(labels)
    values = dict(message.values)
    for name, value in values.items():
        if name.rpartition("_")[2] == "key" and isinstance(value, str) and value in labels:
            values[name] = as_message(labels[value])
    return replace(message, values=values)


def _faults(details: ErrorDetails, model: type) -> list[KeyFault]:
    """Return our own account of one of pydantic's errors."""
    error_type = details["type"]
    location = details["loc"]
    cause = details.get("ctx", {}).get("error")
    if isinstance(cause, KeyFaults):
        return cause.faults
    if isinstance(cause, KeyFault):
        return [cause]
    if isinstance(cause, ValueError):
        return [KeyFault(INVALID_BECAUSE, cause=cause)]
    if error_type == "missing":
        return [KeyFault(REQUIRED)]
    if error_type in _UNKNOWN_KEY_ERRORS:
        return [_unknown_key_fault(location, model)]
    heading = ".".join(_printable(part) for part in location if isinstance(part, str))
    if error_type in _LIST_ERRORS or (error_type in _TABLE_ERRORS and location and isinstance(location[-1], int)):
        return [KeyFault(NOT_TABLES, heading=heading)]
    if error_type in _TABLE_ERRORS:
        return [KeyFault(NOT_A_TABLE, heading=heading)]
    return [KeyFault(INVALID)]


def _unknown_key_fault(location: Location, model: type) -> KeyFault:
    name = quoted(_key_name(location))
    known_keys = _keys_of_table(model, location[:-1])
    similar_keys = get_close_matches(_printable(location[-1]), known_keys, n=1, cutoff=0.75)
    if similar_keys:
        return KeyFault(MISSPELT, name=name, suggestion=similar_keys[0])
    return KeyFault(UNKNOWN, name=name)


def _key_name(location: Location) -> str:
    """Return a key's full name, such as "development.form", or "file 2: holds" in the second [[file]] table."""
    name = ""
    separator = ""
    for part in location:
        if isinstance(part, int):
            name += f" {part + 1}"
            separator = ": "
        else:
            name += separator + _printable(part)
            separator = "."
    return name


def _printable(key: object) -> str:
    """Return a user's key shortened and without control characters."""
    return quoted(key)[1:-1]


def _keys_of_table(model: type, location: Sequence[str | int]) -> list[str]:
    """Return the keys that the table at this location may have."""
    field_types = _field_types(model)
    for part in location:
        # Any other part is an index of a list, or a key that the user chose.
        if part in field_types:
            field_types = _field_types(field_types[str(part)])
    return list(field_types)


def _field_types(annotation: Any) -> dict[str, Any]:
    """Return the type of each key of the model that an annotation holds, such as `Net` in `list[Net] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    if isinstance(annotation, type) and is_dataclass(annotation):
        types = get_type_hints(annotation)
        return {field.name: types[field.name] for field in fields(annotation)}
    field_types: dict[str, Any] = {}
    for argument in get_args(annotation):
        field_types |= _field_types(argument)
    return field_types
