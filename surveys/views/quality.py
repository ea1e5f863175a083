"""The quality page."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from epmsite.accounts.roles import BIOLOGY
from surveys.forms.base import EntryForm
from surveys.forms.fields import text_field
from surveys.forms.saving import entry_page, entry_view, held
from surveys.history.log import Edit
from surveys.models import Acceptance, Cruise
from surveys.quality.checks import CHECKS, findings_of
from surveys.views.cruises import CRUISES

PER_PAGE = 100


class AcceptanceForm(EntryForm):
    """Ticks name findings by their digests, so one whose record has changed meanwhile is not accepted unseen."""

    is_new = True

    def __init__(self, request: HttpRequest, cruise: Cruise) -> None:
        self.url = request.get_full_path()
        self.findings = findings_of(cruise)
        self.accepted = {a.finding: a for a in cruise.acceptances.select_related("accepted_by")}
        self.ticked = set(request.POST.getlist("finding"))
        super().__init__(request, cruise)
        self.fields["note"].widget.attrs["autofocus"] = self.is_bound

    def build(self) -> dict[str, forms.Field]:
        return {"note": text_field("Why they stand", required=True)}

    def stored(self) -> dict[str, Any]:
        return {}

    def clean(self) -> None:
        current = {digest: finding for findings in self.findings.values() for digest, finding in findings.items()}
        self.chosen = {digest: finding for digest, finding in current.items() if digest in self.ticked}
        if not self.ticked:
            self.add_error(None, "Tick the findings to accept.")
        elif len(self.chosen) < len(self.ticked) or self.ticked & set(self.accepted):
            self.add_error(
                None, "Someone has changed or accepted a ticked finding meanwhile. This is the list as it is now."
            )

    def save(self, edit: Edit) -> str:
        shared = {"cruise": self.cruise, "note": self.cleaned_data["note"], "accepted_by": self.user}
        subjects = {digest: f"{finding.subject}: {finding.message}"[:300] for digest, finding in self.chosen.items()}
        edit.create_all(
            Acceptance, (Acceptance(finding=d, subject=subject, **shared) for d, subject in subjects.items())
        )
        return f"Accepted {len(subjects):,} finding{'s' if len(subjects) > 1 else ''} of the quality page."

    def next_url(self) -> str:
        return self.url


@entry_view(BIOLOGY)
def quality(request: HttpRequest, pk: int) -> HttpResponse:
    form = AcceptanceForm(request, held(request, CRUISES, "pk", pk=pk))
    checks, rows = [], []
    for key, findings in form.findings.items():
        accepted = sum(digest in form.accepted for digest in findings)
        checks.append({"key": key, "title": CHECKS[key][0], "open": len(findings) - accepted, "accepted": accepted})
        if request.GET.get("check", key) == key:
            rows += [
                (CHECKS[key][0], digest, finding, form.accepted.get(digest)) for digest, finding in findings.items()
            ]
    page = Paginator(sorted(rows, key=lambda row: bool(row[3])), PER_PAGE).get_page(request.GET.get("page"))
    return entry_page(request, form, "surveys/quality.html", tab="quality", checks=checks, page=page)
