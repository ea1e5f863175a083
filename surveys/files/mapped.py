"""Tables in another layout than the cruise folder's, read through a mapping."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from epmsite.text import quoted
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species
from surveys.files.folder import cruises_of
from surveys.files.mapping.assembly import Reading, StoredKeys
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.formats import any_sheet, built_in_formats, matched, sheet_for, without_absent_columns
from surveys.files.mapping.layouts import LOOKUP, SKIP
from surveys.files.mapping.model import FileMapping, Part
from surveys.files.mapping.reading import read_parts
from surveys.files.mapping.suggest import suggested_part
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import Grid, GridReader, is_table

Filters = Iterable[tuple[str, str]]


def grids_of(files: Mapping[str, bytes], findings: Findings) -> list[Grid]:
    reader = GridReader(findings)
    grids = [grid for name, content in files.items() if is_table(name) for grid in reader.read(name, content)]
    findings.notes += [
        Problem(quoted(name), "It is not a table and was not read.") for name in files if not is_table(name)
    ]
    if not any(any(grid.rows) for grid in grids):
        raise CruiseFileError(
            [Problem(", ".join(files)[:200], "There is no table here. Give CSV files or spreadsheets.")]
        )
    return grids


def mapping_for(
    grids: Sequence[Grid], mappings: Iterable[FileMapping], offered: Mapping[str, Species], suggest: bool = True
) -> FileMapping:
    """With a part for each grid: of the first mapping that fits it, or else suggested from its headings."""
    found = matched(grids, mappings)
    used = list({id(mapping): mapping for _, mapping in filter(None, found)}.values())
    result = FileMapping(" and ".join(m.name for m in used), " ".join(m.note for m in used).strip())
    for mapping in reversed(used):
        result.species, result.timezone = mapping.species or result.species, mapping.timezone or result.timezone
        result.reading |= mapping.reading
    species = offered.get(result.species) or built_in_species()["northern-anchovy"]
    lookups = [any_sheet(grid) for grid, fit in zip(grids, found, strict=True) if fit and fit[0].holds == LOOKUP]
    for grid, fit in zip(grids, found, strict=True):
        if fit is None:
            result.parts.append(suggested_part(any_sheet(grid), species) if suggest else Part(SKIP))
        elif any(fit[1] is built_in for built_in in built_in_formats().values()):
            result.parts.append(without_absent_columns(fit[0], [sheet_for(grid, fit[0]), *lookups]))
        else:
            result.parts.append(fit[0])
    return result


def keep_only(mapping: FileMapping, grids: Sequence[Grid], filters: Filters) -> None:
    for heading, values in filters:
        found = [
            (part, any_sheet(grid, part.header_row).find(heading))
            for grid, part in zip(grids, mapping.parts, strict=True)
        ]
        if not any(own for _, own in found):
            raise CruiseFileError([Problem("--keep", f"No file has a column {heading}.")])
        for part, own in found:
            part.keep |= {own: values} if own else {}


def read_mapped(
    grids: Sequence[Grid],
    mapping: FileMapping,
    into: Draft,
    answers: Mapping[str, Any],
    findings: Findings,
    stored_keys: StoredKeys | None = None,
    on_progress: OnProgress | None = None,
) -> Reading:
    """A code in `into` overrules any column that names the cruises."""
    parts = [(sheet_for(grid, part), part) for grid, part in zip(grids, mapping.parts, strict=True)]
    if into.code:
        findings.notes += [
            Problem(sheet.name, f"Every row goes into cruise {into.code}, whichever cruise it names.")
            for sheet, part in parts
            if "cruise" in part.rules and not part.keep
        ]
        parts = [(s, replace(p, rules={n: rule for n, rule in p.rules.items() if n != "cruise"})) for s, p in parts]
    elif any("cruise" not in part.rules for _, part in parts if part.holds not in (LOOKUP, SKIP)):
        raise CruiseFileError([Problem("The cruise", "Give its code (--code), because no column is matched to it.")])
    if inherited := [f"{name}={value}" for name, value in mapping.reading.items() if name not in answers]:
        findings.notes.append(Problem("The mapping", f"It answers for these files too: {', '.join(inherited)}."))
    return read_parts(parts, into, {**mapping.reading, **answers}, findings, stored_keys, on_progress)


def read_known_layout(files: Mapping[str, bytes], answers: Mapping[str, Any], filters: Filters) -> list[CruiseTables]:
    """The cruises in tables of a built-in format that names them. Raises CruiseFileError."""
    findings, offered = Findings(), built_in_species()
    grids = grids_of(files, findings)
    mapping = mapping_for(grids, built_in_formats().values(), offered, suggest=False)
    held = [part for part in mapping.parts if part.holds not in (LOOKUP, SKIP)]
    if not held or mapping.species not in offered or any("cruise" not in part.rules for part in held):
        message = "This is neither a cruise folder nor a known layout that names its cruises. Import it, and export it."
        raise CruiseFileError([Problem(", ".join(files)[:200], message)])
    keep_only(mapping, grids, filters)
    into = Draft("", offered[mapping.species], {"timezone": mapping.timezone})
    return cruises_of(read_mapped(grids, mapping, into, answers, findings))
