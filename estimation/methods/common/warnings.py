"""What an estimate has to say besides its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

WHOLE_SURVEY = "All"


class EstimateError(ValueError):
    """The data or settings allow no estimate. The message says why, and where."""


@dataclass
class WarningLog:
    warnings: list[dict[str, str]] = field(default_factory=list)
    left_out: list[dict[str, Any]] = field(default_factory=list)
    # Inputs that are lacking, for the methods that give what they can without them.
    missing: list[dict[str, str]] = field(default_factory=list)

    def lack(self, what: str, consequence: str, remedy: str) -> None:
        if (entry := {"input": what, "consequence": consequence, "remedy": remedy}) not in self.missing:
            self.missing.append(entry)

    def warn(self, code: str, message: str, region: str = WHOLE_SURVEY) -> None:
        place = "" if region == WHOLE_SURVEY else f"Region {region}: "
        self.warnings.append({"code": code, "message": place + message})

    def warn_about(self, code: str, noun: str, identifiers: Iterable[str], message: str) -> None:
        """Warn once about all of these records, if there are any. `message` holds {} for their names."""
        if identifiers := list(identifiers):
            self.warn(code, message.replace("{}", named(noun, identifiers)))

    def leave_out(self, noun: str, identifiers: Iterable[str], of: str, reason: str) -> None:
        if identifiers := list(identifiers):
            self.left_out.append(
                {"record": noun, "count": len(identifiers), "of": of, "reason": reason, "identifiers": identifiers}
            )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 or noun == 'fish' else 's'}"


def listed(identifiers: list[str], most: int = 5) -> str:
    more = f" and {len(identifiers) - most:,} more" if len(identifiers) > most else ""
    return ", ".join(identifiers[:most]) + more


def named(noun: str, identifiers: list[str]) -> str:
    """As in "3 tows (7, 12, 31)"."""
    return f"{counted(len(identifiers), noun)} ({listed(identifiers)})"
