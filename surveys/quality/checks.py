"""The checks of a cruise's quality page. They point at records, and change none."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from django.urls import reverse
from scipy.spatial import KDTree
from scipy.stats import median_abs_deviation

from surveys.domain.counts import counts_differ
from surveys.domain.nets import area_from_gear_m2, tow_faults
from surveys.domain.positions import distance_km, sphere_km
from surveys.domain.shoreline import on_land
from surveys.history.log import title_of
from surveys.laboratory import queues
from surveys.models import Cruise, Progress, SecondReading, Tow
from surveys.stored_tables import records_of

FASTEST_KNOTS = 20
KM_PER_MILE = 1.852
# Positions and clocks are rounded, so two hauls at one minute may be this far apart.
POSITION_SLACK_KM = 2
# Without dates for the cruise, a haul is suspect this long before or after the middle half of the others.
STRAY_DAYS = 60
OUTLIER_SDS = 4.5
TEMPERATURE_NEIGHBOURS, LEAST_TEMPERATURE_GAP_C = 6, 2.0
MIN_FISH, LEAST_WEIGHT_RATIO = 10, 1.3


@dataclass(frozen=True)
class Finding:
    record: Any
    route: str
    message: str
    # The recorded values at fault. An acceptance holds for as long as these stay the same.
    values: object

    @property
    def subject(self) -> str:
        return title_of(self.record)

    @property
    def url(self) -> str:
        return reverse(self.route, args=[self.record.pk])

    def digest(self, check: str) -> str:
        """By the record's code and not its key, which changes when a cruise is moved."""
        identity = [check, self.route, str(self.record), self.values]
        return hashlib.sha256(json.dumps(identity, default=str).encode()).hexdigest()


class Records:
    def __init__(self, cruise: Cruise) -> None:
        self.cruise = cruise
        self.all_tows = list(records_of(cruise, "tows"))
        self.tows = [tow for tow in self.all_tows if not tow.failed]
        self.trawls = list(records_of(cruise, "trawls"))

    @cached_property
    def fish(self) -> list[Any]:
        return list(records_of(self.cruise, "fish"))


def _haul(haul: Any, message: str, *values: object) -> Finding:
    return Finding(haul, "tow" if isinstance(haul, Tow) else "trawl", message, values)


def unreconciled_counts(records: Records) -> Iterator[Finding]:
    for tow in records.tows:
        count = tow.counts[0]
        staged = count.staged_eggs
        has_both = count.is_staged and count.total_eggs is not None
        if has_both and counts_differ(staged, count.total_eggs, None not in count.stages):
            note = f" Stager's note: {count.staging_note}" if count.staging_note else ""
            message = f"{staged:,.10g} eggs were staged, but the sorter counted {count.total_eggs:,.10g}.{note}"
            yield Finding(tow, "stage", message, [staged, count.total_eggs])


def differing_labels(records: Records) -> Iterator[Finding]:
    for tow in records.tows:
        if label := tow.counts[0].other_inside_label:
            yield Finding(
                tow, "sort", f"The inside label read {label}. Sorter's note: {tow.counts[0].sorting_note}", label
            )


def faulty_tows(records: Records) -> Iterator[Finding]:
    repeated = {tow.repeat_of_id for tow in records.all_tows}
    gears = {gear.pk: vars(gear) for gear in records.cruise.gears.all()}
    for tow in records.all_tows:
        if tow.failed and tow.pk not in repeated:
            yield _haul(tow, "It failed, and has no repeat.")
        elif not tow.failed and (faults := list(tow_faults(vars(tow), gears.get(tow.gear_id, {})).values())):
            yield _haul(tow, " ".join([*faults, f"Note: {tow.note}" if tow.note else ""]), faults)


def positions_on_land(records: Records) -> Iterator[Finding]:
    hauls = [haul for haul in (*records.tows, *records.trawls) if haul.latitude is not None]
    places = np.array([(haul.latitude, haul.longitude) for haul in hauls]).reshape(-1, 2)
    for haul, ashore in zip(hauls, on_land(places[:, 0], places[:, 1]), strict=True):
        if ashore:
            yield _haul(
                haul, f"{haul.latitude:.4f}° N, {haul.longitude:.4f}° E is on land.", haul.latitude, haul.longitude
            )


def impossible_steaming(records: Records) -> Iterator[Finding]:
    # Tows and trawls are often made by different ships, and so are followed apart.
    for hauls in (records.tows, records.trawls):
        placed = sorted((h for h in hauls if h.time and h.latitude is not None), key=lambda h: (h.ship or "", h.time))
        for _, track in groupby(placed, lambda haul: haul.ship):
            for last, haul in pairwise(track):
                leg_km = distance_km((last.latitude, last.longitude), (haul.latitude, haul.longitude))
                hours = (haul.time - last.time).total_seconds() / 3600
                if leg_km > POSITION_SLACK_KM + FASTEST_KNOTS * KM_PER_MILE * hours:
                    message = f"It is {leg_km:,.0f} km from {last._meta.verbose_name} {last}, {hours:.1f} h earlier."
                    yield _haul(haul, message, *((h.latitude, h.longitude, h.time_utc) for h in (last, haul)))


def times_outside_the_cruise(records: Records) -> Iterator[Finding]:
    hauls = [haul for haul in (*records.tows, *records.trawls) if haul.time]
    if not hauls:
        return
    first, last = records.cruise.start_date, records.cruise.end_date
    early, late = np.quantile([haul.time.toordinal() for haul in hauls], [0.25, 0.75], method="nearest")
    for haul in hauls:
        day = haul.time.date()
        if (day < first) if first else (day.toordinal() < early - STRAY_DAYS):
            yield _haul(
                haul,
                f"{day} is {f'before the first day, {first}' if first else 'long before the rest'}.",
                haul.time_utc,
            )
        elif (day > last) if last else (day.toordinal() > late + STRAY_DAYS):
            yield _haul(
                haul, f"{day} is {f'after the last day, {last}' if last else 'long after the rest'}.", haul.time_utc
            )


def temperature_outliers(records: Records) -> Iterator[Finding]:
    tows = [tow for tow in records.tows if tow.temperature_c is not None]
    temperature_c = np.array([tow.temperature_c for tow in tows])
    nearby_c, limit_c = temperature_c, LEAST_TEMPERATURE_GAP_C
    if len(tows) > 2:
        places = sphere_km([tow.latitude for tow in tows], [tow.longitude for tow in tows])
        nearest = KDTree(places).query(places, min(TEMPERATURE_NEIGHBOURS + 1, len(tows)))[1]
        nearby_c = np.median(temperature_c[nearest], axis=1)
        limit_c = max(limit_c, OUTLIER_SDS * median_abs_deviation(temperature_c - nearby_c, scale="normal"))
    low, high = (records.cruise.profile.development[f"{end}_temperature_c"] for end in ("min", "max"))
    for tow, around_c in zip(tows, nearby_c, strict=True):
        if abs(tow.temperature_c - around_c) > limit_c:
            yield _haul(tow, f"{tow.temperature_c:g} °C, among tows of {around_c:.1f} °C.", tow.temperature_c)
        elif not low <= tow.temperature_c <= high:
            yield _haul(tow, f"{tow.temperature_c:g} °C is outside the curve's {low:g}–{high:g} °C.", tow.temperature_c)


def length_weight_outliers(records: Records) -> Iterator[Finding]:
    fish = [one for one in records.fish if one.length_mm and one.weight_g]
    if len(fish) < MIN_FISH:
        return
    log_length, log_weight = np.log([(one.length_mm, one.weight_g) for one in fish]).T
    # Weight starts as the cube of length, and the line is refitted without the outliers, which would drag it.
    residual = log_weight - 3 * log_length - np.median(log_weight - 3 * log_length)
    for _ in range(3):
        limit = max(OUTLIER_SDS * median_abs_deviation(residual, scale="normal"), np.log(LEAST_WEIGHT_RATIO))
        usual = np.abs(residual) <= limit
        if usual.sum() > 2 and np.ptp(log_length[usual]) > 0.05:
            residual = log_weight - np.polyval(np.polyfit(log_length[usual], log_weight[usual], 1), log_length)
    for one, off in zip(fish, residual, strict=True):
        if abs(off) > limit:
            message = f"{one.weight_g:g} g at {one.length_mm:g} mm, where {one.weight_g / np.exp(off):,.1f} g is usual."
            yield Finding(one, "fish", message, [one.length_mm, one.weight_g])


def heavy_gonads(records: Records) -> Iterator[Finding]:
    for one in records.fish:
        if one.weight_g and (one.gonad_weight_g or 0) >= one.weight_g:
            message = f"A gonad of {one.gonad_weight_g:g} g in a fish of {one.weight_g:g} g."
            yield Finding(one, "fish", message, [one.gonad_weight_g, one.weight_g])


def unfinished_tows(records: Records) -> Iterator[Finding]:
    read_twice = dict(
        SecondReading.objects.filter(egg_count__tow__cruise=records.cruise).values_list("egg_count", "is_settled")
    )
    for tow in records.tows:
        count = tow.counts[0]
        has_area = (
            tow.sampled_area_m2
            or (tow.volume_m3 and tow.depth_m)
            or (tow.gear and area_from_gear_m2(vars(tow), vars(tow.gear)))
        )
        for is_lacking, route, message in (
            (count.progress == Progress.TO_SORT, "sort", "The jar is not sorted."),
            (count.progress == Progress.TO_STAGE, "stage", "The vial is not staged."),
            (count.wants_second_reading and count.pk not in read_twice, "stage", "It awaits its second reading."),
            (read_twice.get(count.pk) is False, "settle", "Its two readings are not settled."),
            (count.progress != Progress.TO_SORT and not count.fraction_sorted, "sort", "The fraction sorted is blank."),
            (tow.temperature_c is None, "tow", "The temperature is blank."),
            (not has_area, "tow", "Neither its readings nor its gear give the sampled area."),
        ):
            if is_lacking:
                yield Finding(tow, route, message, message)


def unfinished_fish(records: Records) -> Iterator[Finding]:
    sampled = {one.trawl_id for one in records.fish}
    yield from (Finding(t, "fish-grid", "It has no fish.", None) for t in records.trawls if t.pk not in sampled)
    unread, uncounted = (set(queue.in_order(None, records.cruise, 0)) for queue in (queues.SLIDES, queues.OVARIES))
    for one in records.fish:
        for is_lacking, route, message in (
            (one.sex is None or one.weight_g is None, "fish", "The sex or the weight is blank."),
            (one.pk in unread, "slide", "Her slide is not read."),
            (one.sex == "F" and one.pof is not None and one.mature is None, "slide", "Her maturity is blank."),
            (one.pk in uncounted, "ovary", "Her hydrated ovary is not counted."),
        ):
            if is_lacking:
                yield Finding(one, route, message, message)


CHECKS: dict[str, tuple[str, Callable[[Records], Iterator[Finding]]]] = {
    "counts": ("Counts that do not reconcile", unreconciled_counts),
    "labels": ("Labels that differ", differing_labels),
    "tows": ("Tows that fail a check", faulty_tows),
    "land": ("Positions on land", positions_on_land),
    "steaming": ("Too far for the ship to have steamed", impossible_steaming),
    "times": ("Times outside the cruise", times_outside_the_cruise),
    "temperature": ("Temperature outliers", temperature_outliers),
    "length-weight": ("Length–weight outliers", length_weight_outliers),
    "gonads": ("Ovaries or testes as heavy as the fish", heavy_gonads),
    "unfinished-tows": ("Unfinished tows", unfinished_tows),
    "unfinished-fish": ("Unfinished fish", unfinished_fish),
}


def findings_of(cruise: Cruise) -> dict[str, dict[str, Finding]]:
    """For each check, its findings by their digests."""
    records = Records(cruise)
    return {key: {finding.digest(key): finding for finding in check(records)} for key, (_, check) in CHECKS.items()}
