"""The methods that a cruise's page offers."""

from typing import NamedTuple

from django import template
from django.db.models import QuerySet

from estimation.methods.registry import ADULTS, METHODS, SPATIAL
from estimation.models import Run, Status
from estimation.models.runs import runs_of
from surveys.models import Cruise
from surveys.stored_tables import records_of

register = template.Library()


class OfferedMethod(NamedTuple):
    """A button that leads to the form for a new run."""

    label: str
    url: str


@register.simple_tag
def methods_offered_for(cruise: Cruise) -> list[OfferedMethod]:
    """Return the methods that can run on this cruise. One that is made for its special data comes first."""
    special: list[OfferedMethod] = []
    general: list[OfferedMethod] = []
    for key, method in METHODS.items():
        if method.is_of_cruise_set:
            if method.required_table and records_of(cruise, method.required_table).exists():
                label = str(method.start_label or method.title)
                special.append(OfferedMethod(label, cruise.url("new-set", key, cruise=cruise.pk)))
            continue
        offer = OfferedMethod(str(method.start_label or method.title), cruise.url("new-method-run", cruise.pk, key))
        if key == ADULTS:
            # Nearly every cruise has fish, so this leads only where it is all that can be estimated.
            if records_of(cruise, "fish").exists():
                (general if records_of(cruise, "tows").exists() else special).append(offer)
        elif key == SPATIAL:
            if records_of(cruise, "tows").exists():
                general.append(offer)
        elif not method.required_table:
            general.append(offer)
        elif getattr(cruise, method.required_table).exists():
            special.append(offer)
    return special + general


@register.simple_tag
def runs_of_cruise(cruise: Cruise, only_approved: bool = False) -> QuerySet[Run]:
    """Return the runs of the species that the cruise is seen as."""
    runs = runs_of(cruise, with_status=True)
    return runs.filter(review__status=Status.APPROVED) if only_approved else runs
