"""Pages that print labels and bench sheets."""

from typing import Any

from django import forms
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import LABORATORY, allow
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.forms.hauls import next_code
from surveys.models import Cruise
from surveys.printing.documents import SHEETS, labels_pdf, sheet_pdf
from surveys.views.cruises import find_cruise
from surveys.views.downloads import download

MAX_JARS = 1200


class LabelsForm(forms.Form):
    first = forms.CharField(label="First tow", max_length=IDENTIFIER_LENGTH)
    jars = forms.IntegerField(label="Number of jars", min_value=1, max_value=MAX_JARS)


def _codes(cruise: Cruise, first: str, jars: int) -> list[str]:
    """The cruise's tows from `first` on, and then the numbers that follow."""
    entered = list(cruise.tows.order_by("pk").values_list("code", flat=True))
    codes = entered[entered.index(first) :][:jars] if first in entered else [first]
    while len(codes) < jars and (code := next_code(codes[-1])):
        codes.append(code)
    return codes


def _pdf(cruise: Cruise, name: str, content: bytes) -> FileResponse:
    return download(content, f"{cruise} {name}", ".pdf")


@allow(LABORATORY)
@require_safe
def printing(request: HttpRequest, pk: int) -> HttpResponseBase:
    cruise = find_cruise(pk)
    first = cruise.tows.first()
    initial: dict[str, Any] = {"first": first.code if first else "1", "jars": min(cruise.tows.count() or 8, MAX_JARS)}
    form = LabelsForm(request.GET or None, initial=initial)
    if form.is_valid():
        return _pdf(cruise, "labels", labels_pdf(cruise, _codes(cruise, **form.cleaned_data)))
    return render(request, "surveys/printing.html", {"cruise": cruise, "tab": "print", "form": form, "sheets": SHEETS})


@allow(LABORATORY)
@require_safe
def sheet(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    if kind not in SHEETS:
        raise Http404
    cruise = find_cruise(pk)
    return _pdf(cruise, SHEETS[kind], sheet_pdf(cruise, kind))
