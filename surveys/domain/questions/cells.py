"""Questions about the cells of a workbook that have no value."""

from epmsite.text import gettext_lazy
from surveys.domain.questions.question import Question

UNCALCULATED_FORMULAS = "uncalculated_formulas"
ERROR_CELLS = "error_cells"
BLANK = "blank"
STORED = "stored"

_AS_BLANK = gettext_lazy("Read them as blank cells, and warn of this in every estimate")
_AS_STORED = gettext_lazy("Read a zero where the file stores one, and warn of this in every estimate")

QUESTIONS: dict[str, Question] = {
    UNCALCULATED_FORMULAS: Question(
        gettext_lazy("Some formulas have no result in the file. How should EPM read them?"),
        {BLANK: _AS_BLANK, STORED: _AS_STORED},
    ),
    ERROR_CELLS: Question(
        gettext_lazy("Some cells show an error such as #DIV/0!. How should EPM read them?"), {BLANK: _AS_BLANK}
    ),
}
