"""Questions about dates, times, positions and coded words."""

from epmsite.text import gettext_lazy
from surveys.domain.questions.question import Question

_CLOCK_CHOICES = {
    "hh.mm": gettext_lazy("Hours and minutes: 21.30 is 21:30"),
    "decimal_hours": gettext_lazy("Decimal hours: 21.30 is 21:18"),
    "day_fraction": gettext_lazy("A fraction of a day: 0.25 is 06:00"),
}
_POSITION_CHOICES = {
    "decimal": gettext_lazy("Decimal degrees: 34.30 is 34° 18′"),
    "dd.mm": gettext_lazy("Degrees, a point, then minutes: 34.30 is 34° 30′"),
    "dd.mmss": gettext_lazy("Degrees, a point, then minutes and seconds: 34.3015 is 34° 30′ 15″"),
    "ddmm": gettext_lazy("Degrees and minutes together: 3430.5 is 34° 30.5′"),
    "ddmmss": gettext_lazy("Degrees, minutes and seconds together: 343015 is 34° 30′ 15″"),
}
_UNMARKED_CHOICES = {"no": gettext_lazy("No"), "unknown": gettext_lazy("It is not known")}

# Different people keep the tows, the trawls and the CUFES samples, so each table has questions of its own.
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
    "tow_clock": Question(gettext_lazy("How is the time of day of the tows written?"), _CLOCK_CHOICES),
    "trawl_clock": Question(gettext_lazy("How is the time of day of the trawls written?"), _CLOCK_CHOICES),
    "cufes_clock": Question(gettext_lazy("How is the time of day of the CUFES samples written?"), _CLOCK_CHOICES),
    "tow_positions": Question(
        gettext_lazy("How are the positions of the tows written?"), _POSITION_CHOICES, as_written="decimal"
    ),
    "trawl_positions": Question(
        gettext_lazy("How are the positions of the trawls written?"), _POSITION_CHOICES, as_written="decimal"
    ),
    "cufes_positions": Question(
        gettext_lazy("How are the positions of the CUFES samples written?"), _POSITION_CHOICES, as_written="decimal"
    ),
    "sex_numbers": Question(
        gettext_lazy("Which number stands for each sex? Any other number is read as an unsexed fish."),
        {
            "1m2f": gettext_lazy("1 is male, and 2 is female"),
            "1f2m": gettext_lazy("1 is female, and 2 is male"),
            "0m1f": gettext_lazy("0 is male, and 1 is female"),
            "0f1m": gettext_lazy("0 is female, and 1 is male"),
        },
    ),
    "sex_h": Question(
        gettext_lazy("What does the sex H mean?"),
        {
            "female": gettext_lazy("Female (hembra)"),
            "male": gettext_lazy("Male (homme)"),
            "unsexed": gettext_lazy("Neither, as for a hermaphrodite"),
        },
    ),
    "unmarked_random_sample": Question(
        gettext_lazy("The fish of the random sample are marked. Is a fish with no mark in the random sample?"),
        {"no": gettext_lazy("No"), "unknown": gettext_lazy("It is not known, so count it as random")},
    ),
    "unmarked_mature": Question(
        gettext_lazy("The mature fish are marked. Is a fish with no mark mature?"), _UNMARKED_CHOICES
    ),
    "unmarked_hydrated": Question(
        gettext_lazy("The hydrated females are marked. Is a fish with no mark hydrated?"), _UNMARKED_CHOICES
    ),
}
