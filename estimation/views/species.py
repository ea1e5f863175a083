"""Pages that list, show, edit, import and export species profiles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import tomli_w
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.text import message_type
from estimation.api import EstimateError, simulate
from estimation.reports.blocks import TextTable
from estimation.reports.numbers import rounded
from estimation.studies.registry import WORKBENCH
from estimation.views.studies import studies_page
from surveys.domain.built_in_species import built_in_species
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.profile_document import species_document
from surveys.domain.profile_scales import hours_text
from surveys.domain.species import Species
from surveys.domain.table_types import IDENTIFIER_LENGTH
from surveys.files.header import read_profile
from surveys.files.sheets.archives import zipped
from surveys.files.writing import cruise_files
from surveys.forms.fields import Label
from surveys.forms.profile_fields import CURVE_LABELS, ProfileFact, profile_facts
from surveys.forms.saving import entry_page, entry_view
from surveys.forms.species import SpeciesForm
from surveys.laboratory.labels import record_number
from surveys.models import SpeciesProfile
from surveys.profiles import latest_species, new_version
from surveys.views.downloads import download

# The table of stages gives the ages at the lowest, the middle and the highest valid temperature.
TEMPERATURES_SHOWN = 3
# A longer age can come only from a mistyped curve, and is rounded to a few digits.
MAX_HOURS_WITH_DECIMAL = 1e6
# The values of a profile that its page gives in the heading or in a table, and so not among the facts.
_SHOWN_ELSEWHERE = ("name", "scientific_name", "stages", "stage_key", "stage_age_sd_h", "follicles.table")

KEY_OF_OTHER_SPECIES = message_type(
    "species.key_of_other_species",
    "The key {key} already belongs to {name}. Give this profile another key, or give it that name.",
)


class _SpeciesRow(NamedTuple):
    species: Species
    curve_label: Label


class _StageColumn(NamedTuple):
    heading: str
    cells: list[str]
    # "l" for left or "r" for right.
    align: str


@allow(BIOLOGY)
def species_list(request: HttpRequest) -> HttpResponse:
    """List the current profile of each species, and import a profile file if one is posted."""
    problems = []
    file = request.FILES.get("file")
    if file:
        try:
            species = _read_uploaded_profile(file)
        except CruiseFileError as error:
            problems = error.problems
        else:
            _save_imported_profile(request, species)
            return redirect("profile", species.key)
    by_name = sorted(latest_species().values(), key=lambda species: species.name.lower())
    rows = [_SpeciesRow(species, CURVE_LABELS[species.development.form]) for species in by_name]
    return render(request, "estimation/species_list.html", {"rows": rows, "problems": problems})


def _read_uploaded_profile(file: UploadedFile) -> Species:
    """Return the profile in a file. Raises CruiseFileError if it is not valid, or has another species' key."""
    file_name = str(file.name)
    species = read_profile(file_name, file.read())
    existing = latest_species().get(species.key)
    if existing and not existing.is_called(species.name):
        raise CruiseFileError([Problem(file_name, KEY_OF_OTHER_SPECIES(key=species.key, name=existing.name))])
    return species


def _save_imported_profile(request: HttpRequest, species: Species) -> None:
    if latest_species().get(species.key) == species:
        messages.success(request, _("This is the current profile already."))
        return
    # A version's note is its author's own text, so this one is written in the author's language.
    saved = new_version(species, signed_in_user(request), note=_("Imported from a file"))
    messages.success(
        request, _("Imported {profile} as version {version}.").format(profile=saved, version=saved.version)
    )


def _requested_profile(request: HttpRequest, key: str) -> Species:
    """Return a species' current profile, or the version that the address names. Raises Http404."""
    version = record_number(request.GET.get("version", ""))
    if version:
        return get_object_or_404(SpeciesProfile, species__key=key, version=version).as_species()
    species = latest_species().get(key)
    if species is None:
        raise Http404
    return species


@allow(BIOLOGY)
@require_safe
def profile(request: HttpRequest, key: str) -> HttpResponse:
    """Show one profile, with its species' versions, the workbench and the saved studies."""
    species = _requested_profile(request, key)
    current_species = latest_species()[key]
    stored_profiles = SpeciesProfile.objects.filter(species__key=key).select_related("species", "created_by")
    versions = list(stored_profiles.annotate(cruise_count=Count("cruises")).order_by("-version"))
    # A built-in profile has no stored version until a cruise uses it.
    current_version = next((version for version in versions if version.as_species() == current_species), None)
    context = {
        "species": species,
        "name_in_files": _name_in_files(species, current_species, versions),
        "is_current": species == current_species,
        "current_version": current_version,
        "facts": _biology_facts(species),
        "table": _stages_table(species),
        "spawning_days": _spawning_days_table(species),
        "versions": versions,
        "tools": [(reverse("new-study", args=[key, name]), tool) for name, tool in WORKBENCH.items()],
        "page": studies_page(request, profile__species__key=key),
    }
    return render(request, "estimation/profile.html", context)


def _name_in_files(species: Species, current_species: Species, versions: Sequence[SpeciesProfile]) -> str:
    """Return what cruise.toml calls a profile. A built-in key means the built-in profile, even after an edit."""
    if species == built_in_species().get(species.key, current_species):
        return species.key
    return next((f"{species.key}/{one.version}" for one in versions if one.as_species() == species), species.key)


def _biology_facts(species: Species) -> list[ProfileFact]:
    return [fact for name, fact in profile_facts(species).items() if fact.text and name not in _SHOWN_ELSEWHERE]


def _stages_table(species: Species) -> TextTable:
    """Return a row for each egg stage, with its ages and its description if the profile has them."""
    columns = [_StageColumn(_("Stage"), list(species.stages), align="l")]
    if species.has_daily_peak:
        columns += _age_columns(species)
    if species.stage_key:
        columns.append(_StageColumn(_("How to recognise it"), list(species.stage_key), align="l"))
    return TextTable(
        title=_("Stages"),
        headings=[column.heading for column in columns],
        rows=list(zip(*(column.cells for column in columns), strict=True)),
        align="".join(column.align for column in columns),
    )


def _spawning_days_table(species: Species) -> TextTable | None:
    """Return the table that turns follicle stages into spawning days, or None if the profile has none."""
    if not species.follicles.table:
        return None
    return TextTable(
        title=_("Probability of each spawning day"),
        headings=[
            _("Follicle stage"),
            _("Hours of capture"),
            _("Day 0"),
            _("Day 1"),
            _("Day 2"),
            _("Earlier or never"),
        ],
        rows=[
            [row.stage, hours_text(row), *(f"{probability:.3f}" for probability in row.probabilities)]
            for row in species.follicles.table
        ],
        align="llrrrr",
    )


def _age_columns(species: Species) -> list[_StageColumn]:
    curve = species.development
    temperatures_c = np.linspace(curve.min_temperature_c, curve.max_temperature_c, TEMPERATURES_SHOWN)
    columns = []
    for temperature_c, ages_h in zip(temperatures_c, mean_stage_ages_h(species, temperatures_c).tolist(), strict=True):
        heading = _("Age at {temperature:g} °C (h)").format(temperature=temperature_c)
        columns.append(_StageColumn(heading, [_hours_text(age_h) for age_h in ages_h], align="r"))
    columns.append(_StageColumn(_("SD (h)"), [_hours_text(sd_h) for sd_h in species.stage_age_sd_h], align="r"))
    return columns


def _hours_text(hours: float) -> str:
    return f"{hours:,.1f}" if hours < MAX_HOURS_WITH_DECIMAL else rounded(hours)


@entry_view(BIOLOGY)
def edit_profile(request: HttpRequest, key: str = "") -> HttpResponse:
    """Make a new version of a profile. With no key, make a new species, from the one that `copy` names if any."""
    if key and request.method == "POST":
        # If two people save at once, this lock makes them take turns, so that the second sees the first's version.
        list(SpeciesProfile.objects.filter(species__key=key).select_for_update())
    source_key = key or request.GET.get("copy", "")
    start_from = _requested_profile(request, source_key) if source_key else None
    form = SpeciesForm(request, start_from, is_new=not key)
    return entry_page(request, form, "estimation/profile_form.html")


@allow(BIOLOGY)
@require_safe
def profile_file(request: HttpRequest, key: str) -> HttpResponseBase:
    """Send a profile as a TOML file, which another EPM can import."""
    document = species_document(_requested_profile(request, key))
    return download(tomli_w.dumps(document).encode(), key, ".toml")


@allow(BIOLOGY)
@require_safe
def simulated_cruise(request: HttpRequest, key: str) -> HttpResponseBase:
    """Send a cruise whose eggs follow a profile, simulated at the middle of its valid temperature range."""
    species = _requested_profile(request, key)
    middle_temperature_c = (species.development.min_temperature_c + species.development.max_temperature_c) / 2
    try:
        cruise = simulate(species=species, temperature_c=middle_temperature_c)
    except EstimateError as error:
        messages.error(request, str(error))
        return redirect("profile", key)
    cruise = replace(cruise, code=f"simulated-{key}"[:IDENTIFIER_LENGTH])
    return download(zipped(cruise_files(cruise)), cruise.code, ".zip")
