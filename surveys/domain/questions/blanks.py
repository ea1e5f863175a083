"""Questions about what a blank, a code or an absent row means."""

from epmsite.text import gettext_lazy
from surveys.domain.questions.question import Question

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
}
