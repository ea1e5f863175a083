"""Write the rules for times and positions, which may be split over several columns or qualified in their headings."""

from surveys.files.mapping.headings import Sheet
from surveys.files.mapping.layouts import FISH_AND_TRAWLS, TRAWL_PREFIX, Layout
from surveys.files.mapping.model import Rule
from surveys.files.mapping.split_columns.columns import START, STOP, columns_of
from surveys.files.mapping.split_columns.positions import COORDINATES, position_rule
from surveys.files.mapping.split_columns.times import time_rule


def time_and_position_rules(sheet: Sheet, layout: Layout) -> dict[str, Rule]:
    """Return the rules for the times and positions of a sheet, by field.

    A field that is one column under its usual heading has no rule here, and is matched like any other field.
    """
    first_prefix = TRAWL_PREFIX if layout.name == FISH_AND_TRAWLS else ""
    prefixes = {START: first_prefix, STOP: "stop_"}
    columns = columns_of(sheet)
    rules: dict[str, Rule | None] = {}
    # Positions come first, because a column of minutes beside the degrees is not part of the time.
    for end, prefix in prefixes.items():
        for coordinate in COORDINATES:
            if layout.field(prefix + coordinate):
                rules[prefix + coordinate] = position_rule(columns, coordinate, end)
    sources = " ".join(rule.source for rule in rules.values() if rule)
    other_columns = [column for column in columns if column.reference not in sources]
    for end, prefix in prefixes.items():
        if layout.field(prefix + "time"):
            rules[prefix + "time"] = time_rule(other_columns, end)
    return {name: rule for name, rule in rules.items() if rule}
