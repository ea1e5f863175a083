"""Keeping a second reading blind: who has seen a vial's first reading, and who must not."""

from epmsite.accounts.models import User
from surveys.models import EggCount, Sighting


def note_sighting(user: User, count: EggCount) -> None:
    """Record that this person has seen the vial's first reading, and so cannot make the second."""
    Sighting.objects.bulk_create([Sighting(user=user, tow_id=count.tow_id)], ignore_conflicts=True)


def has_seen(user: User, count: EggCount) -> bool:
    """Whether this person made the vial's first reading or has been shown it."""
    return count.staged_by == user or Sighting.objects.filter(user=user, tow_id=count.tow_id).exists()


def may_read_second(user: User, count: EggCount) -> bool:
    """Whether this person may make the vial's second reading."""
    has_one_reading = count.is_staged and not hasattr(count, "second_reading")
    return user.has_role("stager") and has_one_reading and not has_seen(user, count)


def is_blind_to(user: User, count: EggCount) -> bool:
    """Whether the vial's first reading must be hidden from this person. A biologist has to see every count."""
    return not user.has_role("biologist") and may_read_second(user, count)
