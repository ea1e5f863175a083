"""Sets of cruises that are analysed together."""

from typing import Any, TypeAlias

from django.db import models
from django.db.models import Count, F, Max, Min
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from estimation.methods.common.method import Method
from estimation.methods.registry import METHODS
from surveys.models import Cruise, SpeciesProfile

SEASON = "season"


def cruise_set_methods() -> dict[str, Method[Any, Any]]:
    """Return the methods that take a set of cruises, by their keys."""
    return {key: method for key, method in METHODS.items() if method.is_of_cruise_set}


def method_choices() -> dict[str, str]:
    """Return the choices of `CruiseSet.method`. Being a function, it needs no migration when a method is added.

    A migration names this function, so it must stay here.
    """
    return {key: method.title for key, method in cruise_set_methods().items()}


class CruiseSet(models.Model):
    """The cruises of a season, or of a historical series. They are of one species, and all real or all simulated."""

    name = models.CharField(max_length=200, unique=True)
    method = models.CharField(max_length=16, choices=method_choices)
    cruises = models.ManyToManyField(Cruise, related_name="sets")
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, related_name="+")
    simulated = models.BooleanField(default=False)
    # When a cruise was last added or removed.
    changed_at = models.DateTimeField()

    class Meta:
        verbose_name = _("season or series")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("set", args=[self.pk])

    @property
    def is_season(self) -> bool:
        """Whether its cruises are the periods of one spawning season."""
        return self.method == SEASON

    def members(self) -> list[Cruise]:
        """Return its cruises by time, as its species sees them, with `first_tow`, `last_tow` and `tow_count`."""
        cruises = self.cruises.select_related("profile__species").prefetch_related("further_records__profile")
        with_tows = cruises.annotate(
            first_tow=Min("tows__time_utc"), last_tow=Max("tows__time_utc"), tow_count=Count("tows")
        )
        in_order = with_tows.order_by(F("first_tow").asc(nulls_last=True), "start_date", "code")
        return [cruise.of_species_or_empty(self.profile.species.key) for cruise in in_order]

    def cruises_by_component(self) -> dict[str, list[Cruise]]:
        """Return the `members` under the names of their components, which may be blank."""
        groups: dict[str, list[Cruise]] = {}
        for cruise in sorted(self.members(), key=lambda cruise: cruise.component):
            groups.setdefault(cruise.component, []).append(cruise)
        return groups


# What a run is of.
Subject: TypeAlias = Cruise | CruiseSet
