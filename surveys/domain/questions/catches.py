"""Questions about a list of catches, whose rows are added up to give the counts of each tow.

Each is asked about one sheet, and its setting is named as those of `questions.sheets` are: `repeated_rows.em_csv`.
"""

import re
from collections.abc import Collection

from epmsite.text import LazyMessage, gettext_lazy, message_type
from surveys.domain.questions.question import Question
from surveys.domain.questions.sheets import sheet_setting

_ABOUT_LIST = message_type("question.about_list", "{question} ({place})")

QUESTIONS: dict[str, Question] = {
    "repeated_rows": Question(
        gettext_lazy("Some rows of counts are copies of others. How should they be read?"),
        {
            "once": gettext_lazy("Read them once: they were copied by mistake"),
            "add": gettext_lazy("Add them up: they are different counts"),
        },
    ),
    "recounted_rows": Question(
        gettext_lazy("Some tows have more than one count of the same species and stage. How should they be read?"),
        {
            "last": gettext_lazy("Read only the last: it corrects the others"),
            "first": gettext_lazy("Read only the first"),
            "add": gettext_lazy("Add them up: they are different parts of the catch"),
        },
    ),
    "percent_factors": Question(
        gettext_lazy("What is a raising factor such as 25, 50 or 100?"),
        {
            "percent": gettext_lazy("The percentage that was sorted: 100 is the whole jar"),
            "factor": gettext_lazy("A real factor: multiply the count by it"),
        },
    ),
    "small_factors": Question(
        gettext_lazy("What is a raising factor below 1?"),
        {
            "fraction": gettext_lazy("The fraction that was sorted: divide the count by it"),
            "factor": gettext_lazy("A real factor: multiply the count by it"),
        },
    ),
    "zero_factors": Question(
        gettext_lazy("What does a raising factor of 0 mean, beside a count?"),
        {"whole": gettext_lazy("The whole jar was sorted"), "unknown": gettext_lazy("The factor is not known")},
    ),
    "stage_subtotals": Question(
        gettext_lazy("A tow has a row for a stage, and rows for parts of that stage. What is the row of the stage?"),
        {
            "skip": gettext_lazy("The sum of the parts: do not read it"),
            "add": gettext_lazy("Other eggs of that stage: add them"),
        },
    ),
    "unstaged_eggs": Question(
        gettext_lazy("A tow has rows of staged eggs, and a row of eggs with no stage. What is that row?"),
        {
            "disintegrated": gettext_lazy("Eggs that could not be staged"),
            "total": gettext_lazy("The total of the tow's eggs"),
            "skip": gettext_lazy("Do not read it"),
        },
    ),
}

_SETTING = re.compile(r"(?P<topic>[a-z_]+)\.(?P<place>\w+)")


def catch_question(setting: str, texts: Collection[str] = ()) -> Question | None:
    """Return the question that a setting such as `repeated_rows.em_csv` answers, or None if it is no such setting.

    `texts` are the names of sheets as they were written, for the question to quote.
    """
    parts = _SETTING.fullmatch(setting)
    question = QUESTIONS.get(parts["topic"]) if parts else None
    if not parts or not question:
        return None
    sheet_names = (text for text in texts if sheet_setting(parts["topic"], text) == setting)
    place = next(sheet_names, parts["place"])
    return Question(LazyMessage.of(_ABOUT_LIST(question=question.text, place=place)), question.choices)
