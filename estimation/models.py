"""Saved runs, their review, and the stocks whose series they join."""

from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, When
from django.urls import reverse

from estimation.methods.common.results import MethodResult
from estimation.methods.daily.presets import changes_from
from estimation.methods.registry import DAILY, METHODS
from estimation.reports.numbers import MISSING, percent, rounded
from surveys.domain.differences import HEADER_LABELS
from surveys.models import Change, Cruise, Species, SpeciesProfile
from surveys.models.fields import measurement, same_everywhere, unique

_OBSERVED = ("region", "gear", "tow", "eggcount", "larvacount", "cufessample", "trawl", "fish", "ovarysample")
ESTIMATED_FROM = [f"surveys.{name}" for name in _OBSERVED]
SENSITIVITY_DUE = "sensitivity_due"
SET_METHODS = {name: METHODS[name].title for name in ("season", "historical")}


def _changes_in(method: str, values: dict[str, Any]) -> dict[str, Any]:  # TEMPORARY: use changes_from
    usual = METHODS[method].default_settings.as_dict()
    return {name: values[name] for name in usual if values.get(name, usual[name]) != usual[name]}


def author() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")


class Permanent(models.Model):
    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise ValueError(f"A saved {self._meta.verbose_name} never changes. Make a new one.")
        super().save(*args, **kwargs)


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    RETURNED = "returned"


class CruiseSet(models.Model):
    """The cruises of a season, or of a historical series. They are of one species, and all real or all simulated."""

    name = models.CharField(max_length=200, unique=True)
    method = models.CharField(max_length=16, choices=SET_METHODS)
    cruises = models.ManyToManyField(Cruise, related_name="sets")
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, related_name="+")
    simulated = models.BooleanField(default=False)
    # When a cruise last joined or left.
    changed_at = models.DateTimeField()

    class Meta:
        verbose_name = "season or series"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("set", args=[self.pk])


# What a run is of.
Subject = Cruise | CruiseSet


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        """Lists need neither of the large fields."""
        return super().get_queryset().defer("inputs", "result").select_related("created_by", "review", "cruise_set")

    def with_standing(self) -> models.QuerySet["Run"]:
        """With `has_later_changes`, and `is_superseded` by a later approval of the same subject."""
        later = Change.objects.filter(
            Q(model__in=ESTIMATED_FROM) | Q(model="surveys.cruise", after__has_any_keys=[*HEADER_LABELS, "profile_id"]),
            change_set__gt=OuterRef("last_change_set"),
        )
        has_changed = Case(
            When(cruise__isnull=False, then=Exists(later.filter(change_set__cruise=OuterRef("cruise")))),
            When(cruise_set__changed_at__gt=models.F("read_at"), then=True),
            default=Exists(later.filter(change_set__cruise__sets=OuterRef("cruise_set"))),
        )
        approved_later = Review.objects.filter(
            Q(run__cruise=OuterRef("cruise")) | Q(run__cruise_set=OuterRef("cruise_set")),
            approved_at__gt=OuterRef("review__approved_at"),
        )
        return self.annotate(has_later_changes=has_changed, is_superseded=Exists(approved_later))

    def approved(self) -> Any:
        return (
            self.with_standing().filter(review__status=Status.APPROVED).select_related("cruise", "review__approved_by")
        )


class Run(Permanent):
    """A saved estimate. It holds its own inputs, and never changes."""

    uid = same_everywhere()
    cruise = models.ForeignKey(Cruise, models.PROTECT, null=True, blank=True, related_name="runs")
    cruise_set = models.ForeignKey(CruiseSet, models.PROTECT, null=True, blank=True, related_name="runs")
    method = models.CharField(max_length=16, default=DAILY)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = author()
    # Blank but for the daily method.
    preset = models.CharField(max_length=32, blank=True)
    # Every setting, not only the changed ones.
    settings = models.JSONField()
    # NULL where the estimate draws no random numbers.
    seed = models.BigIntegerField(null=True, blank=True)
    program_version = models.CharField(max_length=32)
    # A zip of the cruise folder as it was, with its species profile and these settings. Other methods keep a bundle.
    inputs = models.BinaryField()
    result = models.JSONField()
    biomass_t = models.FloatField(null=True, blank=True)
    biomass_cv = models.FloatField(null=True, blank=True)
    biomass_low_t = measurement()
    biomass_high_t = measurement()
    # Where the survey by itself gave one Z, for later surveys to draw on.
    fitted_z_per_day = measurement()
    fitted_z_se_per_day = measurement()
    # The number of the last change set before the inputs were read; and for a set of cruises, when that was.
    last_change_set = models.BigIntegerField(default=0)
    read_at = models.DateTimeField(null=True, blank=True)

    objects = RunManager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(condition=Q(cruise=None) ^ Q(cruise_set=None), name="run_has_one_subject")
        ]

    def __str__(self) -> str:
        return f"Estimate {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def typed_result(self) -> MethodResult:
        """The stored result, as its method's model."""
        stored = {key: value for key, value in self.result.items() if key != SENSITIVITY_DUE}
        return METHODS[self.method].result_model.from_stored(stored)

    @property
    def is_sensitivity_due(self) -> bool:
        """Whether the sensitivity table has yet to be added."""
        return bool(self.result.get(SENSITIVITY_DUE))

    @property
    def subject(self) -> Subject:
        subject = self.cruise or self.cruise_set
        assert subject
        return subject

    @property
    def subject_text(self) -> str:
        return (
            f"cruise {self.cruise}" + " by CUFES" * (self.method != DAILY)
            if self.cruise
            else f"{self.recipe_text.lower()} {self.cruise_set}"
        )

    @property
    def recipe_text(self) -> str:
        return self.preset or METHODS[self.method].title

    @property
    def again_url(self) -> str:
        route = "new-set-run" if self.cruise_set_id else "new-run" if self.method == DAILY else "new-cufes-run"
        return f"{reverse(route, args=[self.cruise_id or self.cruise_set_id])}?from={self.pk}"

    @property
    def changes(self) -> dict[str, Any]:
        return changes_from(self.preset, self.settings) if self.preset else _changes_in(self.method, self.settings)

    @property
    def status(self) -> Status:
        return Status(self.review.status) if hasattr(self, "review") else Status.DRAFT

    @property
    def interval_text(self) -> str:
        low, high = (rounded(limit, like=self.biomass_t) for limit in (self.biomass_low_t, self.biomass_high_t))
        return MISSING if self.biomass_low_t is None else f"{low} to {high}"

    @property
    def biomass_text(self) -> str:
        return rounded(self.biomass_t)

    @property
    def cv_text(self) -> str:
        return percent(self.biomass_cv)

    @property
    def changed_settings(self) -> list[str]:
        options = METHODS[self.method].options
        return [f"{options[name].label}: {options[name].text_of(value)}" for name, value in self.changes.items()]


class Stock(models.Model):
    """Simulated cruises have stocks of their own, so that no real series holds one."""

    name = models.CharField(max_length=200, unique=True)
    species = models.ForeignKey(Species, models.PROTECT, related_name="+")
    simulated = models.BooleanField(default=False)

    class Meta:
        ordering = ["simulated", "name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("stock", args=[self.pk])


class Review(models.Model):
    """Where a submitted run stands. A run without one is a draft. Only `estimation.review` writes it."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="review")
    status = models.CharField(max_length=16, choices=Status)
    stock = models.ForeignKey(Stock, models.PROTECT, related_name="reviews")
    survey_date = models.DateField()
    submitted_by = author()
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.run}: {self.status}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if Review.objects.filter(pk=self.pk, status=Status.APPROVED).exists():
            raise ValueError("An approved run never changes. Approve a new one in its place.")
        super().save(*args, **kwargs)


class ReviewNote(Permanent):
    """A step of a review, or a comment."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="notes")
    by = author()
    at = models.DateTimeField()
    # The status that the step led to; blank for a comment.
    step = models.CharField(max_length=16, choices=Status, blank=True)
    comment = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.step.capitalize() or "Comment"


class ApprovedFile(Permanent):
    """The report as it was approved, byte for byte."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="files")
    kind = models.CharField(max_length=8)
    content = models.BinaryField()

    class Meta:
        constraints = unique("approved_file", "run", "kind")

    def __str__(self) -> str:
        return f"{self.run}.{self.kind}"


class PublishedEstimate(models.Model):
    """A biomass from before EPM, entered from its report."""

    stock = models.ForeignKey(Stock, models.PROTECT, related_name="published")
    survey_date = models.DateField()
    biomass_t = models.FloatField()
    cv = measurement()
    low_t = measurement()
    high_t = measurement()
    source = models.CharField(max_length=200)
    withdrawn = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.stock}, {self.survey_date:%Y-%m}"


class Study(Permanent):
    """A result of one of the planner's or the species workbench's tools, with what it was made from."""

    # A key of `studies.catalogue.TOOLS`.
    tool = models.CharField(max_length=32)
    name = models.CharField(max_length=200)
    # NULL for a plan.
    profile = models.ForeignKey(SpeciesProfile, models.PROTECT, null=True, blank=True, related_name="+")
    table = models.TextField(blank=True)
    cruise_codes = models.JSONField(default=list, blank=True)
    settings = models.JSONField()
    simulated = models.BooleanField(default=False)
    result = models.JSONField()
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
        return reverse("study", args=[self.pk])
