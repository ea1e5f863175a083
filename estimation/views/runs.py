"""Pages that show a saved run, take it through review, and hand out its files."""

import secrets
from collections.abc import Callable

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.models import User, signed_in_user
from epmsite.accounts.roles import BIOLOGY, REPORTS, allow, forbidden_page
from epmsite.jobs.views import start
from epmsite.text import message_type
from estimation import review
from estimation.forms.review import ReviewForm
from estimation.methods.common.results import RecordKind
from estimation.models import Run, Status
from estimation.reports.blocks import Heading
from estimation.reports.checks_notice import checks_notice
from estimation.reports.pipeline import report_of
from estimation.reports.record_tables import record_name
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.formats import WRITERS
from estimation.reports.renderers.screen import sections_of
from estimation.review_status import statement_of
from estimation.run_findings import FindingSummary, count_bearing_on_estimate, findings_shown_with, findings_table
from estimation.run_inputs import changes_since, fingerprint
from estimation.runs import complete_result, completion_job
from estimation.stocks import run_that_it_replaces
from surveys.files.sheets.archives import zipped
from surveys.forms.saving import submission_digest
from surveys.laboratory.labels import BARCODE_PREFIX, fish_labelled
from surveys.models import Cruise, Receipt
from surveys.views.downloads import Download, download_or_start_job

RUNS_PER_PAGE = 50
# The report of a run whose zipped inputs are larger than this takes over about two seconds to write.
MAX_QUICK_INPUT_BYTES = 70_000

ADDING_SENSITIVITY = message_type("job.sensitivity", "Calculating the sensitivity table of estimate {number}")
APPROVING = message_type("job.approving", "Approving estimate {number}")
WRITING_REPORT = message_type("job.writing_report", "Writing the report of estimate {number}")


def find_run(pk: int) -> Run:
    """Return a run, or raise Http404."""
    return get_object_or_404(Run.objects.select_related("cruise__profile"), pk=pk)


def _may_read(user: User, run: Run) -> bool:
    return user.has_role(*BIOLOGY) or run.status == Status.APPROVED


@allow(BIOLOGY)
@require_safe
def run_list(request: HttpRequest) -> HttpResponse:
    """List the runs that wait for approval, all runs, and the cruises that have none."""
    runs = Run.objects.with_status().select_related("cruise__profile")
    context = {
        "waiting": runs.filter(review__status=Status.SUBMITTED),
        "page": Paginator(runs, RUNS_PER_PAGE).get_page(request.GET.get("page")),
        "unestimated": Cruise.objects.listed().filter(runs=None, sets=None).order_by("-pk"),
    }
    return render(request, "estimation/review.html", context)


@allow(REPORTS)
@never_cache
def run_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a run's report and its review. A POST takes a step in the review."""
    run = find_run(pk)
    user = signed_in_user(request)
    is_posted = request.method == "POST"
    if not _may_read(user, run) or (is_posted and not user.has_role(*BIOLOGY)):
        return forbidden_page(request, BIOLOGY)
    change_count = len(changes_since(run)) if run.has_later_changes else 0
    findings = findings_shown_with(run)
    form = ReviewForm(
        request.POST if is_posted else None,
        run,
        data_have_changed=change_count > 0,
        has_checks=review.needs_reason(run, findings),
    )

    def page(error: str = "") -> HttpResponse:
        if error:
            form.add_error(None, error)
        return _render_run(request, run, form, change_count, findings)

    if not is_posted:
        return page()
    if Receipt.objects.filter(digest=submission_digest(request)).exists():
        return redirect(run)
    if not form.is_valid():
        return page()
    if form.step == Status.APPROVED:
        return _start_approval(request, run, form, refused=page)
    try:
        _take_step(request, run, form)
    except review.ReviewError as error:
        return page(str(error))
    return redirect(run)


def _render_run(
    request: HttpRequest, run: Run, form: ReviewForm, change_count: int, findings: list[FindingSummary]
) -> HttpResponse:
    user = signed_in_user(request)
    notes = run.notes.select_related("by")
    if not user.has_role(*BIOLOGY):
        # A manager reads the comments that the approved report has, and no later ones.
        notes = notes.filter(at__lte=run.review.approved_at)
    report = report_of(run.typed_result)
    approval_reason = run.review.approval_reason if run.status == Status.APPROVED else ""
    context = {
        "run": run,
        "checks": checks_notice(report.summary.checks, count_bearing_on_estimate(findings), approval_reason),
        "findings": findings,
        "findings_table": findings_table(findings, is_approved=run.status == Status.APPROVED),
        "subject": run.subject,
        "title": report.title,
        "summary": report.summary,
        "sections": sections_of([*report.blocks, Heading(_("Record of the run")), report.settings]),
        "statement": statement_of(run, getattr(run, "review", None)),
        "changes": change_count,
        "other_approved_run": run_that_it_replaces(run),
        "latest_other_run": run.same_subject_runs().filter(method=run.method).exclude(pk=run.pk).first(),
        "fingerprint": fingerprint(run),
        "notes": notes,
        "form": form,
        "token": secrets.token_hex(16),
        "obstacle": review.why_not_approver(run, user) if run.status == Status.SUBMITTED else None,
    }
    return render(request, "estimation/run.html", context)


def _start_approval(
    request: HttpRequest, run: Run, form: ReviewForm, refused: Callable[[str], HttpResponse]
) -> HttpResponseBase:
    return start(
        request,
        APPROVING(number=run.pk),
        review.approve_job,
        refused=refused,
        pk=run.pk,
        text=form.cleaned_data["comment"],
        despite_changes=bool(form.cleaned_data.get("despite_changes")),
        shown=review.situation(run),
        notes=run.notes.count(),
    )


def _take_step(request: HttpRequest, run: Run, form: ReviewForm) -> None:
    """Submit a run, return it or comment on it, and keep a receipt so that the form is not saved twice."""
    user = signed_in_user(request)
    values = form.cleaned_data
    if form.step == Status.SUBMITTED:
        review.submit(run, user, values["stock"], values["survey_date"], values["comment"])
        messages.success(request, _("Submitted for review."))
    elif form.step == Status.RETURNED:
        review.send_back(run, user, values["comment"])
        messages.success(request, _("Returned to its author."))
    else:
        review.comment(run, user, values["comment"])
        messages.success(request, _("The comment was added."))
    digest = submission_digest(request)
    if digest:
        Receipt.objects.get_or_create(digest=digest, defaults={"next_url": run.get_absolute_url()})


@allow(BIOLOGY)
def sensitivity(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Add the sensitivity table to a run, and then show the run."""
    return start(request, ADDING_SENSITIVITY(number=find_run(pk).pk), completion_job, pk=pk)


@allow(BIOLOGY)
@require_safe
def run_record(request: HttpRequest, pk: int) -> HttpResponse:
    """Open the record that a point in a figure stands for. A run knows its records by the codes that they had then."""
    run = find_run(pk)
    kind = request.GET.get("kind", "")
    code = request.GET.get("code", "").replace("\0", "")
    routes = {
        RecordKind.TOW.value: "tow",
        RecordKind.TRAWL.value: "trawl",
        RecordKind.FISH.value: "fish",
        RecordKind.CUFES_SAMPLE.value: "cufessample",
    }
    cruise = run.subject
    if not isinstance(cruise, Cruise) or kind not in routes:
        raise Http404
    record = _record_with_code(cruise, RecordKind(kind), code)
    if record is None:
        warning = _("The cruise no longer has the record “{record}”. It has been renamed or deleted.")
        messages.warning(request, warning.format(record=record_name(RecordKind(kind), code)))
        return redirect(run)
    return redirect(cruise.url(routes[kind], record.pk))


def _record_with_code(cruise: Cruise, kind: RecordKind, code: str) -> models.Model | None:
    if kind == RecordKind.TOW:
        return cruise.tows.filter(code=code).first()
    if kind == RecordKind.TRAWL:
        return cruise.trawls.filter(code=code).first()
    if kind == RecordKind.CUFES_SAMPLE:
        return cruise.cufes.filter(code=code).first()
    candidates = fish_labelled(BARCODE_PREFIX + code, cruise)
    return next(
        (fish for fish in candidates if fish.cruise == cruise and fish.further_species == cruise.further_species), None
    )


@allow(REPORTS)
@require_safe
def run_file(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    """Download a run's report ("pdf", "docx" or "xlsx"), its "tables" or its "inputs"."""
    run = find_run(pk)
    if not _may_read(signed_in_user(request), run):
        return forbidden_page(request, BIOLOGY)
    has_to_be_written = kind in WRITERS and run.status != Status.APPROVED
    is_slow = has_to_be_written and len(run.inputs) > MAX_QUICK_INPUT_BYTES
    return download_or_start_job(request, WRITING_REPORT(number=pk), _file, is_slow, pk=pk, kind=kind)


def _file(pk: int, kind: str) -> Download:
    """Make one of a run's files. Queued jobs know this function by its name."""
    run = find_run(pk)
    names = {"subject": run.subject_label, "number": run.pk}
    title = _("{subject} estimate {number}").format(**names)
    if kind == "inputs":
        return Download(bytes(run.inputs), title, "-inputs.zip")
    if run.status != Status.APPROVED:
        title = _("{subject} estimate {number} draft").format(**names)
    if kind == "tables":
        return Download(zipped(result_tables(complete_result(run))), title, "-tables.zip")
    return Download(review.report_file(run, kind), title, f".{kind}")
