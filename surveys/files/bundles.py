"""Read and write a bundle: analysis.toml, which holds a method and its settings, and the cruises that it names."""

import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import Field, field_validator

from epmsite.text import LazyMessage, message_type, quoted
from surveys.domain.cruise import CruiseTables
from surveys.domain.key_rules import Scalars, TextsUpTo, TextUpTo
from surveys.domain.other_profile import with_profile
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.setting_keys import PRESET, SAVED_RUN
from surveys.domain.species import Species
from surveys.domain.validation import KeyFault, TomlModel, validate_document
from surveys.files.as_written import answers_for_run_inputs
from surveys.files.documents import read_toml
from surveys.files.folder import cruises_of, read_cruise, read_folder
from surveys.files.loose_tables import TableOptions, is_loose_table, read_loose
from surveys.files.mapped import Filters
from surveys.files.sheets.archives import check_unpacked_size, open_zip, read_member, zipped
from surveys.files.sheets.uploads import NamedContent, files_at, unpacked
from surveys.files.writing import run_input_files

_FILE_WITHIN = message_type("bundle.file_within", "{member}, {file}")
WRONG_CRUISE_COUNT = message_type(
    "bundle.wrong_cruise_count",
    "{key} should list from 1 to {limit:,} cruise folders, zips or workbooks that are beside this file.",
)
MEMBER_MISSING = message_type("bundle.member_missing", "This file names {member}, which is not beside it.")
NOTHING_TO_FILTER = message_type(
    "bundle.nothing_to_filter", "This option filters tables in a built-in layout. It does not filter cruise folders."
)

ANALYSIS_FILE = "analysis.toml"
MAX_CRUISES = 2000
# How `bundle_zip` begins the name of each cruise.
_NUMBERED_MEMBER = re.compile(r"\d{3,}-")
_RELEASE_1_KEYS = ["method", "name", "cruises", "settings"]


@dataclass(frozen=True)
class Bundle:
    """Some cruises, and how to analyse them."""

    cruises: list[CruiseTables]
    # The rest is empty if the cruises came without an analysis.toml.
    method: str = ""
    name: str = ""
    # Not yet checked, because each method has settings of its own. They may include the keys in `setting_keys`.
    settings: dict[str, Any] = field(default_factory=dict)


class _AnalysisDocument(TomlModel):
    """The keys of analysis.toml."""

    method: Annotated[str, TextUpTo()]
    name: Annotated[str, TextUpTo(300)] = ""
    # It may also stand under [settings], as in cruise.toml.
    preset: Annotated[str, TextUpTo()] = ""
    # The name of the folder, zip or workbook of each cruise.
    cruises: Annotated[tuple[str, ...], TextsUpTo(200)] = Field(default=(), validate_default=True)
    settings: Scalars

    @field_validator("cruises")
    @classmethod
    def _check_count(cls, members: tuple[str, ...]) -> tuple[str, ...]:
        if not 1 <= len(members) <= MAX_CRUISES:
            raise KeyFault(WRONG_CRUISE_COUNT, limit=MAX_CRUISES)
        return members


def analysis_file(bundle: Bundle, members: list[str]) -> bytes:
    """Return a bundle's analysis.toml. `members` are the names that its cruises have beside that file."""
    # TOML has no null.
    settings = {name: "" if value is None else value for name, value in bundle.settings.items()}
    document = {"method": bundle.method, "name": bundle.name, "cruises": members, "settings": settings}
    return tomli_w.dumps(document).encode()


def bundle_zip(bundle: Bundle) -> bytes:
    """Return a zip of analysis.toml and of a zip for each cruise, with a name such as 001-8402.zip."""
    members = {}
    for number, cruise in enumerate(bundle.cruises, 1):
        members[f"{number:03}-{_cruise_zip_name(cruise.code)}"] = zipped(run_input_files(cruise))
    return zipped({ANALYSIS_FILE: analysis_file(bundle, list(members)), **members})


def _cruise_zip_name(code: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]+", "-", code) + ".zip"


def _without_number(member: str) -> str:
    """Return "8402.zip" for "001-8402.zip", and "" for analysis.toml."""
    return member.partition("-")[2]


def read_bundle_zip(
    content: bytes, name: str, answers: Mapping[str, object] | None = None, only: Collection[str] | None = None
) -> Bundle:
    """Return the bundle in a zip. Raises CruiseFileError.

    Args:
        content: The zip.
        name: What problems call the zip.
        answers: Reading settings for every cruise.
        only: The codes of the cruises to read, in a zip that `bundle_zip` wrote. By default all are read.
    """
    with open_zip(name, content) as archive:
        check_unpacked_size(name, archive.infolist())
        files = {info.filename: read_member(archive, info) for info in archive.infolist()}
    wanted_names = None if only is None else set(map(_cruise_zip_name, only))

    def read_one(member: str) -> CruiseTables | None:
        if wanted_names is not None and _without_number(member) not in wanted_names:
            return None
        # The member is one file, or a folder of files.
        member_paths = [path for path in files if member in (path, path.rpartition("/")[0])]
        if not member_paths:
            raise CruiseFileError([Problem(ANALYSIS_FILE, MEMBER_MISSING(member=quoted(member)))])
        return _read_bundled_cruise(member, [(path, files[path]) for path in member_paths], answers)

    return _read_bundle(files[ANALYSIS_FILE], read_one)


def _read_bundled_cruise(
    member: str, named_contents: Iterable[NamedContent], answers: Mapping[str, object] | None
) -> CruiseTables:
    """Return one cruise of a bundle. If a run wrote it, its cells are taken as they stand."""
    files = unpacked(named_contents)
    written_answers = answers_for_run_inputs(files, is_in_bundle=bool(_NUMBERED_MEMBER.match(member)))
    (cruise,) = cruises_of(read_folder(files, {**written_answers, **(answers or {})}))
    return cruise


def _read_cruise_in(folder: Path, answers: Mapping[str, object] | None, member: str) -> CruiseTables:
    if _NUMBERED_MEMBER.match(member):
        return _read_bundled_cruise(member, files_at([folder / member]), answers)
    return read_cruise(folder / member, answers)


def differing_cruises(first: bytes, second: bytes) -> set[str]:
    """Return the cruises that differ between two zips from `bundle_zip`, as `only` of `read_bundle_zip` names them."""
    differing_members = _members_with_contents(first) ^ _members_with_contents(second)
    return {name.removesuffix(".zip") for name, _ in differing_members if name}


def _members_with_contents(content: bytes) -> set[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {(_without_number(member), archive.read(member)) for member in archive.namelist()}


def _read_bundle(analysis_content: bytes, read_one: Callable[[str], CruiseTables | None]) -> Bundle:
    document = read_toml(analysis_content, ANALYSIS_FILE, Findings())
    analysis = validate_document(_AnalysisDocument, document, ANALYSIS_FILE)
    cruises = []
    for member in analysis.cruises:
        try:
            cruise = read_one(member)
        except CruiseFileError as error:
            raise error_within(member, error) from None
        if cruise:
            cruises.append(cruise)
    settings: dict[str, Any] = {PRESET: analysis.preset} if analysis.preset else {}
    if _is_release_1_analysis(document, analysis):
        settings[SAVED_RUN] = True
    return Bundle(cruises, analysis.method, analysis.name, settings | analysis.settings)


def _is_release_1_analysis(document: Mapping[str, object], analysis: _AnalysisDocument) -> bool:
    """Return whether an analysis.toml is that of a run of release 1, which did not say so and had no presets."""
    is_numbered = all(member.startswith(f"{number:03}-") for number, member in enumerate(analysis.cruises, 1))
    return is_numbered and list(document) == _RELEASE_1_KEYS and PRESET not in analysis.settings


def error_within(member: str, error: CruiseFileError) -> CruiseFileError:
    """Return an error whose problems also name the cruise that they are in, since every cruise has a tows.csv."""
    problems = []
    for problem in error.problems:
        if member not in problem.file and problem.file != ANALYSIS_FILE:
            problem = replace(problem, file=LazyMessage.of(_FILE_WITHIN(member=member, file=problem.file)))
        problems.append(problem)
    return CruiseFileError(problems)


def read_analysis(
    paths: Iterable[str | PathLike[str]],
    reading: Mapping[str, object] | None = None,
    keep: Filters = (),
    species: Species | None = None,
) -> Bundle:
    """Return the cruises at some paths, with their method and settings if they have any.

    Args:
        paths: Either one analysis, which is an analysis.toml or a folder or zip that has one; or any number of cruise
            folders and of tables in a built-in format.
        reading: Reading settings for every cruise.
        keep: Pairs of a heading and a filter, which choose the rows of the tables in a built-in format.
        species: The species to read from the tables in a built-in format, in place of the format's own. Of a cruise
            folder, it picks the species, and replaces that species' profile.

    Raises:
        CruiseFileError: With the faults of the first cruise that has any.

    Example:
        bundle = read_analysis(["megs2019_eggs.csv"], keep=[("Component", "W")])
    """
    all_paths = [Path(path) for path in paths]
    if len(all_paths) == 1 and not keep and not species and (bundle := bundle_at(all_paths[0], reading)):
        return bundle
    return Bundle(_read_cruises(all_paths, reading or {}, TableOptions(species, keep=list(keep))))


def bundle_at(path: Path, answers: Mapping[str, object] | None) -> Bundle | None:
    """Return the bundle at a path, or None if that is no analysis.toml and has none. Raises CruiseFileError."""
    folder = path.parent if path.name == ANALYSIS_FILE else path
    if (folder / ANALYSIS_FILE).is_file():
        return _read_bundle(_content(folder / ANALYSIS_FILE), partial(_read_cruise_in, folder, answers))
    return read_bundle_zip(_content(path), path.name, answers) if _is_bundle_zip(path) else None


def _content(path: Path) -> bytes:
    """Return the content of one file, within the limit on size."""
    [(_, content)] = files_at([path])
    return content


def _is_bundle_zip(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return ANALYSIS_FILE in archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def _read_cruises(paths: list[Path], answers: Mapping[str, object], options: TableOptions) -> list[CruiseTables]:
    """Read each cruise folder by itself, and then all the loose tables together."""
    cruises = []
    table_paths = []
    for path in paths:
        try:
            if is_loose_table(path):
                table_paths.append(path)
            else:
                cruise = read_cruise(path, answers)
                cruises.append(with_profile(cruise, options.species) if options.species else cruise)
        except CruiseFileError as error:
            raise error_within(path.name, error) from None
    if table_paths:
        cruises += read_loose(table_paths, answers, options)
    elif options.keep:
        raise CruiseFileError([Problem("--keep", NOTHING_TO_FILTER())])
    return cruises
