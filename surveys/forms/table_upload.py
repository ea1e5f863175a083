"""Read an uploaded table while its request waits."""

from django.conf import settings
from django.core.exceptions import ValidationError

from epmsite.jobs.children import ChildDiedError, call_in_child
from surveys.domain.problems import CruiseFileError
from surveys.files.plain_tables import text_of_file


def uploaded_table_text(name: str, content: bytes) -> str:
    """Return a file's table as CSV text. Raises ValidationError.

    It is read in a child process, because a damaged or enormous workbook can crash the library that reads it.
    """
    try:
        if settings.WORKER == "inline":
            text, faults = _text_and_faults(name, content)
        else:
            text, faults = call_in_child(_text_and_faults, name, content)
    except ChildDiedError as error:
        raise ValidationError(str(error.message)) from None
    if faults:
        raise ValidationError(faults)
    return text


def _text_and_faults(name: str, content: bytes) -> tuple[str, list[str]]:
    try:
        return text_of_file(name, content), []
    except CruiseFileError as error:
        return "", [str(problem) for problem in error.problems[: error.MAX_SHOWN]]
