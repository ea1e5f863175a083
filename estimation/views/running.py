"""Pages that start an estimate, by any method."""

import secrets
from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.views import start, unfinished_arguments
from estimation.examples import load
from estimation.forms.settings import SettingsForm
from estimation.methods.daily.settings import DEFAULT_PRESET, PRESETS
from estimation.methods.registry import DAILY, METHODS
from estimation.models import CruiseSet, Run, Subject
from estimation.runs import run_job
from surveys.forms.saving import submission_digest
from surveys.laboratory.labels import record_number
from surveys.views.cruises import find_cruise


@allow(BIOLOGY)
def new_run(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    if earlier := _asked_for(request, cruise, DAILY):
        own_preset, changes = earlier.preset, earlier.changes
    else:
        changes = dict(cruise.settings)
        own_preset = changes.pop("preset", DEFAULT_PRESET)
    preset = next(name for name in (request.GET.get("preset"), own_preset, DEFAULT_PRESET) if name in PRESETS)
    unusable = [] if own_preset in PRESETS else [f"There is no preset “{own_preset}”."]
    return _settings_page(request, cruise, preset, changes, unusable, cruise=cruise, tab="estimate")


@allow(BIOLOGY)
def new_cufes_run(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    return _settings_page(
        request, cruise, "cufes", _last_changes(request, cruise, "cufes"), [], cruise=cruise, tab="cufes"
    )


@allow(BIOLOGY)
def new_set_run(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(CruiseSet, pk=pk)
    return _settings_page(request, found, found.method, _last_changes(request, found, found.method), [], set=found)


def _asked_for(request: HttpRequest, subject: Subject, method: str) -> Run | None:
    number = record_number(request.GET.get("from", ""))
    return get_object_or_404(subject.runs, pk=number, method=method) if number else None


def _last_changes(request: HttpRequest, subject: Subject, method: str) -> dict[str, Any]:
    """These methods' settings hold inputs, such as a growth curve, which nobody should type twice."""
    earlier = _asked_for(request, subject, method) or subject.runs.filter(method=method).first()
    return earlier.changes if earlier else {}


def _settings_page(
    request: Any, subject: Subject, recipe: str, changes: Mapping[str, Any], unusable: list[str], **context: Any
) -> HttpResponse:
    """`recipe` is a preset of the daily method, or the name of another method."""
    newest = subject.runs.first()
    changes = unfinished_arguments(request, newest.created_at if newest else None).get("settings", changes)
    form = SettingsForm(request.POST if request.method == "POST" else None, subject, recipe, changes)
    form.unusable += unusable

    def page(error: str = "") -> HttpResponse:
        if error:
            form.add_error(None, error)
        more = {"form": form, "token": secrets.token_hex(16), "method": METHODS.get(recipe)}
        return render(request, "estimation/new_run.html", context | more)

    if not form.is_valid():
        return page()
    arguments = {"kind": subject._meta.label, "pk": subject.pk, "recipe": recipe, "settings": form.settings}
    return start(request, f"Estimating {subject}", run_job, page, **arguments, digest=submission_digest(request))


@allow(BIOLOGY)
def load_example(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return redirect("cruises")
    method = request.POST.get("method", "")
    return start(request, "Loading the simulated example", load, method=method if method in METHODS else DAILY)
