"""Pages that start a run, by any method."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.views import start, unfinished_arguments
from epmsite.text import Message, as_message, message_type, quoted
from estimation.examples import load
from estimation.forms.settings import SettingsForm
from estimation.forms.stock_prior import stock_prior
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import UNKNOWN_PRESET
from estimation.methods.registry import DAILY, METHODS, SPATIAL
from estimation.methods.stated_settings import resolve_settings
from estimation.models import CruiseSet, Run, Subject
from estimation.models.runs import runs_of
from estimation.runs import Recipe, map_changes, run_job
from surveys.forms.saving import submission_digest
from surveys.laboratory.labels import record_number
from surveys.models import Cruise
from surveys.views.cruises import find_cruise
from surveys.views.species_choice import species_in_view

ESTIMATING = message_type("job.estimating", "Estimating {subject}")
LOADING_EXAMPLE = message_type("job.loading_example", "Loading the simulated example")


@dataclass
class _StartingPoint:
    """What the form for a new run is filled in with."""

    preset: str = ""
    changes: Mapping[str, object] = field(default_factory=dict)
    # Why a value that came with the cruise cannot be used.
    unusable: list[Message] = field(default_factory=list)
    # The run whose settings a map starts from.
    run: Run | None = None


@allow(BIOLOGY)
def new_run(request: HttpRequest, pk: int, method: str = DAILY) -> HttpResponse:
    """Show the settings for a new run of one cruise, and start it."""
    if method not in METHODS or METHODS[method].is_of_cruise_set:
        raise Http404
    cruise = species_in_view(request, find_cruise(pk))
    # The page belongs under the tab of the table that its method needs, if it needs a special one.
    tab = METHODS[method].required_table or "estimate"
    return _settings_page(request, cruise, method, {"cruise": cruise, "tab": tab})


@allow(BIOLOGY)
def new_set_run(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the settings for a new run of a set of cruises, and start it."""
    cruise_set = get_object_or_404(CruiseSet, pk=pk)
    return _settings_page(request, cruise_set, cruise_set.method, {"set": cruise_set})


def _starting_point(request: HttpRequest, subject: Subject, method: str) -> _StartingPoint:
    """Start from the run that the address names. Without one, start from cruise.toml or from the last run."""
    run_number = record_number(request.GET.get("from", ""))
    if method == SPATIAL and isinstance(subject, Cruise):
        return _from_estimate(subject, run_number)
    if run_number:
        named_run = get_object_or_404(runs_of(subject), pk=run_number, method=method)
        return _StartingPoint(named_run.preset, named_run.changes)
    if method == DAILY and isinstance(subject, Cruise):
        return _from_cruise_file(subject)
    # The other methods' settings hold inputs, such as a growth curve, which nobody should have to type twice.
    last_run = runs_of(subject).filter(method=method).first()
    return _StartingPoint(last_run.preset, last_run.changes) if last_run else _StartingPoint()


def _from_estimate(cruise: Cruise, run_number: int | None) -> _StartingPoint:
    """Start a map from the named run, or else from the latest estimate or cruise.toml, with the last drawn area."""
    runs = runs_of(cruise)
    run: Run | None
    if run_number:
        run = get_object_or_404(runs, pk=run_number, method__in=(DAILY, SPATIAL))
    else:
        run = runs.filter(method=DAILY).first()
    point = _StartingPoint(run.preset, run.changes, run=run) if run else _from_cruise_file(cruise)
    if not run or run.method == DAILY:
        point.changes = map_changes(point.changes, runs.filter(method=SPATIAL).first())
    return point


def _from_cruise_file(cruise: Cruise) -> _StartingPoint:
    """Return the preset and the settings of the daily method that came in the cruise's cruise.toml."""
    presets = METHODS[DAILY].presets
    try:
        stated_preset, changes = resolve_settings(DAILY, cruise.settings)
    except EstimateError as error:
        other_settings = {name: value for name, value in cruise.settings.items() if name != "preset"}
        return _StartingPoint("", other_settings, [as_message(error)])
    preset = str(stated_preset or METHODS[DAILY].default_preset)
    if preset not in presets:
        return _StartingPoint("", changes, [UNKNOWN_PRESET(name=quoted(preset), choices=list(presets))])
    return _StartingPoint(preset, changes)


def _settings_page(
    request: HttpRequest, subject: Subject, method_key: str, context: Mapping[str, object]
) -> HttpResponse:
    method = METHODS[method_key]
    starting_point = _starting_point(request, subject, method_key)
    preset = request.GET.get("preset", "")
    if preset not in method.presets:
        preset = starting_point.preset or method.default_preset
    recipe = Recipe(method_key, preset)

    # After a job that failed or was cancelled, the form shows again what was typed for it.
    newest_run = runs_of(subject).first()
    unfinished = unfinished_arguments(request, newest_run.created_at if newest_run else None)
    changes = unfinished.get("settings", starting_point.changes)
    if method_key == DAILY and isinstance(subject, Cruise):
        prior = stock_prior(subject, preset, changes, request.GET)
        changes = prior.changes
        context = {**context, "prior": prior}
    if method_key == SPATIAL:
        context = {**context, "is_map": True, "starting_run": starting_point.run}
    form = SettingsForm(request.POST if request.method == "POST" else None, subject, recipe, changes)
    form.unusable += starting_point.unusable

    def page(error: str = "") -> HttpResponse:
        if error:
            form.add_error(None, error)
        form_context = {"form": form, "token": secrets.token_hex(16), "method": method, "subject": subject}
        return render(request, "estimation/new_run.html", {**context, **form_context})

    if not form.is_valid():
        return page()
    return start(
        request,
        ESTIMATING(subject=subject.label if isinstance(subject, Cruise) else subject),
        run_job,
        refused=page,
        kind=subject._meta.label,
        pk=subject.pk,
        species=subject.further_species if isinstance(subject, Cruise) else "",
        recipe=recipe.name,
        settings=form.settings,
        digest=submission_digest(request),
    )


@allow(BIOLOGY)
def load_example(request: HttpRequest) -> HttpResponse:
    """Store the simulated example of the method that the button names, and show its estimate."""
    if request.method != "POST":
        return redirect("cruises")
    method = request.POST.get("method", "")
    if method not in METHODS or METHODS[method].simulate is None:
        method = DAILY
    return start(request, LOADING_EXAMPLE(), load, method=method)
