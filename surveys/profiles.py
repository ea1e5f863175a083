"""Species profiles in the database."""

from dataclasses import asdict

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from epmsite.accounts.models import User
from surveys import models
from surveys.domain.built_in_species import built_in_species
from surveys.domain.columns import NOTE_LENGTH
from surveys.domain.species import Species
from surveys.models import SpeciesProfile


def profile_for(species: Species) -> SpeciesProfile:
    """Return the latest stored version that equals this profile, storing one if none does. Needs a transaction."""
    stored_species = _lock_species(species)
    for profile in stored_species.profiles.order_by("-version"):
        if profile.as_species() == species:
            return profile
    return _add_version(stored_species, species)


def species_on_offer() -> dict[str, Species]:
    """Return the profiles that a new cruise may use: the built-in ones by name, and the others as "key/version"."""
    profiles = dict(built_in_species())
    for stored in SpeciesProfile.objects.select_related("species").order_by("species__name", "-version"):
        species = stored.as_species()
        if species not in profiles.values():
            profiles[f"{species.key}/{stored.version}"] = species
    return profiles


def latest_species() -> dict[str, Species]:
    """Return each species' current profile, by its key."""
    latest = {name: species for name, species in built_in_species().items() if name == species.key}
    for stored in SpeciesProfile.objects.select_related("species").order_by("version"):
        # A version that only came with a cruise does not replace one that was built in or that a person made.
        if stored.created_by_id or stored.species.key not in latest:
            latest[stored.species.key] = stored.as_species()
    return latest


def stored_profile(name: str) -> Species | None:
    """Return the profile that a key names, which is the current one, or the version that "key/2" names."""
    key, slash, version = name.partition("/")
    if not slash:
        return latest_species().get(key)
    versions = SpeciesProfile.objects.filter(species__key=key).select_related("species")
    return next((stored.as_species() for stored in versions if str(stored.version) == version), None)


@transaction.atomic
def new_version(species: Species, user: User, note: str) -> SpeciesProfile:
    """Store this as the species' current profile. Earlier versions stay, with the cruises and runs that use them."""
    if species.key in built_in_species():
        # So that the built-in profile comes before the new one in the species' history.
        profile_for(built_in_species()[species.key])
    stored_species = _lock_species(species)
    return _add_version(stored_species, species, created_by=user, created_at=timezone.now(), note=note[:NOTE_LENGTH])


def _lock_species(species: Species) -> models.Species:
    """Return the species' row, made if need be, and locked so that two new versions cannot take the same number."""
    locked_rows = models.Species.objects.select_for_update()
    stored_species, _ = locked_rows.get_or_create(key=species.key, defaults={"name": species.name})
    return stored_species


def _add_version(stored_species: models.Species, species: Species, **authorship: object) -> SpeciesProfile:
    last_version = stored_species.profiles.aggregate(last=Max("version", default=0))["last"]
    values = asdict(species)
    del values["key"]
    return stored_species.profiles.create(version=last_version + 1, **authorship, **values)
