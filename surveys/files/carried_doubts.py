"""Carry a cruise's doubtful readings in cruise.toml, so that an estimate from its files gives them as Checks too."""

from collections.abc import Iterable

from epmsite.text import Message, as_message, message_type
from surveys.domain.problems import is_doubtful_reading

CARRIED_DOUBT = message_type("doubtful_reading.carried", "This was noted when the data were first read. {doubt}")

# These limits keep cruise.toml far below the largest document that can be read.
MAX_DOUBTS = 100
MAX_DOUBT_LENGTH = 2000


def doubt_texts(notes: Iterable[Message]) -> list[str]:
    """Return the doubtful readings among a cruise's notes, each as one line of English."""
    texts = [_first_wording(note).english for note in notes if is_doubtful_reading(note)]
    lines = ["".join(sign if sign.isprintable() else " " for sign in text[:MAX_DOUBT_LENGTH]) for text in texts]
    return list(dict.fromkeys(lines))[:MAX_DOUBTS]


def _first_wording(note: Message) -> Message:
    """Return a note without the words that an earlier export added, so that they do not pile up."""
    inner_note = note.values.get("message")
    if isinstance(inner_note, Message) and CARRIED_DOUBT.matches(inner_note):
        return as_message(str(inner_note.values["doubt"]))
    return note
