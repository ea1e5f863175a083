"""The import assistant's pages."""

from dataclasses import asdict, replace
from typing import Any
from zoneinfo import available_timezones

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.views import start
from surveys.domain.cells import parse_text
from surveys.domain.questions import QUESTIONS, parse_answer
from surveys.files.mapping.formats import reusable
from surveys.files.sheets import limits
from surveys.importing import steps
from surveys.importing.forms import MatchForm, UploadForm
from surveys.importing.sources import Choices
from surveys.models import Cruise, Import, SavedMapping
from surveys.profiles import species_on_offer
from surveys.views.downloads import download

PROBLEMS_PER_PAGE = 100


@allow(BIOLOGY)
def upload(request: Any) -> HttpResponse:
    form = (
        UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm(initial=request.GET.dict())
    )
    if form.is_valid():
        values = form.cleaned_data
        record = steps.new_import(values["files"], request.user, Choices(code=values["code"] or ""))
        return start(request, f"Reading {record}", steps.look_at, pk=record.pk, mapping=values["document"])
    earlier = (
        Import.objects.defer("mapping", "samples", "preview", "bad_rows").select_related("created_by").order_by("-pk")
    )
    earlier = earlier.annotate(
        sets=Count("change_sets"), standing=Count("change_sets", filter=Q(change_sets__undone_by=None))
    )
    context = {
        "form": form,
        "page": Paginator(earlier, 15).get_page(request.GET.get("page")),
        "species": species_on_offer(),
        "limits": {"mb": limits.MAX_BYTES // 2**20, "rows": limits.MAX_ROWS},
    }
    return render(request, "surveys/import.html", context)


@allow(BIOLOGY)
@never_cache
def match(request: Any, pk: int) -> HttpResponse:
    record = get_object_or_404(Import, pk=pk)
    if record.imported_at or not (mapping := steps.mapping_of(record)):
        return redirect(record)
    data = request.POST if request.method == "POST" else None
    form = MatchForm(data, steps.sample_grids(record), mapping, Choices(**record.choices))
    if form.is_valid():
        changes = {"mapping": form.mapping.document(), "choices": asdict(form.choices), "preview": None}
        Import.objects.filter(pk=pk, imported_at=None).update(**changes)
        if form.is_reshaped or "reload" in request.POST:
            return redirect("import-match", pk)
        return start(request, f"Checking {record}", steps.carry_out, pk=pk)
    context = {"record": record, "form": form, "mapping": mapping, "zones": sorted(available_timezones())}
    return render(request, "surveys/import_match.html", context)


@allow(BIOLOGY)
@never_cache
def preview(request: Any, pk: int) -> HttpResponse:
    record, error = get_object_or_404(Import, pk=pk), ""
    if request.method == "POST":
        try:
            return _act(request, record)
        except ValueError as refusal:
            error = str(refusal)
    if record.preview is None and record.mapping is not None:
        return redirect("import-match", pk)
    found, answers = record.preview or {}, record.choices["answers"]
    asked = {question["setting"]: question for question in found.get("questions", ())}
    change_sets = record.change_sets.select_related("cruise", "undone_by").order_by("pk")
    context = {
        "record": record,
        "preview": found,
        "error": error,
        "questions": [
            (name, QUESTIONS[name], asked.get(name), answers.get(name, ""))
            for name in QUESTIONS
            if name in asked or name in answers
        ],
        "page": Paginator(found.get("problems", []), PROBLEMS_PER_PAGE).get_page(request.GET.get("page")),
        "change_sets": change_sets,
        "can_undo": any(not hasattr(change_set, "undone_by") for change_set in change_sets),
        "stored": Cruise.objects.filter(code__in=found.get("stored_cruises", [])[:10]),
    }
    return render(request, "surveys/import_preview.html", context)


def _act(request: Any, record: Import) -> HttpResponse:
    """Raises ValueError for what cannot be done."""
    action, posted, unfinished = (
        request.POST.get("action"),
        request.POST,
        Import.objects.filter(pk=record.pk, imported_at=None),
    )
    if action == "import":
        return start(request, f"Importing {record}", steps.carry_out, pk=record.pk, digest=posted.get("digest", ""))
    if action == "undo":
        return start(request, f"Undoing the import of {record}", steps.undo_import, pk=record.pk)
    if action == "discard":
        unfinished.delete()
        return redirect("import")
    if action == "save_mapping" and (mapping := steps.mapping_of(record)):
        if not (name := parse_text(posted.get("name", "").strip(), 200)):
            raise ValueError("Give the mapping a name.")
        document = replace(_reusable(record, mapping), name=name).document()
        _, is_new = SavedMapping.objects.update_or_create(
            name=name, defaults={"document": document, "saved_by": request.user}
        )
        messages.success(
            request, f"{'Saved' if is_new else 'Replaced'} the mapping {name}. Files like these will be recognised."
        )
        return redirect(record)
    answers = {}
    for name in (name for name in QUESTIONS if posted.get(name, "").strip()):
        try:
            answers[name] = parse_answer(name, posted[name])
        except ValueError as error:
            raise ValueError(f"The answer {error}") from None
    code = parse_text(posted.get("code", record.choices["code"]).strip())
    unfinished.update(
        choices=record.choices | {"answers": answers, "clear_blanks": "clear_blanks" in posted, "code": code}
    )
    step: Any = steps.carry_out if record.preview else steps.look_at
    return start(request, f"Checking {record}", step, pk=record.pk)


def _reusable(record: Import, mapping: Any) -> Any:
    choices = Choices(**record.choices)
    filled = replace(
        mapping, species=choices.species, timezone=choices.timezone, reading=mapping.reading | choices.answers
    )
    return reusable(filled, steps.sample_grids(record))


@allow(BIOLOGY)
@require_safe
def bad_rows(request: Any, pk: int) -> Any:
    if not (content := bytes(get_object_or_404(Import, pk=pk).bad_rows or b"")):
        raise Http404
    return download(content, f"import {pk} rows with faults", ".zip" if content.startswith(b"PK\x03\x04") else ".csv")


@allow(BIOLOGY)
@require_safe
def mapping_file(request: Any, pk: int) -> Any:
    record = get_object_or_404(Import, pk=pk)
    if not (mapping := steps.mapping_of(record)):
        raise Http404
    return download(_reusable(record, mapping).toml().encode(), f"import {pk} mapping", ".toml")
