"""Some files and the choices made about them, read and planned. The browser and the command line both come here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from surveys.domain.clock import zone_named
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.species import Species, species_without_curve
from surveys.files.folder import read_folder
from surveys.files.mapped import grids_of, read_mapped
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.formats import built_in_formats
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.mapping.values import OnProgress
from surveys.importing.plans import Plan, is_withdrawn, stored_keys
from surveys.models import Cruise, SavedMapping
from surveys.profiles import latest_species, species_on_offer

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


def known_mappings() -> dict[str, FileMapping]:
    """Saved ones first, because they were made for this laboratory's files."""
    saved = {m.name: parse_mapping(m.document, m.name) for m in SavedMapping.objects.order_by("-pk")}
    return saved | {name: mapping for name, mapping in built_in_formats().items() if name not in saved}


def read_source(
    files: Mapping[str, bytes], mapping: FileMapping | None, choices: Choices, on_progress: OnProgress | None = None
) -> Reading:
    """Without a mapping, the files are a cruise folder."""
    keys = cache(stored_keys)
    if mapping is None:
        return read_folder(
            files, choices.answers, choices.code, keys, on_progress, latest_species() | species_on_offer()
        )
    findings, (species, timezone) = Findings(), choices.settled()
    grids, into = grids_of(files, findings), Draft(choices.code, species, {"name": choices.name, "timezone": timezone})
    return read_mapped(grids, mapping, into, choices.answers, findings, keys, on_progress)


def plans_of(reading: Reading, choices: Choices, is_folder: bool) -> list[Plan]:
    cruises = Cruise.objects.select_related("profile__species")
    return [
        Plan(draft, cruises.filter(code=draft.code).first(), choices.clear_blanks, is_folder)
        for draft in reading.drafts
    ]
