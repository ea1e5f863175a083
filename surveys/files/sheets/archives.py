"""Read and write zip files."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from epmsite.text import message_type
from surveys.domain.problems import CruiseFileError, Problem
from surveys.files.sheets import limits

DAMAGED_ZIP = message_type("file.damaged_zip", "This file is not a zip, or it is damaged, or it has a password.")
UNUSUAL_ZIP = message_type(
    "file.unusual_zip", "This file is compressed in an unusual way. Zip it again with the usual method, Deflate."
)

# A zip keeps Unix permissions in the upper 16 bits of a member's attributes.
_READABLE_BY_ALL = 0o644 << 16


@contextmanager
def open_zip(name: str, content: bytes) -> Iterator[zipfile.ZipFile]:
    """Open a zip. Damage that is found while opening or reading it raises CruiseFileError."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except CruiseFileError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
        raise CruiseFileError([Problem(name, DAMAGED_ZIP())]) from None


def check_unpacked_size(name: str, members: Iterable[zipfile.ZipInfo]) -> None:
    """Raise CruiseFileError if these members of a zip are too large to unpack, or may be."""
    members = list(members)
    # Python cannot unpack the other methods piece by piece, so nothing would hold them to their stated size.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise CruiseFileError([Problem(name, UNUSUAL_ZIP())])
    if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        raise CruiseFileError([Problem(name, limits.UNPACKS_TOO_LARGE)])


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo | str) -> bytes:
    """Return a member's content. Unlike `ZipFile.read`, this never unpacks much more than the size that it states."""
    if isinstance(member, str):
        member = archive.getinfo(member)
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return a zip of these files, given by name. The same files always give the same bytes."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in files.items():
            # A ZipInfo has a fixed date, where a bare name would get the present time.
            member = zipfile.ZipInfo(name)
            member.external_attr = _READABLE_BY_ALL
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()
