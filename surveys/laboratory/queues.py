"""The laboratory's work that waits, and who gets which sample next.

When a person is sent to a sample, they claim it, so that the queue sends nobody else there. A jar or a vial goes by
the primary key of its tow, and a slide or an ovary by that of its fish.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from epmsite.accounts.models import User
from surveys.laboratory.sorting_priority import expected_eggs
from surveys.models import Claim, Cruise, EggCount, Fish, Progress, Sighting

CLAIM_DURATION = timedelta(minutes=30)
# Ordering a long queue is the slow part of a save. So for every this many samples that wait, a claim remembers one
# more to go to next, and the queue is not ordered again until those are used up.
WAITING_PER_PLANNED = 200

NEEDS_SLIDE = Q(sex="F") & ~Q(mature=False)
SLIDE_IS_READ = Q(pof__isnull=False) | Q(follicle_stage__isnull=False)
# A female with day-0 POFs has begun to spawn, and her batch is no longer whole.
GIVES_BATCH = Q(sex="F", hydrated=True) & ~Q(pof="0")


@dataclass(frozen=True)
class Queue:
    """The samples that wait for one kind of work."""

    # The URL name of the page for one sample.
    route: str
    # The URL name of the page that lists the queue.
    page: str
    # Gives the records that wait for a person, in every cruise. Only second readings depend on the person.
    waiting: Callable[[User | None], QuerySet[Any]]
    # The lookup from a record to its cruise.
    cruise_lookup: str = "tow__cruise"
    # The field of a record that holds the number in its sample's address.
    id_field: str = "tow_id"

    def of(self, user: User | None, cruise: Cruise) -> QuerySet[Any]:
        """Return the records of a cruise's own species that wait for this person, in the order of entry."""
        of_cruise = self.waiting(user).filter(**{self.cruise_lookup: cruise})
        return of_cruise.filter(further_species=cruise.further_species).order_by(self.id_field)

    def counts(self, user: User) -> dict[tuple[int, str], int]:
        """Return how many samples wait in each cruise that is not locked, by its primary key and further species."""
        unlocked = self.waiting(user).filter(**{f"{self.cruise_lookup}__locked": False})
        rows = unlocked.values_list(self.cruise_lookup, "further_species").annotate(Count("pk"))
        return {(cruise_id, further_species): count for cruise_id, further_species, count in rows}

    def in_order(self, user: User | None, cruise: Cruise, after: int) -> list[int]:
        """Return the samples that wait: those from the sample `after` on, and then those before it."""
        samples = self.of(user, cruise).values_list(self.id_field, flat=True)
        return sorted(samples, key=lambda sample: sample < after)

    def page_url(self, cruise: Cruise | None) -> str:
        """Return the address of the page that lists the queue, for one cruise if one is given."""
        return cruise.url(self.page, cruise=cruise.pk) if cruise else reverse(self.page)

    def next_url(self, user: User, cruise: Cruise, after: int = 0) -> str:
        """Claim the next free sample and return its address. If none is free, return that of the queue's page.

        `after` is the sample that this person has just finished or skipped.
        """
        samples = self._next_samples(user, cruise, after)
        if not samples:
            Claim.objects.filter(user=user, task=self.route).delete()
            return self.page_url(cruise)
        sample, *planned = samples
        self._claim(user, sample, planned)
        return cruise.url(self.route, sample)

    def note_opened(self, request: Any, pk: int) -> None:
        """Claim a sample that a person has opened by its label or by a link."""
        if request.method != "GET":
            return
        is_claimed = Claim.objects.filter(user=request.user, task=self.route, record_id=pk).exists()
        if not is_claimed:
            self._claim(request.user, pk, planned=[])

    def _next_samples(self, user: User, cruise: Cruise, after: int) -> list[int]:
        """Return the next few samples that wait for this person and that nobody else has claimed."""
        unavailable = {after}
        planned: list[int] = []
        for claim in Claim.objects.filter(task=self.route, at__gt=timezone.now() - CLAIM_DURATION):
            if claim.user_id != user.pk:
                unavailable.add(claim.record_id)
            elif claim.record_id == after:
                planned = claim.planned

        planned_records = self.of(user, cruise).filter(**{f"{self.id_field}__in": planned})
        still_free = set(planned_records.values_list(self.id_field, flat=True)) - unavailable
        if still_free:
            return [sample for sample in planned if sample in still_free]

        free = [sample for sample in self.in_order(user, cruise, after) if sample not in unavailable]
        return free[: 1 + len(free) // WAITING_PER_PLANNED]

    def _claim(self, user: User, sample: int, planned: list[int]) -> None:
        claim = Claim(user=user, task=self.route, record_id=sample, planned=planned, at=timezone.now())
        # One statement that inserts the claim, or replaces this person's earlier one.
        Claim.objects.bulk_create(
            [claim], update_conflicts=True, unique_fields=["user", "task"], update_fields=["record_id", "planned", "at"]
        )


class JarQueue(Queue):
    """The queue of jars to sort, in which those that are expected to hold the most eggs come first."""

    def in_order(self, user: User | None, cruise: Cruise, after: int) -> list[int]:
        return list(expected_eggs(cruise))


def _jars(progress: Progress) -> QuerySet[EggCount]:
    return EggCount.objects.filter(progress=progress, tow__failed=False)


def _unsorted_jars(user: User | None) -> QuerySet[EggCount]:
    return _jars(Progress.TO_SORT)


def _unstaged_vials(user: User | None) -> QuerySet[EggCount]:
    return _jars(Progress.TO_STAGE)


def _vials_for_second_reading(user: User | None) -> QuerySet[EggCount]:
    requested = _jars(Progress.DONE).filter(wants_second_reading=True, second_reading__isnull=True)
    sightings = Sighting.objects.filter(user=user, tow_id=OuterRef("tow"), further_species=OuterRef("further_species"))
    return requested.exclude(staged_by=user).filter(~Exists(sightings))


def _unread_slides(user: User | None) -> QuerySet[Fish]:
    return Fish.objects.filter(NEEDS_SLIDE, ~SLIDE_IS_READ)


def _uncounted_ovaries(user: User | None) -> QuerySet[Fish]:
    return Fish.objects.filter(GIVES_BATCH, batch_fecundity=None, ovary_samples=None)


SORTING = JarQueue(route="sort", page="sorting", waiting=_unsorted_jars)
STAGING = Queue(route="stage", page="staging", waiting=_unstaged_vials)
SECOND_READING = Queue(route="second-reading", page="staging", waiting=_vials_for_second_reading)
SLIDES = Queue(route="slide", page="fish-work", waiting=_unread_slides, cruise_lookup="trawl__cruise", id_field="pk")
OVARIES = Queue(
    route="ovary", page="fish-work", waiting=_uncounted_ovaries, cruise_lookup="trawl__cruise", id_field="pk"
)
