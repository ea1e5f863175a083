"""Species profiles in the database."""

from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from surveys.domain import species as profiles
from surveys.domain.built_in_species import built_in_species
from surveys.models import Species, SpeciesProfile


def profile_for(species: profiles.Species) -> SpeciesProfile:
    """The stored version that equals this profile, or a new one."""
    values = asdict(species)
    identity = Species.objects.select_for_update().get_or_create(
        key=values.pop("key"), defaults={"name": species.name}
    )[0]
    versions = list(identity.profiles.order_by("version"))
    for profile in reversed(versions):
        if profile.as_species() == species:
            return profile
    return identity.profiles.create(version=versions[-1].version + 1 if versions else 1, **values)


def species_on_offer() -> dict[str, profiles.Species]:
    """The built-in profiles by their names, and the other stored ones as key/version."""
    offered = dict(built_in_species())
    for profile in SpeciesProfile.objects.select_related("species").order_by("species__name", "-version"):
        if (species := profile.as_species()) not in offered.values():
            offered[f"{species.key}/{profile.version}"] = species
    return offered


def latest_species() -> dict[str, profiles.Species]:
    """Each species' current profile, by its key."""
    latest = {key: species for key, species in built_in_species().items() if key == species.key}
    stored = SpeciesProfile.objects.select_related("species").order_by("version")
    for profile in stored:
        # A version that only came with a cruise does not replace one that was built in or made on purpose.
        if profile.created_by_id or profile.species.key not in latest:
            latest[profile.species.key] = profile.as_species()
    return latest


@transaction.atomic
def new_version(species: profiles.Species, user: Any, note: str) -> SpeciesProfile:
    """Makes this the species' current profile. Earlier versions stay, with the cruises and runs that use them."""
    if species.key in built_in_species():
        profile_for(built_in_species()[species.key])
    values = asdict(species)
    identity = Species.objects.select_for_update().get_or_create(
        key=values.pop("key"), defaults={"name": species.name}
    )[0]
    version = identity.profiles.aggregate(last=Max("version", default=0))["last"] + 1
    return identity.profiles.create(
        version=version, created_by=user, created_at=timezone.now(), note=note[:500], **values
    )
