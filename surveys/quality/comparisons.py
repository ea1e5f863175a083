"""Choosing the stored records that an entered one is compared with.

They are few, so that the checks take hardly longer in a large cruise than in a small one.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from django.db.models import F
from django.db.models.functions import Abs, Least

from surveys.domain.cruise import Row
from surveys.models import Cruise, EggCount, Progress
from surveys.stored_tables import STORAGE

# A record is judged beside this many that were entered before it, and as many that were entered after it.
NEIGHBOUR_COUNTS = {"tows": 12, "trawls": 12, "cufes": 12, "fish": 100}
# The tables whose records have a time and a position.
LOCATED_TABLES = ("tows", "trawls", "cufes")
# A tow is also judged beside this many that are nearest to it.
NEAREST_TOWS = 12
# A jar is judged beside this many that have eggs, which are looked for among this many of the latest.
JARS_WITH_EGGS = 30
MAX_JARS_SEARCHED = 1000
# How many jars are taken from each extreme.
EXTREME_JARS = 4


class Jar(NamedTuple):
    """What a tow's jar held, and how much of the sea it stands for."""

    tow_pk: int
    eggs: float
    fraction_sorted: float
    # None if it comes from the gear.
    sampled_area_m2: float | None


def pks_of(cruise: Cruise, name: str) -> Any:
    """Return a query for the primary keys of a table's records."""
    storage = STORAGE[name]
    records = storage.model.objects.filter(**{storage.cruise_lookup: cruise})
    if storage.species_lookup:
        records = records.filter(**{storage.species_lookup: cruise.further_species})
    return records.values_list("pk", flat=True)


def neighbour_pks(cruise: Cruise, name: str, row: Row) -> set[int]:
    """Return the records that were entered around this one, the ship's adjacent hauls in time, and the nearest tows."""
    records = pks_of(cruise, name)
    count = NEIGHBOUR_COUNTS[name]
    pks = set(records.filter(pk__lt=row["pk"]).order_by("-pk")[:count])
    pks.update(records.filter(pk__gt=row["pk"]).order_by("pk")[:count])
    if name == "fish" and row["otolith"]:
        pks.update(records.filter(otolith=row["otolith"])[:count])
    if name == "fish" and row["age_years"] is not None:
        pks.update(records.exclude(age_years=None).order_by("-pk")[:count])
    if name not in LOCATED_TABLES:
        return pks
    located = records.filter(latitude__isnull=False, longitude__isnull=False).exclude(pk=row["pk"])
    if row["time"]:
        track = located.filter(ship=row["ship"])
        pks.update(track.filter(time_utc__lte=row["time"]).order_by("-time_utc")[:1])
        pks.update(track.filter(time_utc__gt=row["time"]).order_by("time_utc")[:1])
    if name == "tows" and None not in (row["latitude"], row["longitude"]):
        pks.update(located.order_by(_squared_distance(row["latitude"], row["longitude"]))[:NEAREST_TOWS])
    return pks


def _squared_distance(latitude: float, longitude: float) -> Any:
    """Return an expression that orders the records near a position by their distance, also across 180°."""
    north = F("latitude") - latitude
    apart = Abs(F("longitude") - longitude)
    east = Least(apart, 360.0 - apart) * math.cos(math.radians(latitude))
    return north * north + east * east


def latest_jars_with_eggs(cruise: Cruise) -> list[Jar]:
    """Return a sample of the jars that have eggs."""
    counts = _sorted_counts(cruise).exclude(total_eggs=0).order_by("-tow")[:MAX_JARS_SEARCHED]
    return list(islice((jar for jar in _jars(counts) if jar.eggs), JARS_WITH_EGGS))


def extreme_jars(cruise: Cruise) -> list[Jar]:
    """Return the richest jars, and those that were split most and least. This reads every jar of the cruise."""
    jars = list(_jars(_sorted_counts(cruise)))
    split = [jar for jar in jars if jar.fraction_sorted < 1]
    with_area = [jar for jar in jars if jar.sampled_area_m2]
    without_area = [jar for jar in jars if not jar.sampled_area_m2]
    return [
        *heapq.nlargest(EXTREME_JARS, with_area, key=_richness),
        *heapq.nlargest(EXTREME_JARS, without_area, key=_richness),
        *heapq.nlargest(EXTREME_JARS, split, key=lambda jar: jar.fraction_sorted),
        *heapq.nsmallest(EXTREME_JARS, split, key=lambda jar: jar.fraction_sorted),
    ]


def _richness(jar: Jar) -> float:
    return jar.eggs / jar.fraction_sorted / (jar.sampled_area_m2 or 1)


def _sorted_counts(cruise: Cruise) -> Any:
    counts = EggCount.objects.filter(tow__cruise=cruise, species=cruise.profile.species_id, tow__failed=False)
    return counts.filter(tow__left_out__isnull=True).exclude(progress=Progress.TO_SORT)


def _jars(counts: Any) -> Iterator[Jar]:
    """Read jars. One without a sorter's total has the sum of its stages, unless it is to have a second reading."""
    fields = ("tow", "total_eggs", "stages", "disintegrated", "wants_second_reading", "fraction_sorted")
    rows = counts.values_list(*fields, "tow__sampled_area_m2", "tow__volume_m3", "tow__depth_m")
    for tow_pk, eggs, stages, disintegrated, is_read_twice, fraction, area_m2, volume_m3, depth_m in rows:
        if eggs is None and is_read_twice:
            continue
        total_eggs = sum(filter(None, (*stages, disintegrated))) if eggs is None else eggs
        from_volume_m2 = volume_m3 / depth_m if volume_m3 and depth_m else None
        yield Jar(tow_pk, total_eggs, fraction or 1, area_m2 or from_volume_m2)


def sexed_fish(cruise: Cruise, trawl_pks: Iterable[int]) -> list[Row]:
    """Return the fish of some trawls, with only the columns that the trawls' own values are checked against."""
    lookups = {"trawl": "trawl__code", "fish": "code"} | {name: name for name in ("sex", "random_sample", "left_out")}
    rows = cruise.fish().filter(trawl__in=trawl_pks).values_list(*lookups.values())
    return [dict(zip(lookups, values, strict=True)) for values in rows]
