"""Which jars are likely to hold the most eggs. Those are sorted first (Stauffer and Picquelle 1985)."""

from typing import Any

import numpy as np
from django.db import connection
from django.db.models import F, QuerySet
from scipy.spatial import KDTree

from surveys.domain.positions import sphere_km
from surveys.models import Cruise, EggCount, Progress

NEIGHBOURS = 4
# Until this many jars are sorted, the last cruise of the species also shows where the eggs are.
JARS_TO_STAND_ALONE = 20
PLACE = ("tow__latitude", "tow__longitude")


def expected_eggs(cruise: Cruise) -> dict[int, float | None]:
    """The unsorted tows, richest first, with the eggs expected in each.

    A rough count made at sea is taken as it is. Other jars take the nearest known ones, by inverse distance.
    """
    jars = EggCount.objects.filter(species=cruise.profile.species_id, tow__failed=False)
    waiting = _array(jars.filter(tow__cruise=cruise, progress=Progress.TO_SORT), *PLACE, "tow__expected_eggs", "tow_id")
    done = jars.annotate(eggs=F("total_eggs") / F("fraction_sorted")).filter(eggs__isnull=False)
    known = _array(done.filter(tow__cruise=cruise), *PLACE, "eggs")
    if len(known) < JARS_TO_STAND_ALONE:
        alike = Cruise.objects.filter(profile__species=cruise.profile.species_id, simulated=cruise.simulated)
        last = alike.filter(pk__lt=cruise.pk).order_by("-pk").values("pk")[:1]
        known = np.vstack([known, _array(done.filter(tow__cruise__in=last), *PLACE, "eggs")])

    eggs, tows = waiting[:, 2], waiting[:, 3].astype(int)
    unseen = np.isnan(eggs)
    known = np.vstack([known, waiting[~unseen, :3]])
    if len(known) and unseen.any():
        tree = KDTree(sphere_km(*known[:, :2].T), balanced_tree=False)
        distance_km, nearest = tree.query(sphere_km(*waiting[unseen, :2].T), range(1, min(NEIGHBOURS, len(known)) + 1))
        eggs[unseen] = np.average(known[nearest, 2], axis=1, weights=1 / (distance_km + 1))
    order = np.lexsort([tows, -np.nan_to_num(eggs).round(6)])
    return dict(zip(tows[order].tolist(), eggs[order].tolist() if len(known) else [None] * len(tows), strict=True))


def _array(records: QuerySet[Any], *fields: str) -> Any:
    """Straight from the cursor: this runs at every save, over all of a cruise's jars."""
    with connection.cursor() as cursor:
        cursor.execute(*records.values_list(*fields).query.sql_with_params())
        return np.array(cursor.fetchall(), dtype=float).reshape(-1, len(fields))
