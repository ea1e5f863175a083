"""Species, and the versions of their profiles."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from surveys.domain import species as profiles
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.domain.ovary_scales import FollicleScale, MaturityScale
from surveys.models.fields import measurement, person, unique


class Species(models.Model):
    """A species of fish. One that is only counted beside a cruise's own species needs no profile."""

    key = models.CharField(max_length=IDENTIFIER_LENGTH, unique=True)
    name = models.CharField(max_length=200)

    class Meta:
        verbose_name = _("species")
        verbose_name_plural = pgettext_lazy("plural", "species")

    def __str__(self) -> str:
        return self.name


class SpeciesProfile(models.Model):
    """One version of a species' biology.

    A change makes a new version, so that the estimates of existing cruises stay as they are. The fields are those of
    `surveys.domain.species.Species`, which describes them.
    """

    species = models.ForeignKey(Species, models.PROTECT, related_name="profiles")
    version = models.PositiveIntegerField()
    name = models.CharField(max_length=200)
    scientific_name = models.CharField(max_length=200, blank=True)
    stages = models.JSONField()
    stage_key = models.JSONField(default=list, blank=True)
    development = models.JSONField()
    spawning_hour = measurement()
    spawning_half_width_h = measurement()
    stage_age_sd_h = models.JSONField(default=list, blank=True)
    preservation_gain = measurement()
    larvae = models.JSONField(default=dict, blank=True)
    spawning_clock = models.CharField(max_length=16, default="standard")
    follicle_classes = models.JSONField(default=list, blank=True)
    plausible = models.JSONField(default=dict, blank=True)
    maturity = models.JSONField(default=dict, blank=True)
    follicles = models.JSONField(default=dict, blank=True)
    # Who made this version, when and why. Blank if it came with EPM or with a cruise.
    created_by = person()
    created_at = models.DateTimeField(null=True, blank=True)
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        verbose_name = _("species profile")
        constraints = unique("profile_version", "species", "version")

    def __str__(self) -> str:
        return self.name

    def as_species(self) -> profiles.Species:
        """Return the profile in the form that the estimators take."""
        return profiles.Species(
            key=self.species.key,
            name=self.name,
            scientific_name=self.scientific_name,
            stages=tuple(self.stages),
            stage_key=tuple(self.stage_key),
            development=profiles.Development(**self.development),
            spawning_hour=self.spawning_hour,
            spawning_half_width_h=self.spawning_half_width_h,
            stage_age_sd_h=tuple(self.stage_age_sd_h),
            preservation_gain=self.preservation_gain,
            larvae=profiles.Larvae(**self.larvae),
            spawning_clock=self.spawning_clock,
            follicle_classes=tuple(self.follicle_classes),
            plausible=profiles.Plausible(**self.plausible),
            maturity=MaturityScale(**self.maturity),
            follicles=FollicleScale(**self.follicles),
        )
