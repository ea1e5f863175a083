"""The joint analysis of a stock's surveys: starting it, its page, and its files."""

from typing import NamedTuple

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, REPORTS, allow
from epmsite.jobs.views import start
from epmsite.text import message_type
from estimation.models import Run, Stock, Study
from estimation.models.studies import JOINT_TOOL
from estimation.reports.checks_notice import checks_notice
from estimation.reports.joint_series import JOINT_FILE_KINDS, joint_file
from estimation.reports.numbers import rounded
from estimation.reports.renderers.screen import sections_of
from estimation.stock_series import joint_analysis_job, report_of, surveys_of
from surveys.forms.saving import submission_digest
from surveys.views.downloads import download

FITTING = message_type("job.fitting_jointly", "Fitting the surveys of {stock} jointly")


class Revision(NamedTuple):
    """An approved run, beside what the joint analysis makes of it."""

    run: Run
    joint_biomass: str
    # The address of the form for a new run. Empty if the survey borrowed nothing.
    url: str


@allow(BIOLOGY)
def new_joint_analysis(request: HttpRequest, pk: int) -> HttpResponse:
    """Start the joint analysis of a stock's approved surveys. Its form is on the stock's page."""
    stock = get_object_or_404(Stock, pk=pk)

    def stock_page(error: str = "") -> HttpResponse:
        if error:
            messages.error(request, error)
        return redirect(stock)

    if request.method != "POST":
        return stock_page()
    response: HttpResponse = start(
        request,
        FITTING(stock=stock.name),
        joint_analysis_job,
        refused=stock_page,
        pk=stock.pk,
        z_by_temperature="z_by_temperature" in request.POST,
        digest=submission_digest(request),
    )
    return response


@allow(REPORTS)
@require_safe
def joint_analysis(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a saved joint analysis, and offer to revise each of its surveys."""
    study = get_object_or_404(Study, pk=pk, tool=JOINT_TOOL)
    stock = get_object_or_404(Stock, pk=study.settings["stock"])
    report = report_of(study)
    runs = Run.objects.select_related("cruise").in_bulk([saved["run"] for saved in study.settings["runs"]])
    revisions = []
    for saved in study.settings["runs"]:
        run = runs[saved["run"]]
        url = f"{run.again_url}&study={study.pk}" if saved["changes"] else ""
        revisions.append(Revision(run, rounded(saved["biomass_t"]), url))
    context = {
        "study": study,
        "stock": stock,
        "summary": report.summary,
        "checks": checks_notice(report.summary.checks),
        "sections": sections_of(report.blocks),
        "revisions": revisions,
        "is_outdated": set(runs) != set(surveys_of(stock).values_list("pk", flat=True)),
    }
    return render(request, "estimation/joint_analysis.html", context)


@allow(REPORTS)
@require_safe
def joint_analysis_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    """Download a joint analysis as "pdf", "docx" or "xlsx"."""
    study = get_object_or_404(Study, pk=pk, tool=JOINT_TOOL)
    if kind not in JOINT_FILE_KINDS:
        raise Http404
    footer = _("EPM {version}, study {number}").format(version=study.program_version, number=pk)
    content = joint_file(report_of(study), kind, study.name, footer)
    return download(content, _("{stock} jointly, study {number}").format(stock=study.name, number=pk), f".{kind}")
