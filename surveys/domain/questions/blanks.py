"""Questions about what a blank, a code or an absent row means."""

from functools import cache

from epmsite.text import LazyMessage, gettext_lazy, message_type
from surveys.domain import columns
from surveys.domain.questions.question import Question

_CODES_IN_COLUMN = message_type(
    "question.codes_in_column", "In the column “{label}”, what are the numbers that look like codes?"
)

# The setting for the codes in a column is this, followed by the column's name: codes_in_weight_g.
CODES_PREFIX = "codes_in_"
# It stands for all the counts of a jar, because a jar that was not counted has the code in each of them.
CODES_IN_COUNTS = f"{CODES_PREFIX}counts"
CODES_CHOICES = {
    "missing": gettext_lazy("Codes for a missing value"),
    "values": gettext_lazy("Real values"),
}
# Any number is an ordinary value of these.
_COLUMNS_WITHOUT_CODES = ("age_years", "flowmeter_start", "flowmeter_end", "calcofi_line", "calcofi_station")

QUESTIONS: dict[str, Question] = {
    "missing_codes": Question(
        gettext_lazy("Which numbers stand for a missing value? Write none if these numbers are mistakes."), {}
    ),
    "extra_stages": Question(
        gettext_lazy("What should EPM do with eggs of stages beyond the species' scale?"),
        {
            "leave_out": gettext_lazy("Exclude them"),
            "disintegrated": gettext_lazy("Count them as disintegrated"),
            "last_stage": gettext_lazy("Add them to the last stage"),
        },
    ),
    "unlisted": Question(
        gettext_lazy("The counts are listed by row, and some tows or stages have no row. What does that mean?"),
        {
            "zero": gettext_lazy("They were counted, and there were none"),
            "uncounted": gettext_lazy("They were not counted"),
        },
    ),
    "blank_counts": Question(
        gettext_lazy("What does a blank count mean?"),
        {
            "zero": gettext_lazy("There were no eggs, also where all the counts of a tow are blank"),
            "zero_if_counted": gettext_lazy(
                "There were no eggs of that stage, but a tow with no count at all was not counted"
            ),
            "uncounted": gettext_lazy("It was not counted"),
        },
        as_written="uncounted",
    ),
    "blank_beside_total": Question(
        gettext_lazy("What does a blank stage mean, where the other stages add up to the total?"),
        {"zero": gettext_lazy("There were no eggs of that stage"), "uncounted": gettext_lazy("It was not counted")},
        as_written="uncounted",
    ),
    "blank_times": Question(
        gettext_lazy("What should EPM do with a tow that has no time, though its eggs are aged from the time of day?"),
        {"keep": gettext_lazy("Store it. Estimates cannot use it")},
        as_written="keep",
    ),
    "absent_species": Question(
        gettext_lazy("No row is of the cruise's species. What does that mean?"),
        {
            "none_caught": gettext_lazy("It was looked for, and none was caught"),
            "uncounted": gettext_lazy("These files do not count it"),
        },
    ),
    "layout_species": Question(
        gettext_lazy("Is this file of the cruise's species? If it is not, go back and choose the right species."),
        {"same": gettext_lazy("Yes, it is of the cruise's species")},
    ),
    "pof_scale": Question(
        gettext_lazy("What are the numbers in the column of POF ages?"),
        {"days": gettext_lazy("Ages in days"), "stages": gettext_lazy("Stages of follicles")},
    ),
    "stray_years": Question(
        gettext_lazy("What should EPM do with a few rows whose year is not that of the others?"),
        {"leave_out": gettext_lazy("Do not read them"), "keep": gettext_lazy("Read them")},
    ),
    "blank_fraction": Question(
        gettext_lazy("Some tows have counts, but no fraction sorted. What does a blank fraction mean?"),
        {"whole": gettext_lazy("The whole jar was sorted"), "unknown": gettext_lazy("The fraction is not known")},
        as_written="unknown",
    ),
}


@cache
def codes_questions() -> dict[str, Question]:
    """Return the question about codes such as 999 for each column of measurements, by the name of its setting."""
    all_columns = (
        *columns.TOW_COLUMNS,
        columns.FRACTION_SORTED,
        *columns.cufes_table(0).columns,
        *columns.GEARS.columns,
        *columns.TRAWLS.columns,
        *columns.FISH.columns,
        *columns.OVARY_SAMPLES.columns,
    )
    texts = {
        CODES_PREFIX + column.name: LazyMessage.of(_CODES_IN_COLUMN(label=column.label_message))
        for column in all_columns
        if column.kind in ("number", "whole", "pof") and column.name not in _COLUMNS_WITHOUT_CODES
    }
    questions = {setting: Question(text, CODES_CHOICES, as_written="values") for setting, text in texts.items()}
    del questions[CODES_PREFIX + columns.TOTAL_EGGS.name]
    counts_text = gettext_lazy("In the counts, what are the numbers that look like codes?")
    return questions | {CODES_IN_COUNTS: Question(counts_text, CODES_CHOICES, as_written="values")}


def codes_question(setting: str) -> Question | None:
    """Return the question that a setting such as codes_in_weight_g answers, or None if it is another setting."""
    return codes_questions().get(setting) if setting.startswith(CODES_PREFIX) else None
