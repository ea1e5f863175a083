"""Keeping a second reading blind: who has seen a vial's first reading, and who must not."""

from collections.abc import Collection

from django.db.models import Q

from epmsite.accounts.models import User
from surveys.models import EggCount, Sighting, Tow


def note_sighting(user: User, count: EggCount) -> None:
    """Record that this person has seen the vial's first reading, and so cannot make the second."""
    Sighting.objects.bulk_create([Sighting(user=user, tow_id=count.tow_id)], ignore_conflicts=True)


def has_seen(user: User, count: EggCount) -> bool:
    """Whether this person made the vial's first reading or has been shown it."""
    return count.staged_by == user or Sighting.objects.filter(user=user, tow_id=count.tow_id).exists()


def may_read_second(user: User, count: EggCount) -> bool:
    """Whether this person may make the vial's second reading."""
    return user.has_role("stager") and _has_one_reading(count) and not has_seen(user, count)


def is_blind_to(user: User, count: EggCount) -> bool:
    """Whether the vial's first reading must be hidden from this person.

    It is hidden from sorters too, because a sorter may later become a stager. A biologist has to see every count.
    """
    return not user.has_role("biologist") and _has_one_reading(count) and not has_seen(user, count)


def show_readings(user: User, tow_ids: Collection[int]) -> set[int]:
    """Return the tows, among these, whose readings this person may be shown, and record that they have seen them.

    This covers readings that were undone or deleted too, since a vial can be read again after that.
    """
    if user.has_role("biologist"):
        shown_ids = set(tow_ids)
    else:
        was_seen = Q(pk__in=Sighting.objects.filter(user=user).values("tow_id"))
        is_own_reading = Q(egg_counts__staged_by=user)
        was_read_twice = Q(egg_counts__second_reading__isnull=False)
        tows = Tow.objects.filter(was_seen | is_own_reading | was_read_twice, pk__in=tow_ids)
        shown_ids = set(tows.values_list("pk", flat=True))
    Sighting.objects.bulk_create([Sighting(user=user, tow_id=tow_id) for tow_id in shown_ids], ignore_conflicts=True)
    return shown_ids


def _has_one_reading(count: EggCount) -> bool:
    return count.is_staged and not hasattr(count, "second_reading")
