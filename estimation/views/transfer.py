"""Pages that move a cruise between installations."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.files import keep, kept
from epmsite.jobs.running import task
from epmsite.jobs.views import start
from epmsite.refusals import RefusalError
from estimation.methods.common.survey import OnProgress
from estimation.transfer.receiving import receive
from estimation.transfer.sending import transfer_file
from surveys.files.sheets.limits import TRANSFER_ENDING
from surveys.views.cruises import find_cruise
from surveys.views.downloads import File, is_large, made_file


def _file(pk: int) -> File:
    return transfer_file(cruise := find_cruise(pk)), cruise.code, TRANSFER_ENDING


@allow(BIOLOGY)
@require_safe
def send_cruise(request: Any, pk: int) -> Any:
    cruise = find_cruise(pk)
    try:
        return made_file(request, f"Packing {cruise}", _file, is_large(cruise), pk=pk)
    except RefusalError as error:
        return render(request, "estimation/receive.html", {"refusal": error})


class TransferForm(forms.Form):
    file = forms.FileField(label="The cruise's file", widget=forms.FileInput({"accept": TRANSFER_ENDING}))


@task
def receive_job(on_progress: OnProgress, user: Any, name: str) -> str:
    cruise, entry = receive(kept(name).read_bytes(), user, on_progress)
    return f"{cruise.get_absolute_url()}?received={entry.pk if entry else 0}"


@allow(BIOLOGY)
def receive_cruise(request: Any) -> HttpResponse:
    form = TransferForm(*(request.POST, request.FILES) if request.method == "POST" else ())

    def page(error: str = "") -> HttpResponse:
        if error:
            form.add_error(None, f"Nothing was received. {error}")
        return render(request, "estimation/receive.html", {"form": form})

    if not form.is_valid():
        return page()
    return start(request, "Receiving a cruise", receive_job, page, name=keep(form.cleaned_data["file"].read()))
