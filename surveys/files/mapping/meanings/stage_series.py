"""Ask once about a series of columns, such as anch_stage_1 to anch_stage_11, that may count the stages."""

import re
from collections import defaultdict
from difflib import SequenceMatcher
from typing import NamedTuple

from epmsite.text import message_type, quoted
from surveys.domain import units, vocabulary
from surveys.domain.columns import stage_column
from surveys.domain.questions.numbers import ALL_STAGES, READ
from surveys.domain.species import Species
from surveys.files.mapping.matching import Heading, synonyms, unit_for
from surveys.files.mapping.meanings.review import ColumnReview, heading_words
from surveys.files.mapping.model import Rule
from surveys.files.mapping.stages import is_stage_field, stage_number

MAYBE_STAGES = message_type(
    "ambiguous.stage_series", "The columns from this one to {last} may count the stages, which no other columns give."
)
READ_AS_STAGES = message_type("import.read_as_stages", "The columns from this one to {last} were read as the stages.")

_STAGE_WORDS = (*vocabulary.words("stage"), "st", "stg")
_PLAIN_WORDS = {"a", "b", "e", "s", "n", *vocabulary.words("eggs")}
# A number after one of these is a part of a unit, or that of a net.
_BEFORE_OTHER_NUMBER = {"m", "per", "por", "par", "net", "red", "rede", "filet"}
_MIN_SIMILARITY = 0.8
_MIN_STAGES_IN_SERIES = 3


class NamedStage(NamedTuple):
    """The stage that a heading may name."""

    number: int
    # The heading's words, without the number.
    other_words: tuple[str, ...]
    has_stage_word: bool

    @property
    def is_bare(self) -> bool:
        """Whether the heading says next to nothing else, as "IIIa", "E3" and "eggs 3" do."""
        return _PLAIN_WORDS.issuperset(self.other_words)


def _is_stage_word(word: str) -> bool:
    return any(
        word == name or (len(word) > 3 and SequenceMatcher(None, word, name).ratio() >= _MIN_SIMILARITY)
        for name in _STAGE_WORDS
    )


def named_stage(heading: Heading, species: Species) -> NamedStage | None:
    """Return the stage in a heading such as "stge_3", "stage 3 (live)", "Stage IA" or "Eggs per m2 St 1"."""
    words = heading_words(heading.text)
    # A number that follows the word "stage" comes first.
    for index in sorted(range(len(words)), key=lambda index: not (index and _is_stage_word(words[index - 1]))):
        number = stage_number(words[index], species) or stage_number(words[index].rstrip("ab"), species)
        if number and number <= len(species.stages) and not (index and words[index - 1] in _BEFORE_OTHER_NUMBER):
            return NamedStage(number, (*words[:index], *words[index + 1 :]), any(map(_is_stage_word, words)))
    return None


def unit_of_stage(heading: Heading, species: Species) -> str:
    """Return the unit of a stage's column, wherever it is in the heading, or "" if it names none."""
    stage = named_stage(heading, species)
    rest = " ".join(word for word in stage.other_words if not _is_stage_word(word)) if stage else ""
    density = re.search(r"(10* )?m [23]\b", rest)
    return unit_for(stage_column(1), heading) or (units.unit_named(f"per {density[0]}") if density else "")


def settle_stage_series(review: ColumnReview) -> None:
    """Read each series that the user has confirmed, and ask about the others. Several series are added up."""
    species = review.layout.species
    if not review.is_guessed or not species or review.layout.name != "tows" or "count" in review.rules:
        return
    if any(map(is_stage_field, review.rules)):
        return
    all_series: dict[tuple[str, ...], list[tuple[int, Heading]]] = defaultdict(list)
    for heading in review.unread():
        stage = named_stage(heading, species)
        if stage and (stage.has_stage_word or stage.is_bare):
            all_series[stage.other_words].append((stage.number, heading))
    for words, series in all_series.items():
        if len(dict(series)) >= _MIN_STAGES_IN_SERIES:
            _settle(words, series, species, review)


def _settle(words: tuple[str, ...], series: list[tuple[int, Heading]], species: Species, review: ColumnReview) -> None:
    first = series[0][1].text
    last = quoted(series[-1][1].text)
    columns = [(f"stage_{number}", heading, unit_of_stage(heading, species)) for number, heading in series]
    columns += _companions(words, review)
    review.claimed.update(heading.text for _name, heading, _unit in columns)
    setting = review.setting("column", first, ALL_STAGES)
    if setting not in review.answers:
        review.ask(setting, first, MAYBE_STAGES(last=last))
    elif review.answers[setting] == READ:
        for name, heading, unit in columns:
            earlier = f"{review.rules[name].source} + " if name in review.chosen_fields else ""
            review.rules[name] = Rule(f"{earlier}[{heading.text}]", unit)
            review.chosen_fields.add(name)
        review.note(first, READ_AS_STAGES(last=last))


def _companions(words: tuple[str, ...], review: ColumnReview) -> list[tuple[str, Heading, str]]:
    """Return the field, heading and unit of the other counts of a series, such as anch_total_eggs."""
    own_words = {word for word in words if not _is_stage_word(word)} - _PLAIN_WORDS
    companions = []
    for heading in review.unread():
        all_words = heading_words(heading.text)
        rest = "".join(word for word in all_words if word not in own_words)
        for field in (review.layout.table["disintegrated"], review.layout.table["total_eggs"]):
            is_free = field.name not in review.rules or field.name in review.chosen_fields
            # A unit among the series' words is left to be asked about.
            if (
                is_free
                and own_words.issubset(all_words)
                and "m" not in own_words
                and rest in synonyms(field, review.layout)
            ):
                companions.append((field.name, heading, unit_for(field, heading)))
    return companions
