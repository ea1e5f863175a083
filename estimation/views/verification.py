"""The page of the published examples."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import REPORTS, allow
from epmsite.version import program_version
from estimation.verification import check_tables, published_checks


@allow(REPORTS)
@require_safe
def verify(request: HttpRequest) -> HttpResponse:
    checks = published_checks()
    context = {"checks": checks, "failed": [c for c in checks if not c.agrees], "tables": check_tables(checks)}
    return render(request, "estimation/verify.html", context | {"version": program_version()})
