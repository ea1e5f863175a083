"""Pages of the planner's and the workbench's tools, and of the studies that they save."""

import secrets
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.views import start, unfinished_arguments
from epmsite.refusals import RefusalError
from estimation.forms.studies import StudyForm
from estimation.models import Study
from estimation.reports.figures.map import drawing_board
from estimation.reports.legacy import as_block
from estimation.reports.renderers.plotly_figure import plotly_figure
from estimation.reports.renderers.screen import sections_of
from estimation.saved_studies import adopted, settings_of, source_text, study_job, summary_of
from estimation.studies.registry import PLANNING, TOOLS, WORKBENCH
from estimation.studies.serialisation import blocks_in, data_in, plan_gpx, study_pdf, study_workbook
from surveys.files.sheets.delimited import write_csv
from surveys.forms.saving import submission_digest
from surveys.forms.species import profile_texts
from surveys.laboratory.labels import record_number
from surveys.laboratory.planned_stations import set_plan
from surveys.models import Cruise
from surveys.profiles import latest_species, new_version, profile_for
from surveys.views.downloads import download

STUDIES_PER_PAGE = 30


def studies_page(request: HttpRequest, **lookup: Any) -> Page[Study]:
    found = Study.objects.filter(**lookup).select_related("created_by").defer("table", "result")
    return Paginator(found, STUDIES_PER_PAGE).get_page(request.GET.get("page"))


@allow(BIOLOGY)
@require_safe
def planning(request: HttpRequest) -> HttpResponse:
    tools = [(reverse("new-plan", args=[key]), tool) for key, tool in PLANNING.items()]
    return render(request, "estimation/planning.html", {"tools": tools, "page": studies_page(request, profile=None)})


@allow(BIOLOGY)
@require_safe
def coast(request: HttpRequest) -> JsonResponse:
    try:
        west, east, south, north = (float(request.GET[side]) for side in ("west", "east", "south", "north"))
    except (KeyError, ValueError):
        west = east = south = north = 0
    is_view = -540 <= west < east <= 540 and -270 <= south < north <= 270
    return JsonResponse(plotly_figure(drawing_board(*((west, east), (south, north)) if is_view else ())))


@allow(BIOLOGY)
def new_study(request: Any, tool: str, key: str = "") -> HttpResponse:
    species = latest_species().get(key)
    if tool not in (WORKBENCH if key else PLANNING) or (key and not species):
        raise Http404
    form = StudyForm(request, TOOLS[tool], species, _start_from(request, tool))

    def page(error: str = "") -> HttpResponse:
        for line in error.splitlines():
            form.add_error(None, line)
        example = reverse("new-study", args=["northern-anchovy", tool]) if key else request.path
        context = {"form": form, "tool": TOOLS[tool], "species": species, "example": example}
        context |= {"token": secrets.token_hex(16), "draws": tool == "stations"}
        return render(request, "estimation/new_study.html", context)

    if not form.is_valid():
        return page()
    with transaction.atomic():
        facts = form.facts | {"tool": tool, "profile_id": profile_for(species).pk if species else None}
    digest = submission_digest(request) if not request.FILES else ""
    return start(request, facts["name"], study_job, page, digest=digest, **facts)


def _start_from(request: HttpRequest, key: str) -> dict[str, Any]:
    tool, newest = TOOLS[key], Study.objects.filter(tool=key).values_list("created_at", flat=True).first()
    if typed := unfinished_arguments(request, newest):
        return typed
    if number := record_number(request.GET.get("from", "")):
        earlier = get_object_or_404(Study, pk=number, tool=key)
        return {name: getattr(earlier, name) for name in ("name", "table", "cruise_codes", "settings")}
    if "example" in request.GET and tool.example:
        return {"name": f"{tool.title}: {tool.example_source}", "table": tool.example(), **tool.example_settings}
    return {}


@allow(BIOLOGY)
@require_safe
def study(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Study, pk=pk)
    again = ("new-study", [found.profile.species.key]) if found.profile else ("new-plan", [])
    context: dict[str, Any] = {
        "study": found,
        "summary": summary_of(found),
        "sections": sections_of(map(as_block, blocks_in(found.result, settings_of(found)))),
        "again": f"{reverse(again[0], args=[*again[1], found.tool])}?from={pk}",
    }
    if found.tool == "stations":
        context["cruises"] = Cruise.objects.listed().filter(locked=False).order_by("-pk")
    elif found.result["profile"]:
        try:
            now, then = map(profile_texts, adopted(found))
            changed = (label for label in then | now if now.get(label) != then.get(label))
            context["changes"] = [(label, now.get(label, ""), then.get(label, "")) for label in changed]
        except RefusalError as error:
            context["refusal"] = str(error)
    return render(request, "estimation/study.html", context)


@allow(BIOLOGY)
def use_study(request: HttpRequest, pk: int) -> HttpResponse:
    """A plan goes to a cruise, and a fit to its species' profile."""
    found = get_object_or_404(Study, pk=pk)
    cruise = Cruise.objects.filter(pk=record_number(request.POST.get("cruise", "")) or 0).first()
    try:
        if found.tool == "stations" and cruise:
            set_plan(cruise, data_in(found.result)["stations"], request.user, found.name)
            taken = cruise.planned_stations.filter(code__in=cruise.tows.values("code")).count()
            done = f" Those whose number a tow already has count as done: {taken:,}." * bool(taken)
            messages.success(request, f"Cruise {cruise} now has the stations of “{found}”.{done}")
            return redirect("new-tow", cruise.pk)
        if found.result["profile"] and request.method == "POST":
            now, then = adopted(found)
            if now != then:
                saved = new_version(then, request.user, source_text(found))
                messages.success(request, f"Saved. {saved}, version {saved.version}.")
            return redirect("profile", now.key)
    except RefusalError as error:
        messages.error(request, str(error))
    return redirect(found)


@allow(BIOLOGY)
@require_safe
def study_file(request: HttpRequest, pk: int, kind: str) -> Any:
    found = get_object_or_404(Study, pk=pk)
    summary, settings = summary_of(found), settings_of(found)
    if kind == "pdf":
        blocks, footer = blocks_in(found.result, settings), f"EPM {found.program_version}, study {pk}"
        title = "Cruise plan" if found.tool == "stations" else TOOLS[found.tool].title
        content = study_pdf(title, found.name if found.name != title else "", summary, blocks, footer)
    elif kind == "xlsx":
        content = study_workbook(found.result, summary, settings)
    elif kind in ("csv", "gpx") and found.tool == "stations":
        stations = (data := data_in(found.result))["stations"]
        content = plan_gpx(found.name, data) if kind == "gpx" else write_csv(list(stations[0]), stations)
    else:
        raise Http404
    return download(content, f"study {pk} {found.name[:60]}", f".{kind}")
