"""Some files and the choices made about them, read and planned. The browser and the command line both come here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from surveys.files.clock import zone_named
from surveys.files.folder import read_folder
from surveys.files.grids import Grid, GridReader, is_table
from surveys.files.matching.assembly import Reading
from surveys.files.matching.drafts import Draft
from surveys.files.matching.formats import any_sheet, built_in_formats, matched, sheet_for, without_absent_columns
from surveys.files.matching.layouts import LOOKUP, SKIP
from surveys.files.matching.mapping import FileMapping, Part, parse_mapping
from surveys.files.matching.reading import read_parts
from surveys.files.matching.suggest import suggested_part
from surveys.files.matching.values import Tell
from surveys.files.problems import CruiseFileError, Findings, Problem, quoted
from surveys.files.profile_files import built_in_species
from surveys.files.species import Species, species_without_curve
from surveys.importing.plans import Plan, is_withdrawn, stored_keys
from surveys.models import Cruise, SavedMapping
from surveys.profiles import species_on_offer

# In `Choices.species`, before the name of one that has no profile.
UNPROFILED = "name:"


@dataclass
class Choices:
    # With a cruise folder, a blank code is the folder's own, and the next three are not used.
    code: str = ""
    name: str = ""
    species: str = ""
    timezone: str = ""
    answers: dict[str, str] = field(default_factory=dict)
    clear_blanks: bool = False

    def settled(self) -> tuple[Species, str]:
        """The species and time zone; those of the stored cruise, if the code names one."""
        if (cruise := Cruise.objects.filter(code=self.code).first()) and not is_withdrawn(cruise):
            return cruise.profile.as_species(), cruise.timezone
        offered = species_on_offer()
        try:
            if self.species not in offered and not self.species.startswith(UNPROFILED):
                raise ValueError(
                    f"Choose the species (--species): {', '.join(offered)}, or {UNPROFILED}NAME for another."
                )
            if not self.timezone:
                raise ValueError("Give its time zone (--timezone).")
            zone_named(self.timezone)
            return offered.get(self.species) or species_without_curve(
                self.species.removeprefix(UNPROFILED)
            ), self.timezone
        except ValueError as error:
            raise CruiseFileError([Problem("The cruise", str(error))]) from None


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


def known_mappings() -> dict[str, FileMapping]:
    """Saved ones first, because they were made for this laboratory's files."""
    saved = {m.name: parse_mapping(m.document, m.name) for m in SavedMapping.objects.order_by("-pk")}
    return saved | {name: mapping for name, mapping in built_in_formats().items() if name not in saved}


def mapping_for(grids: Sequence[Grid], mappings: Iterable[FileMapping], suggest: bool = True) -> FileMapping:
    """With a part for each grid: of the first mapping that fits it, or else suggested from its headings."""
    found = matched(grids, mappings)
    used = list({id(mapping): mapping for _, mapping in filter(None, found)}.values())
    result = FileMapping(" and ".join(m.name for m in used), " ".join(m.note for m in used).strip())
    for mapping in reversed(used):
        result.species, result.timezone = mapping.species or result.species, mapping.timezone or result.timezone
        result.reading |= mapping.reading
    species = species_on_offer().get(result.species) or built_in_species()["northern-anchovy"]
    lookups = [any_sheet(grid) for grid, fit in zip(grids, found, strict=True) if fit and fit[0].holds == LOOKUP]
    for grid, fit in zip(grids, found, strict=True):
        if fit is None:
            result.parts.append(suggested_part(any_sheet(grid), species) if suggest else Part(SKIP))
        elif any(fit[1] is built_in for built_in in built_in_formats().values()):
            result.parts.append(without_absent_columns(fit[0], [sheet_for(grid, fit[0]), *lookups]))
        else:
            result.parts.append(fit[0])
    return result


def read_source(
    files: Mapping[str, bytes], mapping: FileMapping | None, choices: Choices, tell: Tell | None = None
) -> Reading:
    """Without a mapping, the files are a cruise folder."""
    keys = cache(stored_keys)
    if mapping is None:
        return read_folder(files, choices.answers, choices.code, keys, tell)
    findings, (species, timezone) = Findings(), choices.settled()
    parts = [(sheet_for(grid, part), part) for grid, part in zip(grids_of(files, findings), mapping.parts, strict=True)]
    into = Draft(choices.code, species, {"name": choices.name, "timezone": timezone})
    if not choices.code and any("cruise" not in part.rules for _, part in parts if part.holds not in (LOOKUP, SKIP)):
        raise CruiseFileError([Problem("The cruise", "Give its code (--code), because no column is matched to it.")])
    if inherited := [f"{name}={value}" for name, value in mapping.reading.items() if name not in choices.answers]:
        findings.notes.append(Problem("The mapping", f"It answers for these files too: {', '.join(inherited)}."))
    return read_parts(parts, into, mapping.reading | choices.answers, findings, keys, tell)


def plans_of(reading: Reading, choices: Choices, is_folder: bool) -> list[Plan]:
    cruises = Cruise.objects.select_related("profile__species")
    return [
        Plan(draft, cruises.filter(code=draft.code).first(), choices.clear_blanks, is_folder)
        for draft in reading.drafts
    ]
