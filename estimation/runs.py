"""Estimate a stored cruise or set of cruises, and save the run once."""

import hashlib
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.apps import apps
from django.db import IntegrityError, transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from epmsite.version import program_version
from estimation.api import CruiseFileError, EstimateError
from estimation.calculation import calculate, estimate_with_cruise_settings
from estimation.methods.common.survey import OnProgress
from estimation.methods.daily.presets import changes_from
from estimation.methods.registry import DAILY, METHODS
from estimation.models import SENSITIVITY_DUE, Run, Subject, _changes_in
from surveys.domain.cruise import CruiseTables
from surveys.domain.differences import Difference, differences, differences_of_sets
from surveys.files.bundles import Bundle, bundle_zip, differing_cruises, read_bundle_zip
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files, zipped
from surveys.models import ChangeSet, Cruise, Receipt
from surveys.stored_tables import cruise_tables


def save_run(
    subject: Subject,
    user: Any,
    recipe: str,
    settings: Mapping[str, Any],
    digest: str = "",
    on_progress: OnProgress = lambda *_: None,
) -> str:
    """The saved run's address. `recipe` is a preset of the daily method, or the name of another method.

    A form that is sent twice has one `digest`, and makes one run. Raises EstimateError.
    """
    if not Receipt.objects.filter(digest=digest).exists():
        run = Run(
            created_by=user,
            read_at=timezone.now(),
            **{"cruise" if isinstance(subject, Cruise) else "cruise_set": subject},
        )
        # Before the data are read, so that a change meanwhile counts as a later one.
        run.last_change_set = last_change_set(run)
        subject.refresh_from_db()
        (_analyse if recipe in METHODS else _estimate)(run, recipe, settings, on_progress)
        biomass, run.settings, run.program_version = (
            run.result["total"]["biomass_t"] or {},
            run.result["settings"],
            run.result["version"],
        )
        run.biomass_t, run.biomass_cv, run.biomass_low_t, run.biomass_high_t = map(
            biomass.get, ("estimate", "cv", "low", "high")
        )
        with suppress(IntegrityError), transaction.atomic():
            run.save()
            if digest:
                Receipt.objects.create(digest=digest, next_url=run.get_absolute_url())
            return run.get_absolute_url()
    return Receipt.objects.get(digest=digest).next_url


@task
def run_job(
    on_progress: OnProgress, user: Any, kind: str, pk: int, recipe: str, settings: dict[str, Any], digest: str
) -> str:
    try:
        return save_run(apps.get_model(kind).objects.get(pk=pk), user, recipe, settings, digest, on_progress)
    except EstimateError as error:
        raise RefusalError(str(error)) from None


def completed(run: Run) -> Run:
    """With its sensitivity table. That takes several times as long as the estimate, so it is added at first need.

    It follows from the run's own inputs, and is the only thing ever added to a run.
    """
    if run.result.pop(SENSITIVITY_DUE, False):
        if run.program_version == program_version():
            run.result["sensitivity"] = estimate_with_cruise_settings(
                inputs_of(run)[0], with_sensitivity=True
            ).to_stored()["sensitivity"]
        Run.objects.filter(pk=run.pk).update(result=run.result)
    return run


@task
def completion_job(on_progress: OnProgress, user: Any, pk: int) -> str:
    on_progress(0.2, "Estimating under each alternative")
    return completed(Run.objects.get(pk=pk)).get_absolute_url()


def cruises_of(run: Run) -> QuerySet[Cruise]:
    """As they are now."""
    found = run.cruise_set.cruises.all() if run.cruise_set else Cruise.objects.filter(pk=run.subject.pk)
    return found.select_related("profile__species").order_by("code")


def last_change_set(run: Run) -> int:
    return ChangeSet.objects.filter(cruise__in=cruises_of(run)).aggregate(last=Max("pk", default=0))["last"]


def inputs_of(run: Run, only: Collection[str] | None = None) -> list[CruiseTables]:
    if run.method == DAILY:
        return [read_files([("inputs.zip", bytes(run.inputs))])]
    return read_bundle_zip(bytes(run.inputs), "inputs.zip", only=only).cruises


def changes_between(first: Run, second: Run) -> list[Difference]:
    if first.cruise_id and second.cruise_id:
        return differences(*inputs_of(first), *inputs_of(second))
    codes = (
        differing_cruises(bytes(first.inputs), bytes(second.inputs))
        if DAILY not in (first.method, second.method)
        else None
    )
    return differences_of_sets(inputs_of(first, codes), inputs_of(second, codes))


def changes_since(run: Run) -> list[Difference]:
    if run.cruise:
        return differences(inputs_of(run)[0], _as_from_files(run.cruise))
    # A series can have hundreds of cruises, so only those that were touched are read.
    cruises, codes = cruises_of(run), set(run.result["survey"]["cruises"])
    touched = cruises.filter(Q(change_sets__gt=run.last_change_set) | ~Q(code__in=codes)).distinct()
    untouched = set(cruises.exclude(pk__in=touched).values_list("code", flat=True))
    before = [cruise for cruise in inputs_of(run, codes - untouched) if cruise.code not in untouched]
    return differences_of_sets(before, map(_as_from_files, touched))


def _as_from_files(cruise: Cruise) -> CruiseTables:
    """The data now go through files as the run's did, so that only real changes show."""
    now = cruise_tables(cruise)
    with suppress(CruiseFileError):
        now = read_files(cruise_files(now).items())
    return now


def fingerprint(run: Run) -> str:
    """Of the inputs and settings as downloaded, so that a report can be matched to its folder."""
    return hashlib.sha256(bytes(run.inputs)).hexdigest()


def _estimate(run: Run, preset: str, settings: Mapping[str, Any], on_progress: OnProgress) -> None:
    """The cruise's own settings do not apply here: the form has already offered them."""
    tables = replace(cruise_tables(cruises_of(run).get()), settings={})
    on_progress(0.2, "Estimating")
    result = run.result = calculate(DAILY, [tables], settings, preset=preset).to_stored() | {SENSITIVITY_DUE: True}
    changes = {name: "" if value is None else value for name, value in changes_from(preset, result["settings"]).items()}
    run.preset, run.seed = preset, result["settings"]["seed"] if result["bootstrap"] else None
    run.inputs = zipped(cruise_files(replace(tables, settings={"preset": preset} | changes)))
    fitted = [region["fitted_z_per_day"] for region in result["regions"] if region["fitted_z_per_day"]]
    if len({z["estimate"] for z in fitted}) == 1:
        run.fitted_z_per_day, run.fitted_z_se_per_day = fitted[0]["estimate"], fitted[0]["se"]


def _analyse(run: Run, method: str, settings: Mapping[str, Any], on_progress: OnProgress) -> None:
    cruises, tables = list(cruises_of(run)), []
    for number, cruise in enumerate(cruises):
        on_progress(0.4 * number / len(cruises), f"Reading cruise {cruise}")
        tables.append(cruise_tables(cruise))
    name = run.cruise_set.name if run.cruise_set else ""
    run.result = calculate(
        method, tables, settings, name=name, on_progress=lambda share, text: on_progress(0.4 + 0.3 * share, text)
    ).to_stored()
    run.method, run.seed = method, run.result["settings"].get("seed")
    on_progress(0.7, "Saving the inputs with the run")
    run.inputs = bundle_zip(Bundle(tables, method, name, _changes_in(method, run.result["settings"])))
