"""Keeping a second reading blind: who has seen a vial's first reading, and who must not."""

from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Q

from epmsite.accounts.models import User
from surveys.models import EggCount, Sighting


class Vial(NamedTuple):
    """The eggs of one species from one tow."""

    tow_id: int
    further_species: str


def note_sighting(user: User, count: EggCount) -> None:
    """Record that this person has seen the vial's first reading, and so cannot make the second."""
    sighting = Sighting(user=user, tow_id=count.tow_id, further_species=count.further_species)
    Sighting.objects.bulk_create([sighting], ignore_conflicts=True)


def has_seen(user: User, count: EggCount) -> bool:
    """Whether this person made the vial's first reading or has been shown it."""
    sightings = Sighting.objects.filter(user=user, tow_id=count.tow_id, further_species=count.further_species)
    return count.staged_by == user or sightings.exists()


def may_read_second(user: User, count: EggCount) -> bool:
    """Whether this person may make the vial's second reading."""
    return user.has_role("stager") and _has_one_reading(count) and not has_seen(user, count)


def is_blind_to(user: User, count: EggCount) -> bool:
    """Whether the vial's first reading must be hidden from this person.

    It is hidden from sorters too, because a sorter may later become a stager. A biologist has to see every count.
    """
    return not user.has_role("biologist") and _has_one_reading(count) and not has_seen(user, count)


def show_readings(user: User, vials: Collection[Vial]) -> set[Vial]:
    """Return the vials, among these, whose readings this person may be shown, and record that they have seen them.

    This covers readings that were undone or deleted too, since a vial can be read again after that.
    """
    shown = set(vials)
    if not user.has_role("biologist"):
        tow_ids = {vial.tow_id for vial in vials}
        sightings = Sighting.objects.filter(user=user, tow_id__in=tow_ids)
        is_known = Q(staged_by=user) | Q(second_reading__isnull=False)
        known_counts = EggCount.objects.filter(is_known, tow__in=tow_ids)
        shown &= {Vial(*row) for rows in (sightings, known_counts) for row in rows.values_list(*Vial._fields)}
    Sighting.objects.bulk_create([Sighting(user=user, **vial._asdict()) for vial in shown], ignore_conflicts=True)
    return shown


def _has_one_reading(count: EggCount) -> bool:
    return count.is_staged and not hasattr(count, "second_reading")
