"""Pages that list, show, edit, import and export species profiles."""

from dataclasses import replace
from typing import Any

import numpy as np
import tomli_w
from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from estimation.api import EstimateError, simulate
from estimation.reports.blocks import TextTable
from estimation.reports.numbers import rounded
from estimation.studies.registry import WORKBENCH
from estimation.views.studies import studies_page
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.species import Species, species_document
from surveys.files.header import read_profile
from surveys.files.writing import cruise_files, zipped
from surveys.forms.saving import entry_page, entry_view
from surveys.forms.species import FORMS, SpeciesForm, profile_texts
from surveys.laboratory.labels import record_number
from surveys.models import SpeciesProfile
from surveys.profiles import latest_species, new_version
from surveys.views.downloads import download


def _asked_for(request: HttpRequest, key: str) -> Species:
    """The current profile, unless the address names a version."""
    if number := record_number(request.GET.get("version", "")):
        return get_object_or_404(SpeciesProfile, species__key=key, version=number).as_species()
    if species := latest_species().get(key):
        return species
    raise Http404


@allow(BIOLOGY)
def species_list(request: HttpRequest) -> HttpResponse:
    problems = []
    if file := request.FILES.get("file"):
        try:
            species = read_profile(str(file.name), file.read())
            if (held := latest_species().get(species.key)) and not held.is_called(species.name):
                words = f"Its key, {species.key}, is that of {held.name}. Give it another key, or that name."
                raise CruiseFileError([Problem(str(file.name), words)])
        except CruiseFileError as error:
            problems = error.problems
        else:
            if latest_species().get(species.key) == species:
                messages.success(request, "This is the current profile already.")
            else:
                saved = new_version(species, request.user, "Imported from a file")
                messages.success(request, f"Imported {saved} as version {saved.version}.")
            return redirect("profile", species.key)
    rows = [(s, FORMS[s.development.form]) for s in sorted(latest_species().values(), key=lambda s: s.name.lower())]
    return render(request, "estimation/species_list.html", {"rows": rows, "problems": problems})


def _stages_table(species: Species) -> TextTable:
    headings, columns = ["Stage"], [list(species.stages)]
    if species.has_daily_peak:
        at_c = np.linspace(species.development.min_temperature_c, species.development.max_temperature_c, 3)
        headings += [*(f"Age at {degrees:g} °C (h)" for degrees in at_c), "SD (h)"]
        by_stage = [*mean_stage_ages_h(species, at_c).tolist(), species.stage_age_sd_h]
        columns += [[f"{h:,.1f}" if h < 1e6 else rounded(h) for h in hours] for hours in by_stage]
    align = "l" + "r" * (len(headings) - 1) + "l" * bool(species.stage_key)
    if species.stage_key:
        headings, columns = [*headings, "How to tell it"], [*columns, list(species.stage_key)]
    return TextTable("Stages", headings, list(map(list, zip(*columns, strict=True))), align)


@allow(BIOLOGY)
@require_safe
def profile(request: HttpRequest, key: str) -> HttpResponse:
    species, current = _asked_for(request, key), latest_species()[key]
    stored = SpeciesProfile.objects.filter(species__key=key).select_related("species", "created_by")
    versions = list(stored.annotate(cruise_count=Count("cruises")).order_by("-version"))
    facts = profile_texts(species)
    unshown = ["Name", "Scientific name", "Egg stages", "Stage key", "Spread of ages (h)"]
    context = {
        "species": species,
        "is_current": species == current,
        "current": next((version for version in versions if version.as_species() == current), None),
        "facts": {label: text for label, text in facts.items() if text and label not in unshown},
        "table": _stages_table(species),
        "versions": versions,
        "tools": [(reverse("new-study", args=[key, name]), tool) for name, tool in WORKBENCH.items()],
        "page": studies_page(request, profile__species__key=key),
    }
    return render(request, "estimation/profile.html", context)


@entry_view(BIOLOGY)
def edit_profile(request: HttpRequest, key: str = "") -> HttpResponse:
    source = key or request.GET.get("copy", "")
    if key and request.method == "POST":
        # Two who save at once take turns, so that the second sees the first's version.
        list(SpeciesProfile.objects.filter(species__key=key).select_for_update())
    form = SpeciesForm(request, _asked_for(request, source) if source else None, is_new=not key)
    return entry_page(request, form, "estimation/profile_form.html")


@allow(BIOLOGY)
@require_safe
def profile_file(request: HttpRequest, key: str) -> Any:
    return download(tomli_w.dumps(species_document(_asked_for(request, key))).encode(), key, ".toml")


@allow(BIOLOGY)
@require_safe
def simulated_cruise(request: HttpRequest, key: str) -> Any:
    species = _asked_for(request, key)
    middle_c = (species.development.min_temperature_c + species.development.max_temperature_c) / 2
    try:
        cruise = replace(simulate(species=species, temperature_c=middle_c), code=f"simulated-{key}"[:64])
    except EstimateError as error:
        messages.error(request, str(error))
        return redirect("profile", key)
    return download(zipped(cruise_files(cruise)), cruise.code, ".zip")
