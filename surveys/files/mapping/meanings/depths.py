"""Ask whether a column that is headed only "Depth" gives the depth of the tow, or that of the sea bed."""

import re
from math import log
from statistics import median, pstdev

from epmsite.text import message_type, quoted
from surveys.domain import units
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.matching import Heading, is_bare_depth, may_have_unit, unit_for
from surveys.files.mapping.meanings.lookalikes import has_other_meaning
from surveys.files.mapping.meanings.review import ColumnReview

MAYBE_SEA_BED = message_type(
    "ambiguous.depth", "These values, of up to {deepest:,.0f} m, may be the depth of the sea bed and not of the tow."
)
MAYBE_TOW_DEPTH = message_type(
    "ambiguous.other_depth", "This column may hold the depth of the tow, and the column {other} that of the sea bed."
)
READ_AS_TOW_DEPTH = message_type(
    "import.read_as_tow_depth", "This column was read as the depth of the tow, and not of the sea bed."
)

# These thresholds are our own. Few egg tows go deeper than this.
_MAX_USUAL_TOW_DEPTH_M = 400
# Deeper tows filter more water. Depths that vary by this much, in logarithms, while the volume does not, are suspect.
_MIN_SPREAD_OF_SEA_BED = 0.25
# A net goes no deeper than its wire is long. Slips may say so in up to this share of the tows.
_MAX_SHARE_BELOW_WIRE = 0.25
# A column of smaller lengths, such as the height of the tide, is no depth of tows.
_MIN_USUAL_TOW_DEPTH_M = 10
# The patterns are for a heading in lower case and without accents.
_SAYS_DEPTH = re.compile(r"depth|dpth|prof(?![a-z])|prof[uo]nd|profm[ae]|(?<![a-z])z(max|net|tow)?(?![a-z])")
_SAYS_SEA_BED = re.compile(r"water.?depth|sounding|bathy|batim")
# "Salinity 10 m" is not in metres.
_AT_A_DEPTH = re.compile(r"\d[ _]?m\)?$")


def question_depth(review: ColumnReview) -> None:
    """Ask about a bare depth that is like the sea bed's, or about another column that may be the tow's."""
    heading = review.heading_of("depth_m")
    if not review.is_guessed or not heading or not is_bare_depth(review.headings[heading]):
        return
    setting = review.setting("column", heading, "depth_m")
    depths_m = _in_metres("depth_m", heading, review.rules["depth_m"].unit, review)
    deepest_m = max(filter(None, depths_m), default=0)
    rivals = [rival.text for rival in review.unread() if _may_be_tow_depth(rival, depths_m, review)]
    is_like_sea_bed = (
        deepest_m > _MAX_USUAL_TOW_DEPTH_M
        or _is_unrelated_to_volume(depths_m, review)
        or _is_below_wire(depths_m, review)
    )
    if setting in review.answers or not (is_like_sea_bed or rivals):
        review.note(heading, READ_AS_TOW_DEPTH())
    elif "sampled_area_m2" in review.rules and all(review.rows.peek(review.heading_of("sampled_area_m2") or heading)):
        # No result needs the depth, so it is not worth a question. It is noted among the unread columns.
        del review.rules["depth_m"]
        review.claimed.add(heading)
    elif rivals:
        # A yes settles both columns, so the bare depth is asked about only after a no.
        review.ask(review.setting("column", rivals[0], "depth_m"), rivals[0], MAYBE_TOW_DEPTH(other=quoted(heading)))
    else:
        review.ask(setting, heading, MAYBE_SEA_BED(deepest=deepest_m))


def _in_metres(name: str, heading: str, unit: str, review: ColumnReview) -> list[float | None]:
    """Return each row's length in metres, or None where it is not a positive number."""
    convert = units.converter(review.layout.table[name], unit) or float
    return [convert(number) if _is_positive(number) and number else None for number in review.numbers(heading)]


def _is_positive(number: float | None) -> bool:
    return number is not None and 0 < number < float("inf")


def _may_be_tow_depth(heading: Heading, bare_depths_m: list[float | None], review: ColumnReview) -> bool:
    """Return whether a column says that it is a depth, or has lengths that are less than the bare depths."""
    field = review.layout.table["depth_m"]
    text = without_accents(heading.text)
    is_answered = review.setting("column", heading.text, field.name) in review.answers
    if is_answered or has_other_meaning(heading) or _SAYS_SEA_BED.search(text) or _AT_A_DEPTH.search(text):
        return False
    unit = heading.unit or heading.unit_below
    depths_m = _in_metres(field.name, heading.text, unit_for(field, heading), review)
    if not may_have_unit(field, unit) or depths_m == bare_depths_m:
        return False
    if _SAYS_DEPTH.search(text):
        return any(character.isdigit() for cell in review.filled_cells(heading.text) for character in cell)
    usual_m, usual_bare_m = (median([*filter(None, column)] or [0]) for column in (depths_m, bare_depths_m))
    return bool(unit) and _MIN_USUAL_TOW_DEPTH_M <= usual_m < usual_bare_m


def _is_below_wire(depths_m: list[float | None], review: ColumnReview) -> bool:
    heading = review.heading_of("wire_out_m")
    if not heading:
        return False
    wires_m = _in_metres("wire_out_m", heading, review.rules["wire_out_m"].unit, review)
    is_below = [depth > wire for depth, wire in zip(depths_m, wires_m, strict=True) if depth and wire]
    return sum(is_below) > _MAX_SHARE_BELOW_WIRE * len(is_below)


def _is_unrelated_to_volume(depths: list[float | None], review: ColumnReview) -> bool:
    """Return whether the depths vary widely, and dividing by them spreads the volumes more than it evens them."""
    volume_heading = review.heading_of("volume_m3")
    if not volume_heading:
        return False
    rows = zip(depths, review.numbers(volume_heading), strict=True)
    pairs = [(log(depth), log(volume)) for depth, volume in rows if depth and volume and _is_positive(volume)]
    if not pairs or pstdev(depth for depth, _volume in pairs) < _MIN_SPREAD_OF_SEA_BED:
        return False
    return pstdev(volume - depth for depth, volume in pairs) > pstdev(volume for _depth, volume in pairs)
