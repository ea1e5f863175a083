"""The pages that move a cruise between installations."""

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from epmsite.accounts.models import User
from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.files import job_file_path, store_job_file
from epmsite.jobs.running import task
from epmsite.jobs.views import start
from epmsite.refusals import RefusalError
from epmsite.text import message_type
from estimation.methods.common.method import OnProgress
from estimation.transfer.receiving import receive
from estimation.transfer.sending import transfer_file
from surveys.files.sheets.limits import TRANSFER_ENDING
from surveys.views.cruises import find_cruise
from surveys.views.downloads import Download, download_or_start_job, is_large

PACKING_JOB = message_type("transfer.job_packing", "Packing cruise {cruise}")
RECEIVING_JOB = message_type("transfer.job_receiving", "Receiving a cruise")


class TransferForm(forms.Form):
    """The upload of a transfer file."""

    file = forms.FileField(label=gettext_lazy("The cruise's file"), widget=forms.FileInput({"accept": TRANSFER_ENDING}))


@allow(BIOLOGY)
@require_safe
def send_cruise(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download the transfer file of a cruise."""
    cruise = find_cruise(pk)
    title = PACKING_JOB(cruise=cruise.code)
    try:
        return download_or_start_job(request, title, _file, is_slow=is_large(cruise), pk=pk)
    except RefusalError as error:
        return render(request, "estimation/receive.html", {"refusal": error})


def _file(pk: int) -> Download:
    """Make the transfer file of a cruise. The job queue stores this function's name, so the name is fixed."""
    cruise = find_cruise(pk)
    return Download(transfer_file(cruise), cruise.code, TRANSFER_ENDING)


@allow(BIOLOGY)
def receive_cruise(request: HttpRequest) -> HttpResponseBase:
    """Take a transfer file, and start the job that receives it."""
    form = TransferForm(request.POST, request.FILES) if request.method == "POST" else TransferForm()

    def show_form() -> HttpResponse:
        return render(request, "estimation/receive.html", {"form": form})

    def show_refusal(reason: str) -> HttpResponse:
        form.add_error(None, _("Nothing was received. {reason}").format(reason=reason))
        return show_form()

    if not form.is_valid():
        return show_form()
    stored_name = store_job_file(form.cleaned_data["file"].read())
    return start(request, RECEIVING_JOB(), receive_job, show_refusal, name=stored_name)


@task
def receive_job(on_progress: OnProgress, user: User, name: str) -> str:
    """Receive the uploaded file of this name, and return the address of the page that tells what came."""
    cruise, change_set = receive(job_file_path(name).read_bytes(), user, on_progress)
    # No change set has the number 0, so the cruise's page then says that nothing was new.
    change_set_id = change_set.pk if change_set else 0
    return f"{cruise.get_absolute_url()}?received={change_set_id}"
