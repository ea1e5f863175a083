"""A run's way from draft to submitted, and on to approved or returned."""

from collections.abc import Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from epmsite.accounts.models import User
from epmsite.accounts.roles import BIOLOGY
from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from estimation.methods.common.survey import OnProgress
from estimation.models import ApprovedFile, Review, ReviewNote, Run, Status, Stock
from estimation.reports.blocks import TextTable
from estimation.reports.document import ReviewStatus
from estimation.reports.figures.series import series_figure
from estimation.reports.renderers.formats import WRITERS
from estimation.runs import completed, fingerprint, last_change_set
from estimation.stocks import series_of, standing_runs

_STATEMENTS = {
    Status.DRAFT: "Draft. It has not been submitted for review",
    Status.SUBMITTED: "Draft. It is submitted but not yet approved",
    Status.RETURNED: "Draft. It was returned to its author",
}
DESPITE_CHANGES = "Approved although the cruise's data had changed since the run."


class ReviewError(RefusalError):
    """The step was refused, and nothing was saved. The message says why."""


def comment(run: Run, user: Any, text: str, step: str = "") -> None:
    ReviewNote.objects.create(run=run, by=user, at=timezone.now(), step=step, comment=text)


def stock_for(run: Run, name: str) -> Stock:
    kind = {"species_id": run.subject.profile.species_id, "simulated": run.subject.simulated}
    stock = Stock.objects.get_or_create(name__iexact=name, defaults={"name": name, **kind})[0]
    if stock.species_id != kind["species_id"]:
        raise ReviewError(f"{stock} is a stock of {stock.species}. Name another.")
    if stock.simulated != kind["simulated"]:
        raise ReviewError(f"Simulated and real cruises cannot share a series, so name another stock than {stock}.")
    return stock


@transaction.atomic
def submit(run: Run, user: Any, stock_name: str, survey_date: date, text: str = "") -> None:
    review = _held(run, Status.DRAFT, Status.RETURNED) or Review(run_id=run.pk)
    stock = stock_for(run, stock_name)
    review.status, review.stock, review.survey_date, review.submitted_by = Status.SUBMITTED, stock, survey_date, user
    review.save()
    comment(run, user, text, Status.SUBMITTED)


@transaction.atomic
def send_back(run: Run, user: Any, text: str) -> None:
    review = _held(run, Status.SUBMITTED)
    assert review
    review.status = Status.RETURNED
    review.save()
    comment(run, user, text, Status.RETURNED)


def why_not_approver(run: Run, user: Any) -> str:
    """Its author may approve a run only where there is nobody else to."""
    authors = {run.created_by_id, run.review.submitted_by_id}
    if user.pk not in authors:
        return ""
    others = [
        str(other) for other in User.objects.filter(is_active=True).exclude(pk__in=authors) if other.holds(*BIOLOGY)
    ]
    if others:
        return f"You ran or submitted this estimate, so another biologist approves it: {', '.join(others[:5])}."
    if len(authors) > 1 and user.pk == run.created_by_id and run.review.submitted_by.is_active:
        return f"You ran this estimate, so {run.review.submitted_by} approves it."
    return ""


def approved_of_subject(run: Run) -> Run | None:
    """The other run of its cruise or set that stands now."""
    return standing_runs().filter(cruise=run.cruise_id, cruise_set=run.cruise_set_id).exclude(pk=run.pk).first()


def situation(run: Any) -> str:
    """Changes whenever what an approver was shown would: the cruise's data, or the run that this one would replace."""
    last, standing = last_change_set(run) if run.has_later_changes else 0, approved_of_subject(run)
    members = f"-{run.cruise_set.changed_at.timestamp()}" if run.cruise_set else ""
    return f"{last}-{standing.pk if standing else 0}{members}"


@task
def approve_job(on_progress: OnProgress, user: Any, pk: int, text: str, shown: str, notes: int) -> str:
    """The approver saw this `situation`, and this many notes."""
    run = Run.objects.with_standing().get(pk=pk)
    if not (run.status == Status.APPROVED and run.review.approved_by == user):
        if (situation(run), run.notes.count()) != (shown, notes):
            raise ReviewError("The data or the review have just changed. Read the page, then approve again.")
        approve(run, user, text, on_progress)
    return run.get_absolute_url()


def approve(run: Run, user: Any, text: str = "", on_progress: OnProgress = lambda *_: None) -> None:
    """The report is set before the cruise is held, because that takes seconds and people may be typing."""
    _refuse_unless(run.status, Status.SUBMITTED)
    if reason := why_not_approver(run, user):
        raise ReviewError(reason)
    notes, now = list(run.notes.select_related("by")), timezone.now()
    review = copy(run.review)
    review.status, review.approved_by, review.approved_at = Status.APPROVED, user, now
    note = ReviewNote(run=run, by=user, at=now, step=Status.APPROVED, comment=text)
    standing = standing_of(run, review, [*notes, note])
    files = []
    for number, (kind, write) in enumerate(WRITERS.items()):
        on_progress(number / len(WRITERS), f"Setting the report as {kind}")
        files.append(ApprovedFile(run=run, kind=kind, content=write(completed(run).typed_result, standing)))
    with transaction.atomic():
        _held(run, Status.SUBMITTED)
        if run.notes.count() != len(notes):
            raise ReviewError("Someone has just added to the review. Read it, then approve again.")
        review.save()
        note.save()
        ApprovedFile.objects.bulk_create(files)


def _held(run: Run, *allowed: Status) -> Review | None:
    type(run.subject).objects.select_for_update().only("pk").get(pk=run.subject.pk)
    review = Review.objects.filter(run=run).first()
    _refuse_unless(Status(review.status) if review else Status.DRAFT, *allowed)
    return review


def _refuse_unless(status: Status, *allowed: Status) -> None:
    if status not in allowed:
        raise ReviewError(
            f"This estimate is {'a draft' if status == Status.DRAFT else status} now, so that step is not open."
        )


def report_file(run: Run, kind: str) -> bytes:
    if run.status == Status.APPROVED:
        return bytes(run.files.get(kind=kind).content)
    return WRITERS[kind](
        completed(run).typed_result,
        standing_of(run, getattr(run, "review", None), list(run.notes.select_related("by"))),
    )


def statement_of(run: Run, review: Review | None) -> str:
    if not review or review.status != Status.APPROVED:
        return f"{_STATEMENTS[Status(review.status) if review else Status.DRAFT]}, and is not for use in advice."
    alone = (
        " No second biologist reviewed it."
        if review.approved_by_id == run.created_by_id == review.submitted_by_id
        else ""
    )
    return f"Approved by {review.approved_by} on {review.approved_at:%Y-%m-%d}.{alone}"


def standing_of(run: Run, review: Review | None, notes: Sequence[ReviewNote]) -> ReviewStatus:
    is_approved = bool(review and review.status == Status.APPROVED)
    identity = [("Estimate", str(run.pk)), ("Run", f"{run.created_at:%Y-%m-%d %H:%M} UTC, by {run.created_by}")]
    series, replaces = None, ""
    if review:
        identity += [("Stock", str(review.stock)), ("Date in the series", review.survey_date.isoformat())]
    if review and is_approved:
        identity.append(("Approved", f"{review.approved_at:%Y-%m-%d %H:%M} UTC, by {review.approved_by}"))
        if earlier := approved_of_subject(run):
            replaces = (
                f" It replaces {str(earlier).lower()}" + f" ({earlier.biomass_text} t)" * bool(earlier.biomass_t) + "."
            )
        others = standing_runs().filter(review__stock=review.stock).exclude(pk__in=run.subject.runs.values("pk"))
        points = series_of([*others, run], review.stock.published.all()).get(review.stock_id, [])
        series = (
            series_figure(f"{review.stock}, as known at approval", points)
            if len(points) > 1 and run.biomass_t
            else None
        )
    rows = [[f"{note.at:%Y-%m-%d %H:%M}", str(note), str(note.by), note.comment] for note in notes]
    return ReviewStatus(
        is_approved,
        statement_of(run, review)
        + replaces
        + f" {DESPITE_CHANGES}" * any(n.comment.startswith(DESPITE_CHANGES) for n in notes[-1:]),
        f"{run}, run by {run.created_by} on {run.created_at:%Y-%m-%d}",
        [*identity, ("SHA-256 of the inputs' zip", fingerprint(run))],
        TextTable("Review", ["Time (UTC)", "Step", "By", "Comment"], rows, "llll", wide=(3,)) if rows else None,
        series,
    )
