"""How far a cruise has come at each step."""

from dataclasses import dataclass

from django.db.models import Count, Exists, OuterRef, Q

from surveys.laboratory.queues import GIVES_BATCH, NEEDS_SLIDE
from surveys.models import Cruise, EggCount, Fish, OvarySample, Progress, Trawl


@dataclass(frozen=True)
class Step:
    name: str
    done: int
    total: int
    # The queue where the rest waits, and the work that a person must be allowed to open it.
    route: str
    work: str


def steps_of(cruise: Cruise) -> list[Step]:
    sound, is_sorted = Q(tow__failed=False), ~Q(progress=Progress.TO_SORT)
    vials = sound & is_sorted & ~Q(total_eggs=0)
    jars = EggCount.objects.filter(tow__cruise=cruise, species=cruise.profile.species_id).aggregate(
        jars=Count("pk", filter=sound),
        sorted=Count("pk", filter=sound & is_sorted),
        vials=Count("pk", filter=vials),
        staged=Count("pk", filter=vials & Q(progress=Progress.DONE)),
        asked=Count("pk", filter=Q(wants_second_reading=True) | Q(second_reading__isnull=False)),
        settled=Count("pk", filter=Q(second_reading__is_settled=True)),
    )
    has_batch = Q(batch_fecundity__isnull=False) | Exists(OvarySample.objects.filter(fish=OuterRef("pk")))
    fish = Fish.objects.filter(trawl__cruise=cruise).aggregate(
        slides=Count("pk", filter=NEEDS_SLIDE),
        read=Count("pk", filter=NEEDS_SLIDE & Q(pof__isnull=False)),
        ovaries=Count("pk", filter=GIVES_BATCH),
        counted=Count("pk", filter=GIVES_BATCH & has_batch),
        trawls=Count("trawl", distinct=True),
    )
    return [
        Step("Jars sorted", jars["sorted"], jars["jars"], "sorting", "sorting"),
        Step("Vials staged", jars["staged"], jars["vials"], "staging", "staging"),
        Step("Second readings settled", jars["settled"], jars["asked"], "staging", "staging"),
        Step("Trawls with fish measured", fish["trawls"], cruise.trawls.count(), "fish-work", "fish_work"),
        Step("Slides read", fish["read"], fish["slides"], "fish-work", "fish_work"),
        Step("Hydrated ovaries counted", fish["counted"], fish["ovaries"], "fish-work", "fish_work"),
    ]


def places_of(cruise: Cruise) -> list[dict[str, object]]:
    """Every tow and trawl that has a position, with its state."""
    jars = EggCount.objects.filter(tow__cruise=cruise, species=cruise.profile.species_id)
    tows = [
        (f"Tow {code}", latitude, longitude, "failed" if failed else progress)
        for code, latitude, longitude, failed, progress in jars.values_list(
            "tow__code", "tow__latitude", "tow__longitude", "tow__failed", "progress"
        )
    ]
    fish = Fish.objects.filter(trawl=OuterRef("pk"))
    placed = Trawl.objects.filter(cruise=cruise, latitude__isnull=False).annotate(
        is_open=~Exists(fish) | Exists(fish.filter(NEEDS_SLIDE, pof=None))
    )
    trawls = [(f"Trawl {t.code}", t.latitude, t.longitude, "trawl_open" if t.is_open else "trawl_done") for t in placed]
    return [dict(zip(("name", "latitude", "longitude", "state"), place, strict=True)) for place in (*tows, *trawls)]
