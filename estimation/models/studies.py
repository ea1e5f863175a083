"""Saved results of the planner and the species workbench."""

from django.db import models
from django.urls import reverse

from estimation.models.base import Permanent, author
from surveys.models import SpeciesProfile

# The `tool` of a stock's joint analysis, which has pages of its own. Its `settings` name the stock and its runs.
JOINT_TOOL = "joint"


class Study(Permanent):
    """A result of one of the planner's or the species workbench's tools, with what it was made from."""

    # A key of `studies.registry.TOOLS`, or JOINT_TOOL.
    tool = models.CharField(max_length=32)
    name = models.CharField(max_length=200)
    # NULL for a plan.
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, null=True, blank=True, related_name="+")
    # The table that the user gave, as text.
    table = models.TextField(blank=True)
    cruise_codes = models.JSONField(default=list, blank=True)
    settings = models.JSONField()
    simulated = models.BooleanField(default=False)
    result = models.JSONField()
    # The result's leading figure, for lists.
    headline = models.TextField()
    program_version = models.CharField(max_length=32)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = author()

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("joint-analysis" if self.tool == JOINT_TOOL else "study", args=[self.pk])
