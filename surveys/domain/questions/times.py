"""Questions about dates, times and positions."""

from epmsite.text import gettext_lazy
from surveys.domain.questions.question import Question

QUESTIONS: dict[str, Question] = {
    "date_order": Question(
        gettext_lazy("In a date such as 05/02/1984, which comes first?"),
        {"day_first": gettext_lazy("The day: 5 February"), "month_first": gettext_lazy("The month: 2 May")},
    ),
    "century": Question(
        gettext_lazy("In which century are the two-digit years?"),
        {"1900": gettext_lazy("1900 to 1999"), "2000": gettext_lazy("2000 to 2099")},
    ),
    "repeated_hour": Question(
        gettext_lazy("The clocks went back, so one hour occurred twice. Which of the two is meant?"),
        {"first": gettext_lazy("The first, on summer time"), "second": gettext_lazy("The second, on standard time")},
    ),
    "hour_24": Question(
        gettext_lazy("On which day is a time such as 24:10?"),
        {
            "next_day": gettext_lazy("00:10 on the next day"),
            "same_day": gettext_lazy("00:10 on the date that is given"),
        },
    ),
    "bare_clock": Question(
        gettext_lazy("What does a time of day such as 21 mean?"),
        {"hours": gettext_lazy("The hour: 21:00"), "minutes": gettext_lazy("The minute: 00:21")},
    ),
}
