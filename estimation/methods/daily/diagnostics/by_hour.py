"""The test of whether the make-up of the catch changes with the hour of trawling (Picquelle and Stauffer 1985)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epmsite.text import Message, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.daily.diagnostics.verdict import Details, column, p_value
from estimation.methods.daily.result import Cell
from estimation.methods.statistics.estimates import FloatArray
from estimation.methods.statistics.significance import chi_squared_test, p_between_groups
from surveys.domain.clock import clock_hour, standard_offset, zone_named
from surveys.domain.cruise import CruiseTables

NOON_H = 12

CHI_SQUARED = plural_message_type(
    "by_hour.chi_squared",
    "By hour, χ² is {chi_squared:.1f} on {count} degree of freedom ({p}).",
    "By hour, χ² is {chi_squared:.1f} on {count} degrees of freedom ({p}).",
)
P_OF_TRAWLS = message_type("by_hour.p_of_trawls", "With trawls as the units, {p}.")


class HourComparison(NamedTuple):
    """The outcome of comparing the hours."""

    finding: Message
    # With trawls as the units. None if no hour has two trawls.
    p_value: float | None
    details: Details


def compare_hours(
    cruise: CruiseTables, counts: FloatArray, class_headings: Sequence[str], share_heading: str
) -> HourComparison | None:
    """Test whether the classes of fish have the same shares at every hour of local standard time.

    Args:
        cruise: It gives the trawls' times.
        counts: The number of fish, with a row for each trawl and a column for each class.
        class_headings: The heading of each class in the table.
        share_heading: The heading of the first class's share.

    Returns:
        None unless there are two classes and two hours to compare.
    """
    times = cruise.trawls.time
    is_used = times.notna().to_numpy() & (counts.sum(axis=1) > 0)
    if not is_used.any():
        return None
    offset = standard_offset(zone_named(cruise.timezone), min(times[is_used]))
    # Hours are counted from noon, so that those of one night are in order.
    trawl_hours = [(int(clock_hour(time, offset)) + NOON_H) % 24 for time in times[is_used]]
    hours_after_noon, hour_of_trawl = np.unique(trawl_hours, return_inverse=True)
    counts_by_hour = np.eye(len(hours_after_noon))[hour_of_trawl].T @ counts[is_used]
    test = chi_squared_test(counts_by_hour)
    if not test.degrees_of_freedom:
        return None

    finding = CHI_SQUARED(chi_squared=test.chi_squared, count=test.degrees_of_freedom, p=p_value(test.p_value))
    statistics = {"chi2": test.chi_squared, "freedom": test.degrees_of_freedom, "p_of_fish": test.p_value}
    p_of_trawls = p_between_groups(counts[is_used], hour_of_trawl)
    if p_of_trawls is not None:
        finding = sentences(finding, P_OF_TRAWLS(p=p_value(p_of_trawls)))
        statistics["p_of_trawls"] = p_of_trawls

    class_columns = [column(heading, ",.0f") for heading in class_headings]
    columns = [column(_("Hour")), column(_("Trawls"), ","), *class_columns, column(share_heading, ".0%")]
    rows: list[list[Cell]] = []
    for hour, trawl_count, fish in zip(hours_after_noon, np.bincount(hour_of_trawl), counts_by_hour, strict=True):
        rows.append([f"{(hour + NOON_H) % 24:02}:00", int(trawl_count), *fish.tolist(), float(fish[0] / fish.sum())])
    return HourComparison(finding, p_of_trawls, Details(statistics, columns, rows))
