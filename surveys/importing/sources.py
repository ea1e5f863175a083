"""Read some files with the choices that were made about them. The pages and the command line both start here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epmsite.text import message_type
from surveys.domain.clock import zone_named
from surveys.domain.problems import CruiseFileError, Findings, Problem
from surveys.domain.profile_document import parse_species
from surveys.domain.species import Species, species_without_curve
from surveys.files.folder import read_folder
from surveys.files.mapped import grids_of, read_mapped
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.formats import built_in_formats
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.mapping.values import OnProgress
from surveys.importing.notes import changes_doubts, notes_about_stored_tows
from surveys.importing.plans import Plan, is_withdrawn, stored_keys_of
from surveys.importing.previews import THE_CRUISE
from surveys.importing.stored_cruises import stored_destinations
from surveys.models import Cruise, SavedMapping
from surveys.profiles import latest_species, species_on_offer

# In `Choices.species`, this comes before the name of a species that has no profile.
NO_PROFILE_PREFIX = "name:"

SPECIES_NEEDED = message_type(
    "import.species_needed",
    "Choose the species (--species) from: {offered}. For a species that has no profile, write {prefix}NAME.",
)
WHICH_SPECIES = message_type(
    "import.which_species",
    "Cruise {cruise} has several species: {species}. Choose the one that these files are of (--species). "
    "For records that they all share, such as a grid, choose any.",
)
TIME_ZONE_NEEDED = message_type("import.time_zone_needed", "Give the time zone of the cruise (--timezone).")


@dataclass
class Choices:
    """What the person who imports has chosen. It is stored in `Import.choices`."""

    # With a cruise folder, a blank code means the folder's own code.
    code: str = ""
    # The next three describe a new cruise. A cruise folder does not use them.
    # For a stored cruise, a blank species is its only one, and one that it does not have is added to it.
    name: str = ""
    species: str = ""
    timezone: str = ""
    # The answers to the questions of `surveys.domain.questions`, by setting.
    answers: dict[str, str] = field(default_factory=dict)
    # Whether a blank cell clears a stored value.
    clear_blanks: bool = False
    # Whether a new cruise folder waits at its preview if some values or readings are doubtful.
    pauses_for_doubts: bool = False
    # The document of the profile that `species` names, if a command has found it already.
    profile: dict[str, Any] | None = None

    def suggest_species(self, key: str) -> None:
        """Take a mapping's species if none is chosen. Only a person's own choice adds a species to a named cruise."""
        cruise = self._stored_cruise()
        if not self.species and (cruise is None or cruise.has_species(key.partition("/")[0])):
            self.species = key

    def choose_linked_species(self, key: str) -> None:
        """Choose the species that a link names: the named cruise's own profile of it, or else a built-in one."""
        cruise = self._stored_cruise()
        if key and cruise and cruise.has_species(key):
            profile = cruise.of_species(key).profile.as_species()
            self.species = next(name for name, offered in species_on_offer().items() if offered == profile)
        elif key in species_on_offer():
            self.species = key

    def _stored_cruise(self) -> Cruise | None:
        cruise = Cruise.objects.filter(code=self.code).first()
        return None if cruise is None or is_withdrawn(cruise) else cruise

    def _chosen_species(self) -> Species | None:
        if self.profile:
            return parse_species(self.profile, self.species)
        if self.species.startswith(NO_PROFILE_PREFIX):
            return species_without_curve(self.species.removeprefix(NO_PROFILE_PREFIX))
        return species_on_offer().get(self.species)

    def species_and_timezone(self) -> tuple[Species, str]:
        """Return the chosen ones. But a stored cruise keeps its time zone, and its profile of a species that it has.

        Raises CruiseFileError if either is needed, and is missing or unknown.
        """
        cruise = self._stored_cruise()
        if cruise and not self.species:
            if cruise.further:
                keys = [one.species_key for one in cruise.each_species()]
                raise CruiseFileError([Problem(THE_CRUISE, WHICH_SPECIES(cruise=cruise.code, species=keys))])
            return cruise.profile.as_species(), cruise.timezone
        try:
            species = self._chosen_species()
            if species is None:
                raise ValueError(SPECIES_NEEDED(offered=list(species_on_offer()), prefix=NO_PROFILE_PREFIX))
            if cruise and cruise.has_species(species.key):
                species = cruise.of_species(species.key).profile.as_species()
            if cruise:
                return species, cruise.timezone
            if not self.timezone:
                raise ValueError(TIME_ZONE_NEEDED())
            # This raises ValueError for an unknown time zone.
            zone_named(self.timezone)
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
    if mapping is None:
        known_species = latest_species() | species_on_offer()
        return read_folder(files, choices.answers, choices.code, stored_keys_of, on_progress, known_species)
    species, timezone = choices.species_and_timezone()
    findings = Findings()
    grids = grids_of(files, findings)
    empty_draft = Draft(choices.code, species, {"name": choices.name, "timezone": timezone})
    reading = read_mapped(
        grids,
        mapping,
        empty_draft,
        choices.answers,
        findings,
        stored_keys_of(species),
        on_progress,
        stored_destinations(species),
    )
    reading.notes += notes_about_stored_tows(reading, choices.code)
    return reading


def plans_of(reading: Reading, choices: Choices, is_folder: bool) -> list[Plan]:
    """Return a plan for each cruise in the files, compared with the database as it is now."""
    cruises = Cruise.objects.select_related("profile__species")
    plans = []
    for draft in reading.drafts:
        stored_cruise = cruises.filter(code=draft.code).first()
        is_further = is_folder and draft is not reading.drafts[0]
        plan = Plan(draft, stored_cruise, choices.clear_blanks, is_folder=is_folder, is_further=is_further)
        if plan.cruise and not plan.cruise.locked:
            plan.changes_doubts = changes_doubts(reading, draft, plan.cruise, is_folder)
        plans.append(plan)
    return plans
