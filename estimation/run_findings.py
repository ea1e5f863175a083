"""The findings of the quality page that are still open in a run's cruises, as its page and its report give them."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from uuid import UUID

from django.db.models import OuterRef, Subquery
from django.utils.translation import gettext as _

from epmsite.text import Message, Text, as_message, message_type
from estimation.methods.common.results import ResultModel
from estimation.methods.common.warnings import IN_CRUISE
from estimation.models import Run, Status
from estimation.reports.blocks import TextTable
from estimation.run_inputs import cruises_of
from surveys.models import ChangeSet, Cruise
from surveys.quality.checks import open_findings

ABOUT_SUBJECT = message_type("finding.about_subject", "{subject}: {message}")

_MAX_CRUISES_REMEMBERED = 4096


class FindingSummary(ResultModel):
    """The open findings of one check. An approved review stores these, so a new field needs a default."""

    # The check's key on the quality page.
    key: str
    title: Message
    bears_on_estimate: bool
    count: int
    example: Message


def findings_shown_with(run: Run) -> list[FindingSummary]:
    """Return the findings that were open at a run's approval or, before that, those that are open now.

    Release 1 did not record them at approval, so its approved runs show none.
    """
    if run.status != Status.APPROVED:
        return findings_open_now(run)
    return [FindingSummary.from_stored(summary) for summary in run.review.open_findings or []]


def findings_open_now(run: Run) -> list[FindingSummary]:
    """Return a summary for each check that has open findings. Those that bear on the estimate come first."""
    newest_first = ChangeSet.objects.filter(cruise=OuterRef("pk")).order_by("-pk")
    cruises = cruises_of(run).annotate(last_change_uid=Subquery(newest_first.values("uid")[:1]))
    summaries_by_key = defaultdict(list)
    species_key = run.subject.profile.species.key
    # A map does not use the fish, and an estimate of the adults does not use the tows.
    method = run.declared_method
    unused_tables = method.data_used(method.default_settings).unused_samples
    for cruise_id, code, last_change_uid in cruises.values_list("pk", "code", "last_change_uid"):
        for summary in _summaries_of_cruise(cruise_id, species_key, last_change_uid, unused_tables):
            if run.cruise_set_id:
                summary = summary.model_copy(update={"example": IN_CRUISE(cruise=code, message=summary.example)})
            summaries_by_key[summary.key].append(summary)
    summaries = map(_added_up, summaries_by_key.values())
    return sorted(summaries, key=lambda summary: not summary.bears_on_estimate)


@lru_cache(maxsize=_MAX_CRUISES_REMEMBERED)
def _summaries_of_cruise(
    cruise_id: int, species_key: str, last_change_uid: UUID, unused_tables: frozenset[str]
) -> tuple[FindingSummary, ...]:
    """Check one species of a cruise. Every edit and acceptance is a change set, so the answer holds until the next."""
    summaries = []
    for group in open_findings(Cruise.objects.get(pk=cruise_id).of_species_or_empty(species_key)):
        bearing = [found for found in group.findings if found.bears_on_estimate and found.table not in unused_tables]
        first = (bearing or group.findings)[0]
        summary = FindingSummary(
            key=group.key,
            title=as_message(group.title),
            bears_on_estimate=bool(bearing),
            count=len(group.findings),
            example=ABOUT_SUBJECT(subject=first.subject, message=first.message),
        )
        summaries.append(summary)
    return tuple(summaries)


def _added_up(summaries: Sequence[FindingSummary]) -> FindingSummary:
    return summaries[0].model_copy(update={"count": sum(summary.count for summary in summaries)})


def count_bearing_on_estimate(summaries: Sequence[FindingSummary]) -> int:
    """Return how many of the open findings could change the estimate."""
    return sum(summary.count for summary in summaries if summary.bears_on_estimate)


def findings_table(summaries: Sequence[FindingSummary], *, is_approved: bool) -> TextTable:
    """Return the open findings as a table of a report."""
    rows: list[list[Text]] = [
        [summary.title, _("Yes") if summary.bears_on_estimate else _("No"), f"{summary.count:,}", summary.example]
        for summary in summaries
    ]
    if is_approved and rows:
        note = _("These findings of the quality page were neither corrected nor accepted at approval.")
    elif is_approved:
        note = _("The quality page had no open finding at approval.")
    elif rows:
        note = _("These findings of the quality page are neither corrected nor accepted. They are of the data now.")
    else:
        note = _("The quality page has no open finding.")
    return TextTable(
        title=_("Open findings"),
        headings=[_("Kind"), _("Bears on the estimate"), _("Findings"), _("First finding")],
        rows=rows,
        align="llrl",
        note=note,
        wide=(0, 3, 3),
        highlighted_cells=tuple((row, 1) for row, summary in enumerate(summaries) if summary.bears_on_estimate),
    )
