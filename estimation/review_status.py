"""What a report says about its own review."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.text import Text, sentences
from estimation.models import Review, ReviewNote, Run, Status
from estimation.reports.blocks import TextTable
from estimation.reports.document import ReviewStatus
from estimation.reports.figures.series import series_figure
from estimation.reports.figures.shapes import Figure
from estimation.run_findings import FindingSummary, count_bearing_on_estimate, findings_table
from estimation.run_inputs import fingerprint
from estimation.stocks import current_approved_runs, run_that_it_replaces, series_of

APPROVED_DESPITE_CHANGES = gettext_lazy("Approved although the cruise's data had changed since the run.")
_DRAFT_OF_OLDER_DATA = gettext_lazy(
    "The cruise's data have changed since the run, and its numbers are of the older data."
)
_DRAFT_STATEMENTS = {
    Status.DRAFT: gettext_lazy("Draft. It has not been submitted for review, and is not for use in advice."),
    Status.SUBMITTED: gettext_lazy("Draft. It is submitted but not yet approved, and is not for use in advice."),
    Status.RETURNED: gettext_lazy("Draft. It was returned to its author, and is not for use in advice."),
}


def statement_of(run: Run, review: Review | None) -> str:
    """Say whether a run may be used in advice, and who approved it."""
    if review is None:
        return str(_DRAFT_STATEMENTS[Status.DRAFT])
    if review.status != Status.APPROVED:
        return str(_DRAFT_STATEMENTS[Status(review.status)])
    approval = _("Approved by {person} on {day:%Y-%m-%d}.").format(person=review.approved_by, day=review.approved_at)
    is_one_persons_work = review.approved_by_id == run.created_by_id == review.submitted_by_id
    if is_one_persons_work:
        return str(sentences(approval, _("No second biologist reviewed it.")))
    return approval


def review_status_of(
    run: Run,
    review: Review | None,
    notes: Sequence[ReviewNote],
    findings: Sequence[FindingSummary],
    *,
    data_have_changed: bool = False,
) -> ReviewStatus:
    """Return what a run's report prints about its review.

    The review and the notes are passed in, because an approved report is written before they are saved.
    """
    is_approved = review is not None and review.status == Status.APPROVED
    about_changes = APPROVED_DESPITE_CHANGES if is_approved else _DRAFT_OF_OLDER_DATA
    statement = sentences(
        statement_of(run, review),
        _replacement_sentence(run) if is_approved else None,
        str(about_changes) if data_have_changed else None,
    )
    run_name = _("Estimate {number}, run by {person} on {day:%Y-%m-%d}").format(
        number=run.pk, person=run.created_by, day=run.created_at
    )
    return ReviewStatus(
        is_approved=is_approved,
        statement=statement,
        run_name=run_name,
        identity=_identity(run, review),
        review_notes=_notes_table(notes) if notes else None,
        stock_series=_series_at_approval(run, review) if review and is_approved else None,
        open_findings=findings_table(findings, is_approved=is_approved),
        bearing_finding_count=count_bearing_on_estimate(findings),
        approval_reason=review.approval_reason if review else "",
    )


def _replacement_sentence(run: Run) -> str:
    earlier = run_that_it_replaces(run)
    if earlier is None:
        return ""
    if earlier.biomass_t:
        return _("It replaces estimate {number} ({biomass} t).").format(number=earlier.pk, biomass=earlier.biomass_text)
    return _("It replaces estimate {number}.").format(number=earlier.pk)


def _identity(run: Run, review: Review | None) -> list[tuple[Text, Text]]:
    time_and_person = _("{time:%Y-%m-%d %H:%M} UTC, by {person}")
    facts: list[tuple[Text, Text]] = [
        (_("Estimate"), str(run.pk)),
        (_("Run"), time_and_person.format(time=run.created_at, person=run.created_by)),
    ]
    if review:
        facts.append((_("Stock"), str(review.stock)))
        facts.append((_("Date in the series"), review.survey_date.isoformat()))
    if review and review.status == Status.APPROVED:
        facts.append((_("Approved"), time_and_person.format(time=review.approved_at, person=review.approved_by)))
    facts.append((_("SHA-256 of the zip of inputs"), fingerprint(run)))
    return facts


def _notes_table(notes: Sequence[ReviewNote]) -> TextTable:
    rows = [[f"{note.at:%Y-%m-%d %H:%M}", str(note), str(note.by), note.comment] for note in notes]
    return TextTable(_("Review"), [_("Time (UTC)"), _("Step"), _("By"), _("Comment")], rows, "llll", wide=(3,))


def _series_at_approval(run: Run, review: Review) -> Figure | None:
    """Return the stock's series with this run in it, unless the run would be alone or has no biomass."""
    of_stock = current_approved_runs().filter(review__stock=review.stock)
    of_other_surveys = of_stock.exclude(pk__in=run.same_subject_runs().values("pk"))
    points = series_of([*of_other_surveys, run], review.stock.published.all()).get(review.stock_id, [])
    if len(points) < 2 or not run.biomass_t:
        return None
    return series_figure(_("{stock}, as known at approval").format(stock=review.stock), points)
