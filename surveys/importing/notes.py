"""The import notes of a cruise: what every estimate of it should go on to mention."""

from collections import Counter

from epmsite.text import Message, as_message, plural_message_type
from epmsite.text.messages import StoredMessage
from surveys.domain.problems import IN_FILE, Problem
from surveys.files.mapping.assembly import Reading
from surveys.models import Cruise

ROWS_SET_ASIDE = plural_message_type(
    "import.rows_set_aside",
    "{count:,} row had a problem, and was set aside at import.",
    "{count:,} rows had problems, and were set aside at import.",
)


def notes_after_import(reading: Reading, cruise: Cruise | None, is_folder: bool) -> list[Message]:
    """Return all of the notes that a cruise is to have after this import.

    A folder is the whole cruise, so its notes replace the earlier ones. Mapped files replace only the earlier notes
    about files of the same names, and the notes of reading them stay with the import.
    """
    if is_folder:
        notes = [note.to_message() for note in reading.notes]
    else:
        sheet_names = [values.sheet.name for values in reading.values]
        earlier_notes = cruise.import_notes if cruise else []
        notes = [Message.from_stored(note) for note in earlier_notes if not _is_about(note, sheet_names)]
    bad_row_counts = Counter(file for file, _row in reading.bad_rows)
    for file, count in sorted(bad_row_counts.items()):
        notes.append(Problem(file, ROWS_SET_ASIDE(count=count)).to_message())
    return notes


def _is_about(note: StoredMessage, sheet_names: list[str]) -> bool:
    """Whether a stored note is about one of these sheets as a whole."""
    if isinstance(note, str):
        return _is_release_1_note_about(note, sheet_names)
    message = Message.from_stored(note)
    if not IN_FILE.matches(message):
        return False
    file = message.values["file"]
    if isinstance(file, Message):
        return file in map(as_message, sheet_names)
    return file in sheet_names


def _is_release_1_note_about(text: str, sheet_names: list[str]) -> bool:
    """Release 1 stored a note as plain text, which starts with the name of its sheet."""
    return any(text.startswith(f"{as_message(name).english}: ") for name in sheet_names)
