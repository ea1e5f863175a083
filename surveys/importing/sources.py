"""Read some files with the choices that were made about them. The pages and the command line both start here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from epmsite.text import message_type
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
from surveys.importing.notes import changes_doubts, notes_about_stored_tows
from surveys.importing.plans import Plan, is_withdrawn, stored_keys
from surveys.importing.previews import THE_CRUISE
from surveys.models import Cruise, SavedMapping
from surveys.profiles import latest_species, species_on_offer

# In `Choices.species`, this comes before the name of a species that has no profile.
NO_PROFILE_PREFIX = "name:"

SPECIES_NEEDED = message_type(
    "import.species_needed",
    "Choose the species (--species) from: {offered}. For a species that has no profile, write {prefix}NAME.",
)
TIME_ZONE_NEEDED = message_type("import.time_zone_needed", "Give the time zone of the cruise (--timezone).")


@dataclass
class Choices:
    """What the person who imports has chosen. It is stored in `Import.choices`."""

    # With a cruise folder, a blank code means the folder's own code.
    code: str = ""
    # The next three describe a new cruise. A cruise folder does not use them.
    name: str = ""
    species: str = ""
    timezone: str = ""
    # The answers to the questions of `surveys.domain.questions`, by setting.
    answers: dict[str, str] = field(default_factory=dict)
    # Whether a blank cell clears a stored value.
    clear_blanks: bool = False
    # Whether a new cruise folder waits at its preview if some values or readings are doubtful.
    pauses_for_doubts: bool = False

    def species_and_timezone(self) -> tuple[Species, str]:
        """Return those of the stored cruise if the code names one, and otherwise the chosen ones.

        Raises CruiseFileError if either is needed, and is missing or unknown.
        """
        cruise = Cruise.objects.filter(code=self.code).first()
        if cruise and not is_withdrawn(cruise):
            return cruise.profile.as_species(), cruise.timezone
        offered = species_on_offer()
        try:
            if self.species not in offered and not self.species.startswith(NO_PROFILE_PREFIX):
                raise ValueError(SPECIES_NEEDED(offered=list(offered), prefix=NO_PROFILE_PREFIX))
            if not self.timezone:
                raise ValueError(TIME_ZONE_NEEDED())
            # This raises ValueError for an unknown time zone.
            zone_named(self.timezone)
            species = offered.get(self.species) or species_without_curve(self.species.removeprefix(NO_PROFILE_PREFIX))
        except ValueError as error:
            raise CruiseFileError([Problem(THE_CRUISE, error)]) from None
        return species, self.timezone


def known_mappings() -> dict[str, FileMapping]:
    """Return the saved and the built-in mappings by name.

    The saved ones come first, because they were made for this laboratory's own files.
    """
    mappings = {saved.name: parse_mapping(saved.document, saved.name) for saved in SavedMapping.objects.order_by("-pk")}
    for name, mapping in built_in_formats().items():
        mappings.setdefault(name, mapping)
    return mappings


def read_source(
    files: Mapping[str, bytes], mapping: FileMapping | None, choices: Choices, on_progress: OnProgress | None = None
) -> Reading:
    """Read files into drafts of cruises. Without a mapping, the files are read as a cruise folder.

    Problems in single rows are listed in the result. Raises CruiseFileError if the files cannot be read at all.
    """
    cached_stored_keys = cache(stored_keys)
    if mapping is None:
        known_species = latest_species() | species_on_offer()
        return read_folder(files, choices.answers, choices.code, cached_stored_keys, on_progress, known_species)
    species, timezone = choices.species_and_timezone()
    findings = Findings()
    grids = grids_of(files, findings)
    empty_draft = Draft(choices.code, species, {"name": choices.name, "timezone": timezone})
    reading = read_mapped(grids, mapping, empty_draft, choices.answers, findings, cached_stored_keys, on_progress)
    reading.notes += notes_about_stored_tows(reading, choices.code)
    return reading


def plans_of(reading: Reading, choices: Choices, is_folder: bool) -> list[Plan]:
    """Return a plan for each cruise in the files, compared with the database as it is now."""
    cruises = Cruise.objects.select_related("profile__species")
    plans = []
    for draft in reading.drafts:
        stored_cruise = cruises.filter(code=draft.code).first()
        plan = Plan(draft, stored_cruise, clear_blanks=choices.clear_blanks, is_folder=is_folder)
        if stored_cruise and not stored_cruise.locked:
            plan.changes_doubts = changes_doubts(reading, stored_cruise, is_folder)
        plans.append(plan)
    return plans
