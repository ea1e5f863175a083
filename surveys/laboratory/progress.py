"""How far a cruise has come at each step of the laboratory's work."""

from dataclasses import dataclass
from typing import TypedDict

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from surveys.laboratory.queues import GIVES_BATCH, NEEDS_SLIDE, SLIDE_IS_READ
from surveys.models import Cruise, EggCount, Fish, OvarySample, Progress, Trawl


@dataclass(frozen=True)
class Step:
    """One step of the work, with how many of its samples are done."""

    name: str
    done: int
    total: int
    # The URL name of the queue where the rest wait.
    route: str
    # The kind of work that a person must be allowed to do, to open that queue.
    work: str


class Place(TypedDict):
    """A tow or a trawl on the map of progress."""

    name: str
    latitude: float | None
    longitude: float | None
    # For a tow, "failed" or a value of Progress. For a trawl, "trawl_open" or "trawl_done".
    state: str


def steps_of(cruise: Cruise) -> list[Step]:
    """Return the cruise's steps: first those for eggs, and then those for adult fish."""
    return [*_egg_steps(cruise), *_fish_steps(cruise)]


def _jars(cruise: Cruise) -> QuerySet[EggCount]:
    return EggCount.objects.filter(tow__cruise=cruise, species=cruise.profile.species_id)


def _egg_steps(cruise: Cruise) -> list[Step]:
    is_valid = Q(tow__failed=False)
    is_sorted = is_valid & ~Q(progress=Progress.TO_SORT)
    has_vial = is_sorted & ~Q(total_eggs=0)
    counts = _jars(cruise).aggregate(
        jars=Count("pk", filter=is_valid),
        sorted=Count("pk", filter=is_sorted),
        vials=Count("pk", filter=has_vial),
        staged=Count("pk", filter=has_vial & Q(progress=Progress.DONE)),
        requested=Count("pk", filter=Q(wants_second_reading=True) | Q(second_reading__isnull=False)),
        resolved=Count("pk", filter=Q(second_reading__is_settled=True)),
    )
    return [
        Step(_("Jars sorted"), counts["sorted"], counts["jars"], route="sorting", work="sorting"),
        Step(_("Vials staged"), counts["staged"], counts["vials"], route="staging", work="staging"),
        Step(_("Second readings resolved"), counts["resolved"], counts["requested"], route="staging", work="staging"),
    ]


def _fish_steps(cruise: Cruise) -> list[Step]:
    has_batch = Q(batch_fecundity__isnull=False) | Exists(OvarySample.objects.filter(fish=OuterRef("pk")))
    counts = cruise.fish().aggregate(
        slides=Count("pk", filter=NEEDS_SLIDE),
        read=Count("pk", filter=NEEDS_SLIDE & SLIDE_IS_READ),
        ovaries=Count("pk", filter=GIVES_BATCH),
        counted=Count("pk", filter=GIVES_BATCH & has_batch),
        trawls=Count("trawl", distinct=True),
    )
    queue = {"route": "fish-work", "work": "fish_work"}
    return [
        Step(_("Trawls with fish measured"), counts["trawls"], cruise.trawls.count(), **queue),
        Step(_("Slides read"), counts["read"], counts["slides"], **queue),
        Step(_("Hydrated ovaries counted"), counts["counted"], counts["ovaries"], **queue),
    ]


def places_of(cruise: Cruise) -> list[Place]:
    """Return every tow and trawl that has a position, with its state."""
    return [*_tow_places(cruise), *_trawl_places(cruise)]


def _tow_places(cruise: Cruise) -> list[Place]:
    tows = _jars(cruise).values_list("tow__code", "tow__latitude", "tow__longitude", "tow__failed", "progress")
    name = _("Tow {code}")
    places = []
    for code, latitude, longitude, failed, progress in tows:
        state = "failed" if failed else progress
        places.append(Place(name=name.format(code=code), latitude=latitude, longitude=longitude, state=state))
    return places


def _trawl_places(cruise: Cruise) -> list[Place]:
    fish = Fish.objects.filter(trawl=OuterRef("pk"), further_species=cruise.further_species)
    has_work_left = ~Exists(fish) | Exists(fish.filter(NEEDS_SLIDE, ~SLIDE_IS_READ))
    trawls = Trawl.objects.filter(cruise=cruise, latitude__isnull=False).annotate(is_open=has_work_left)
    places = []
    for trawl in trawls:
        name = _("Trawl {code}").format(code=trawl.code)
        state = "trawl_open" if trawl.is_open else "trawl_done"
        places.append(Place(name=name, latitude=trawl.latitude, longitude=trawl.longitude, state=state))
    return places
