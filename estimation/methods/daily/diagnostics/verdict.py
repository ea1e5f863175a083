"""What a diagnostic reports."""

from dataclasses import dataclass, field
from typing import Any

PASS, CHECK, UNTESTED = "pass", "check", "untested"
# A run makes about a dozen tests, so at 5% about half of all sound surveys would fail one.
LEVEL = 0.01


@dataclass(frozen=True)
class Diagnostic:
    code: str
    title: str
    verdict: str
    finding: str
    next_step: str
    statistics: dict[str, float] = field(default_factory=dict)
    # Each column's heading and number format. A first column headed "Tow" names tows.
    columns: list[tuple[str, str]] = field(default_factory=list)
    rows: list[list[Any]] = field(default_factory=list)


def p_text(p: float) -> str:
    return "P < 0.001" if p < 0.001 else f"P = {p:.3f}" if p < 0.1 else f"P = {p:.2f}"
