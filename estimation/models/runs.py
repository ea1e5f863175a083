"""Saved runs."""

from functools import cached_property
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from epmsite.version import program_version
from estimation.methods.common.method import Method
from estimation.methods.common.results import MethodResult
from estimation.methods.common.settings import SettingValue
from estimation.methods.registry import ADULTS, DAILY, METHODS, SPATIAL
from estimation.models.base import Permanent, author
from estimation.models.cruise_sets import CruiseSet, Subject
from estimation.models.later_changes import has_later_changes, species_key_of_run
from estimation.models.status import Status
from estimation.reports.numbers import MISSING, percent, rounded
from estimation.reports.quantities import interval_text
from surveys.models import ChangeSet, Cruise
from surveys.models.fields import further_species_key, measurement, transferable_uid

# A key in a stored result, beside the result's own. It says that the sensitivity table has yet to be added.
SENSITIVITY_DUE = "sensitivity_due"
_MAX_CHANGES_LISTED = 3
_MAX_CHANGE_LENGTH = 50


class RunManager(models.Manager["Run"]):
    """Finds runs without loading their inputs and results, which are large and which lists do not need."""

    def get_queryset(self) -> models.QuerySet["Run"]:
        return super().get_queryset().defer("inputs", "result").select_related("created_by", "review", "cruise_set")

    def with_status(self) -> models.QuerySet["Run"]:
        """Return the runs with `has_later_changes` and `is_superseded` filled in, so that a list needs one query.

        Django takes long to write this query, so use it only for a list that shows them.
        """
        flags = {"has_later_changes": has_later_changes(), "is_superseded": _is_superseded()}
        runs = self.annotate(species_key=species_key_of_run()).annotate(**flags)
        return runs.prefetch_related("cruise__further_records")

    def approved(self) -> models.QuerySet["Run"]:
        """Return the approved runs, also those that a later approval has superseded."""
        return self.with_status().filter(review__status=Status.APPROVED).select_related("cruise", "review__approved_by")

    def current_approved(self) -> models.QuerySet["Run"]:
        """Return the latest approved run of each species of each cruise, and of each set of cruises."""
        runs = self.filter(~_is_superseded(), review__status=Status.APPROVED)
        return runs.select_related("cruise", "review__approved_by").prefetch_related("cruise__further_records")


def _is_superseded() -> Q:
    """Return the SQL for whether another run of the same subject was approved later."""
    # By name, because the module of reviews imports this one.
    reviews = apps.get_model("estimation", "Review").objects
    same_cruise = Q(run__cruise=OuterRef("cruise"), run__further_species=OuterRef("further_species"))
    same_subject = same_cruise | Q(run__cruise_set=OuterRef("cruise_set"))
    # A map or a run of the adults has no biomass, so it must not take another run's out of a stock's series.
    can_replace = ~Q(run__method__in=(ADULTS, SPATIAL)) | Q(run__method=OuterRef("method"))
    later = reviews.filter(same_subject, can_replace, approved_at__gt=OuterRef("review__approved_at"))
    # A map stands beside an estimate, so only another map replaces it.
    return Q(Exists(later), ~Q(method=SPATIAL)) | Q(Exists(later.filter(run__method=SPATIAL)))


class Run(Permanent):
    """A saved estimate of one species of a cruise, or of a set of cruises. It holds its inputs, and never changes."""

    uid = transferable_uid()
    cruise = models.ForeignKey(Cruise, models.PROTECT, null=True, blank=True, related_name="runs")
    cruise_set = models.ForeignKey(CruiseSet, models.PROTECT, null=True, blank=True, related_name="runs")
    # Blank for a cruise's first species, and for a set of cruises, which has a species of its own.
    further_species = further_species_key()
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

    @cached_property
    def has_later_changes(self) -> bool:
        """Whether the run's data may have been edited since it read them. `with_status` fills it in for a list."""
        # Most runs have no later change of any kind, and that is far quicker to find out.
        if self.cruise_id and not ChangeSet.objects.filter(cruise=self.cruise_id, pk__gt=self.last_change_set).exists():
            return False
        this_run = Run.objects.filter(pk=self.pk).annotate(species_key=species_key_of_run())
        return this_run.values_list(has_later_changes(), flat=True).get()

    @cached_property
    def is_superseded(self) -> bool:
        """Whether a later approval has replaced this run's. `with_status` fills it in for a list."""
        return self.status == Status.APPROVED and Run.objects.filter(_is_superseded(), pk=self.pk).exists()

    @cached_property
    def subject(self) -> Subject:
        """What the run is of: a cruise as the run's species sees it, or a set of cruises."""
        if self.cruise:
            return self.cruise.of_species_or_empty(self.further_species)
        assert self.cruise_set
        return self.cruise_set

    @property
    def subject_label(self) -> str:
        """The name of the run's subject, with its species if that is one of several of a cruise."""
        return self.subject.label if isinstance(self.subject, Cruise) else str(self.subject)

    def same_subject_runs(self) -> models.QuerySet["Run"]:
        """Return the runs of the same species of the same cruise, or of the same set of cruises. This is one."""
        return runs_of(self.subject)

    @property
    def status(self) -> Status:
        return Status(self.review.status) if hasattr(self, "review") else Status.DRAFT

    @property
    def is_joint(self) -> bool:
        """Whether the settings fit Z or S jointly with the stock's other surveys."""
        return "series" in (self.settings.get("z_source"), self.settings.get("s_source"))

    @property
    def command(self) -> str:
        """The subcommand of `epm` that gives the same numbers from the run's inputs."""
        return "estimate" if self.method == DAILY else self.method

    @property
    def again_url(self) -> str:
        """The address of the form for a new run, filled in with this run's settings."""
        if isinstance(self.subject, Cruise):
            return self.subject.url("new-method-run", self.cruise_id, self.method, **{"from": self.pk})
        return f"{reverse('new-set-run', args=[self.cruise_set_id])}?from={self.pk}"

    @property
    def map_url(self) -> str:
        """The address of the form for a map with this run's settings for eggs. Empty unless it is a daily estimate."""
        if self.method != DAILY or not isinstance(self.subject, Cruise):
            return ""
        return self.subject.url("new-method-run", self.cruise_id, SPATIAL, **{"from": self.pk})

    @property
    def changes(self) -> dict[str, SettingValue]:
        """The settings that differ from the preset, or from the method's defaults."""
        usual = self.declared_method.preset_settings(self.preset or None).as_dict()
        # A setting that is newer than the run is not stored with it, and had its former value.
        saved = self.declared_method.default_settings.former_values() | self.settings
        stored = {name: saved[name] for name in usual if name in saved}
        return {name: value for name, value in stored.items() if value != usual[name]}

    @property
    def subject_text(self) -> str:
        """What the run is of and by which method, such as "Cruise 8402, CUFES survey"."""
        pattern = _("Cruise {subject}, {method}") if self.cruise_id else _("{subject}, {method}")
        return pattern.format(subject=self.subject_label, method=self.declared_method.title)

    @property
    def recipe_text(self) -> str:
        """The preset, or the title of a method that has none, and then the first few changed settings."""
        options = self.declared_method.options
        changes = [f"{options[name].label}: {options[name].text_of(value)}" for name, value in self.changes.items()]
        parts = [self.preset or str(self.declared_method.title)]
        parts += [Truncator(change).chars(_MAX_CHANGE_LENGTH) for change in changes[:_MAX_CHANGES_LISTED]]
        if self.method == SPATIAL:
            # Its presets have the names of the estimate's, so the name alone would not tell the two apart.
            parts.insert(0, str(self.declared_method.title))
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


def runs_of(subject: Subject, *, with_status: bool = False) -> models.QuerySet[Run]:
    """Return the runs of a set of cruises, or those of a cruise's own species. See `RunManager.with_status`."""
    runs = Run.objects.with_status() if with_status else Run.objects.all()
    if isinstance(subject, Cruise):
        return runs.filter(cruise=subject, further_species=subject.further_species)
    return runs.filter(cruise_set=subject)
