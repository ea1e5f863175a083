"""The work that each female of realised fecundity still needs."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from django.db.models import Q, QuerySet

from epmsite.text import gettext_lazy as _
from surveys.domain.fecundity_columns import COUNT_COLUMNS, STEREOLOGY_COLUMNS
from surveys.models import Cruise, FecundityFemale
from surveys.stored_tables import records_of


@dataclass(frozen=True)
class Task:
    """One kind of work on a female."""

    label: str
    # Says how many females need it, with the placeholder {count}.
    backlog_text: str
    # The URL name of the page on which it is entered.
    route: str
    # Selects the females who still need it.
    is_needed: Q

    def waiting(self, cruise: Cruise) -> QuerySet[FecundityFemale]:
        """Return the females who need it, in the order of entry. One who is excluded needs nothing."""
        return females_of(cruise).filter(self.is_needed, left_out=None)


def females_of(cruise: Cruise) -> QuerySet[FecundityFemale]:
    """Return the females of the species that the cruise is seen as, in the order of entry."""
    return records_of(cruise, "fecundity_females")


def _lacks_any(names: Iterable[str]) -> Q:
    return reduce(operator.or_, (Q(**{name: None}) for name in names))


_MAY_BE_COUNTED = Q(passed_histology=True) & ~Q(passed_whole_mount=False)
_IS_ATRETIC = Q(spawning=True, early_alpha_atresia=True)

SIZE = Task(
    _("Size"),
    _("Sizes to enter: {count:,}"),
    "fecundityfemale",
    _lacks_any(("length_mm", "weight_g", "gonad_weight_g")),
)
HISTOLOGY = Task(
    _("Histology"),
    _("Slides to read: {count:,}"),
    "fecundityfemale",
    _lacks_any(("passed_histology", "spawning")) | Q(spawning=True, early_alpha_atresia=None),
)
OOCYTE_COUNT = Task(
    _("Oocyte count"),
    _("Ovaries to count: {count:,}"),
    "oocyte-count",
    _MAY_BE_COUNTED & _lacks_any(("passed_whole_mount", "oocyte_diameter_p95_um", *COUNT_COLUMNS)),
)
STEREOLOGY = Task(
    _("Stereology"), _("Without stereology: {count:,}"), "atresia", _IS_ATRETIC & _lacks_any(STEREOLOGY_COLUMNS)
)
# By their names in the address of the list.
TASKS = {"size": SIZE, "histology": HISTOLOGY, "count": OOCYTE_COUNT, "stereology": STEREOLOGY}


def list_url(cruise: Cruise) -> str:
    """Return the address of the list of a cruise's females."""
    return cruise.url("fecundity-females", cruise.pk)


def next_url(task: Task, cruise: Cruise, after: FecundityFemale) -> str:
    """Return the address of the next female who needs this work, or that of the list if none does."""
    waiting = task.waiting(cruise).exclude(pk=after.pk)
    female = waiting.filter(pk__gt=after.pk).first() or waiting.first()
    return cruise.url(task.route, female.pk) if female else list_url(cruise)
