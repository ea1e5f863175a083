"""Checks of plankton tows and their jars."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree
from scipy.stats import median_abs_deviation

from epmsite.text import message_type, sentences
from surveys.domain.counts import counts_differ
from surveys.domain.nets import area_from_gear_m2, tow_faults
from surveys.domain.plausibility.released_wording import identity_of
from surveys.domain.positions import sphere_km
from surveys.models import Progress, SecondReading, Tow
from surveys.quality.findings import OUTLIER_SDS, Finding, Records, haul_finding, unfinished_finding

TEMPERATURE_NEIGHBOURS = 6
# A temperature is never an outlier if it is this close to that of its neighbours.
MIN_TEMPERATURE_GAP_C = 2.0

COUNTS_DIFFER = message_type(
    "quality.counts_differ", "The stager's total is {staged_eggs:,.10g}, but the sorter counted {sorted_eggs:,.10g}."
)
OTHER_INSIDE_LABEL = message_type("quality.other_inside_label", "The label inside the jar read {label}.")
STAGERS_NOTE = message_type("quality.stagers_note", "Stager's note: {note}")
SORTERS_NOTE = message_type("quality.sorters_note", "Sorter's note: {note}")
TOW_NOTE = message_type("quality.tow_note", "Note: {note}")
NOT_REPEATED = message_type("quality.not_repeated", "The tow failed and was not repeated.")
TEMPERATURE_OUTLIER = message_type(
    "quality.temperature_outlier", "The temperature is {temperature_c:g} °C, but nearby tows have {nearby_c:.1f} °C."
)
TEMPERATURE_OUT_OF_RANGE = message_type(
    "quality.temperature_out_of_range",
    "The temperature of {temperature_c:g} °C is outside the valid temperature range of the development curve, "
    "{low_c:g} to {high_c:g} °C.",
)
NOT_SORTED = message_type("quality.not_sorted", "The jar has not been sorted.")
NOT_STAGED = message_type("quality.not_staged", "The vial has not been staged.")
NO_SECOND_READING = message_type("quality.no_second_reading", "The vial is waiting for its second reading.")
NOT_RESOLVED = message_type("quality.not_resolved", "The vial's two readings have not been resolved.")
NO_FRACTION_SORTED = message_type("quality.no_fraction_sorted", "The fraction sorted is blank.")
NO_TEMPERATURE = message_type("quality.no_temperature", "The temperature is blank.")
NO_SAMPLED_AREA = message_type(
    "quality.no_sampled_area", "The sampled area cannot be calculated from the tow's readings or from its gear."
)


def unreconciled_counts(records: Records) -> Iterator[Finding]:
    """Find the vials in which the stager's total disagrees with the sorter's count."""
    for tow in records.tows:
        count = tow.counts[0]
        if not count.is_staged or count.total_eggs is None:
            continue
        staged_eggs = count.staged_eggs
        if counts_differ(staged_eggs, count.total_eggs, is_complete=None not in count.stages):
            difference = COUNTS_DIFFER(staged_eggs=staged_eggs, sorted_eggs=count.total_eggs)
            note = STAGERS_NOTE(note=count.staging_note) if count.staging_note else None
            yield Finding(tow, "stage", sentences(difference, note), [staged_eggs, count.total_eggs])


def differing_labels(records: Records) -> Iterator[Finding]:
    """Find the jars whose inside label differed from the outside one."""
    for tow in records.tows:
        count = tow.counts[0]
        label = count.other_inside_label
        if label:
            note = SORTERS_NOTE(note=count.sorting_note) if count.sorting_note else None
            yield Finding(tow, "sort", sentences(OTHER_INSIDE_LABEL(label=label), note), label)


def faulty_tows(records: Records) -> Iterator[Finding]:
    """Find the failed tows that were not repeated, and the others whose net readings fail a check."""
    repeated_pks = {tow.repeat_of_id for tow in records.all_tows}
    gears = {gear.pk: vars(gear) for gear in records.cruise.gears.all()}
    for tow in records.all_tows:
        if tow.failed:
            if tow.pk not in repeated_pks:
                yield haul_finding(tow, NOT_REPEATED())
            continue
        faults = tow_faults(vars(tow), gears.get(tow.gear_id, {})).values()
        if faults:
            note = TOW_NOTE(note=tow.note) if tow.note else None
            yield haul_finding(tow, sentences(*faults, note), [identity_of(fault) for fault in faults])


def temperature_outliers(records: Records) -> Iterator[Finding]:
    """Find the temperatures that differ from those of nearby tows, or that are outside the valid range."""
    tows = [tow for tow in records.tows if tow.temperature_c is not None]
    temperatures_c = np.array([tow.temperature_c for tow in tows])
    nearby_temperatures_c = temperatures_c
    max_gap_c = MIN_TEMPERATURE_GAP_C
    if len(tows) > 2:
        points_km = sphere_km([tow.latitude for tow in tows], [tow.longitude for tow in tows])
        # Each tow is the nearest to itself.
        _, neighbours = KDTree(points_km).query(points_km, min(TEMPERATURE_NEIGHBOURS + 1, len(tows)))
        nearby_temperatures_c = np.median(temperatures_c[neighbours], axis=1)
        robust_sd_c = median_abs_deviation(temperatures_c - nearby_temperatures_c, scale="normal")
        max_gap_c = max(max_gap_c, OUTLIER_SDS * robust_sd_c)

    low_c = records.cruise.profile.development["min_temperature_c"]
    high_c = records.cruise.profile.development["max_temperature_c"]
    for tow, nearby_c in zip(tows, nearby_temperatures_c, strict=True):
        temperature_c = tow.temperature_c
        if abs(temperature_c - nearby_c) > max_gap_c:
            yield haul_finding(tow, TEMPERATURE_OUTLIER(temperature_c=temperature_c, nearby_c=nearby_c), temperature_c)
        elif not low_c <= temperature_c <= high_c:
            message = TEMPERATURE_OUT_OF_RANGE(temperature_c=temperature_c, low_c=low_c, high_c=high_c)
            yield haul_finding(tow, message, temperature_c)


def unfinished_tows(records: Records) -> Iterator[Finding]:
    """Find the work that is still to be done on each tow, and the values that an estimate needs but that are blank."""
    second_readings = SecondReading.objects.filter(egg_count__tow__cruise=records.cruise)
    is_resolved_by_count = dict(second_readings.values_list("egg_count", "is_settled"))
    for tow in records.tows:
        count = tow.counts[0]
        has_second_reading = count.pk in is_resolved_by_count
        if count.progress == Progress.TO_SORT:
            yield unfinished_finding(tow, "sort", NOT_SORTED())
        if count.progress == Progress.TO_STAGE:
            yield unfinished_finding(tow, "stage", NOT_STAGED())
        if count.wants_second_reading and not has_second_reading:
            yield unfinished_finding(tow, "stage", NO_SECOND_READING())
        if has_second_reading and not is_resolved_by_count[count.pk]:
            yield unfinished_finding(tow, "settle", NOT_RESOLVED())
        if count.progress != Progress.TO_SORT and not count.fraction_sorted:
            yield unfinished_finding(tow, "sort", NO_FRACTION_SORTED())
        if tow.temperature_c is None:
            yield unfinished_finding(tow, "tow", NO_TEMPERATURE())
        if not _has_sampled_area(tow):
            yield unfinished_finding(tow, "tow", NO_SAMPLED_AREA())


def _has_sampled_area(tow: Tow) -> bool:
    if tow.sampled_area_m2 or (tow.volume_m3 and tow.depth_m):
        return True
    return bool(tow.gear and area_from_gear_m2(vars(tow), vars(tow.gear)))
