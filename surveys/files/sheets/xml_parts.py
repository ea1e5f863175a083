"""Read the XML parts of an xlsx or ods file piece by piece, so that a large one needs little memory."""

import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.parsers import expat

from surveys.files.sheets import limits

Attributes = dict[str, str]

_CHUNK_BYTES = limits.MEGABYTE
# No program writes a longer tag, or nests its elements more deeply.
_MAX_TAG_BYTES = 4 * limits.MEGABYTE
_MAX_DEPTH = 200
_CONTROLS = bytes(code for code in range(32) if code not in b"\t\n\r")
_CONTROLS_TO_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))
_CONTROL_REFERENCE = re.compile(rb"&#(?:x0{0,8}1?[0-9A-Fa-f]|0{0,8}[12]?\d|3[01]);")


class XmlReader:
    """Walks through a part. A subclass overrides `start`, `end` and `text`, and gets names without their prefixes."""

    def start(self, name: str, attributes: Attributes) -> None:
        """Take the start of an element."""

    def end(self, name: str) -> None:
        """Take the end of an element."""

    def text(self, text: str) -> None:
        """Take some text. A long text comes in several pieces."""

    def pieces(self, archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
        """Yield the XML that is to be walked through. A subclass may leave out what it has dealt with."""
        return chunks(archive, member)

    def read(self, archive: zipfile.ZipFile, member: str) -> None:
        """Read a part. Raises LimitError, and ValueError or ExpatError if the part is damaged."""
        depth = 0

        def start(name: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _MAX_DEPTH:
                raise ValueError("The elements are nested too deeply.")
            self.start(without_prefix(name), attributes)

        def end(name: str) -> None:
            nonlocal depth
            depth -= 1
            self.end(without_prefix(name))

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = self.text
        parser.StartDoctypeDeclHandler = _refuse_document_type
        for chunk in self.pieces(archive, member):
            # XML forbids control characters, but scripts write them and the library that reads values takes them.
            parser.Parse(_CONTROL_REFERENCE.sub(b" ", chunk.translate(_CONTROLS_TO_SPACES)))
        parser.Parse(b"", True)


def _refuse_document_type(*declaration: object) -> None:
    # Its entities could make a short file enormous, and no spreadsheet has one.
    raise ValueError("The part declares a document type.")


@lru_cache(1000)
def without_prefix(name: str) -> str:
    """Return "row" for "x:row"."""
    return name.rpartition(":")[2]


def is_true(value: str | None) -> bool:
    """Return whether an attribute is present and says yes."""
    return value in ("1", "true")


def chunks(archive: zipfile.ZipFile, member: str, boundary: bytes = b">") -> Iterator[bytes]:
    """Yield a part in pieces that end with `boundary`, or else with a whole tag. Raises LimitError."""
    with archive.open(member) as stream:
        rest = b""
        while chunk := stream.read(_CHUNK_BYTES):
            pending = rest + chunk
            whole, ending, rest = pending.rpartition(boundary if boundary in pending else b">")
            if len(rest) > _MAX_TAG_BYTES:
                raise limits.LimitError(limits.CELL_TOO_LONG)
            yield whole + ending
        yield rest
