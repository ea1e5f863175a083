"""Warn where the heading of the fish's weights says that they are not whole, fresh weights."""

import re
from collections.abc import Iterator

from epmsite.text import message_type
from surveys.domain.problems import Problem
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.formulas import formulas_of
from surveys.files.mapping.meanings.derived import GUTTED, OVARY_FREE
from surveys.files.mapping.values import SheetValues

PRESERVED_READ_AS_LIVE = message_type(
    "doubtful_reading.preserved_weights",
    "These seem to be the weights of preserved fish, but they were read as live weights. "
    'If they are preserved, say so in the cruise\'s details, or write weights = "preserved" in cruise.toml.',
)
PART_READ_AS_WHOLE = message_type(
    "doubtful_reading.partial_weights",
    "These seem to be weights without the guts or the gonads, but they were read as those of whole fish.",
)

_PRESERVED = re.compile(r"formol|formalin|preserv|conserv|fijad|fixad|fixed|ethanol|etanol|alcoh?ol")


def weighing_notes(values: SheetValues, template: Draft) -> Iterator[Problem]:
    """Yield a doubtful reading if the weights come from one column that is headed as preserved or gutted."""
    rule = values.part.rules.get("weight_g")
    if not rule or "weight_g" not in values.columns:
        return
    formulas = formulas_of(rule.source)
    # A formula of several columns, or one that a person wrote, is trusted to make its own correction.
    if not formulas or len(formulas[0].columns) != 1 or not (formulas[0].is_one_column or values.part.ask_about_unread):
        return
    (heading,) = formulas[0].columns
    text = without_accents(heading)
    if _PRESERVED.search(text) and template.header.get("weights") != "preserved":
        yield Problem(values.sheet.name, PRESERVED_READ_AS_LIVE(), column=heading)
    if GUTTED.search(text) or OVARY_FREE.search(text):
        yield Problem(values.sheet.name, PART_READ_AS_WHOLE(), column=heading)
