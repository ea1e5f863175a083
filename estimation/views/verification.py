"""The page that checks EPM's calculations against known results."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import REPORTS, allow
from epmsite.version import program_version
from estimation.verification import run_checks
from estimation.verification.tables import sections_of


@allow(REPORTS)
@require_safe
def verify(request: HttpRequest) -> HttpResponse:
    """Calculate every check now, and show whether it agrees."""
    checks = run_checks()
    context = {
        "check_count": len(checks),
        "failed_checks": [check for check in checks if not check.agrees],
        "sections": sections_of(checks),
        "version": program_version(),
    }
    return render(request, "estimation/verify.html", context)
