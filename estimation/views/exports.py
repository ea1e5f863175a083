"""A cruise in other forms, and blank templates."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.shortcuts import render
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.refusals import RefusalError
from estimation.api import EstimateError
from estimation.exports.darwin_core import Publisher
from estimation.exports.kinds import EXPORTS
from surveys.files.writing import blank_cruise, cruise_files, cruise_workbook, zipped
from surveys.forms.fields import text_field
from surveys.profiles import species_on_offer
from surveys.stored_tables import cruise_tables
from surveys.views.cruises import find_cruise
from surveys.views.downloads import File, download, is_large, made_file


class PublisherForm(forms.Form):
    organisation = text_field("Organisation", 200)
    licence = text_field("Licence", 200, help_text="As CC BY 4.0.")
    aphia_id = forms.IntegerField(label="The species' AphiaID", help_text="From WoRMS.", required=False, min_value=1)


def _file(pk: int, kind: str, publisher: dict[str, Any]) -> File:
    cruise, export = find_cruise(pk), EXPORTS[kind]
    try:
        return export.write(cruise_tables(cruise), Publisher(**publisher)), cruise.code, export.ending
    except EstimateError as error:
        raise RefusalError(str(error)) from None


@allow(BIOLOGY)
@require_safe
def export(request: HttpRequest, pk: int) -> Any:
    cruise, kind, error = find_cruise(pk), EXPORTS.get(request.GET.get("kind", "")), ""
    form = PublisherForm(request.GET if kind else None)
    if kind and form.is_valid():
        try:
            choices = {"pk": pk, "kind": request.GET["kind"], "publisher": form.cleaned_data}
            return made_file(request, f"Exporting {cruise}", _file, is_large(cruise), **choices)
        except RefusalError as refusal:
            error = str(refusal)
    kinds = {key: one for key, one in EXPORTS.items() if key != "stageage" or cruise.profile.spawning_hour is not None}
    return render(request, "estimation/export.html", {"cruise": cruise, "kinds": kinds, "form": form, "error": error})


@allow(BIOLOGY)
@require_safe
def template(request: HttpRequest) -> Any:
    if not (species := species_on_offer().get(request.GET.get("species", "northern-anchovy"))):
        raise Http404
    blank, title = blank_cruise(species), f"{species.key} template"
    if request.GET.get("kind") == "zip":
        return download(zipped(cruise_files(blank, blank=True)), title, ".zip")
    return download(cruise_workbook(blank, blank=True), title, ".xlsx")
