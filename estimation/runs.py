"""Estimate a stored cruise or set of cruises, and save the run once."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from django.apps import apps
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from epmsite.text import as_message
from estimation.calculation import calculate
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress, ignore_progress
from estimation.methods.common.results import MethodResult
from estimation.methods.registry import DAILY, METHODS, SPATIAL
from estimation.models import Run, Subject
from estimation.models.runs import SENSITIVITY_DUE
from estimation.run_inputs import cruises_of, inputs_of, inputs_zip, last_change_set, of_run_species
from surveys.domain.cruise import CruiseTables
from surveys.models import Cruise, Receipt
from surveys.stored_tables import cruise_tables

# The shares of a run's work that are done once the cruises are read, and once the result is calculated.
_SHARE_READ = 0.4
_SHARE_CALCULATED = 0.7


class Recipe(NamedTuple):
    """A method and one of its presets. A queued job stores the two as one `name`."""

    method: str
    # Empty for the method's default.
    preset: str = ""

    @property
    def name(self) -> str:
        return f"{self.method}:{self.preset}" if self.preset else self.method

    @classmethod
    def from_name(cls, name: str) -> Self:
        """Read "cufes" or "daily:classic". A preset of the daily method may also stand alone, as "classic"."""
        method, _colon, preset = name.partition(":")
        return cls(method, preset) if method in METHODS else cls(DAILY, name)


def map_changes(estimate_changes: Mapping[str, object], last_map: Run | None) -> dict[str, object]:
    """Return the settings that a new map starts from: an estimate's settings for eggs, and the last map's area."""
    changes = {name: value for name, value in estimate_changes.items() if name in METHODS[SPATIAL].options}
    return changes | ({"area": last_map.settings["area"]} if last_map else {})


def save_run(
    subject: Subject,
    user: User,
    recipe: str,
    settings: Mapping[str, object],
    digest: str = "",
    on_progress: OnProgress = ignore_progress,
) -> str:
    """Estimate a cruise or a set of cruises as it is now, and save the run.

    Args:
        subject: What to estimate. A cruise is estimated for the species that it is seen as.
        user: The run's author.
        recipe: The name of a `Recipe`.
        settings: The settings that differ from the preset.
        digest: Identifies the submitted form. A form that is sent twice makes one run.
        on_progress: Is told the share done, and what is being done.

    Returns:
        The address of the run's page.

    Raises:
        EstimateError: If the settings or the data allow no result.
    """
    receipt = Receipt.objects.filter(digest=digest).first()
    if receipt:
        return receipt.next_url
    run = _calculated_run(subject, user, Recipe.from_name(recipe), settings, on_progress)
    try:
        with transaction.atomic():
            run.save()
            if digest:
                Receipt.objects.create(digest=digest, next_url=run.get_absolute_url())
    except IntegrityError:
        # The same form was saved while this one was being calculated.
        return Receipt.objects.get(digest=digest).next_url
    return run.get_absolute_url()


def _calculated_run(
    subject: Subject, user: User, recipe: Recipe, settings: Mapping[str, object], on_progress: OnProgress
) -> Run:
    """Return a run that is complete, but not yet saved."""
    run = Run(method=recipe.method, created_by=user, read_at=timezone.now())
    if isinstance(subject, Cruise):
        run.cruise = subject.of_species("")
        run.further_species = subject.further_species
    else:
        run.cruise_set = subject
    # This comes before the data are read, so that a change meanwhile counts as a later one.
    run.last_change_set = last_change_set(run)
    if run.cruise_set:
        run.cruise_set.refresh_from_db()
    cruises = _read_cruises(run, on_progress)
    name = run.cruise_set.name if run.cruise_set else ""

    def on_method_progress(share: float, text: str) -> None:
        on_progress(_SHARE_READ + (_SHARE_CALCULATED - _SHARE_READ) * share, text)

    on_method_progress(0, _("Estimating"))
    result = calculate(
        recipe.method, cruises, settings, preset=recipe.preset or None, name=name, on_progress=on_method_progress
    )
    on_progress(_SHARE_CALCULATED, _("Saving the inputs with the run"))
    run.inputs = inputs_zip(cruises, result, name)
    _set_result(run, result)
    return run


def _read_cruises(run: Run, on_progress: OnProgress) -> list[CruiseTables]:
    cruises = of_run_species(run, cruises_of(run))
    tables = []
    for done, cruise in enumerate(cruises):
        on_progress(_SHARE_READ * done / len(cruises), _("Reading cruise {cruise}").format(cruise=cruise))
        tables.append(cruise_tables(cruise))
    return tables


def _set_result(run: Run, result: MethodResult) -> None:
    """Store a result in a run, and copy out the values that lists show."""
    run.result = result.to_stored()
    if run.declared_method.has_sensitivity:
        run.result[SENSITIVITY_DUE] = True
    run.preset = result.preset_name
    run.settings = result.settings.as_dict()
    run.seed = result.random_seed
    run.program_version = result.version
    biomass = result.total.biomass_t
    if biomass:
        run.biomass_t = biomass.estimate
        run.biomass_cv = biomass.cv
        run.biomass_low_t = biomass.low
        run.biomass_high_t = biomass.high
    z_per_day = result.survey_z_per_day
    if z_per_day:
        run.fitted_z_per_day = z_per_day.estimate
        run.fitted_z_se_per_day = z_per_day.se


@task
def run_job(
    on_progress: OnProgress,
    user: User,
    kind: str,
    pk: int,
    recipe: str,
    settings: dict[str, object],
    digest: str,
    species: str = "",
) -> str:
    """Save a run of the record with this `pk` in the model named `kind`. See `save_run`.

    `species` is the key of a cruise's further species, or is blank.
    """
    subject = apps.get_model(kind).objects.get(pk=pk)
    if species:
        subject = subject.of_species_or_empty(species)
    try:
        return save_run(subject, user, recipe, settings, digest, on_progress)
    except EstimateError as error:
        raise RefusalError(as_message(error)) from None


def complete_result(run: Run) -> MethodResult:
    """Return a run's result, after adding its sensitivity table if that is due.

    The table takes several times as long as the estimate, so it is added at first need. It follows from the run's own
    inputs, and is the only thing that is ever added to a run.
    """
    if run.is_sensitivity_due:
        repeated = calculate(run.method, inputs_of(run), run.settings, preset=run.preset or None, with_sensitivity=True)
        run.result["sensitivity"] = repeated.to_stored()["sensitivity"]
        del run.result[SENSITIVITY_DUE]
        Run.objects.filter(pk=run.pk).update(result=run.result)
        vars(run).pop("typed_result", None)
    return run.typed_result


@task
def completion_job(on_progress: OnProgress, user: User, pk: int) -> str:
    """Add the sensitivity table to a run."""
    on_progress(0.2, _("Estimating under each alternative"))
    run = Run.objects.get(pk=pk)
    complete_result(run)
    return run.get_absolute_url()
