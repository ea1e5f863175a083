"""The quality page, where a biologist sees the checks' findings and accepts those that are not mistakes."""

from dataclasses import dataclass
from typing import TypedDict

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from epmsite.accounts.roles import BIOLOGY
from epmsite.text import Message, message_type, plural_message_type
from surveys.forms.base import EntryForm
from surveys.forms.fields import text_field
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.history.log import Edit
from surveys.models import Acceptance, Cruise
from surveys.quality.checks import TITLES, FindingGroup, findings_of, grouped
from surveys.quality.findings import Finding
from surveys.views.cruises import CRUISES
from surveys.views.species_choice import species_in_view

FINDINGS_PER_PAGE = 100
# The length of Acceptance.subject.
MAX_SUBJECT_LENGTH = 300

_ACCEPTED_SUBJECT = message_type("quality.accepted_subject", "{record}: {finding}")
ACCEPTED = plural_message_type(
    "quality.accepted",
    "Accepted {count:,} finding of the quality page.",
    "Accepted {count:,} findings of the quality page.",
)


class CheckSummary(TypedDict):
    """A row of the list of checks: how many of one check's findings are open, and how many are accepted."""

    key: str
    title: str
    open: int
    accepted: int
    # Whether an open one bears on the estimate.
    bears_on_estimate: bool


@dataclass(frozen=True)
class FindingRow:
    """A row of the list of findings."""

    group: FindingGroup
    finding: Finding
    acceptance: Acceptance | None


class AcceptanceForm(EntryForm):
    """Accepts the ticked findings, with one justification.

    A tick names a finding by its digest, so that one whose record has changed meanwhile is not accepted unseen.
    """

    is_new = True

    def __init__(self, request: HttpRequest, cruise: Cruise) -> None:
        self.url = request.get_full_path()
        self.findings = [finding for by_digest in findings_of(cruise).values() for finding in by_digest.values()]
        acceptances = cruise.acceptances.select_related("accepted_by")
        self.acceptances_by_digest = {acceptance.finding: acceptance for acceptance in acceptances}
        self.ticked_digests = set(request.POST.getlist("finding"))
        super().__init__(request, cruise)
        # The field is below the list, so the cursor goes there only to correct it.
        self.fields["note"].widget.attrs["autofocus"] = self.is_bound

    def build(self) -> dict[str, forms.Field]:
        return {"note": text_field(_("Justification"), required=True)}

    def stored(self) -> dict[str, object]:
        return {}

    def clean(self) -> None:
        if not self.ticked_digests:
            self.add_error(None, _("Tick the findings to accept."))
            return
        some_have_changed = len(self._ticked_findings()) < len(self.ticked_digests)
        some_are_accepted = not self.ticked_digests.isdisjoint(self.acceptances_by_digest)
        if some_have_changed or some_are_accepted:
            self.add_error(
                None, _("Someone has changed or accepted a ticked finding meanwhile. This is the list as it is now.")
            )

    def save(self, edit: Edit) -> Message:
        acceptances = [self._acceptance(finding) for finding in self._ticked_findings()]
        edit.create_all(Acceptance, acceptances)
        return ACCEPTED(count=len(acceptances))

    def next_url(self) -> str:
        return self.url

    def groups(self, *, accepted: bool) -> list[FindingGroup]:
        """Return the accepted findings or the open ones, by check."""
        acceptances = self.acceptances_by_digest
        return grouped(finding for finding in self.findings if (finding.digest in acceptances) == accepted)

    def _ticked_findings(self) -> list[Finding]:
        """Return the ticked findings that still exist."""
        return [finding for finding in self.findings if finding.digest in self.ticked_digests]

    def _acceptance(self, finding: Finding) -> Acceptance:
        subject = _ACCEPTED_SUBJECT(record=finding.subject, finding=finding.message)
        return Acceptance(
            cruise=self.cruise,
            finding=finding.digest,
            subject=subject.english[:MAX_SUBJECT_LENGTH],
            coded_subject=subject.to_stored(),
            note=self.cleaned_data["note"],
            accepted_by=self.user,
        )


@entry_view(BIOLOGY)
def quality(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the findings of every check, or of the one that the query names, and save acceptances."""
    cruise = species_in_view(request, get_for_editing(request, CRUISES, "pk", pk=pk))
    form = AcceptanceForm(request, cruise)
    open_groups = form.groups(accepted=False)
    accepted_groups = form.groups(accepted=True)
    rows = [
        FindingRow(group, finding, form.acceptances_by_digest.get(finding.digest))
        for group in (*open_groups, *accepted_groups)
        if request.GET.get("check") in (None, group.key)
        for finding in group.findings
    ]
    page = Paginator(rows, FINDINGS_PER_PAGE).get_page(request.GET.get("page"))
    checks = _check_summaries(open_groups, accepted_groups)
    return entry_page(request, form, "surveys/quality.html", tab="quality", checks=checks, page=page)


def _check_summaries(open_groups: list[FindingGroup], accepted_groups: list[FindingGroup]) -> list[CheckSummary]:
    """Return a row for every check, in the order of the list of findings. Those that found nothing come last."""
    summaries = {}
    for key in (*(group.key for group in (*open_groups, *accepted_groups)), *TITLES):
        summaries[key] = CheckSummary(key=key, title=TITLES[key], open=0, accepted=0, bears_on_estimate=False)
    for group in open_groups:
        summaries[group.key]["open"] = len(group.findings)
        summaries[group.key]["bears_on_estimate"] = group.bears_on_estimate
    for group in accepted_groups:
        summaries[group.key]["accepted"] = len(group.findings)
    return list(summaries.values())
