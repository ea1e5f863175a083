"""The pages that print labels and bench sheets."""

from django import forms
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import LABORATORY, allow
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.forms.hauls import next_code
from surveys.models import Cruise
from surveys.printing.labels import labels_pdf
from surveys.printing.sheets import SHEETS, sheet_pdf
from surveys.views.cruises import find_cruise
from surveys.views.downloads import download
from surveys.views.species_choice import species_in_view

MAX_JARS = 1200
JARS_PER_PAGE = 8


class LabelsForm(forms.Form):
    """Asks which jars to print labels for."""

    first = forms.CharField(label=gettext_lazy("First tow"), max_length=IDENTIFIER_LENGTH)
    jars = forms.IntegerField(label=gettext_lazy("Number of jars"), min_value=1, max_value=MAX_JARS)


@allow(LABORATORY)
@require_safe
def printing(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show the cruise's Print tab or, once its form is filled in, download the labels."""
    cruise = species_in_view(request, find_cruise(pk))
    first_tow = cruise.tows.first()
    initial = {
        "first": first_tow.code if first_tow else "1",
        "jars": min(cruise.tows.count() or JARS_PER_PAGE, MAX_JARS),
    }
    form = LabelsForm(request.GET or None, initial=initial)
    if form.is_valid():
        codes = _tow_codes(cruise, first_code=form.cleaned_data["first"], count=form.cleaned_data["jars"])
        return download(labels_pdf(cruise, codes), _("{cruise} labels").format(cruise=cruise.code), ".pdf")
    return render(request, "surveys/printing.html", {"cruise": cruise, "tab": "print", "form": form, "sheets": SHEETS})


@allow(LABORATORY)
@require_safe
def sheet(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    """Download one of the cruise's bench sheets."""
    if kind not in SHEETS:
        raise Http404
    cruise = species_in_view(request, find_cruise(pk))
    bench_sheet = SHEETS[kind]
    return download(sheet_pdf(cruise, bench_sheet), f"{cruise.label} {bench_sheet.title}", ".pdf")


def _tow_codes(cruise: Cruise, first_code: str, count: int) -> list[str]:
    """Return up to `count` codes: those of the cruise's tows from `first_code` on, and then the numbers that follow."""
    entered_codes = list(cruise.tows.order_by("pk").values_list("code", flat=True))
    codes = [first_code]
    if first_code in entered_codes:
        start = entered_codes.index(first_code)
        codes = entered_codes[start : start + count]
    while len(codes) < count:
        code = next_code(codes[-1])
        if not code:
            break
        codes.append(code)
    return codes
