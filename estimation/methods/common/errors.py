"""The errors that stop an estimate."""

from epmsite.text import Text


class EstimateError(ValueError):
    """The data or the settings allow no estimate. The message says why, and where."""


class SettingError(EstimateError):
    """A setting has a value that cannot be used.

    Attributes:
        name: The setting to correct, so that a form can show the error beside its field.
    """

    def __init__(self, name: str, message: Text) -> None:
        super().__init__(message)
        self.name = name
