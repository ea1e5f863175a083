"""Who must not see a vial's first reading."""

from typing import Any

from surveys.models import EggCount, Sighting


def note_sighting(user: Any, count: EggCount) -> None:
    Sighting.objects.bulk_create([Sighting(user=user, tow_id=count.tow_id)], ignore_conflicts=True)


def has_seen(user: Any, count: EggCount) -> bool:
    return count.staged_by == user or Sighting.objects.filter(user=user, tow_id=count.tow_id).exists()


def may_read_second(user: Any, count: EggCount) -> bool:
    is_open = count.is_staged and not hasattr(count, "second_reading")
    return user.holds("stager") and is_open and not has_seen(user, count)


def is_blind_to(user: Any, count: EggCount) -> bool:
    """A biologist has to see every count, and so is not kept blind."""
    return not user.holds("biologist") and may_read_second(user, count)
