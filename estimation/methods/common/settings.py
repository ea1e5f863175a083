"""How a setting is declared, and how what a user typed for it is read. Every method's settings are built from these."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, TypeVar

from epmsite.text import quoted
from estimation.methods.common.warnings import EstimateError
from surveys.domain.cells import parse_text

LONGEST_TEXT = 2000
YES_NO = {True: "Yes", False: "No"}
Declared = TypeVar("Declared")


@dataclass(frozen=True)
class Option:
    group: str
    label: str
    help: str
    choices: dict[Any, str] = field(default_factory=dict)
    low: float = 0
    high: float = 0
    # What a blank number stands for; empty where a number is required.
    blank: str = ""
    needs_daily_peak: bool = False
    # float, int or str, where there are no choices.
    kind: type = float
    # Another setting, and the values of it under which this one has a meaning.
    only_if: tuple[str, tuple[str, ...]] | None = None
    # For text with a form of its own. It raises ValueError for any other.
    reader: Callable[[str], object] | None = None


class SettingError(EstimateError):
    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


def setting(default: Any, option: Option) -> Any:
    return field(default=default, metadata={"option": option})


def options_of(declared: Any) -> dict[str, Option]:
    return {entry.name: entry.metadata["option"] for entry in fields(declared)}


def picked(declared: type[Declared], values: Mapping[str, Any]) -> Declared:
    """The settings of this class among the values."""
    return declared(**{name: values[name] for name in options_of(declared) if name in values})


def applies(option: Option, settings: Mapping[str, Any]) -> bool:
    return not option.only_if or settings.get(option.only_if[0]) in option.only_if[1]


def read_date(text: str) -> date:
    try:
        if 1850 <= (day := date.fromisoformat(text)).year <= 2200:
            return day
    except ValueError:
        pass
    raise ValueError(f"{quoted(text)} is not a date. Write it as 1984-02-05.")


def need_together(values: Mapping[str, Any], *names: str) -> None:
    if 0 < len(blank := [name for name in names if values[name] is None]) < len(names):
        others = " and ".join(name for name in names if name not in blank)
        raise SettingError(blank[0], f"Setting {blank[0]} is needed with {others}.")


def parse_option(options: Mapping[str, Option], name: str, value: Any) -> Any:
    if name not in options:
        close = difflib.get_close_matches(name, options, 1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(options)}."
        raise EstimateError(f"There is no setting {quoted(name)}. {hint}")
    option = options[name]
    text = "" if value is None else str(value).strip()
    if option.choices:
        text = {"yes": "true", "no": "false"}.get(text.lower(), text.lower())
        by_text = {str(choice).lower(): choice for choice in option.choices}
        if text not in by_text:
            raise SettingError(name, f"Setting {name} is {quoted(value)}, but should be one of: {', '.join(by_text)}.")
        return by_text[text]
    if (not text and option.blank) or (name == "bootstrap" and text == "0"):
        return None
    try:
        if option.kind is str:
            (option.reader or str)(parse_text(text, LONGEST_TEXT))
            return text
        if option.low <= option.kind(text) <= option.high:
            return option.kind(text)
    except ValueError as error:
        if option.kind is str:
            raise SettingError(name, f"Setting {name}: {error}") from None
    span = f"{'a whole number' if option.kind is int else 'a number'} from {option.low:,.16g} to {option.high:,.16g}"
    raise SettingError(name, f"Setting {name} is {quoted(value)}, but should be {span}.")
