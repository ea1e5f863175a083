"""Pages that start an estimate."""

import secrets
from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from epmsite.accounts.roles import BIOLOGY, allow
from estimation.api import CruiseFileError, EstimateError, simulate
from estimation.forms.settings import SettingsForm
from estimation.methods.choices import changes_from
from estimation.methods.settings import DEFAULT_PRESET, PRESETS
from estimation.runs import save_run
from surveys.entry.saving import submission_digest
from surveys.labels import record_number
from surveys.models import Cruise
from surveys.store import store_cruise
from surveys.views.cruises import find_cruise

EXAMPLE_CODE = "simulated-example"


@allow(BIOLOGY)
def new_run(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = find_cruise(pk)
    if number := record_number(request.GET.get("from", "")):
        earlier = get_object_or_404(cruise.runs, pk=number)
        own_preset, changes = earlier.preset, changes_from(earlier.preset, earlier.settings)
    else:
        changes = dict(cruise.settings)
        own_preset = changes.pop("preset", DEFAULT_PRESET)
    preset = next(name for name in (request.GET.get("preset"), own_preset, DEFAULT_PRESET) if name in PRESETS)
    form = SettingsForm(request.POST if request.method == "POST" else None, cruise, preset, changes)
    if own_preset not in PRESETS:
        form.unusable.append(f"There is no preset “{own_preset}”.")
    if form.is_valid():
        try:
            return redirect(save_run(cruise, request.user, preset, form.settings, submission_digest(request)))
        except EstimateError as error:
            form.add_error(None, str(error))
    context = {"cruise": cruise, "tab": "estimate", "form": form, "token": secrets.token_hex(16)}
    return render(request, "estimation/new_run.html", context)


@allow(BIOLOGY)
@require_POST
def load_example(request: HttpRequest) -> HttpResponse:
    if not Cruise.objects.filter(code=EXAMPLE_CODE).exists():
        # A second click at the same moment finds the code taken, and goes on to the same cruise.
        with suppress(CruiseFileError):
            store_cruise(simulate(), request.user, EXAMPLE_CODE)
    cruise = Cruise.objects.get(code=EXAMPLE_CODE)
    try:
        return redirect(cruise.runs.last() or save_run(cruise, request.user, DEFAULT_PRESET, {}))
    except EstimateError:
        return redirect(cruise)
