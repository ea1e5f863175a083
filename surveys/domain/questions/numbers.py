"""Questions about numbers, and what a column holds.

Most of them are about one column, so that an answer settles no other column's doubt. The name of such a setting is
its topic, the table, the heading and perhaps a field or a cell, with points between them: `split.tows.aliquot`.
"""

import re
from collections.abc import Collection, Iterable
from functools import cache

from epmsite.text import LazyMessage, gettext_lazy, message_type, quoted
from surveys.domain import units
from surveys.domain.columns import (
    FISH,
    GEARS,
    LARVAE,
    OVARY_SAMPLES,
    TRAWLS,
    Column,
    cufes_table,
    stage_column,
    tows_table,
)
from surveys.domain.questions.question import Question
from surveys.domain.vocabulary import without_accents

_WHAT_SPLIT = message_type("question.split", "How does the column {heading} give the part of the jar that was sorted?")
_IS_FIELD = message_type("question.column", "Should the column {heading} be read as “{field}”?")
_COMPLETES_FIELD = message_type("question.joins", "Should the column {heading} be read together with “{field}”?")
_WHICH_UNIT = message_type("question.unit", "In which unit is the column {heading}?")
_WHICH_UNIT_OF_STAGES = message_type("question.unit_of_stages", "In which unit are the columns of the stages?")
_ARE_STAGES = message_type("question.stages", "Should {heading} and the columns like it be read as the stages?")
_WHICH_POINT = message_type("question.point", "In the column {heading}, what is the point in a number such as 4.106?")
_IS_SPECIES = message_type("question.species", "Is {cell}, in the column {heading}, the species of this cruise?")
_IS_VALID = message_type("question.flag", "What should EPM do with the rows that have {cell} in the column {heading}?")
_IS_RANDOM = message_type("question.sampling", "How were the fish with {cell} in the column {heading} chosen?")
_IS_SORTED = message_type("question.sorted", "Is {cell}, in the column {heading}, the part of the jar that was sorted?")
_IS_PART = message_type("question.part", "Is the column {heading} the amount that was sorted, out of that in {cell}?")
_IS_MATURE = message_type("question.mature", "Is a fish with {cell} in the column {heading} mature?")
_IS_HYDRATED = message_type("question.hydrated", "Is a fish with {cell} in the column {heading} hydrated?")
_IS_POSITIVE = message_type("question.stratum", "Is a tow with {cell} in the column {heading} in stratum 1, with eggs?")
_WHICH_GRAM = message_type("question.per_gram", "The column {heading} gives eggs for each gram of what?")
_IS_SEXED = message_type("question.sexed", "Is the column {heading} the number of females and males together?")
_IS_ADDED = message_type("question.add", "Should {heading}, and any columns like it, be added to their stages?")

RANDOM = "random"
READ = "read"
IGNORE = "ignore"
SKIP = "skip"
EXCLUDE = "exclude"
DECIMAL = "decimal"
THOUSANDS = "thousands"
PERCENT_LEFT = "percent_left"
# The unit that each answer about a split stands for.
SPLIT_UNITS = {
    "fraction": "",
    "percent": units.PERCENT,
    "factor": units.RAISING_FACTOR,
    "halvings": units.HALVINGS,
    "fraction_or_percent": units.SHARE_OR_PERCENT,
    "fraction_or_factor": units.SHARE_OR_FACTOR,
}

_DO_NOT_READ = {IGNORE: gettext_lazy("Do not read this column")}
_SPLIT_CHOICES = {
    "fraction": gettext_lazy("As a fraction: 0.25 is a quarter"),
    "percent": gettext_lazy("As a percentage: 25 is a quarter"),
    "factor": gettext_lazy("As a raising factor: 4 is a quarter"),
    "halvings": gettext_lazy("As the number of halvings: 2 is a quarter"),
    "fraction_or_percent": gettext_lazy("As a fraction or a percentage: 0.25 and 25 are both a quarter"),
    "fraction_or_factor": gettext_lazy("As a fraction or a raising factor: 0.25 and 4 are both a quarter"),
    PERCENT_LEFT: gettext_lazy("As the percentage that was not sorted: 75 is a quarter"),
} | _DO_NOT_READ
_COLUMN_CHOICES = {READ: gettext_lazy("Yes, read it")} | _DO_NOT_READ
_JOIN_CHOICES = {READ: gettext_lazy("Yes, read them together"), IGNORE: gettext_lazy("No")}
_POINT_CHOICES = {
    DECIMAL: gettext_lazy("A decimal mark: a little over four"),
    THOUSANDS: gettext_lazy("A thousands separator: over four thousand"),
}
_SPECIES_CHOICES = {READ: gettext_lazy("Yes, read these rows"), SKIP: gettext_lazy("No, skip these rows")}
_SAMPLING_CHOICES = {RANDOM: gettext_lazy("At random"), "picked": gettext_lazy("On purpose")}
_FLAG_CHOICES = {"include": gettext_lazy("Include them"), EXCLUDE: gettext_lazy("Exclude them from estimates")}
_YES_OR_NO = {"yes": gettext_lazy("Yes"), "no": gettext_lazy("No")}
_RAISE_CHOICES = {READ: gettext_lazy("Yes, raise the counts"), IGNORE: gettext_lazy("No")}
_ADD_CHOICES = {READ: gettext_lazy("Yes, these are further eggs")} | _DO_NOT_READ
_GRAM_CHOICES = {
    "whole": gettext_lazy("The whole female"),
    "ovary_free": gettext_lazy("The female without her ovaries"),
    "ovary": gettext_lazy("The ovaries"),
} | _DO_NOT_READ

# The text and the choices of each topic, by what its settings name after the heading: nothing, a field or a cell.
_ABOUT_COLUMN = {
    "split": (_WHAT_SPLIT, _SPLIT_CHOICES),
    "point": (_WHICH_POINT, _POINT_CHOICES),
    "per_gram": (_WHICH_GRAM, _GRAM_CHOICES),
    "sexed": (_IS_SEXED, _COLUMN_CHOICES),
    "add": (_IS_ADDED, _ADD_CHOICES),
}
_ABOUT_FIELD = {"column": (_IS_FIELD, _COLUMN_CHOICES), "joins": (_COMPLETES_FIELD, _JOIN_CHOICES)}
_ABOUT_CELL = {
    "species": (_IS_SPECIES, _SPECIES_CHOICES),
    "flag": (_IS_VALID, _FLAG_CHOICES),
    "sampling": (_IS_RANDOM, _SAMPLING_CHOICES),
    "sorted": (_IS_SORTED, _RAISE_CHOICES),
    "part": (_IS_PART, _RAISE_CHOICES),
    "mature": (_IS_MATURE, _YES_OR_NO),
    "hydrated": (_IS_HYDRATED, _YES_OR_NO),
    "stratum": (_IS_POSITIVE, _YES_OR_NO),
}

QUESTIONS: dict[str, Question] = {
    "decimal_mark": Question(
        gettext_lazy("What is the comma in a number such as 1,250?"),
        {"comma": gettext_lazy("A decimal mark: one and a quarter"), "point": gettext_lazy("A thousands separator")},
    ),
    # It answers for every column that has no answer of its own.
    "point": Question(gettext_lazy("What is the point in a number such as 4.106?"), _POINT_CHOICES, DECIMAL),
    "remarks": Question(
        gettext_lazy("Should EPM search the notes for splits, and for records that are not to be used?"),
        {"search": gettext_lazy("Yes"), IGNORE: gettext_lazy("No")},
        as_written=IGNORE,
    ),
}

# In the name of a setting, this stands for the heading or the field of all the columns that count stages.
ALL_STAGES = "stages"
_MAX_WORD_LENGTH = 60
_SIGN_NAMES = str.maketrans({"%": " pct ", "?": " query ", "*": " star ", "+": " plus ", "!": " mark "})
_SETTING = re.compile(r"(?P<topic>[a-z_]+)\.[a-z_]+\.(?P<heading>\w+)(\.(?P<detail>\w+))?")


def setting_word(text: str) -> str:
    """Return a heading or a cell as it is in the name of a setting: "Gonad wt." gives "gonad_wt"."""
    words = re.findall(r"[^\W_]+", without_accents(text.translate(_SIGN_NAMES)))
    if not words and text:
        return "u" + "_".join(f"{ord(sign):x}" for sign in text)[:_MAX_WORD_LENGTH]
    return "_".join(words)[:_MAX_WORD_LENGTH] or "blank"


def column_setting(topic: str, table: str, heading: str, detail: str | None = None) -> str:
    """Return the name of the setting that answers a question about one column. `detail` is a field or a cell."""
    # A heading that is the field's own name need not be said twice.
    is_repeated = topic == "unit" and setting_word(heading) == detail
    texts = [table, heading] if detail is None or is_repeated else [table, heading, detail]
    return ".".join([topic, *map(setting_word, texts)])


def units_by_answer(column: Column) -> dict[str, str]:
    """Return the units that a column may be in, by the answers that name them. The first is the column's own."""
    choices = [units.own_unit(column), *units.other_units(column)]
    return {setting_word(unit.replace("µ", "u")) if unit.strip("°") else "plain": unit for unit in choices}


@cache
def _columns_by_name() -> dict[str, Column]:
    tables = (GEARS, LARVAE, OVARY_SAMPLES, cufes_table(1), TRAWLS, FISH, tows_table(1))
    columns = {column.name: column for table in tables for column in table.columns}
    return columns | {ALL_STAGES: columns["stage_1"], "count": columns["stage_1"]}


def _column_of(field: str) -> Column | None:
    if stage := re.fullmatch(r"stage_(\d+)", field):
        return stage_column(int(stage[1]))
    return _columns_by_name().get(re.sub(r"^trawl_|^(first|second)_", "", re.sub(r"stage_\d+", ALL_STAGES, field)))


def _unit_question(heading: str, field: str) -> Question | None:
    column = _column_of(field)
    if not column:
        return None
    as_it_stands = gettext_lazy("Read the numbers as they stand")
    choices = {answer: units.unit_label(unit) or as_it_stands for answer, unit in units_by_answer(column).items()}
    text = _WHICH_UNIT_OF_STAGES() if field == ALL_STAGES else _WHICH_UNIT(heading=quoted(heading))
    return Question(LazyMessage.of(text), choices | _DO_NOT_READ)


def as_written(word: str, texts: Iterable[str]) -> str:
    """Return the text that a word in the name of a setting was made from, or else that word with spaces."""
    return next((text for text in texts if setting_word(text) == word), word.replace("_", " "))


def column_question(setting: str, texts: Collection[str] = ()) -> Question | None:
    """Return the question that a setting such as `split.tows.aliquot` answers, or None if it is no such setting.

    `texts` are headings and cells as the file has them. The question quotes those that its setting names.
    """
    parts = _SETTING.fullmatch(setting)
    if not parts:
        return None
    topic = parts["topic"]
    detail = parts["detail"]
    heading = as_written(parts["heading"], texts)
    if topic == "unit":
        return _unit_question(heading, detail or parts["heading"])
    if topic == "column" and detail == ALL_STAGES:
        return Question(LazyMessage.of(_ARE_STAGES(heading=quoted(heading))), _COLUMN_CHOICES)
    if detail is None and topic in _ABOUT_COLUMN:
        text, choices = _ABOUT_COLUMN[topic]
        message = text(heading=quoted(heading))
    elif detail and topic in _ABOUT_FIELD:
        text, choices = _ABOUT_FIELD[topic]
        column = _column_of(detail)
        message = text(heading=quoted(heading), field=column.label_message if column else detail)
    elif detail and topic in _ABOUT_CELL:
        text, choices = _ABOUT_CELL[topic]
        message = text(heading=quoted(heading), cell=quoted(as_written(detail, texts)))
    else:
        return None
    return Question(LazyMessage.of(message), choices)
