"""The laboratory's work that waits, and who gets which sample next."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from surveys.laboratory.sorting_priority import expected_eggs
from surveys.models import Claim, Cruise, EggCount, Fish, Progress, Sighting

CLAIM_LASTS = timedelta(minutes=30)
# Ordering a long queue is the slow part of a save, so it is done for several samples at a time.
WAITING_PER_PLANNED = 200


@dataclass(frozen=True)
class Queue:
    # The routes of one sample and of the whole queue.
    route: str
    page: str
    # A person -> the records that wait for them, in every cruise.
    waiting: Callable[[Any], QuerySet[Any]]
    cruise_path: str = "tow__cruise"
    id_field: str = "tow_id"

    def of(self, user: Any, cruise: Cruise) -> QuerySet[Any]:
        return self.waiting(user).filter(**{self.cruise_path: cruise}).order_by(self.id_field)

    def counts(self, user: Any) -> dict[int, int]:
        """How many wait in each cruise that is not locked."""
        unlocked = self.waiting(user).filter(**{f"{self.cruise_path}__locked": False})
        return dict(unlocked.values_list(self.cruise_path).annotate(Count("pk")))

    def in_order(self, user: Any, cruise: Cruise, after: int) -> list[int]:
        """On from the last sample, and then round again."""
        return sorted(self.of(user, cruise).values_list(self.id_field, flat=True), key=lambda pk: pk < after)

    def page_url(self, cruise: Cruise | None) -> str:
        return reverse(self.page) + (f"?cruise={cruise.pk}" if cruise else "")

    def next_url(self, user: Any, cruise: Cruise, after: int = 0) -> str:
        """The next sample that nobody else has just been sent to, or the queue's page if there is none."""
        claims = list(Claim.objects.filter(task=self.route, at__gt=timezone.now() - CLAIM_LASTS))
        taken = {after} | {claim.record_id for claim in claims if claim.user_id != user.pk}
        planned: list[int] = next(
            (claim.planned for claim in claims if claim.user_id == user.pk and claim.record_id == after), []
        )
        still = set(
            self.of(user, cruise).filter(**{f"{self.id_field}__in": planned}).values_list(self.id_field, flat=True)
        )
        free = [pk for pk in planned if pk in still and pk not in taken]
        if not free:
            free = [pk for pk in self.in_order(user, cruise, after) if pk not in taken]
            free = free[: 1 + len(free) // WAITING_PER_PLANNED]
        if not free:
            Claim.objects.filter(user=user, task=self.route).delete()
            return self.page_url(cruise)
        self._claim(user, free[0], free[1:])
        return reverse(self.route, args=[free[0]])

    def note_opened(self, request: Any, pk: int) -> None:
        """A sample opened by its label or a link is taken too."""
        if (
            request.method == "GET"
            and not Claim.objects.filter(user=request.user, task=self.route, record_id=pk).exists()
        ):
            self._claim(request.user, pk, [])

    def _claim(self, user: Any, pk: int, planned: list[int]) -> None:
        values = {"record_id": pk, "planned": planned, "at": timezone.now()}
        claim = Claim(user=user, task=self.route, **values)
        Claim.objects.bulk_create(
            [claim], update_conflicts=True, unique_fields=["user", "task"], update_fields=list(values)
        )


class JarQueue(Queue):
    def in_order(self, user: Any, cruise: Cruise, after: int) -> list[int]:
        return list(expected_eggs(cruise))


def _jars(progress: Progress) -> QuerySet[EggCount]:
    return EggCount.objects.filter(progress=progress, tow__failed=False)


def _second_readings(user: Any) -> QuerySet[EggCount]:
    asked = _jars(Progress.DONE).filter(wants_second_reading=True, second_reading__isnull=True)
    return asked.exclude(staged_by=user).exclude(tow__in=Sighting.objects.filter(user=user).values("tow_id"))


NEEDS_SLIDE = Q(sex="F") & ~Q(mature=False)
# With day-0 follicles she has begun to spawn, and her batch is no longer whole.
GIVES_BATCH = Q(sex="F", hydrated=True) & ~Q(pof="0")

SORTING = JarQueue("sort", "sorting", lambda user: _jars(Progress.TO_SORT))
STAGING = Queue("stage", "staging", lambda user: _jars(Progress.TO_STAGE))
SECOND_READING = Queue("second-reading", "staging", _second_readings)
SLIDES = Queue("slide", "fish-work", lambda user: Fish.objects.filter(NEEDS_SLIDE, pof=None), "trawl__cruise", "pk")
OVARIES = Queue(
    "ovary",
    "fish-work",
    lambda user: Fish.objects.filter(GIVES_BATCH, batch_fecundity=None, ovary_samples=None),
    "trawl__cruise",
    "pk",
)
