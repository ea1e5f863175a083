"""A run's way from draft to submitted, and on to approved or returned."""

from collections.abc import Sequence
from copy import copy
from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.accounts.roles import BIOLOGY
from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from epmsite.text import Message, listed, message_type
from estimation.methods.common.method import OnProgress, ignore_progress
from estimation.models import ApprovedFile, Review, ReviewNote, Run, Status, Stock
from estimation.reports.pipeline import checks_of
from estimation.reports.renderers.formats import WRITERS
from estimation.review_status import APPROVED_DESPITE_CHANGES, review_status_of
from estimation.run_findings import FindingSummary, count_bearing_on_estimate, findings_open_now
from estimation.run_inputs import changes_since, last_change_set
from estimation.runs import complete_result
from estimation.stocks import run_that_it_replaces

STOCK_OF_OTHER_SPECIES = message_type("review.other_species", "{stock} is a stock of {species}. Name another stock.")
STOCK_OF_OTHER_KIND = message_type(
    "review.simulated_stock", "Simulated and real cruises cannot share a series. Name another stock than {stock}."
)
OTHER_BIOLOGIST_APPROVES = message_type(
    "review.other_biologist", "You ran or submitted this estimate, so another biologist must approve it: {people}."
)
SUBMITTER_APPROVES = message_type("review.submitter", "You ran this estimate, so {person} must approve it.")
SITUATION_CHANGED = message_type(
    "review.situation_changed", "The data or the review have just changed. Read the page, then approve again."
)
NOTE_ADDED = message_type("review.note_added", "Someone has just added to the review. Read it, then approve again.")
REASON_NEEDED = message_type(
    "review.reason_needed",
    "This estimate has Checks. Write why it can be used all the same, or return it. The report prints your reason.",
)
STEP_NOT_POSSIBLE = message_type(
    "review.step_not_possible", "The status of this estimate is now “{status}”, so that step is not possible."
)

MIN_REASON_LETTERS = 5
# Release 1 had no argument for this in its queued jobs. It began the approver's comment with these words.
_RELEASE_1_DESPITE_CHANGES = "Approved although the cruise's data had changed since the run."


class ReviewError(RefusalError):
    """The step was refused, and nothing was saved. The message says why."""


def comment(run: Run, user: User, text: str, step: str = "") -> None:
    """Add a note to a run's review. `step` is the status that the note led to, if it led to one."""
    ReviewNote.objects.create(run=run, by=user, at=timezone.now(), step=step, comment=text)


def stock_for(run: Run, name: str) -> Stock:
    """Return the stock of this name, which is made if it is new. Raises ReviewError if the run cannot join it."""
    species_id = run.subject.profile.species_id
    is_simulated = run.subject.simulated
    stock, _created = Stock.objects.get_or_create(
        name__iexact=name, defaults={"name": name, "species_id": species_id, "simulated": is_simulated}
    )
    if stock.species_id != species_id:
        raise ReviewError(STOCK_OF_OTHER_SPECIES(stock=stock, species=stock.species))
    if stock.simulated != is_simulated:
        raise ReviewError(STOCK_OF_OTHER_KIND(stock=stock))
    return stock


@transaction.atomic
def submit(run: Run, user: User, stock_name: str, survey_date: date, text: str = "") -> None:
    """Submit a draft or a returned run for the series of a stock. Raises ReviewError."""
    review = _locked_review(run, Status.DRAFT, Status.RETURNED) or Review(run_id=run.pk)
    review.status = Status.SUBMITTED
    review.stock = stock_for(run, stock_name)
    review.survey_date = survey_date
    review.submitted_by = user
    review.save()
    comment(run, user, text, Status.SUBMITTED)


@transaction.atomic
def send_back(run: Run, user: User, text: str) -> None:
    """Return a submitted run to its author. Raises ReviewError."""
    review = _locked_review(run, Status.SUBMITTED)
    assert review
    review.status = Status.RETURNED
    review.save()
    comment(run, user, text, Status.RETURNED)


def why_not_approver(run: Run, user: User) -> Message | None:
    """Return why this person may not approve a run, or None if they may. An author may only if nobody else can."""
    author_ids = {run.created_by_id, run.review.submitted_by_id}
    if user.pk not in author_ids:
        return None
    other_people = User.objects.filter(is_active=True).exclude(pk__in=author_ids)
    other_biologists = [str(person) for person in other_people if person.has_role(*BIOLOGY)]
    if other_biologists:
        return OTHER_BIOLOGIST_APPROVES(people=listed(other_biologists))
    submitter = run.review.submitted_by
    if user.pk != submitter.pk and submitter.is_active:
        return SUBMITTER_APPROVES(person=submitter)
    return None


def needs_reason(run: Run, findings: Sequence[FindingSummary]) -> bool:
    """Return whether approval needs a written reason: the run has a Check, or an open finding bears on it."""
    return bool(checks_of(run.typed_result) or count_bearing_on_estimate(findings))


def is_written_reason(text: str) -> bool:
    """Return whether a text has enough letters to be a reason. A full stop or "ok" has too few."""
    return sum(map(str.isalpha, text)) >= MIN_REASON_LETTERS


def situation(run: Run) -> str:
    """Return a text that changes whenever what an approver is shown changes: the data, or the run to be replaced."""
    last_change = last_change_set(run) if run.has_later_changes else 0
    replaced = run_that_it_replaces(run)
    parts: list[float] = [last_change, replaced.pk if replaced else 0]
    if run.cruise_set:
        parts.append(run.cruise_set.changed_at.timestamp())
    return "-".join(map(str, parts))


@task
def approve_job(
    on_progress: OnProgress, user: User, pk: int, text: str, shown: str, notes: int, despite_changes: bool | None = None
) -> str:
    """Approve a run, if it is still as the approver saw it: in the `situation` that was `shown`, with so many notes."""
    # Release 1 did not ask its approvers for a reason, so an approval that it queued stands without one.
    asks_reason = despite_changes is not None
    if despite_changes is None:
        despite_changes = text.startswith(_RELEASE_1_DESPITE_CHANGES)
        text = text.removeprefix(_RELEASE_1_DESPITE_CHANGES).strip()
    run = Run.objects.get(pk=pk)
    is_already_done = run.status == Status.APPROVED and run.review.approved_by == user
    if not is_already_done:
        if situation(run) != shown or run.notes.count() != notes:
            raise ReviewError(SITUATION_CHANGED())
        approve(run, user, text, on_progress, despite_changes=despite_changes, asks_reason=asks_reason)
    return run.get_absolute_url()


def approve(
    run: Run,
    user: User,
    text: str = "",
    on_progress: OnProgress = ignore_progress,
    *,
    despite_changes: bool = False,
    asks_reason: bool = True,
) -> None:
    """Approve a submitted run, and store its report in every form. Raises ReviewError.

    If the run has Checks, `text` is the reason for approving over them, and is required if `asks_reason`.
    The report is written before the cruise is locked, because that takes seconds and people may be typing.
    """
    _refuse_unless(run.status, Status.SUBMITTED)
    obstacle = why_not_approver(run, user)
    if obstacle:
        raise ReviewError(obstacle)
    findings = findings_open_now(run)
    has_checks = needs_reason(run, findings)
    if has_checks and asks_reason and not is_written_reason(text):
        raise ReviewError(REASON_NEEDED())
    reason = text.strip() if has_checks else ""
    if despite_changes:
        text = f"{APPROVED_DESPITE_CHANGES} {text}".strip()

    earlier_notes = list(run.notes.select_related("by"))
    note = ReviewNote(run=run, by=user, at=timezone.now(), step=Status.APPROVED, comment=text)
    review = copy(run.review)
    review.status = Status.APPROVED
    review.approved_by = user
    review.approved_at = note.at
    review.approval_reason = reason
    review.open_findings = [summary.to_stored() for summary in findings]
    status = review_status_of(run, review, [*earlier_notes, note], findings, data_have_changed=despite_changes)

    files = []
    for done, (kind, write) in enumerate(WRITERS.items()):
        on_progress(done / len(WRITERS), _("Writing the report as {extension}").format(extension=kind))
        files.append(ApprovedFile(run=run, kind=kind, content=write(complete_result(run), status)))

    with transaction.atomic():
        _locked_review(run, Status.SUBMITTED)
        if run.notes.count() != len(earlier_notes):
            raise ReviewError(NOTE_ADDED())
        review.save()
        note.save()
        ApprovedFile.objects.bulk_create(files)


def _locked_review(run: Run, *allowed: Status) -> Review | None:
    """Make other steps on the run's subject wait, and return its review as it is now, if its status is allowed."""
    type(run.subject).objects.select_for_update().only("pk").get(pk=run.subject.pk)
    review = Review.objects.filter(run=run).first()
    _refuse_unless(Status(review.status) if review else Status.DRAFT, *allowed)
    return review


def _refuse_unless(status: Status, *allowed: Status) -> None:
    if status not in allowed:
        raise ReviewError(STEP_NOT_POSSIBLE(status=status.label))


def report_file(run: Run, kind: str) -> bytes:
    """Return a run's report with this extension: the stored file if the run is approved, and otherwise a draft."""
    if run.status == Status.APPROVED:
        return bytes(run.files.get(kind=kind).content)
    notes = list(run.notes.select_related("by"))
    is_stale = run.has_later_changes and bool(changes_since(run))
    status = review_status_of(
        run, getattr(run, "review", None), notes, findings_open_now(run), data_have_changed=is_stale
    )
    return WRITERS[kind](complete_result(run), status)
