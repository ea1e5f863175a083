"""Find the part of the jar that was sorted, and whether it is a fraction, a percentage or a raising factor."""

from collections import Counter
from dataclasses import replace
from math import isclose, log2
from statistics import median

from epmsite.text import Message, message_type, quoted
from surveys.domain import units
from surveys.domain.numbers import NUMBER, written_share
from surveys.domain.questions import missing_codes
from surveys.domain.questions.numbers import IGNORE, PERCENT_LEFT, SPLIT_UNITS
from surveys.files.mapping.formulas import comparable
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.meanings.review import ColumnReview, yes_or_no
from surveys.files.mapping.model import Rule
from surveys.files.mapping.split_headings import split_heading

UNKNOWN_SPLIT = message_type(
    "ambiguous.split", "The values {cells} can give the part of the jar that was sorted in more than one way."
)
MAYBE_SPLIT = message_type(
    "ambiguous.unread_split",
    "This column may give the part of the jar that was sorted, by which the counts are raised. It holds {cells}.",
)
READ_AS_SPLIT = message_type("import.read_as_split", "This column was read as the part of the jar that was sorted.")
NOT_PERCENTAGES = message_type(
    "import.not_percentages", "No value in this column is above 1, so they were read as fractions, and not as %."
)
SPLIT_NOT_READ = message_type(
    "doubtful_reading.unread_split",
    "This column was not read, but it seems to say that only a part of some jars was sorted. "
    "It holds {cells}. The counts were not raised.",
)
SPLIT_WITHOUT_SIZE = message_type(
    "doubtful_reading.split_without_size",
    "This column says that some jars were split, but not how much of each was sorted. The counts were not raised. "
    "Give the part in a column fraction_sorted.",
)
TINY_PERCENTAGES = message_type(
    "doubtful_reading.tiny_percentages",
    "No more than 1% of any jar was sorted, according to this column: {cells}. "
    "These may be fractions that were typed into cells formatted as percentages.",
)

_ONE_PERCENT = 0.01
FIELD = "fraction_sorted"
_EXAMPLES_SHOWN = 4
# Nobody halves a jar more often than this.
_MAX_HALVINGS = 10
_MAX_FACTOR = 2**_MAX_HALVINGS
# In a column of percentages, these are more likely to be fractions.
_USUAL_FRACTIONS = {1, 0.5, 0.25, 0.125}
# A column with no telling heading is taken for a split only if at least this share of its jars are whole.
_MIN_SHARE_OF_WHOLE_JARS = 0.25
# Or if at least this many empty jars are all whole, and this many others are not.
_MIN_JARS_AS_EVIDENCE = 10


class _Values:
    """The numbers in a column, each with its count of rows."""

    def __init__(self, heading: str, review: ColumnReview) -> None:
        cells = review.filled_cells(heading)
        self.examples = [quoted(cell) for cell, _count in cells.most_common(_EXAMPLES_SHOWN)]
        self.blank_count = len(review.rows) - cells.total()
        self.bare: Counter[float] = Counter()
        # Such as 1/4 and 25%, which need no unit.
        self.written: Counter[float] = Counter()
        codes = missing_codes(review.answers)
        for cell, count in cells.items():
            text = cell.replace(",", ".")
            if NUMBER.fullmatch(text):
                # A negative number is a code or a fault in any unit.
                if float(text) >= 0 and float(text) not in codes:
                    self.bare[float(text)] += count
            elif (share := written_share(text)) is not None:
                self.written[share] += count
        self.are_mostly_numbers = 2 * (self.bare.total() + self.written.total()) > cells.total()
        self.low = min(self.bare, default=1)
        self.high = max(self.bare, default=1)

    def are_all_whole_jars(self, unit: str = "") -> bool:
        """Return whether every value says that the whole jar was sorted."""
        whole_jar = {units.PERCENT: 100, units.HALVINGS: 0}.get(unit, 1)
        return self.written.keys() <= {1} and self.bare.keys() <= {whole_jar}

    def look_like_splits(self) -> bool:
        """Return whether the values are those of jars that are whole or halved, whatever their heading."""
        if not self.are_mostly_numbers or self.low == 0:
            return False
        if self.written:
            return self.high <= 1 and all(map(is_power_of_two, self.written)) and min(self.written) < 1
        if self.low < self.high == 1 and self.bare.most_common(1)[0][0] == 1:
            return True
        # The fraction may be written only for the jars that were split.
        if self.high < 1 and self.blank_count:
            return all(map(is_power_of_two, self.bare))
        whole_jar = 100 if self.high == 100 else 1
        shares = [value / whole_jar for value in self.bare]
        # A column of 1 and 2 is more often a leg or a net, and one of 50 and 100 a depth.
        is_telling = self.low < 1 <= whole_jar == self.high or max(shares) / min(shares) >= 4
        is_mostly_whole = self.bare[whole_jar] >= _MIN_SHARE_OF_WHOLE_JARS * self.bare.total()
        return is_telling and is_mostly_whole and all(map(is_power_of_two, shares))


def is_power_of_two(value: float) -> bool:
    """Return whether a number is 1, 2, 4 or a half, a quarter and so on. 1/16 may have been rounded to 0.06."""
    return 0 < value <= _MAX_FACTOR and isclose(value, 2 ** round(log2(value)), rel_tol=0.05)


def settle_splits(review: ColumnReview) -> None:
    """Set the rule for the fraction sorted, or ask about it."""
    if not review.can_ask:
        return
    if not review.layout.field(FIELD):
        _warn_of_unusable_split(review)
        return
    for heading in list(review.unread(lambda heading: review.setting("split", heading.text) in review.answers)):
        answer = review.answers[review.setting("split", heading.text)]
        review.claimed.add(heading.text)
        if answer in SPLIT_UNITS:
            review.rules[FIELD] = Rule.for_column(heading.text)
        elif answer == PERCENT_LEFT:
            _read_percent_left(heading.text, review)
    ticked_heading = _set_aside_ticks(review)
    if mapped_heading := review.heading_of(FIELD):
        _settle_unit(mapped_heading, review)
    may_be_any_column = review.is_guessed and FIELD not in review.rules
    for heading in list(review.unread(lambda heading: may_be_any_column or split_heading(heading.text))):
        _question_unread_column(heading, review)
    if ticked_heading and FIELD not in review.rules:
        review.note(ticked_heading, SPLIT_WITHOUT_SIZE())


def _read_percent_left(heading: str, review: ColumnReview) -> None:
    review.rules[FIELD] = Rule(f"1 - [{heading}] / 100")
    review.settled_units.add(FIELD)


def _set_aside_ticks(review: ColumnReview) -> str | None:
    """Drop the rule for a split that has only words for yes and no. Return its heading if any of them is yes."""
    heading = review.heading_of(FIELD)
    if not heading or not review.is_guessed or review.rules[FIELD].codes:
        return None
    answers = {None if cell[0].isdigit() else yes_or_no(cell) for cell in review.filled_cells(heading)}
    if not answers or None in answers:
        return None
    del review.rules[FIELD]
    review.claimed.add(heading)
    return heading if True in answers else None


def _warn_of_unusable_split(review: ColumnReview) -> None:
    """Warn of a split beside counts that have no field for one."""
    if review.layout.name not in ("cufes", "larvae") or _has_formula_for_counts(review):
        return
    for heading in review.unread(lambda heading: split_heading(heading.text)):
        named = split_heading(heading.text)
        values = _Values(heading.text, review)
        if named and named.is_certain and values.are_mostly_numbers and not values.are_all_whole_jars(named.unit):
            review.note(heading.text, SPLIT_NOT_READ(cells=values.examples))


def _settle_unit(heading: str, review: ColumnReview) -> None:
    rule = review.rules[FIELD]
    setting = review.setting("split", heading)
    answer = review.answers.get(setting)
    if answer == IGNORE:
        del review.rules[FIELD]
        review.claimed.add(heading)
        return
    if answer == PERCENT_LEFT:
        _read_percent_left(heading, review)
        return
    if rule.codes or FIELD in review.settled_units:
        return
    values = _Values(heading, review)
    says_fraction = review.headings[heading].name.startswith(("frac", "prop", "share")) or not review.is_guessed
    unit = SPLIT_UNITS[answer] if answer else _evident_unit(values, rule.unit, says_fraction=says_fraction)
    if unit is None:
        review.ask(setting, heading, UNKNOWN_SPLIT(cells=values.examples))
        del review.rules[FIELD]
        return
    if answer or unit != rule.unit:
        review.rules[FIELD] = replace(rule, unit=unit)
        review.settled_units.add(FIELD)
    if note := _note_about_reading(heading, rule.unit, unit, values, review):
        review.note(heading, note)


def _note_about_reading(
    heading: str, declared: str, unit: str, values: _Values, review: ColumnReview
) -> Message | None:
    if declared == units.PERCENT and not unit and values.bare:
        return NOT_PERCENTAGES()
    if values.written and max(values.written) == _ONE_PERCENT and not values.bare:
        return TINY_PERCENTAGES(cells=values.examples)
    is_own_heading = review.headings[heading].name == "fractionsorted"
    return READ_AS_SPLIT() if review.is_guessed and not is_own_heading else None


def _evident_unit(values: _Values, declared: str, *, says_fraction: bool) -> str | None:
    """Return the only unit that fits the heading and the values, or None if there is doubt. A fraction has ""."""
    if values.examples and not values.are_mostly_numbers and not says_fraction:
        return None
    if not values.bare:
        return "" if declared == units.PERCENT else declared
    if declared == units.PERCENT:
        if values.high == 1:
            return ""
        return None if values.high < 1 or values.bare.keys() & _USUAL_FRACTIONS else declared
    if declared == units.RAISING_FACTOR:
        return None if any(0 < value < 1 for value in values.bare) else declared
    if declared:
        return declared
    return _unit_from_values(values, says_fraction=says_fraction)


def _unit_from_values(values: _Values, *, says_fraction: bool) -> str | None:
    if values.high <= 1:
        # Under "Split", a 1 among zeros or blanks may be a tick, or one halving.
        has_only_ticks = (
            values.bare.keys() <= {0, 1} and not values.written and (values.low == 0 or values.blank_count > 0)
        )
        return None if has_only_ticks and not says_fraction else ""
    if values.high == 100 and values.low > 1:
        return units.PERCENT
    rows_above_one = sum(count for value, count in values.bare.items() if value > 1)
    if says_fraction:
        # One such value among fractions is a slip, which is reported in its row.
        return "" if rows_above_one == 1 and values.bare.total() + values.written.total() > 1 else None
    are_factors = values.low == 1 and values.high > _MAX_HALVINGS and all(map(is_power_of_two, values.bare))
    return units.RAISING_FACTOR if are_factors else None


def _question_unread_column(heading: Heading, review: ColumnReview) -> None:
    named = split_heading(heading.text)
    is_mapped = FIELD in review.rules
    values = _Values(heading.text, review)
    if named:
        may_be_split = values.are_mostly_numbers and values.high <= _MAX_FACTOR
        if not may_be_split or values.are_all_whole_jars(named.unit) or _repeats_fraction(heading.text, review):
            return
    elif not (
        values.look_like_splits()
        or _follows_the_eggs(heading.text, values, review)
        or _marks_rich_jars(heading.text, values, review)
    ):
        return
    if review.is_guessed:
        review.ask(review.setting("split", heading.text), heading.text, MAYBE_SPLIT(cells=values.examples))
    elif named and named.is_certain and not is_mapped and not _has_formula_for_counts(review):
        review.note(heading.text, SPLIT_NOT_READ(cells=values.examples))


def _follows_the_eggs(heading: str, values: _Values, review: ColumnReview) -> bool:
    """Return whether a column is 1 or 100 in all the empty jars and most others, as only a split is likely to be."""
    if not values.bare or values.low == 0 or not values.are_mostly_numbers:
        return False
    ((usual_value, usual_count),) = values.bare.most_common(1)
    is_whole_jar = usual_value == values.low == 1 or usual_value == values.high == 100
    if not is_whole_jar or values.bare.total() - usual_count < _MIN_JARS_AS_EVIDENCE or values.high > _MAX_FACTOR:
        return False
    count_headings = filter(None, map(review.heading_of, filter(units.is_jar_count, review.rules)))
    rows = zip(review.rows.peek(heading), *map(review.rows.peek, count_headings), strict=True)
    of_empty_jars = [cell for cell, *counts in rows if counts and set(counts) <= {"0", "0.0", ""}]
    return len(of_empty_jars) >= _MIN_JARS_AS_EVIDENCE and _is_usual(of_empty_jars, usual_value)


def _marks_rich_jars(heading: str, values: _Values, review: ColumnReview) -> bool:
    """Return whether a mostly blank column has such numbers as 2, 4 or 25, and only beside jars that are rich."""
    is_sparse = 0 < values.bare.total() < values.blank_count and values.are_mostly_numbers
    if not is_sparse or not all(value in (25, 50) or (value > 1 and is_power_of_two(value)) for value in values.bare):
        return False
    eggs = review.sums(filter(units.is_jar_count, review.rules))
    of_marked_jars = [count for count, number in zip(eggs, review.numbers(heading), strict=True) if number]
    return all(of_marked_jars) and median(of_marked_jars) >= median(filter(None, eggs))


def _is_usual(cells: list[str], usual_value: float) -> bool:
    return all(comparable(cell.replace(",", ".")) in ("", repr(usual_value)) for cell in cells)


def _has_formula_for_counts(review: ColumnReview) -> bool:
    """Return whether the mapping calculates its counts, or has none, so that it may need no split."""
    names = list(filter(units.is_jar_count, review.rules))
    return not names or any(review.rules[name].unit or not review.heading_of(name) for name in names)


def _repeats_fraction(heading: str, review: ColumnReview) -> bool:
    """Return whether a column says the same as the one that is read, perhaps in another unit."""
    mapped_heading = review.heading_of(FIELD)
    if not mapped_heading:
        return False
    pairs = set(zip(review.rows.peek(mapped_heading), review.rows.peek(heading), strict=True))
    return len(pairs) == len(dict(pairs)) == len({other for _mapped, other in pairs}) > 1
