"""Saved runs."""

from functools import cached_property
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, When
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from epmsite.version import program_version
from estimation.methods.common.method import Method
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import SettingValue
from estimation.methods.registry import DAILY, METHODS
from estimation.models.base import Permanent, author
from estimation.models.cruise_sets import CruiseSet, Subject
from estimation.models.status import Status
from estimation.reports.numbers import MISSING, percent, rounded
from estimation.reports.quantities import interval_text
from surveys.domain.differences import HEADER_LABELS
from surveys.models import Change, Cruise
from surveys.models.fields import measurement, transferable_uid

# A key in a stored result, beside the result's own. It says that the sensitivity table has yet to be added.
SENSITIVITY_DUE = "sensitivity_due"
# A change to a record of one of these models may change an estimate.
_MODELS_ESTIMATED_FROM = [
    "surveys.region",
    "surveys.gear",
    "surveys.tow",
    "surveys.eggcount",
    "surveys.larvacount",
    "surveys.cufessample",
    "surveys.trawl",
    "surveys.fish",
    "surveys.ovarysample",
    "surveys.fecundityfemale",
    "surveys.gridcell",
]
_MAX_CHANGES_LISTED = 3
_MAX_CHANGE_LENGTH = 50


class RunManager(models.Manager["Run"]):
    """Finds runs without loading their inputs and results, which are large and which lists do not need."""

    def get_queryset(self) -> models.QuerySet["Run"]:
        return super().get_queryset().defer("inputs", "result").select_related("created_by", "review", "cruise_set")

    def with_status(self) -> models.QuerySet["Run"]:
        """Return the runs with `has_later_changes` and `is_superseded` filled in."""
        flags = {"has_later_changes": _has_later_changes(), "is_superseded": _is_superseded()}
        return self.annotate(**flags)

    def approved(self) -> models.QuerySet["Run"]:
        """Return the approved runs, also those that a later approval has superseded."""
        return self.with_status().filter(review__status=Status.APPROVED).select_related("cruise", "review__approved_by")

    def current_approved(self) -> models.QuerySet["Run"]:
        """Return the latest approved run of each cruise and of each set of cruises."""
        return self.approved().filter(~_is_superseded())


def _has_later_changes() -> Case:
    """Return the SQL for whether anything that a run was estimated from has been edited since."""
    changes_observation = Q(model__in=_MODELS_ESTIMATED_FROM)
    changes_cruise_header = Q(model="surveys.cruise", after__has_any_keys=[*HEADER_LABELS, "profile_id"])
    later = Change.objects.filter(
        changes_observation | changes_cruise_header, change_set__gt=OuterRef("last_change_set")
    )
    return Case(
        When(cruise__isnull=False, then=Exists(later.filter(change_set__cruise=OuterRef("cruise")))),
        When(cruise_set__changed_at__gt=F("read_at"), then=True),
        default=Exists(later.filter(change_set__cruise__sets=OuterRef("cruise_set"))),
    )


def _is_superseded() -> Exists:
    """Return the SQL for whether another run of the same subject was approved later."""
    # By name, because the module of reviews imports this one.
    reviews = apps.get_model("estimation", "Review").objects
    same_subject = Q(run__cruise=OuterRef("cruise")) | Q(run__cruise_set=OuterRef("cruise_set"))
    return Exists(reviews.filter(same_subject, approved_at__gt=OuterRef("review__approved_at")))


class Run(Permanent):
    """A saved estimate of one cruise, or of one set of cruises. It holds its own inputs, and never changes."""

    uid = transferable_uid()
    cruise = models.ForeignKey(Cruise, models.PROTECT, null=True, blank=True, related_name="runs")
    cruise_set = models.ForeignKey(CruiseSet, models.PROTECT, null=True, blank=True, related_name="runs")
    # A key of the registry of methods.
    method = models.CharField(max_length=16, default=DAILY)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = author()
    # Blank for a method that has no presets.
    preset = models.CharField(max_length=32, blank=True)
    # Every setting, not only the changed ones.
    settings = models.JSONField()
    # NULL if the estimate drew no random numbers.
    seed = models.BigIntegerField(null=True, blank=True)
    program_version = models.CharField(max_length=32)
    # A zip of the data as they were, with the species profile and these settings. See `run_inputs.py`.
    inputs = models.BinaryField()
    # Read it through `typed_result`.
    result = models.JSONField()
    # These copy the result, for lists.
    biomass_t = measurement()
    biomass_cv = measurement()
    biomass_low_t = measurement()
    biomass_high_t = measurement()
    # The Z that the survey gave by itself, for later surveys to take as a prior.
    fitted_z_per_day = measurement()
    fitted_z_se_per_day = measurement()
    # The number of the last change set before the inputs were read, and the time when they were read.
    last_change_set = models.BigIntegerField(default=0)
    read_at = models.DateTimeField(null=True, blank=True)

    # `RunManager.with_status` fills these in.
    has_later_changes: bool
    is_superseded: bool

    objects = RunManager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(condition=Q(cruise=None) ^ Q(cruise_set=None), name="run_has_one_subject")
        ]

    def __str__(self) -> str:
        return _("Estimate {number}").format(number=self.pk)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.pk])

    @property
    def declared_method(self) -> Method[Any, Any]:
        """The registry's entry for this run's method."""
        return METHODS[self.method]

    @cached_property
    def typed_result(self) -> MethodResult:
        """The stored result, as its method's model."""
        stored = {key: value for key, value in self.result.items() if key != SENSITIVITY_DUE}
        return self.declared_method.result_model.from_stored(stored)

    @property
    def is_sensitivity_due(self) -> bool:
        """Whether the sensitivity table can still be added. Only the version of EPM that made the run may add it."""
        return bool(self.result.get(SENSITIVITY_DUE)) and self.program_version == program_version()

    @property
    def subject(self) -> Subject:
        """The cruise or the set of cruises that the run is of."""
        subject = self.cruise or self.cruise_set
        assert subject
        return subject

    @property
    def status(self) -> Status:
        return Status(self.review.status) if hasattr(self, "review") else Status.DRAFT

    @property
    def command(self) -> str:
        """The subcommand of `epm` that gives the same numbers from the run's inputs."""
        return "estimate" if self.method == DAILY else self.method

    @property
    def again_url(self) -> str:
        """The address of the form for a new run, filled in with this run's settings."""
        if self.cruise_set_id:
            form_url = reverse("new-set-run", args=[self.cruise_set_id])
        else:
            form_url = reverse("new-method-run", args=[self.cruise_id, self.method])
        return f"{form_url}?from={self.pk}"

    @property
    def changes(self) -> dict[str, SettingValue]:
        """The settings that differ from the preset, or from the method's defaults."""
        usual = self.declared_method.preset_settings(self.preset or None).as_dict()
        # A setting that is newer than the run is not stored with it.
        stored = {name: self.settings[name] for name in usual if name in self.settings}
        return {name: value for name, value in stored.items() if value != usual[name]}

    @property
    def subject_text(self) -> str:
        """What the run is of and by which method, such as "Cruise 8402, CUFES survey"."""
        pattern = _("Cruise {subject}, {method}") if self.cruise_id else _("{subject}, {method}")
        return pattern.format(subject=self.subject, method=self.declared_method.title)

    @property
    def recipe_text(self) -> str:
        """The preset, or the title of a method that has none, and then the first few changed settings."""
        options = self.declared_method.options
        changes = [f"{options[name].label}: {options[name].text_of(value)}" for name, value in self.changes.items()]
        parts = [self.preset or str(self.declared_method.title)]
        parts += [Truncator(change).chars(_MAX_CHANGE_LENGTH) for change in changes[:_MAX_CHANGES_LISTED]]
        if len(changes) > _MAX_CHANGES_LISTED:
            parts.append("…")
        return "; ".join(parts)

    @property
    def biomass_text(self) -> str:
        return rounded(self.biomass_t)

    @property
    def interval_text(self) -> str:
        if self.biomass_low_t is None or self.biomass_high_t is None:
            return MISSING
        return interval_text(self.biomass_low_t, self.biomass_high_t, like=self.biomass_t)

    @property
    def cv_text(self) -> str:
        return percent(self.biomass_cv)
