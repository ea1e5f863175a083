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
from surveys.quality.checks import CHECKS, findings_of
from surveys.quality.findings import Finding
from surveys.views.cruises import CRUISES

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


@dataclass(frozen=True)
class FindingRow:
    """A row of the list of findings."""

    check_title: str
    digest: str
    finding: Finding
    acceptance: Acceptance | None


class AcceptanceForm(EntryForm):
    """Accepts the ticked findings, with one justification.

    A tick names a finding by its digest, so that one whose record has changed meanwhile is not accepted unseen.
    """

    is_new = True

    def __init__(self, request: HttpRequest, cruise: Cruise) -> None:
        self.url = request.get_full_path()
        self.findings = findings_of(cruise)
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
        acceptances = [self._acceptance(digest, finding) for digest, finding in self._ticked_findings().items()]
        edit.create_all(Acceptance, acceptances)
        return ACCEPTED(count=len(acceptances))

    def next_url(self) -> str:
        return self.url

    def _ticked_findings(self) -> dict[str, Finding]:
        """Return the ticked findings that still exist, by their digests."""
        ticked = {}
        for findings in self.findings.values():
            ticked.update({digest: finding for digest, finding in findings.items() if digest in self.ticked_digests})
        return ticked

    def _acceptance(self, digest: str, finding: Finding) -> Acceptance:
        subject = _ACCEPTED_SUBJECT(record=finding.subject, finding=finding.message)
        return Acceptance(
            cruise=self.cruise,
            finding=digest,
            subject=subject.english[:MAX_SUBJECT_LENGTH],
            coded_subject=subject.to_stored(),
            note=self.cleaned_data["note"],
            accepted_by=self.user,
        )


@entry_view(BIOLOGY)
def quality(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the findings of every check, or of the one that the query names, and save acceptances."""
    cruise = get_for_editing(request, CRUISES, "pk", pk=pk)
    form = AcceptanceForm(request, cruise)
    rows = _finding_rows(form, only_check=request.GET.get("check"))
    page = Paginator(rows, FINDINGS_PER_PAGE).get_page(request.GET.get("page"))
    return entry_page(request, form, "surveys/quality.html", tab="quality", checks=_check_summaries(form), page=page)


def _check_summaries(form: AcceptanceForm) -> list[CheckSummary]:
    summaries = []
    for key, findings in form.findings.items():
        accepted = len(findings.keys() & form.acceptances_by_digest.keys())
        summaries.append(
            CheckSummary(key=key, title=CHECKS[key].title, open=len(findings) - accepted, accepted=accepted)
        )
    return summaries


def _finding_rows(form: AcceptanceForm, only_check: str | None) -> list[FindingRow]:
    """Return the open findings, and then the accepted ones."""
    rows = []
    for key, findings in form.findings.items():
        if only_check not in (None, key):
            continue
        for digest, finding in findings.items():
            rows.append(FindingRow(CHECKS[key].title, digest, finding, form.acceptances_by_digest.get(digest)))
    return sorted(rows, key=lambda row: row.acceptance is not None)
