"""Species profiles in the database."""

from dataclasses import asdict

from surveys.files import species as profiles
from surveys.files.profile_files import built_in_species
from surveys.models import Species, SpeciesProfile


def profile_for(species: profiles.Species) -> SpeciesProfile:
    """The stored version that equals this profile, or a new one."""
    values = asdict(species)
    identity = Species.objects.select_for_update().get_or_create(
        key=values.pop("key"), defaults={"name": species.name}
    )[0]
    versions = list(identity.profiles.order_by("version"))
    for profile in versions:
        if profile.as_species() == species:
            return profile
    return identity.profiles.create(version=versions[-1].version + 1 if versions else 1, **values)


def species_on_offer() -> dict[str, profiles.Species]:
    """The built-in profiles by their names, and the other stored ones as key/version."""
    offered = dict(built_in_species())
    for profile in SpeciesProfile.objects.select_related("species").order_by("pk"):
        if (species := profile.as_species()) not in offered.values():
            offered[f"{species.key}/{profile.version}"] = species
    return offered
