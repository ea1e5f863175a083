"""The settings of the numbers at age, at length and by weight class."""

from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import MethodSettings, Option, setting

AGES = _("Ages and sizes")
_AUTOMATIC = _("Automatic")

# No fish that is surveyed lives this long. A greater number is a year of birth, or a code.
MAX_AGE_YEARS = 150


@dataclass(frozen=True)
class AgeSettings(MethodSettings):
    """How the spawning stock is divided by age and by size. None of these changes the biomass."""

    age_method: Literal["automatic", "key", "direct"] = setting(
        "automatic",
        Option(
            AGES,
            _("Numbers at age"),
            _(
                "An age-length key is right however the fish were picked for ageing, but it needs lengths. "
                "Direct ages are right only if the fish were picked without regard to their size."
            ),
            {
                "automatic": _("By a key, if there are lengths"),
                "key": _("By an age-length key"),
                "direct": _("From the aged fish directly"),
            },
        ),
        formerly="automatic",
    )
    age_key: Literal["plain", "raised"] = setting(
        "plain",
        Option(
            AGES,
            _("Age-length key"),
            _(
                "In a plain key, every aged fish counts as one. In a raised key, it counts for all the measured fish "
                "of its length class in its trawl. Then the key follows the weights of the trawls."
            ),
            {"plain": _("Plain"), "raised": _("Raised")},
            only_if=("age_method", ("automatic", "key")),
        ),
        formerly="plain",
    )
    plus_group: int | None = setting(
        None,
        Option(
            AGES,
            _("Plus group (years)"),
            _(
                "Fish of this age and older make one group. "
                "If you leave this blank, it is the oldest group that has 10 aged fish."
            ),
            low=1,
            high=MAX_AGE_YEARS,
            blank=_AUTOMATIC,
            kind=int,
            is_reported_when_blank=False,
        ),
        formerly=None,
    )
    length_class_mm: float | None = setting(
        None,
        Option(
            AGES,
            _("Width of a length class (mm)"),
            _("If you leave this blank, it is 5 mm for small fish, 10 mm from 200 mm, and 20 mm from 500 mm."),
            low=1,
            high=500,
            blank=_AUTOMATIC,
            is_reported_when_blank=False,
        ),
        formerly=None,
    )
    weight_class_g: float | None = setting(
        None,
        Option(
            AGES,
            _("Width of a weight class (g)"),
            _("If you leave this blank, it is a round number that gives about 10 classes of mature females."),
            low=0.1,
            high=100_000,
            blank=_AUTOMATIC,
            is_reported_when_blank=False,
        ),
        formerly=None,
    )
