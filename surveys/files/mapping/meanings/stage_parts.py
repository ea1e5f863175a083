"""Ask whether a column such as stage_6_dead, beside stage_6, counts further eggs of that stage."""

import re
from collections import defaultdict
from dataclasses import replace

from epmsite.text import message_type, quoted
from surveys.domain.questions.numbers import READ
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.meanings.candidates import is_of_other_animals
from surveys.files.mapping.meanings.lookalikes import has_other_meaning, is_correction
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.meanings.stage_series import NamedStage, named_stage, unit_of_stage

MAYBE_FURTHER_EGGS = message_type(
    "ambiguous.further_eggs", "This column may count eggs of the same stage as the column {other}, which are not in it."
)
ADDED_TO_STAGE = message_type("import.added_to_stage", "Where it is not blank, this column was added to {other}.")

# With one of these, a number is a stage even without the word "stage".
_STATE_OF_EGGS = re.compile(r"dead|damaged|abnormal|muertos?|danados|anorma(le|i)s|morto?s?|danificados|abimes")
# With one of these, a column is calculated from the counts, or is another reading of the same eggs.
_NOT_FURTHER_EGGS = re.compile(r"pct|percent|prop\w*|age|edad|idade|raised|densi\w+|first|second|read\w+|lect\w+")


def settle_stage_parts(review: ColumnReview) -> None:
    """Add each confirmed column to its stage, and ask about the others. Those that are named alike share a question."""
    species = review.layout.species
    if not review.is_guessed or not species or review.layout.name != "tows":
        return
    all_series: dict[tuple[str, ...], list[tuple[str, str, str]]] = defaultdict(list)
    for heading in review.unread():
        stage = named_stage(heading, species)
        if not stage or not _may_count_further_eggs(heading, stage, review):
            continue
        name = f"stage_{stage.number}"
        main_heading = review.heading_of(name)
        is_other_count = main_heading and review.numbers(main_heading) != review.numbers(heading.text)
        if main_heading and is_other_count and unit_of_stage(heading, species) in ("", review.rules[name].unit):
            all_series[stage.other_words].append((name, heading.text, main_heading))

    for series in all_series.values():
        review.claimed.update(text for _name, text, _main_heading in series)
        _name, first, first_main_heading = series[0]
        setting = review.setting("add", first)
        if setting not in review.answers:
            if any(any(review.numbers(text)) for _name, text, _main_heading in series):
                review.ask(setting, first, MAYBE_FURTHER_EGGS(other=quoted(first_main_heading)))
        elif review.answers[setting] == READ:
            for name, text, main_heading in series:
                _add(name, text, review)
                review.note(text, ADDED_TO_STAGE(other=quoted(main_heading)))


def _may_count_further_eggs(heading: Heading, stage: NamedStage, review: ColumnReview) -> bool:
    names_stage = stage.has_stage_word or any(map(_STATE_OF_EGGS.fullmatch, stage.other_words))
    if not names_stage or any(map(_NOT_FURTHER_EGGS.fullmatch, stage.other_words)):
        return False
    return not (is_correction(heading) or has_other_meaning(heading) or is_of_other_animals(heading, review))


def _add(name: str, heading: str, review: ColumnReview) -> None:
    """Add a column to a field's rule. Such a column is often filled in only where it has eggs."""
    rule = review.rules[name]
    alternatives = rule.source.split(" | ")
    sums = [f"{alternative} + [{heading}]" for alternative in alternatives]
    review.rules[name] = replace(rule, source=" | ".join([*sums, *alternatives]))
