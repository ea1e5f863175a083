"""How settings are declared, and how the values that users give for them are checked.

A method's settings are a dataclass. Its form, its `--set` keys and its table in the report all follow from that:

    @dataclass(frozen=True)  # pydantic's
    class ExampleSettings(MethodSettings):
        depth_m: float = setting(70.0, Option(TOWS, _("Tow depth (m)"), low=1, high=500))
"""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import date
from functools import cache
from types import EllipsisType
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from epmsite.text import Message, as_message, gettext_lazy, message_type, quoted
from estimation.methods.common.errors import EstimateError, SettingError
from surveys.domain.cells import parse_text

if TYPE_CHECKING:
    from dataclasses import Field as DataclassField

SettingValue: TypeAlias = bool | int | float | str | None

MAX_TEXT_LENGTH = 2000
MIN_YEAR = 1850
MAX_YEAR = 2200
YES_NO: dict[Any, str] = {True: gettext_lazy("Yes"), False: gettext_lazy("No")}

_SETTING_NAME = message_type("setting.name", "{name}")
_SETTING_LABEL = message_type("setting.label", "“{label}”")
UNKNOWN_SETTING = message_type("setting.unknown", "There is no setting {name}. Choose from: {choices}.")
MISSPELT_SETTING = message_type("setting.misspelt", "There is no setting {name}. Did you mean {suggestion}?")
NOT_A_CHOICE = message_type("setting.not_a_choice", "Setting {setting} is {value}, but should be one of: {choices}.")
NOT_A_NUMBER = message_type(
    "setting.not_a_number", "Setting {setting} is {value}, but should be a number from {low:,.16g} to {high:,.16g}."
)
NOT_A_WHOLE_NUMBER = message_type(
    "setting.not_a_whole_number",
    "Setting {setting} is {value}, but should be a whole number from {low:,.16g} to {high:,.16g}.",
)
UNREADABLE_TEXT = message_type("setting.unreadable", "Setting {setting}: {cause}")
NOT_A_DATE = message_type("setting.not_a_date", "{value} is not a date. Write it as 1984-02-05.")
NEEDED_WITH_OTHERS = message_type("setting.needed_with", "Setting {setting} is needed with {others}.")


@dataclass(frozen=True)
class Option:
    """How one setting is shown, and which values it takes. Its texts are marked with `gettext_lazy`."""

    # The heading that it stands under in a form.
    group: str
    label: str
    help: str = ""
    # Each allowed value with its label. Empty for a number or a text.
    choices: dict[Any, str] = field(default_factory=dict)
    # The range of a number, with both ends included.
    low: float = 0
    high: float = 0
    # What a blank stands for. Empty if a value is required.
    blank: str = ""
    # Whether it applies only to a species that spawns at one time of day.
    needs_daily_peak: bool = False
    # float, int or str, if there are no choices.
    kind: type = float
    # Another setting, and the values of it under which this one applies.
    only_if: tuple[str, tuple[str, ...]] | None = None
    # Reads a text that has a syntax of its own. It raises ValueError for any other text.
    reader: Callable[[str], object] | None = None
    # The most characters that a text may have.
    max_length: int = MAX_TEXT_LENGTH
    # Whether 0 is another way to leave it blank.
    zero_is_blank: bool = False
    # False for a number that is no amount, such as a year or a seed.
    has_thousands_separator: bool = True
    # False for a setting that reports list only when it has a value.
    is_reported_when_blank: bool = True

    def applies(self, values: Mapping[str, SettingValue]) -> bool:
        """Whether this setting has a meaning, given the values of the others."""
        if self.only_if is None:
            return True
        other_setting, enabling_values = self.only_if
        return values.get(other_setting) in enabling_values

    def text_of(self, value: SettingValue) -> str:
        """Return a value of this setting as a reader sees it."""
        if value is None:
            return str(self.blank)
        if value in self.choices:
            return str(self.choices[value])
        if isinstance(value, str) or not self.has_thousands_separator:
            return str(value)
        return f"{value:,.10g}"


def setting(default: SettingValue, option: Option, *, formerly: SettingValue | EllipsisType = ...) -> Any:
    """Declare a field of a `MethodSettings` dataclass.

    A setting that is added to a released method needs `formerly`: the value under which the method calculates as it
    did without the setting. Runs that were saved before then get that value, whatever the default is.
    """
    return field(default=default, metadata={"option": option} | ({} if formerly is ... else {"formerly": formerly}))


class MethodSettings:
    """The base of each method's settings. Subclasses are frozen pydantic dataclasses, whose fields use `setting`.

    Ranges and the rules of `check` apply to what a user gives, in `with_changes`. They do not apply when a saved run is
    read, so that a rule can become stricter and old runs still open.
    """

    __dataclass_fields__: ClassVar[dict[str, "DataclassField[Any]"]]
    __pydantic_config__ = ConfigDict(extra="forbid", defer_build=True)

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Return the declaration of each setting, by its name, in the order of the form."""
        return {declared.name: declared.metadata["option"] for declared in fields(cls)}

    @classmethod
    def former_values(cls) -> dict[str, SettingValue]:
        """Return what each setting that is newer than its method stands at in the runs that do not have it."""
        return {
            declared.name: declared.metadata["formerly"] for declared in fields(cls) if "formerly" in declared.metadata
        }

    def as_dict(self) -> dict[str, SettingValue]:
        """Return the value of each setting, by its name."""
        return asdict(self)

    def with_changes(self, changes: Mapping[str, object]) -> Self:
        """Return these settings with a user's changes, whose values may be text. Raises EstimateError."""
        options = self.options()
        parsed = {name: parse_option(options, name, value) for name, value in changes.items()}
        changed = replace(self, **parsed)
        changed.check()
        return changed

    def changes_from(self, defaults: "MethodSettings") -> dict[str, SettingValue]:
        """Return the settings whose values differ from the defaults."""
        usual = defaults.as_dict()
        return {name: value for name, value in self.as_dict().items() if value != usual[name]}

    def check(self) -> None:
        """Raise SettingError if the settings make no sense together. A subclass adds its rules here."""

    def require_together(self, *names: str) -> None:
        """Raise SettingError if some of these settings are blank and others are not."""
        blank = [name for name in names if getattr(self, name) is None]
        given = [name for name in names if name not in blank]
        if blank and given:
            message = NEEDED_WITH_OTHERS(setting=setting_name(blank[0]), others=[setting_name(name) for name in given])
            raise SettingError(blank[0], message)


def setting_name(name: str) -> Message:
    """Name a setting inside a message. The terminal shows the name, and a form shows the label: see `with_labels`."""
    return _SETTING_NAME(name=name)


def with_labels(message: Message, options: Mapping[str, Option]) -> Message:
    """Return a message in which each `setting_name` is replaced by the label that a form shows for that setting."""

    def relabelled(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(relabelled, value))
        return with_labels(value, options) if isinstance(value, Message) else value

    if _SETTING_NAME.matches(message):
        option = options.get(str(message.values["name"]))
        return _SETTING_LABEL(label=option.label) if option else message
    return replace(message, values={name: relabelled(value) for name, value in message.values.items()})


def parse_option(options: Mapping[str, Option], name: str, value: object) -> Any:
    """Return the value that a user means for a setting. It may be given as text.

    Raises:
        EstimateError: If there is no such setting.
        SettingError: If the setting cannot have that value.
    """
    if name not in options:
        raise EstimateError(_unknown_setting(name, options))
    option = options[name]
    text = "" if value is None else str(value).strip()
    if option.choices:
        return _parse_choice(option, name, text)
    if (text == "" and option.blank) or (text == "0" and option.zero_is_blank):
        return None
    if option.kind is str:
        return _parse_text(option, name, text)
    return _parse_number(option, name, text)


def _unknown_setting(name: str, options: Mapping[str, Option]) -> Message:
    suggestions = difflib.get_close_matches(name, options, n=1)
    if suggestions:
        return MISSPELT_SETTING(name=quoted(name), suggestion=suggestions[0])
    return UNKNOWN_SETTING(name=quoted(name), choices=list(options))


def _parse_choice(option: Option, name: str, text: str) -> Any:
    choices_by_text = {str(choice).lower(): choice for choice in option.choices}
    spelling = {"yes": "true", "no": "false"}.get(text.lower(), text.lower())
    if spelling not in choices_by_text:
        message = NOT_A_CHOICE(setting=setting_name(name), value=quoted(text), choices=list(choices_by_text))
        raise SettingError(name, message)
    return choices_by_text[spelling]


def _parse_text(option: Option, name: str, text: str) -> str:
    try:
        checked = parse_text(text, option.max_length)
        if option.reader:
            option.reader(checked)
    except ValueError as error:
        raise SettingError(name, UNREADABLE_TEXT(setting=setting_name(name), cause=as_message(error))) from None
    return text


def _parse_number(option: Option, name: str, text: str) -> float:
    try:
        return _number_validator(option.kind, option.low, option.high).validate_python(text)
    except ValidationError:
        fault = NOT_A_WHOLE_NUMBER if option.kind is int else NOT_A_NUMBER
        message = fault(setting=setting_name(name), value=quoted(text), low=option.low, high=option.high)
        raise SettingError(name, message) from None


@cache
def _number_validator(kind: type, low: float, high: float) -> TypeAdapter[float]:
    if kind is int:
        return TypeAdapter(Annotated[int, Field(ge=int(low), le=int(high))])
    return TypeAdapter(Annotated[float, Field(ge=low, le=high, allow_inf_nan=False)])


def read_date(text: str) -> date:
    """Read a setting that is a date, written as 1984-02-05. Raises ValueError for any other text."""
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError(NOT_A_DATE(value=quoted(text))) from None
    if not MIN_YEAR <= day.year <= MAX_YEAR:
        raise ValueError(NOT_A_DATE(value=quoted(text)))
    return day
