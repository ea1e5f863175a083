"""Questions about which files, sheets and rows to read.

Each is asked about one sheet, so that an answer settles no other sheet's doubt. The name of its setting is then the
topic, a point and the sheet, and perhaps a column: `hidden_rows.tows_xlsx`. The topic alone answers for every sheet.
"""

import re
from collections.abc import Collection

from epmsite.text import LazyMessage, as_message, gettext_lazy, message_type
from surveys.domain.questions import cells
from surveys.domain.questions.numbers import as_written, setting_word
from surveys.domain.questions.question import Question

_ABOUT_PLACE = message_type("question.about_place", "{question} ({place})")
_READ_OR_SKIP = {"read": gettext_lazy("Yes, read it"), "skip": gettext_lazy("No, do not read it")}

_TOPICS = {
    "other_sheets": Question(
        gettext_lazy("Does this file or sheet belong to this cruise and this species?"), _READ_OR_SKIP
    ),
    "overlapping_sheets": Question(
        gettext_lazy("This file or sheet has some of the identifiers of another. How should it be read?"),
        {
            "skip": gettext_lazy("Do not read it: it is a copy"),
            "replace": gettext_lazy("Read it in place of the other, which is a copy"),
            "merge": gettext_lazy("Read both: a shared identifier is the same record, and its values must agree"),
            "separate": gettext_lazy("Read both: they are different records, which were numbered anew"),
        },
    ),
    "hidden_sheets": Question(gettext_lazy("Should the hidden sheet be read?"), _READ_OR_SKIP),
    "hidden_rows": Question(
        gettext_lazy("Should the hidden rows be read?"),
        {
            "read": gettext_lazy("Yes: they were hidden only to view the others"),
            "skip": gettext_lazy("No: they should not be used"),
        },
    ),
    "hidden_columns": Question(
        gettext_lazy("A hidden column and a visible one have similar headings. Which should be read?"),
        {"hidden": gettext_lazy("The hidden column"), "visible": gettext_lazy("The visible column")},
    ),
    "struck_rows": Question(
        gettext_lazy("Should the rows that are struck through be used?"),
        {"read": gettext_lazy("Yes: they are good records"), "skip": gettext_lazy("No: they should not be used")},
    ),
    "dashes": Question(
        gettext_lazy("What does a dash mean?"),
        {"none": gettext_lazy("None: a count of 0, no POFs, or no"), "missing": gettext_lazy("The value is not known")},
    ),
    "stated_split": Question(
        gettext_lazy("A title or a note names a part of the jar. Are the counts of only that part?"),
        {
            "apply": gettext_lazy("Yes, in every row"),
            "ignore": gettext_lazy("No: they are for the whole jar"),
            "some": gettext_lazy("Only in some rows: read all as whole jars, and warn of it in every estimate"),
        },
    ),
    "summary_rows": Question(
        gettext_lazy("Is this row a total or a mean of other rows?"),
        {"skip": gettext_lazy("Yes: do not read it"), "read": gettext_lazy("No: it is a record")},
    ),
    "merged_amounts": Question(
        gettext_lazy("One count or amount is in a cell that is merged over several records. What does it mean?"),
        {
            "each": gettext_lazy("Each record has this value"),
            "shared": gettext_lazy("It is their sum: divide it equally"),
            "first": gettext_lazy("It belongs to the first record, and the others have no value"),
        },
    ),
    "stated_clock": Question(
        gettext_lazy("A title or a note names a clock. Are the times on that clock?"),
        {"apply": gettext_lazy("Yes"), "ignore": gettext_lazy("No: they are in the cruise's time zone")},
    ),
    "table_layout": Question(
        gettext_lazy("Should EPM look for totals, footnotes, repeated headers and ditto marks?"),
        {"detect": gettext_lazy("Yes"), "plain": gettext_lazy("No: every row is a record, and every cell a value")},
        as_written="plain",
    ),
}
QUESTIONS: dict[str, Question] = _TOPICS | cells.QUESTIONS

_SETTING = re.compile(r"(?P<topic>[a-z_]+)\.(?P<place>\w+(\.\w+)?)")
# A long name loses its start, because the sheets of one workbook differ only at the end.
_MAX_NAME_LENGTH = 60


def sheet_setting(topic: str, sheet_name: str, heading: str | None = None) -> str:
    """Return the name of the setting that answers a question about one sheet, or about one of its columns."""
    name = as_message(sheet_name).english.replace(", sheet ", " ")[-_MAX_NAME_LENGTH:]
    places = [name] if heading is None else [name, heading]
    return ".".join([topic, *map(setting_word, places)])


def sheet_question(setting: str, texts: Collection[str] = ()) -> Question | None:
    """Return the question that a setting such as `hidden_rows.tows_xlsx` answers, or None if it is no such setting.

    `texts` are the names of sheets and the headings as they were written, for the question to quote.
    """
    parts = _SETTING.fullmatch(setting)
    question = _TOPICS.get(parts["topic"]) if parts else None
    if not parts or not question or question.as_written:
        return None
    sheet_word, *heading_words = parts["place"].split(".")
    sheet_names = (text for text in texts if sheet_setting(parts["topic"], text).endswith(f".{sheet_word}"))
    place = [next(sheet_names, as_written(sheet_word, ())), *(as_written(word, texts) for word in heading_words)]
    return Question(
        LazyMessage.of(_ABOUT_PLACE(question=question.text, place=", ".join(map(str, place)))), question.choices
    )
