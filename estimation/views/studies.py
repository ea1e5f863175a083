"""The pages of the tools for planning, species and summaries, and of the studies that they save."""

import secrets
from typing import Any, NamedTuple

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db import transaction
from django.db.models import F
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.views import start, unfinished_arguments
from epmsite.refusals import RefusalError
from estimation.forms.studies import StudyForm
from estimation.models import Study
from estimation.planning.gpx import plan_gpx
from estimation.reports.blocks import KeyFigure
from estimation.reports.checks_notice import checks_notice
from estimation.reports.figures.map import drawing_board
from estimation.reports.renderers.plotly_figure import plotly_figure
from estimation.reports.renderers.screen import sections_of
from estimation.saved_studies import ProfileUpdate, profile_update, report_of, source_note, study_job
from estimation.studies.outcome import Outcome
from estimation.studies.registry import EXAMPLE_SPECIES, PLANNING, SUMMARIES, TOOLS, WORKBENCH
from estimation.studies.serialisation import key_figure_from_stored, outcome_from_stored
from surveys.domain.species import Species
from surveys.files.sheets.delimited import write_csv
from surveys.forms.profile_fields import profile_facts
from surveys.forms.saving import submission_digest
from surveys.laboratory.labels import record_number
from surveys.laboratory.planned_stations import set_plan
from surveys.models import Cruise
from surveys.profiles import latest_species, new_version, profile_for
from surveys.views.downloads import download

STUDIES_PER_PAGE = 30
MAX_NAME_IN_FILE_NAME = 60
# The map may be dragged a whole turn past the date line, and zoomed out past the poles.
_MAX_VIEW_LONGITUDE = 540
_MAX_VIEW_LATITUDE = 270


class ListedStudy(NamedTuple):
    """A row of a list of studies."""

    study: Study
    headline: KeyFigure


class ProfileChange(NamedTuple):
    """One value of a species profile that a study would change. A text is empty where the profile has no value."""

    label: str
    current: str
    updated: str


def studies_page(request: HttpRequest, **lookup: Any) -> Page[Any]:
    """Return the requested page of the studies that match a filter, as `ListedStudy` rows for `tools.html`."""
    studies = Study.objects.filter(**lookup).select_related("created_by").defer("table", "result")
    # `Study.headline` is in English. The first key figure of the result is the same text, as a message.
    with_headlines = studies.annotate(first_figure=F("result__figures__0"))
    page: Page[Any] = Paginator(with_headlines, STUDIES_PER_PAGE).get_page(request.GET.get("page"))
    page.object_list = [ListedStudy(study, key_figure_from_stored(study.first_figure)) for study in page.object_list]
    return page


@allow(BIOLOGY)
@require_safe
def planning(request: HttpRequest) -> HttpResponse:
    """List the planner's tools and the saved plans."""
    tools = [(reverse("new-plan", args=[key]), tool) for key, tool in PLANNING.items()]
    page = studies_page(request, tool__in=PLANNING)
    return render(request, "estimation/planning.html", {"tools": tools, "page": page})


@allow(BIOLOGY)
@require_safe
def summaries(request: HttpRequest) -> HttpResponse:
    """List the tools that start from summaries, and what was saved with them."""
    tools = [(reverse("new-summary", args=[key]), tool) for key, tool in SUMMARIES.items()]
    page = studies_page(request, tool__in=SUMMARIES)
    return render(request, "estimation/summaries.html", {"tools": tools, "page": page})


@allow(BIOLOGY)
@require_safe
def coast(request: HttpRequest) -> JsonResponse:
    """Return the map on which an area is drawn: the requested view, or the whole world if that view makes no sense."""
    try:
        west, east, south, north = (float(request.GET[side]) for side in ("west", "east", "south", "north"))
    except (KeyError, ValueError):
        return JsonResponse(plotly_figure(drawing_board()))
    has_width = -_MAX_VIEW_LONGITUDE <= west < east <= _MAX_VIEW_LONGITUDE
    has_height = -_MAX_VIEW_LATITUDE <= south < north <= _MAX_VIEW_LATITUDE
    board = drawing_board(x=(west, east), y=(south, north)) if has_width and has_height else drawing_board()
    return JsonResponse(plotly_figure(board))


@allow(BIOLOGY)
def new_study(request: HttpRequest, tool: str, key: str = "") -> HttpResponse:
    """Show a tool's form, and start the study. `key` is that of the species, which only the workbench's tools have."""
    species = latest_species().get(key)
    is_known = (species is not None and tool in WORKBENCH) if key else tool in PLANNING
    if not is_known:
        raise Http404
    return _study_form(request, tool, species)


@allow(BIOLOGY)
def new_summary(request: HttpRequest, tool: str) -> HttpResponse:
    """Show the form of a tool that starts from summaries, and start the study."""
    if tool not in SUMMARIES:
        raise Http404
    return _study_form(request, tool, None)


def _study_form(request: HttpRequest, tool: str, species: Species | None) -> HttpResponse:
    form = StudyForm(request, TOOLS[tool], species, _initial_values(request, tool))

    def form_page(error: str = "") -> HttpResponse:
        for line in error.splitlines():
            form.add_error(None, line)
        return _form_page(request, form, tool, species)

    if not form.is_valid():
        return form_page()
    with transaction.atomic():
        profile_id = profile_for(species).pk if species else None
    # A digest does not cover the content of files.
    digest = "" if request.FILES else submission_digest(request)
    fields = form.study_fields
    response: HttpResponse = start(
        request, fields["name"], study_job, form_page, digest=digest, tool=tool, profile_id=profile_id, **fields
    )
    return response


def _form_page(request: HttpRequest, form: StudyForm, tool_key: str, species: Species | None) -> HttpResponse:
    context = {
        "form": form,
        "tool": form.tool,
        "species": species,
        "is_summary": tool_key in SUMMARIES,
        "example_url": reverse("new-study", args=[EXAMPLE_SPECIES, tool_key]) if species else request.path,
        "example_is_of_other_species": species is not None and species.key != EXAMPLE_SPECIES,
        "token": secrets.token_hex(16),
    }
    return render(request, "estimation/new_study.html", context)


def _initial_values(request: HttpRequest, tool_key: str) -> dict[str, Any]:
    """Return what the form starts with: the inputs of an unfinished job, of an earlier study, or of the example."""
    last_saved_at = Study.objects.filter(tool=tool_key).values_list("created_at", flat=True).first()
    if unfinished := unfinished_arguments(request, last_saved_at):
        return unfinished
    if earlier_pk := record_number(request.GET.get("from", "")):
        earlier = get_object_or_404(Study, pk=earlier_pk, tool=tool_key)
        return {
            "name": earlier.name,
            "table": earlier.table,
            "cruise_codes": earlier.cruise_codes,
            "settings": earlier.settings,
        }
    tool = TOOLS[tool_key]
    if "example" in request.GET and tool.example:
        name = f"{tool.title}: {tool.example_source}"
        return {"name": name, "table": tool.example(), "settings": tool.example_settings}
    return {}


@allow(BIOLOGY)
@require_safe
def study(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a saved study, and offer to apply it to a cruise or to its species' profile."""
    saved = get_object_or_404(Study, pk=pk, tool__in=TOOLS)
    report = report_of(saved)
    context: dict[str, object] = {
        "study": saved,
        "tool": TOOLS[saved.tool],
        "summary": report.summary,
        "is_summary": saved.tool in SUMMARIES,
        "checks": checks_notice(report.summary.checks),
        "sections": sections_of(report.blocks),
        "change_inputs_url": f"{_form_url(saved)}?from={pk}",
        "has_profile_values": bool(report.outcome.profile),
    }
    if TOOLS[saved.tool].plans_stations:
        context["cruises"] = Cruise.objects.listed().filter(locked=False).order_by("-pk")
    elif report.outcome.profile:
        try:
            context["changes"] = _profile_changes(profile_update(saved, report.outcome.profile))
        except RefusalError as error:
            context["refusal"] = str(error)
    return render(request, "estimation/study.html", context)


def _form_url(saved: Study) -> str:
    if saved.profile:
        return reverse("new-study", args=[saved.profile.species.key, saved.tool])
    return reverse("new-summary" if saved.tool in SUMMARIES else "new-plan", args=[saved.tool])


def _profile_changes(update: ProfileUpdate) -> list[ProfileChange]:
    current = dict(profile_facts(update.current).values())
    updated = dict(profile_facts(update.updated).values())
    return [
        ProfileChange(label, current.get(label, ""), updated.get(label, ""))
        for label in updated | current
        if current.get(label) != updated.get(label)
    ]


@allow(BIOLOGY)
def use_study(request: HttpRequest, pk: int) -> HttpResponse:
    """Give a plan's stations to the chosen cruise, or save a fit in its species' profile."""
    saved = get_object_or_404(Study, pk=pk, tool__in=TOOLS)
    if request.method != "POST":
        return redirect(saved)
    outcome = outcome_from_stored(saved.result)
    try:
        if TOOLS[saved.tool].plans_stations:
            return _give_plan_to_cruise(request, saved, outcome)
        if outcome.profile:
            return _save_in_profile(request, saved, outcome)
    except RefusalError as error:
        messages.error(request, str(error))
    return redirect(saved)


def _give_plan_to_cruise(request: HttpRequest, saved: Study, outcome: Outcome) -> HttpResponse:
    cruise_pk = record_number(request.POST.get("cruise", ""))
    cruise = Cruise.objects.filter(pk=cruise_pk).first() if cruise_pk else None
    if cruise is None:
        return redirect(saved)
    set_plan(cruise, outcome.data["stations"], signed_in_user(request), saved.name)
    parts = [_("Cruise {cruise} now has the stations of “{study}”.").format(cruise=cruise, study=saved)]
    done_count = cruise.planned_stations.filter(code__in=cruise.tows.values("code")).count()
    if done_count:
        already_done = ngettext(
            "{count:,} station counts as done, because a tow already has its number.",
            "{count:,} stations count as done, because tows already have their numbers.",
            done_count,
        )
        parts.append(already_done.format(count=done_count))
    messages.success(request, " ".join(parts))
    return redirect("new-tow", cruise.pk)


def _save_in_profile(request: HttpRequest, saved: Study, outcome: Outcome) -> HttpResponse:
    current, updated = profile_update(saved, outcome.profile)
    if updated != current:
        profile = new_version(updated, signed_in_user(request), source_note(saved))
        message = _("The profile of {species} was saved as version {version}.")
        messages.success(request, message.format(species=profile, version=profile.version))
    return redirect("profile", current.key)


@allow(BIOLOGY)
@require_safe
def study_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    """Download a study as "pdf" or "xlsx". A plan of stations also has "csv" and "gpx"."""
    saved = get_object_or_404(Study, pk=pk, tool__in=TOOLS)
    report = report_of(saved)
    data = report.outcome.data
    if kind == "pdf":
        footer = _("EPM {version}, study {number}").format(version=saved.program_version, number=pk)
        content = report.pdf(saved.name, footer)
    elif kind == "xlsx":
        content = report.workbook()
    elif kind == "csv" and TOOLS[saved.tool].plans_stations:
        content = write_csv(list(data["stations"][0]), data["stations"])
    elif kind == "gpx" and TOOLS[saved.tool].plans_stations:
        content = plan_gpx(saved.name, data["stations"], data["track"])
    else:
        raise Http404
    return download(content, f"study {pk} {saved.name[:MAX_NAME_IN_FILE_NAME]}", f".{kind}")
