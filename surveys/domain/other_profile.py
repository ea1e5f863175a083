"""Estimate a cruise with another profile of one of its species."""

from dataclasses import replace

from epmsite.text import listed, message_type
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species

OTHER_SPECIES = message_type(
    "other_profile.other_species",
    "Cruise {code} has no counts of {species}. It has: {keys}. "
    "A profile replaces a cruise's own only if it has the same key, name or scientific name.",
)
OTHER_STAGES = message_type(
    "other_profile.other_stages",
    "The eggs of cruise {code} were counted in the stages {own}, but this profile has the stages {other}.",
)
NO_GAIN = message_type(
    "other_profile.no_gain", "The weights of cruise {code} are preserved, but this profile has no preservation_gain."
)
PROFILE_REPLACED = message_type(
    "other_profile.replaced", "The given profile of {species} was used in place of the cruise's own."
)

_PLACE = "--species"


def replaced_by(cruise: CruiseTables, profile: Species) -> CruiseTables:
    """Return the cruise's tables of the profile's species, with their own profile. Raises CruiseFileError."""
    candidates = [cruise.of_species(key) for key in cruise.species_keys]
    same_key = [tables for tables in candidates if tables.species.key == profile.key]
    same_name = [tables for tables in candidates if are_of_one_species(tables.species, profile)]
    if not same_key and not same_name:
        message = OTHER_SPECIES(code=cruise.code, species=profile.name, keys=listed(cruise.species_keys))
        raise CruiseFileError([Problem(_PLACE, message)])
    return (same_key or same_name)[0]


def with_profile(cruise: CruiseTables, profile: Species) -> CruiseTables:
    """Return the cruise's tables of the profile's species, with that profile. Raises CruiseFileError."""
    tables = replaced_by(cruise, profile)
    if tables.species == profile:
        return tables
    if tables.species.stages != profile.stages:
        message = OTHER_STAGES(code=cruise.code, own=list(tables.species.stages), other=list(profile.stages))
        raise CruiseFileError([Problem(_PLACE, message)])
    if tables.weights == "preserved" and profile.preservation_gain is None:
        raise CruiseFileError([Problem(_PLACE, NO_GAIN(code=cruise.code))])
    return replace(tables, species=profile, notes=(*tables.notes, PROFILE_REPLACED(species=profile.name)))


def are_of_one_species(own: Species, other: Species) -> bool:
    """Return whether two profiles share a key, a name or a scientific name."""
    return any(own.is_called(name) for name in (other.key, other.name, other.scientific_name))
