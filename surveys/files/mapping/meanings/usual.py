"""Read a column whose heading usually means an absent field, if the rest of the sheet agrees.

"Damaged" may be said of a net, and a net's mouth is the sampled area only in a vertical tow. Where the sheet leaves
such a doubt, the column stays unread here, and is asked about like any other. The thresholds are our own.
"""

import re
from statistics import fmean

from surveys.domain import units, vocabulary
from surveys.files.mapping.matching import Heading, may_have_unit, unit_for
from surveys.files.mapping.meanings.review import READ_AS_FIELD, ColumnReview, heading_words
from surveys.files.mapping.model import Rule
from surveys.files.mapping.stages import is_stage_field

_NEARLY_ALL = 0.9
# That of a ring net of 57 cm. A wider one may well be towed obliquely.
_MAX_MOUTH_OF_VERTICAL_NET_M2 = 0.26
# A sheet with such a heading, in lower case and without accents, has more to say about the water that was filtered.
_OTHER_EFFORT = re.compile(r"\bvol|flow|flu[jx]|debit|angle|angul|factor|fator|sampled.area")
_NOT_VERTICAL = re.compile(r"obli[qc]u|horizontal|bongo|gulf|manta|neuston")


def read_usual_headings(review: ColumnReview) -> None:
    """Add a rule for each absent field that exactly one unread column is usually the heading of."""
    if not review.is_guessed:
        return
    tests = {"temperature_c": _has_numbers, "disintegrated": _are_further_eggs, "sampled_area_m2": _is_vertical_net}
    for name, agrees in tests.items():
        field = review.layout.field(name)
        if not field or name in review.rules:
            continue
        names = vocabulary.usual_headings(review.layout.table.name, name)
        headings = [heading for heading in review.unread() if heading.name in names]
        if len(headings) != 1 or review.setting("column", headings[0].text, name) in review.answers:
            continue
        (heading,) = headings
        if may_have_unit(field, heading.unit) and agrees(heading, review):
            review.rules[name] = Rule.for_column(heading.text, unit_for(field, heading))
            review.note(heading.text, READ_AS_FIELD(label=field.label_message))


def _has_numbers(heading: Heading, review: ColumnReview) -> bool:
    return any(number is not None for number in review.numbers(heading.text))


def _are_further_eggs(heading: Heading, review: ColumnReview) -> bool:
    """Return whether a column counts eggs, and ones that are not among the staged eggs too."""
    stages = list(filter(is_stage_field, review.rules))
    if not stages or not _has_numbers(heading, review):
        return False
    counts = [number or 0 for number in review.numbers(heading.text)]
    if "total_eggs" in review.rules:
        rows = zip(counts, review.sums(stages), review.sums(["total_eggs"]), strict=True)
        fits_in_total = [round(count + staged - total, 6) <= 0 for count, staged, total in rows if count]
        return fmean(fits_in_total or [True]) >= _NEARLY_ALL
    # Only 0 and 1 may be no and yes.
    return max(counts) != 1 or not vocabulary.words("eggs").isdisjoint(heading_words(heading.text))


def _is_vertical_net(heading: Heading, review: ColumnReview) -> bool:
    """Return whether a column gives a small mouth, in a sheet with no sign of any but vertical tows."""
    field = review.layout.table["sampled_area_m2"]
    convert = units.converter(field, unit_for(field, heading)) or float
    if not 0 < convert(max(filter(None, review.numbers(heading.text)), default=0)) <= _MAX_MOUTH_OF_VERTICAL_NET_M2:
        return False
    if "volume_m3" in review.rules or any(rule.unit in units.DENSITIES for rule in review.rules.values()):
        return False
    if any(_OTHER_EFFORT.search(vocabulary.without_accents(text)) for text in review.sheet.headings):
        return False
    described = [*filter(None, [review.heading_of("gear")]), *(other.text for other in review.unread())]
    cells = (cell for text in described for cell in review.filled_cells(text))
    return not any(_NOT_VERTICAL.search(cell.lower()) for cell in cells)
