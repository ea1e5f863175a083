"""The page that exports a cruise, and the blank templates for import."""

from typing import TypedDict

from django import forms
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.refusals import RefusalError
from epmsite.text import as_message, message_type
from estimation.exports.darwin_core import Publisher
from estimation.exports.kinds import EXPORTS, Export
from estimation.methods.common.errors import EstimateError
from surveys.files.sheets.archives import zipped
from surveys.files.writing import blank_cruise, cruise_files, cruise_workbook
from surveys.forms.fields import text_field
from surveys.models import Cruise
from surveys.profiles import species_on_offer
from surveys.stored_tables import cruise_tables, whole_cruise_tables
from surveys.views.cruises import find_cruise
from surveys.views.downloads import Download, download, download_or_start_job, is_large
from surveys.views.species_choice import species_in_view

MAX_TEXT_LENGTH = 200
DEFAULT_TEMPLATE_SPECIES = "northern-anchovy"

EXPORT_JOB_TITLE = message_type("export.job_title", "Exporting {cruise}")


class PublisherForm(forms.Form):
    """The facts that a Darwin Core archive needs from its publisher. Each is optional."""

    organisation = text_field(gettext_lazy("Organisation"), MAX_TEXT_LENGTH)
    licence = text_field(gettext_lazy("Licence"), MAX_TEXT_LENGTH, help_text=gettext_lazy("For example, CC BY 4.0."))
    aphia_id = forms.IntegerField(
        label=gettext_lazy("The species' AphiaID"),
        help_text=gettext_lazy("This is its number in the World Register of Marine Species (WoRMS)."),
        required=False,
        min_value=1,
    )


class _PublisherFields(TypedDict):
    """A `Publisher` as the JSON data that a queued job stores."""

    organisation: str
    licence: str
    aphia_id: int | None


def _file(pk: int, kind: str, publisher: _PublisherFields, species: str = "") -> Download:
    """Return a cruise's file in one format. Queued jobs store this function's name and the names of its arguments."""
    export_format = EXPORTS[kind]
    cruise = find_cruise(pk).of_species_or_empty(species)
    tables = whole_cruise_tables(cruise) if export_format.has_every_species else cruise_tables(cruise)
    try:
        content = export_format.write(tables, Publisher(**publisher))
    except EstimateError as error:
        raise RefusalError(as_message(error)) from None
    title = cruise.code if export_format.has_every_species else cruise.label
    return Download(content, title=title, ending=export_format.ending)


@allow(BIOLOGY)
@require_safe
def export(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show the formats that a cruise can be exported in. If the address names one as `kind`, send the file."""
    cruise = species_in_view(request, find_cruise(pk))
    kind = request.GET.get("kind", "")
    form = PublisherForm(request.GET if kind in EXPORTS else None)
    error = ""
    # A form without data is never valid.
    if form.is_valid():
        title = EXPORT_JOB_TITLE(cruise=str(cruise))
        try:
            return download_or_start_job(
                request,
                title,
                _file,
                is_slow=is_large(cruise),
                pk=pk,
                kind=kind,
                publisher=form.cleaned_data,
                species=cruise.further_species,
            )
        except RefusalError as refusal:
            error = str(refusal)
    context = {"cruise": cruise, "formats": _formats_with_links(cruise), "form": form, "error": error}
    return render(request, "estimation/export.html", context)


def _formats_with_links(cruise: Cruise) -> dict[str, Export]:
    """Return the formats that suit this cruise and need no form, by their keys."""
    has_daily_peak = cruise.profile.spawning_hour is not None
    formats = {}
    for kind, export_format in EXPORTS.items():
        suits_species = has_daily_peak or not export_format.needs_daily_peak
        if suits_species and not export_format.needs_publisher:
            formats[kind] = export_format
    return formats


@allow(BIOLOGY)
@require_safe
def template(request: HttpRequest) -> HttpResponseBase:
    """Send a blank workbook with the stages of a species, or a blank cruise folder if `kind` is "zip"."""
    species = species_on_offer().get(request.GET.get("species", DEFAULT_TEMPLATE_SPECIES))
    if species is None:
        raise Http404
    cruise = blank_cruise(species)
    file_title = f"{species.key} template"
    if request.GET.get("kind") == "zip":
        return download(zipped(cruise_files(cruise, blank=True)), file_title, ".zip")
    return download(cruise_workbook(cruise, blank=True), file_title, ".xlsx")
