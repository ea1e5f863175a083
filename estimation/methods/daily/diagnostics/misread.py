"""What the second readings say of the errors in staging."""

import numpy as np

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, plural_message_type, sentences
from estimation.methods.common.settings import setting_name
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import (
    SIGNIFICANCE_LEVEL,
    Details,
    Outcome,
    column,
    p_value,
    two_decimals,
)
from estimation.methods.daily.eggs.confusion import MIN_EGGS, MIN_JARS, Confusion, fit_confusion
from estimation.methods.daily.result import Cell, Verdict
from estimation.methods.daily.staging_result import MisreadStages

# Beyond this share of misread eggs, errors of two stages are likely too, and those are not modelled.
MAX_MISREAD_SHARE = 0.35

NO_READINGS = message_type(
    "misread.no_readings", "The cruise has no second readings, so every stage is taken as rightly read."
)
TOO_FEW_READINGS = message_type(
    "misread.too_few",
    "The second readings are too few, so every stage is taken as rightly read. "
    "EPM needs {jars} jars and {eggs} eggs for which both readers counted every stage.",
)
READ_AGAIN = message_type("misread.read_again", "Ask for a blind second reading of some jars that have many eggs.")
MISREAD = plural_message_type(
    "misread.share",
    "In {count:,} jar that was read twice, each reader put about {share:.0%} of the eggs one stage off.",
    "In {count:,} jars that were read twice, each reader put about {share:.0%} of the eggs one stage off.",
)
SHIFT = message_type("misread.shift", "The second reading's mean stage differs from the first's by {shift} ({p}).")
UNSEEN = message_type("misread.unseen", "An error that both readers make cannot be seen.")
ALLOWED_FOR = message_type("misread.allowed_for", "The ageing allows for these errors.")
ALLOW_FOR = message_type("misread.allow_for", "To allow for these errors, age by probability and use them ({setting}).")
STAGE_1_AS_READ = message_type(
    "misread.stage_1_as_read", "This species spawns at all hours, so its stage 1 eggs are used as they were read."
)
AGREE_ON_CRITERIA = message_type(
    "misread.agree_on_criteria",
    "The readers do not apply the same criteria, and EPM cannot tell which of them is right. "
    "Have them compare their staging, and resolve the differences.",
)


def misread_stages(analysis: Analysis) -> MisreadStages | None:
    """Return the confusion between stages as a part of the result. None if the second readings are too few."""
    confusion = _confusion(analysis)
    if confusion is None:
        return None
    staging = analysis.production.staging
    return MisreadStages(
        jars=confusion.jars,
        share=confusion.misread_share,
        read_as=confusion.read_as.tolist(),
        is_used_in_ageing=bool(staging and staging.is_confusion_used),
    )


def _confusion(analysis: Analysis) -> Confusion | None:
    staging = analysis.production.staging
    return staging.confusion if staging else fit_confusion(analysis.cruise)


def check_misread_stages(analysis: Analysis) -> Outcome:
    """Report how often stages are misread, and test whether one reading is steadily later than the other."""
    confusion = _confusion(analysis)
    if confusion is None:
        is_empty = analysis.cruise.second_readings.empty
        finding = NO_READINGS() if is_empty else TOO_FEW_READINGS(jars=MIN_JARS, eggs=MIN_EGGS)
        return Outcome(Verdict.UNTESTED, finding, READ_AGAIN())

    staging = analysis.production.staging
    use = None
    if staging is None:
        use = STAGE_1_AS_READ()
    elif staging.is_confusion_used:
        use = ALLOWED_FOR()
    elif confusion.chances.any():
        use = ALLOW_FOR(setting=setting_name("misread_stages"))
    finding = sentences(
        MISREAD(count=confusion.jars, share=confusion.misread_share),
        SHIFT(shift=two_decimals(confusion.shift_stages), p=p_value(confusion.p_of_shift)),
        UNSEEN(),
    )
    details = _details(confusion, analysis.cruise.species.stages)
    if confusion.p_of_shift < SIGNIFICANCE_LEVEL or confusion.misread_share > MAX_MISREAD_SHARE:
        return Outcome(Verdict.CHECK, finding, sentences(AGREE_ON_CRITERIA(), use), details)
    return Outcome(Verdict.PASS, finding, use, details)


def _details(confusion: Confusion, stages: tuple[str, ...]) -> Details:
    statistics = {
        "jars": confusion.jars,
        "misread_share": confusion.misread_share,
        "shift_stages": confusion.shift_stages,
        "p_of_shift": confusion.p_of_shift,
    }
    columns = [
        column(_("Stage")),
        column(_("Eggs read twice"), ",.0f"),
        column(_("Read a stage early"), ".0%"),
        column(_("Read rightly"), ".0%"),
        column(_("Read a stage late"), ".0%"),
    ]
    chances = confusion.chances.tolist()
    right = np.diag(confusion.read_as).tolist()
    by_stage = zip(stages, confusion.eggs.tolist(), [None, *chances], right, [*chances, None], strict=True)
    rows: list[list[Cell]] = [list(row) for row in by_stage]
    return Details(statistics, columns, rows)
