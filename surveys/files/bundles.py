"""An analysis as files: `analysis.toml`, with its method and settings, beside the cruises that it names."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from epmsite.text import quoted
from surveys.domain.cruise import CruiseTables
from surveys.domain.keys import Keys
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.files.folder import is_folder, read_cruise, read_files
from surveys.files.header import read_toml
from surveys.files.mapped import Filters, read_known_layout
from surveys.files.sheets import limits
from surveys.files.sheets.grids import files_at, is_table, unpacked
from surveys.files.writing import cruise_files, zipped

ANALYSIS = "analysis.toml"
MAX_CRUISES = 2000


@dataclass(frozen=True)
class Bundle:
    cruises: list[CruiseTables]
    # Empty where the cruises came without an analysis.toml.
    method: str = ""
    name: str = ""
    settings: dict[str, Any] = field(default_factory=dict)


def member_name(number: int, code: str) -> str:
    return f"{number:03}-{re.sub(r'[^A-Za-z0-9_-]+', '-', code)}"


def analysis_file(bundle: Bundle, members: list[str]) -> bytes:
    settings = {name: "" if value is None else value for name, value in bundle.settings.items()}
    return tomli_w.dumps(
        {"method": bundle.method, "name": bundle.name, "cruises": members, "settings": settings}
    ).encode()


def bundle_zip(bundle: Bundle) -> bytes:
    """Each cruise is a zip of its folder."""
    members = {f"{member_name(n, c.code)}.zip": zipped(cruise_files(c)) for n, c in enumerate(bundle.cruises, 1)}
    return zipped({ANALYSIS: analysis_file(bundle, list(members)), **members})


def read_bundle_zip(
    content: bytes, name: str, answers: Mapping[str, Any] | None = None, only: Collection[str] | None = None
) -> Bundle:
    """`only` names the cruises that are wanted, to spare reading the rest."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                raise CruiseFileError([Problem(name, limits.UNPACKS_TOO_LARGE)])
            files = {member: archive.read(member) for member in archive.namelist()}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError) as error:
        if isinstance(error, CruiseFileError):
            raise
        raise CruiseFileError([Problem(name, "It is not a zip, or it is damaged or has a password.")]) from None
    wanted = None if only is None else {member_name(0, code).partition("-")[2] + ".zip" for code in only}

    def read(member: str) -> CruiseTables | None:
        if wanted is not None and member.partition("-")[2] not in wanted:
            return None
        inside = [(path, data) for path, data in files.items() if member in (path, path.rpartition("/")[0])]
        if not inside:
            raise CruiseFileError([Problem(ANALYSIS, f"It names {quoted(member)}, which is not beside it.")])
        return read_files(inside, answers)

    return _bundle(files[ANALYSIS], read)


def differing_cruises(first: bytes, second: bytes) -> set[str]:
    """Of two zips that `bundle_zip` wrote: what `read_bundle_zip` should read of each to find their differences."""
    with zipfile.ZipFile(io.BytesIO(first)) as one, zipfile.ZipFile(io.BytesIO(second)) as other:
        ours, theirs = ({(name.partition("-")[2], z.read(name)) for name in z.namelist()} for z in (one, other))
    return {name.removesuffix(".zip") for name, _ in ours ^ theirs if name}


def _bundle(content: bytes, read: Callable[[str], CruiseTables | None]) -> Bundle:
    keys = Keys(read_toml(content, ANALYSIS, Findings()), ANALYSIS)
    method, name = keys.text("method", required=True), keys.text("name", longest=300)
    members, settings = keys.texts("cruises", longest=200), keys.scalars("settings")
    if not 1 <= len(members) <= MAX_CRUISES:
        keys.fail("cruises", f"should list from 1 to {MAX_CRUISES:,} cruise folders, zips or workbooks beside it.")
    keys.finish()
    cruises: list[CruiseTables] = []
    for member in members:
        try:
            cruises += filter(None, [read(member)])
        except CruiseFileError as error:
            raise _within(member, error) from None
    return Bundle(cruises, method, name, settings)


def _within(place: str, error: CruiseFileError) -> CruiseFileError:
    return CruiseFileError(
        replace(p, file=p.file if place in p.file or p.file == ANALYSIS else f"{place}, {p.file}")
        for p in error.problems
    )


def _holds_analysis(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return ANALYSIS in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def read_analysis(
    paths: Iterable[str | PathLike[str]], reading: Mapping[str, Any] | None = None, keep: Filters = ()
) -> Bundle:
    """One analysis, as a folder or zip; or cruise folders; or tables in a built-in layout, filtered by `keep`."""
    first, *others = found = list(map(Path, paths))
    folder = first.parent if first.name == ANALYSIS else first
    if not others and not keep and (folder / ANALYSIS).is_file():
        (content,) = (content for _, content in files_at([folder / ANALYSIS]))
        return _bundle(content, lambda member: read_cruise(folder / member, reading))
    if not others and not keep and _holds_analysis(first):
        return read_bundle_zip(files_at([first])[0][1], first.name, reading)
    cruises, loose = [], []
    for path in found:
        try:
            if path.is_file() and is_table(path.name) and not is_folder(unpacked(files_at([path]))):
                loose.append(path)
            else:
                cruises.append(read_cruise(path, reading))
        except CruiseFileError as error:
            raise _within(path.name, error) from None
    if keep and not loose:
        raise CruiseFileError([Problem("--keep", "It filters tables in a built-in layout, and not cruise folders.")])
    return Bundle(cruises + (read_known_layout(unpacked(files_at(loose)), reading or {}, keep) if loose else []))
