"""Which jars are likely to hold the most eggs. Those are sorted first (Stauffer and Picquelle 1985)."""

from typing import Any

import numpy as np
from django.db import connection
from django.db.models import F, Q, QuerySet
from numpy.typing import NDArray
from scipy.spatial import KDTree

from surveys.domain.positions import sphere_km
from surveys.models import Cruise, EggCount, Progress

FloatArray = NDArray[np.float64]

NEIGHBOURS = 4
# Until this many jars are sorted, the previous cruise of the species also shows where the eggs are.
MIN_SORTED_JARS = 20
# Added to each distance, so that a neighbour at the same position does not have an infinite weight.
DISTANCE_OFFSET_KM = 1
# Jars whose expected eggs differ only by rounding error keep their order of entry.
EGG_DECIMALS = 6
# The columns of an array of jars. Only unsorted jars have the last.
LATITUDE, LONGITUDE, EGGS, TOW_ID = range(4)


def expected_eggs(cruise: Cruise) -> dict[int, float | None]:
    """Return the eggs expected in each unsorted jar, most first, by the primary key of its tow.

    A rough count made at sea is taken as it is. Other jars take the mean of the nearest known ones, weighted by
    inverse distance. If no jar is known, every value is None.
    """
    jars = EggCount.objects.filter(species=cruise.profile.species_id, tow__failed=False)
    unsorted = _jar_array(jars.filter(tow__cruise=cruise, progress=Progress.TO_SORT), "tow__expected_eggs", "tow_id")
    tow_ids = unsorted[:, TOW_ID].astype(int)
    eggs = unsorted[:, EGGS]
    has_sea_count = ~np.isnan(eggs)

    known = np.vstack([_sorted_jars(jars, cruise), unsorted[has_sea_count, :TOW_ID]])
    if not len(known):
        return dict.fromkeys(np.sort(tow_ids).tolist())
    if not has_sea_count.all():
        eggs[~has_sea_count] = _interpolated_eggs(known, unsorted[~has_sea_count])
    # lexsort sorts by its last key first.
    order = np.lexsort([tow_ids, -np.nan_to_num(eggs).round(EGG_DECIMALS)])
    return dict(zip(tow_ids[order].tolist(), eggs[order].tolist(), strict=True))


def _sorted_jars(jars: QuerySet[EggCount], cruise: Cruise) -> FloatArray:
    """Return the cruise's sorted jars, and those of the previous cruise too while there are few."""
    counted = jars.annotate(eggs=F("total_eggs") / F("fraction_sorted")).filter(eggs__isnull=False)
    of_this_cruise = _jar_array(counted.filter(tow__cruise=cruise), "eggs")
    if len(of_this_cruise) >= MIN_SORTED_JARS:
        return of_this_cruise
    comparable = Cruise.objects.filter(
        Q(profile__species=cruise.profile.species_id) | Q(further_records__key=cruise.species_key),
        simulated=cruise.simulated,
    )
    previous_cruise = comparable.filter(pk__lt=cruise.pk).order_by("-pk").values("pk")[:1]
    of_previous_cruise = _jar_array(counted.filter(tow__cruise__in=previous_cruise), "eggs")
    return np.vstack([of_this_cruise, of_previous_cruise])


def _interpolated_eggs(known: FloatArray, unknown: FloatArray) -> FloatArray:
    tree = KDTree(sphere_km(known[:, LATITUDE], known[:, LONGITUDE]), balanced_tree=False)
    # Asking for ranks, and not for a number of neighbours, gives two dimensions even with one neighbour.
    ranks = range(1, min(NEIGHBOURS, len(known)) + 1)
    distance_km, nearest = tree.query(sphere_km(unknown[:, LATITUDE], unknown[:, LONGITUDE]), ranks)
    return np.average(known[nearest, EGGS], axis=1, weights=1 / (distance_km + DISTANCE_OFFSET_KM))


def _jar_array(jars: QuerySet[Any], *fields: str) -> FloatArray:
    """Return a row for each jar: its latitude, its longitude and these fields."""
    columns = ("tow__latitude", "tow__longitude", *fields)
    # Straight from the cursor, because this runs at every save, over all of a cruise's jars.
    with connection.cursor() as cursor:
        cursor.execute(*jars.values_list(*columns).query.sql_with_params())
        return np.array(cursor.fetchall(), dtype=float).reshape(-1, len(columns))
