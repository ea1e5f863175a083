"""Questions about which files, sheets and rows to read."""

from surveys.domain.questions.question import Question

QUESTIONS: dict[str, Question] = {}
