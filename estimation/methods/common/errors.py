"""The errors that stop an estimate."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from epmsite.text import Message, Text, as_message

if TYPE_CHECKING:
    from estimation.methods.common.results import ResultWarning


class EstimateError(ValueError):
    """The data or the settings allow no estimate. The message says why, and where.

    Attributes:
        warnings: What was noted when the cruises were read and checked, because the real cause is often there.
            The message ends with them.
    """

    warnings: "Sequence[ResultWarning]" = ()
    _reason: Message | None = None

    @property
    def reason(self) -> Message:
        """The message without the warnings."""
        return self._reason or as_message(self)

    def explained(self, message: Message, warnings: "Sequence[ResultWarning]") -> "EstimateError":
        """Return an error for the same reason, whose message also gives these warnings."""
        error = EstimateError(message)
        error.warnings = warnings
        error._reason = self.reason
        return error


class SettingError(EstimateError):
    """A setting has a value that cannot be used.

    Attributes:
        name: The setting to correct, so that a form can show the error beside its field.
    """

    def __init__(self, name: str, message: Text) -> None:
        super().__init__(message)
        self.name = name
