"""The one list of EPM's methods. CONTRIBUTING.md says how to add one."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from epmsite.text import message_type, quoted
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import Method

DAILY = "daily"
ADULTS = "adults"
SPATIAL = "spatial"

# Each method's key, with the name of its two folders: estimation/methods/NAME and estimation/reports/NAME.
# Saved runs store the key, so it never changes.
FOLDERS = {
    DAILY: "daily",
    "cufes": "cufes",
    "historical": "historical",
    "season": "seasonal",
    "fecundity": "fecundity",
    ADULTS: "adults",
    SPATIAL: "spatial",
}

UNKNOWN_METHOD = message_type("method.unknown", "There is no method {name}. Choose from: {choices}.")


class _Methods(Mapping[str, Method[Any, Any]]):
    """The methods by their keys. Each is imported at first use, so that a command waits only for its own."""

    def __getitem__(self, key: str) -> Method[Any, Any]:
        return import_module(f"estimation.methods.{FOLDERS[key]}.method").METHOD

    def __contains__(self, key: object) -> bool:
        return key in FOLDERS

    def __iter__(self) -> Iterator[str]:
        return iter(FOLDERS)

    def __len__(self) -> int:
        return len(FOLDERS)


METHODS: Mapping[str, Method[Any, Any]] = _Methods()


def method_named(key: str) -> Method[Any, Any]:
    """Return the method that a user has named. Raises EstimateError if there is none."""
    if key not in METHODS:
        raise EstimateError(UNKNOWN_METHOD(name=quoted(key), choices=list(METHODS)))
    return METHODS[key]
