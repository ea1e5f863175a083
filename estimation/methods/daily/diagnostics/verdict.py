"""What each diagnostic returns, and the words and number formats that several of them share."""

from dataclasses import dataclass, field

from epmsite.text import Message, Text, as_message, message_type
from estimation.methods.daily.result import TEXT_FORMAT, Cell, Column, Verdict

# A run makes about a dozen tests, so at 5% about half of all sound surveys would fail one.
SIGNIFICANCE_LEVEL = 0.01

NONE_NEEDED = message_type("diagnostic.none_needed", "None needed.")
NO_CURVE = message_type("diagnostic.no_curve", "This species spawns at all hours, so no mortality curve is fitted.")
INTERVAL_IS_ROUGH = message_type("diagnostic.interval_is_rough", "Treat the interval as a rough guide only.")
_TINY_P = message_type("p_value.tiny", "P < 0.001")
_SMALL_P = message_type("p_value.small", "P = {p:.3f}")
_LARGE_P = message_type("p_value.large", "P = {p:.2f}")


@dataclass(frozen=True)
class Details:
    """The numbers behind a finding: test statistics for programs, and a table for readers."""

    statistics: dict[str, float] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    rows: list[list[Cell]] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    """What one diagnostic found."""

    verdict: Verdict
    finding: Message
    # None if nothing needs to be done or said.
    next_step: Message | None = None
    details: Details = field(default_factory=Details)


def column(heading: Text, number_format: str = TEXT_FORMAT) -> Column:
    """Return a column of a diagnostic's table. Without a number format, it holds text."""
    return Column(as_message(heading), number_format)


def p_value(p: float) -> Message:
    """Return a P value as it is written inside a sentence, such as "P = 0.032"."""
    if p < 0.001:
        return _TINY_P()
    return _SMALL_P(p=p) if p < 0.1 else _LARGE_P(p=p)


def p_text(p: float) -> str:
    """Return `p_value` in words, for text that is shown at once."""
    return str(p_value(p))


def two_decimals(value: float) -> str:
    """Return a number that may be negative, with a true minus sign, which no format specification gives."""
    return f"{value:.2f}".replace("-", "−")
