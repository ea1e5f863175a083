"""Checks of the work on plankton tows and their jars. Their values are for the plausibility checks to judge."""

from collections.abc import Iterator

from epmsite.text import message_type, sentences
from surveys.domain.nets import area_from_gear_m2
from surveys.models import Progress, SecondReading, Tow
from surveys.quality.findings import Finding, Records, record_finding, unfinished_finding

OTHER_INSIDE_LABEL = message_type("quality.other_inside_label", "The label inside the jar read {label}.")
SORTERS_NOTE = message_type("quality.sorters_note", "Sorter's note: {note}")
NOT_REPEATED = message_type("quality.not_repeated", "The tow failed and was not repeated.")
NOT_SORTED = message_type("quality.not_sorted", "The jar has not been sorted.")
NOT_STAGED = message_type("quality.not_staged", "The vial has not been staged.")
NO_SECOND_READING = message_type("quality.no_second_reading", "The vial is waiting for its second reading.")
NOT_RESOLVED = message_type("quality.not_resolved", "The vial's two readings have not been resolved.")
NO_FRACTION_SORTED = message_type("quality.no_fraction_sorted", "The fraction sorted is blank.")
NO_TEMPERATURE = message_type("quality.no_temperature", "The temperature is blank.")
NO_TIME = message_type("quality.no_time", "The time is blank, so the eggs cannot be aged.")
NO_SAMPLED_AREA = message_type(
    "quality.no_sampled_area", "The sampled area cannot be calculated from the tow's readings or from its gear."
)


def differing_labels(records: Records) -> Iterator[Finding]:
    """Find the jars whose inside label differed from the outside one."""
    for tow in records.tows:
        count = tow.counts[0]
        label = count.other_inside_label
        if label:
            note = SORTERS_NOTE(note=count.sorting_note) if count.sorting_note else None
            message = sentences(OTHER_INSIDE_LABEL(label=label), note)
            yield record_finding("labels", tow, "sort", message, label, bears_on_estimate=True)


def unrepeated_tows(records: Records) -> Iterator[Finding]:
    """Find the failed tows that were not repeated."""
    repeated_pks = {tow.repeat_of_id for tow in records.all_tows}
    for tow in records.all_tows:
        if tow.failed and tow.pk not in repeated_pks:
            yield record_finding("tows", tow, "tow", NOT_REPEATED(), [], bears_on_estimate=False)


def unfinished_tows(records: Records) -> Iterator[Finding]:
    """Find the work that is still to be done on each tow, and the values that an estimate needs but that are blank."""
    second_readings = SecondReading.objects.filter(egg_count__tow__cruise=records.cruise)
    is_resolved_by_count = dict(second_readings.values_list("egg_count", "is_settled"))
    needs_times = records.cruise.profile.as_species().has_daily_peak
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
        if needs_times and tow.time_utc is None:
            yield unfinished_finding(tow, "tow", NO_TIME())
        if not _has_sampled_area(tow):
            yield unfinished_finding(tow, "tow", NO_SAMPLED_AREA())


def _has_sampled_area(tow: Tow) -> bool:
    if tow.sampled_area_m2 or (tow.volume_m3 and tow.depth_m):
        return True
    return bool(tow.gear and area_from_gear_m2(vars(tow), vars(tow.gear)))
