"""Decode the bytes of a text file, whose encoding is not known."""

import codecs
import re

from epmsite.text import message_type
from surveys.domain.problems import CruiseFileError, Findings, Problem

NOT_TEXT = message_type("file.not_text", "This file is not readable text. Save it as UTF-8.")
READ_AS_WINDOWS_1252 = message_type(
    "file.windows_1252", "This file is not UTF-8, so it was read as Windows-1252. Check any letters with accents."
)

# PostgreSQL can store neither a NUL nor half of a UTF-16 pair, and the second cannot be written to a file.
UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF_8 = "utf-8-sig"
# In Windows-1252, another alphabet becomes a run of accented letters, or has bytes that cannot be decoded.
_OTHER_ALPHABET = re.compile(r"[^\x00-\x7f]{4}|\ufffd")


def decode(content: bytes, file: str, findings: Findings) -> str:
    """Return the text of a file in UTF-8, in UTF-16 or UTF-32 with a byte-order mark, or in Windows-1252.

    Raises CruiseFileError for any other content.
    """
    encoding = _declared_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != _UTF_8 or not _is_windows_1252(content):
            row = content[: error.start].count(b"\n") + 1
            raise CruiseFileError([Problem(file, NOT_TEXT(), row)]) from None
        text = content.decode("cp1252")
        findings.notes.append(Problem(file, READ_AS_WINDOWS_1252()))
    if "\0" in text:
        raise CruiseFileError([Problem(file, NOT_TEXT(), text.count("\n", 0, text.index("\0")) + 1)])
    return text


def _declared_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    return _UTF_8


def _is_windows_1252(content: bytes) -> bool:
    if _OTHER_ALPHABET.search(content.decode("cp1252", errors="replace")):
        return False
    # Damaged UTF-8 still has some whole letters outside ASCII.
    return content.decode(errors="ignore").isascii()
