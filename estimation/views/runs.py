"""Pages that show a saved run, take it through review, and hand out its files."""

import secrets
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, REPORTS, allow, refusal
from epmsite.jobs.views import start
from estimation import review
from estimation.forms.review import ReviewForm
from estimation.methods.common.results import MethodResult
from estimation.models import Run, Status
from estimation.reports.blocks import Heading
from estimation.reports.pipeline import report_of
from estimation.reports.renderers.csv_tables import result_tables
from estimation.reports.renderers.formats import WRITERS
from estimation.reports.renderers.screen import sections_of
from estimation.runs import changes_since, completed, completion_job, fingerprint
from surveys.files.writing import zipped
from surveys.forms.saving import submission_digest
from surveys.laboratory.labels import fish_labelled
from surveys.models import Cruise, Receipt
from surveys.views.downloads import File, made_file

PER_PAGE = 50
# Of a run's zipped inputs. Beyond this, its report takes over about two seconds.
MAX_QUICK_BYTES = 70_000
_DONE = {"": "Comment added.", Status.SUBMITTED: "Submitted for review.", Status.RETURNED: "Returned."}


def find_run(pk: int | None) -> Any:
    return get_object_or_404(Run.objects.with_standing().select_related("cruise__profile"), pk=pk)


def _may_read(user: Any, run: Run) -> bool:
    return user.holds(*BIOLOGY) or run.status == Status.APPROVED


@allow(BIOLOGY)
@require_safe
def estimates(request: Any) -> HttpResponse:
    runs = Run.objects.with_standing().select_related("cruise__profile")
    context = {
        "waiting": runs.filter(review__status=Status.SUBMITTED),
        "page": Paginator(runs, PER_PAGE).get_page(request.GET.get("page")),
        "unestimated": Cruise.objects.listed().filter(runs=None, sets=None).order_by("-pk"),
    }
    return render(request, "estimation/review.html", context)


@allow(REPORTS)
@never_cache
def run(request: Any, pk: int) -> HttpResponse:
    found, is_biologist = find_run(pk), request.user.holds(*BIOLOGY)
    if not _may_read(request.user, found) or (request.method == "POST" and not is_biologist):
        return refusal(request, BIOLOGY)
    changes = len(changes_since(found)) if found.has_later_changes else 0
    form = ReviewForm(request.POST if request.method == "POST" else None, found, bool(changes))
    if form.is_bound and (answer := _take_step(request, found, form)):
        return answer
    notes = found.notes.select_related("by")
    context = {
        "run": found,
        "subject": found.subject,
        "statement": review.statement_of(found, getattr(found, "review", None)),
        "changes": changes,
        "standing": review.approved_of_subject(found),
        "notes": notes if is_biologist else notes.filter(at__lte=found.review.approved_at),
        "form": form,
        "token": secrets.token_hex(16),
        "obstacle": review.why_not_approver(found, request.user) if found.status == Status.SUBMITTED else "",
        "others": found.subject.runs.filter(method=found.method).exclude(pk=found.pk),
        "fingerprint": fingerprint(found),
    }
    return render(request, "estimation/run.html", context | _content(found.typed_result))


@allow(BIOLOGY)
def sensitivity(request: Any, pk: int) -> Any:
    return start(request, f"Sensitivity of {str(find_run(pk)).lower()}", completion_job, pk=pk)


def _content(result: MethodResult) -> dict[str, Any]:
    report = report_of(result)
    blocks = [*report.blocks, Heading(gettext("Record of the run")), report.settings]
    return {"title": report.title, "summary": report.summary, "sections": sections_of(blocks)}


def _take_step(request: Any, run: Run, form: ReviewForm) -> HttpResponse | None:
    """None if it was refused, and then the form says why."""
    digest, user = submission_digest(request), request.user
    if Receipt.objects.filter(digest=digest).exists():
        return redirect(run)
    if not form.is_valid():
        return None
    values = form.cleaned_data
    text = values["comment"]
    try:
        if form.step == Status.SUBMITTED:
            review.submit(run, user, values["stock"], values["survey_date"], text)
        elif form.step == Status.RETURNED:
            review.send_back(run, user, text)
        elif form.step == Status.APPROVED:
            text = f"{review.DESPITE_CHANGES} {text}".strip() if values.get("despite_changes") else text
            seen = {"pk": run.pk, "text": text, "shown": review.situation(run), "notes": run.notes.count()}
            return start(
                request, f"Approving {str(run).lower()}", review.approve_job, partial(form.add_error, None), **seen
            )
        else:
            review.comment(run, user, text)
    except review.ReviewError as error:
        form.add_error(None, str(error))
        return None
    if digest:
        Receipt.objects.get_or_create(digest=digest, defaults={"next_url": run.get_absolute_url()})
    messages.success(request, _DONE[form.step])
    return redirect(run)


@allow(BIOLOGY)
@require_safe
def run_record(request: Any, pk: int) -> HttpResponse:
    """A run knows its records by their codes, as they were."""
    found, kind, code = find_run(pk), request.GET.get("kind"), request.GET.get("code", "").replace("\0", "")
    if not (cruise := found.cruise):
        raise Http404
    if kind == "sample":
        kind, records = "cufessample", list(cruise.cufes.filter(code=code))
    elif kind == "fish":
        records = [fish for fish in fish_labelled(f"#{code}", cruise) if fish.trawl.cruise_id == cruise.pk]
    elif kind in ("tow", "trawl"):
        records = list(getattr(cruise, f"{kind}s").filter(code=code))
    else:
        raise Http404
    if not records:
        messages.warning(
            request, f"The cruise no longer has {kind.removeprefix('cufes')} {code}. It has been renamed or deleted."
        )
        return redirect(found)
    return redirect(kind, records[0].pk)


@allow(REPORTS)
@require_safe
def run_file(request: Any, pk: int, kind: str) -> Any:
    found = find_run(pk)
    if not _may_read(request.user, found):
        return refusal(request, BIOLOGY)
    is_slow = kind in WRITERS and found.status != Status.APPROVED and len(found.inputs) > MAX_QUICK_BYTES
    return made_file(request, f"Writing the report of {str(found).lower()}", _file, is_slow, pk=pk, kind=kind)


def _file(pk: int, kind: str) -> File:
    found = find_run(pk)
    title = f"{found.result.get('cruise') or found.typed_result.name} estimate {found.pk}"
    if kind == "inputs":
        return bytes(found.inputs), title, "-inputs.zip"
    title += "" if found.status == Status.APPROVED else " draft"
    if kind == "tables":
        return zipped(result_tables(completed(found).typed_result)), title, "-tables.zip"
    return review.report_file(found, kind), title, f".{kind}"
