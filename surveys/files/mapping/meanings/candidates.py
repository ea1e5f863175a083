"""Ask about an unread column whose values or unit could be those of an absent field, whatever its heading is.

Each test needs evidence that an ordinary further column, such as salinity or wind, does not give. The thresholds are
our own.
"""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from surveys.domain import units
from surveys.domain.species_names import is_species
from surveys.domain.vocabulary import folded, meanings
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.meanings.lookalikes import MAYBE_FIELD, bears_on_result, has_other_meaning
from surveys.files.mapping.meanings.review import ColumnReview, heading_words, yes_or_no
from surveys.files.mapping.meanings.sex_counts import sex_count_fields
from surveys.files.mapping.stages import is_stage_field

# By table, the fields that a column with one of these units may hold.
_FIELDS_BY_UNIT: dict[str, dict[str, tuple[str, ...]]] = {
    "tows": {
        "station_area_km2": ("km²", "nmi²", "ha"),
        "sampled_area_m2": ("m²", "cm²"),
        "volume_m3": ("m³",),
        "depth_m": ("m", "ft", "fathoms"),
        "temperature_c": ("°C", "°F"),
    },
    "trawls": {"catch_kg": ("kg", "t", "lb")},
    "fish": {"weight_g": ("g", "kg")},
}
_MIN_ROWS = 3
_MIN_ROWS_OF_A_KIND = 10
_NEARLY_ALL = 0.9
# A total equals the sum of the stages in this share of the jars with eggs. In the others only some eggs were staged.
_MIN_SHARE_FULLY_STAGED = 0.25
# Eggs without a stage are this many times more often in jars with staged eggs than in the others.
_MIN_CONTRAST = 4
_NOT_OF_THESE_EGGS = {"other", "others", "otros", "otras", "outros", "autres", "larvae", "larvas", "larves"}


def question_candidates(review: ColumnReview) -> None:
    """Ask about each unread column that may hold an absent field. A no leads on to its next possible field."""
    if not review.is_guessed:
        return
    sex_counts = dict(_as_sex_counts(review))
    for heading in list(review.unread()):
        names = (*_by_unit(heading, review), *_as_eggs(heading, review), *_as_state_of_females(heading.text, review))
        for name in (*names, *sex_counts.get(heading.text, ())):
            field = review.layout.field(name)
            setting = review.setting("column", heading.text, name)
            if field and name not in (*review.rules, *review.overruled) and setting not in review.answers:
                review.ask(setting, heading.text, MAYBE_FIELD(label=field.label_message))
                break


def _by_unit(heading: Heading, review: ColumnReview) -> Iterator[str]:
    unit = heading.unit or heading.unit_below
    if not unit or has_other_meaning(heading) or not any(review.numbers(heading.text)):
        return
    for name, possible_units in _FIELDS_BY_UNIT.get(review.layout.table.name, {}).items():
        field = review.layout.field(name)
        # Many things are in metres, and a depth is of no use without a volume.
        is_useful = name != "depth_m" or "volume_m3" in review.rules
        if field and unit in possible_units and is_useful and bears_on_result(field, review):
            yield name


def _as_eggs(heading: Heading, review: ColumnReview) -> Iterator[str]:
    """Yield the total or the disintegrated eggs, if a column goes with the staged eggs as those do."""
    stages = list(filter(is_stage_field, review.rules))
    if review.layout.name != "tows" or not stages or {"total_eggs", "disintegrated"} <= review.rules.keys():
        return
    numbers = review.numbers(heading.text)
    if not any(numbers) or is_of_other_animals(heading, review):
        return
    staged = review.sums(stages)
    counted = review.sums([*stages, "disintegrated"])
    rows = [(number or 0, *sums) for number, *sums in zip(numbers, staged, counted, strict=True)]
    with_eggs = [row for row in rows if row[1]]
    in_empty_jars = [number > 0 for number, eggs, _all_eggs in rows if not eggs]
    if len(with_eggs) < _MIN_ROWS:
        return
    share_in_empty_jars = fmean(in_empty_jars or [0])
    equal_count = sum(number in sums for number, *sums in with_eggs)
    covers_stages = fmean(number >= eggs for number, eggs, _all_eggs in with_eggs) >= _NEARLY_ALL
    if covers_stages and equal_count >= max(_MIN_ROWS, _MIN_SHARE_FULLY_STAGED * len(with_eggs)):
        # A total that only repeats the sum changes nothing.
        if any(number > all_eggs for number, _eggs, all_eggs in rows):
            yield "total_eggs"
        return
    beside_eggs = [number > 0 for number, _eggs, _all_eggs in with_eggs]
    has_evidence = len(in_empty_jars) >= _MIN_ROWS_OF_A_KIND and sum(beside_eggs) >= _MIN_ROWS
    follows_eggs = has_evidence and fmean(beside_eggs) > _MIN_CONTRAST * share_in_empty_jars
    is_count = all(number >= 0 and float(number).is_integer() for number, *_sums in rows)
    if follows_eggs and is_count and sum(number for number, *_sums in rows) < sum(staged):
        yield "disintegrated"


def is_of_other_animals(heading: Heading, review: ColumnReview) -> bool:
    """Return whether a heading names another species, larvae, or a unit that no count has."""
    words = heading_words(heading.text)
    species = review.layout.species
    names_other_species = species and any(is_species(species, word) is False for word in words if len(word) > 3)
    is_measure = heading.unit and not (heading.unit in units.DENSITIES or heading.unit == "°N")
    return bool(names_other_species or is_measure or _NOT_OF_THESE_EGGS.intersection(words))


def _as_state_of_females(heading: str, review: ColumnReview) -> tuple[str, ...]:
    """Return the fields that a column of yes and no may hold, if it tells only females apart."""
    sex_heading = review.heading_of("sex")
    answers = {cell: yes_or_no(cell) for cell in review.filled_cells(heading)} if sex_heading else {}
    if not sex_heading or not answers or None in answers.values():
        return ()
    sexes = {cell: meanings("sexes").get(folded(cell)) for cell in review.filled_cells(sex_heading)}
    of_males: list[bool | None] = []
    of_others: list[bool | None] = []
    for sex, cell in zip(review.rows.peek(sex_heading), review.rows.peek(heading), strict=True):
        (of_males if sexes.get(sex) == "M" else of_others).append(answers.get(cell))
    if min(len(of_males), len(of_others)) < _MIN_ROWS_OF_A_KIND or len(set(of_males) - {None}) > 1:
        return ()
    # The class of the oocytes says whether a female is mature and hydrated.
    states = () if "oocyte_class" in review.rules else ("hydrated", "mature")
    if True in of_males:
        return ("random_sample", *states[1:]) if False in of_others else states[1:]
    if True not in of_others:
        return ()
    return states if 2 * of_others.count(True) < len(of_others) else states[::-1]


def _as_sex_counts(review: ColumnReview) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield two neighbouring columns of whole numbers that vary, while their sum is fixed or is in a third column."""
    names = sex_count_fields(review)
    if review.layout.name != "trawls" or set(names) <= review.rules.keys():
        return
    columns = {heading.text: review.numbers(heading.text) for heading in review.unread()}
    # One of the pair may be read already.
    columns |= {heading: review.numbers(heading) for heading in filter(None, map(review.heading_of, names))}
    for first, second in pairwise(review.sheet.headings):
        if first not in columns or second not in columns:
            continue
        pairs = zip(columns[first], columns[second], strict=True)
        sums = [None if one is None or other is None else one + other for one, other in pairs]
        filled_sums = [total for total in sums if total]
        numbers = set(filter(None, columns[first]))
        if len(numbers) < _MIN_ROWS or not filled_sums or not all(number.is_integer() for number in numbers):
            continue
        is_fixed = 2 * filled_sums.count(max(filled_sums)) > len(filled_sums) >= _MIN_ROWS
        if is_fixed or sums in columns.values():
            yield first, names
            yield second, names[::-1]
