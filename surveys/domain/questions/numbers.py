"""Questions about numbers, and what a column holds."""

from epmsite.text import gettext_lazy
from surveys.domain.questions.question import Question

QUESTIONS: dict[str, Question] = {
    "decimal_mark": Question(
        gettext_lazy("What is the comma in a number such as 1,250?"),
        {"comma": gettext_lazy("A decimal mark: one and a quarter"), "point": gettext_lazy("A thousands separator")},
    ),
}
