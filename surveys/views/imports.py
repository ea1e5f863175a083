"""The pages of an import: upload the files, match their columns, and preview."""

import re
from dataclasses import asdict, replace
from typing import NamedTuple
from zoneinfo import available_timezones

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import BIOLOGY, allow
from epmsite.jobs.views import start
from epmsite.text import Message, message_type
from surveys.domain.cells import parse_text
from surveys.domain.problems import Problem
from surveys.domain.questions import Question, question_for, valid_answer
from surveys.domain.questions.catches import catch_question
from surveys.domain.questions.numbers import column_question
from surveys.domain.questions.sheets import sheet_question
from surveys.files.mapping.formats import reusable, shown_description
from surveys.files.mapping.model import FileMapping
from surveys.files.sheets import limits
from surveys.forms.import_matching import MatchForm
from surveys.forms.import_upload import UploadForm
from surveys.importing import steps
from surveys.importing.previews import Preview, stored_preview
from surveys.importing.sources import Choices
from surveys.models import Cruise, Import, SavedMapping
from surveys.models.imports import MAX_MAPPING_NAME_LENGTH
from surveys.profiles import species_on_offer
from surveys.views.downloads import download

IMPORTS_PER_PAGE = 15
PROBLEMS_PER_PAGE = 100
MAX_STORED_CRUISES_SHOWN = 10
MAX_NEW_CRUISES_SHOWN = 12
MAX_IMPORTED_CRUISES_SHOWN = 40
_BYTES_PER_MB = 2**20
_ZIP_SIGNATURE = b"PK\x03\x04"

READING_JOB = message_type("import.job_reading", "Reading {files}")
CHECKING_JOB = message_type("import.job_checking", "Checking {files}")
IMPORTING_JOB = message_type("import.job_importing", "Importing {files}")
UNDOING_JOB = message_type("import.job_undoing", "Undoing the import of {files}")


class ShownQuestion(NamedTuple):
    """A question about how to read the files, as the preview page asks it."""

    setting: str
    question: Question
    # The place in the files that raised it. None once it has been answered.
    problem: Problem | None
    answer: str


@allow(BIOLOGY)
def upload(request: HttpRequest) -> HttpResponseBase:
    """Take the files of a new import, and list the earlier imports."""
    if request.method == "POST":
        form = UploadForm(request.POST, request.FILES)
    else:
        form = UploadForm(initial=request.GET.dict())
    if form.is_valid():
        choices = Choices(code=form.cleaned_data["code"] or "", pauses_for_doubts="pause_for_doubts" in request.POST)
        # The Import button of a cruise with several species names the one in view.
        choices.choose_linked_species(request.GET.get("species", ""))
        record = steps.new_import(form.files_by_name, signed_in_user(request), choices)
        document = form.chosen_mapping.document() if form.chosen_mapping else None
        return start(request, READING_JOB(files=record.title), steps.look_at, pk=record.pk, mapping=document)
    context = {
        "form": form,
        "page": Paginator(_earlier_imports(), IMPORTS_PER_PAGE).get_page(request.GET.get("page")),
        "species": species_on_offer(),
        "max_megabytes": limits.MAX_BYTES // _BYTES_PER_MB,
        "max_rows": limits.MAX_ROWS,
    }
    return render(request, "surveys/import.html", context)


def _earlier_imports() -> QuerySet[Import]:
    imports = Import.objects.defer("mapping", "samples", "preview", "bad_rows").select_related("created_by")
    return imports.order_by("-pk").annotate(
        change_set_count=Count("change_sets"),
        not_undone_count=Count("change_sets", filter=Q(change_sets__undone_by=None)),
    )


@allow(BIOLOGY)
@never_cache
def match(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Let a person match the columns of an import's files to EPM's fields."""
    record = get_object_or_404(Import, pk=pk)
    mapping = None if record.imported_at else steps.mapping_of(record)
    if mapping is None:
        return redirect(record)
    data = request.POST if request.method == "POST" else None
    form = MatchForm(data, steps.sample_grids(record), mapping, steps.choices_of(record))
    if form.is_valid():
        unfinished = Import.objects.unfinished().filter(pk=pk)
        unfinished.update(mapping=form.mapping.document(), choices=asdict(form.choices), preview=None)
        if form.needs_other_fields or form.is_only_reloading:
            return redirect("import-match", pk)
        return start(request, CHECKING_JOB(files=record.title), steps.carry_out, pk=pk)
    context = {
        "record": record,
        "form": form,
        "description": shown_description(mapping),
        "zones": sorted(available_timezones()),
    }
    return render(request, "surveys/import_match.html", context)


@allow(BIOLOGY)
@never_cache
def preview(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show what an import would do or has done, and act on the buttons of that page."""
    record = get_object_or_404(Import, pk=pk)
    error = ""
    if request.method == "POST":
        try:
            return _handle_action(request, record)
        except ValueError as refusal:
            error = str(refusal)
    if record.preview is None and record.mapping is not None:
        return redirect("import-match", pk)
    return _preview_page(request, record, error)


def _preview_page(request: HttpRequest, record: Import, error: str) -> HttpResponse:
    preview = stored_preview(record)
    stored_codes = preview.stored_cruises if preview else []
    new_codes = preview.new_cruises if preview else []
    page = Paginator(preview.problems if preview else [], PROBLEMS_PER_PAGE).get_page(request.GET.get("page"))
    change_sets = list(record.change_sets.select_related("cruise", "undone_by").order_by("pk"))
    can_undo = not all(change_set.is_undone for change_set in change_sets)
    context = {
        "record": record,
        "preview": preview,
        "error": error,
        "questions": _shown_questions(preview, steps.choices_of(record).answers),
        "page": page,
        "problems": [Problem.from_stored(stored) for stored in page],
        "can_undo": can_undo,
        "is_undone": bool(change_sets) and not can_undo,
        "stored_cruises": Cruise.objects.filter(code__in=stored_codes[:MAX_STORED_CRUISES_SHOWN]),
        "has_more_stored_cruises": len(stored_codes) > MAX_STORED_CRUISES_SHOWN,
        "new_codes": new_codes[:MAX_NEW_CRUISES_SHOWN],
        "has_more_new_cruises": len(new_codes) > MAX_NEW_CRUISES_SHOWN,
        "imported_cruises": [change_set.cruise for change_set in change_sets[:MAX_IMPORTED_CRUISES_SHOWN]],
        "has_more_imported_cruises": len(change_sets) > MAX_IMPORTED_CRUISES_SHOWN,
    }
    return render(request, "surveys/import_preview.html", context)


def _shown_questions(preview: Preview | None, answers: dict[str, str]) -> list[ShownQuestion]:
    """Return the open questions, and then the answered ones, so that an answer can be changed."""
    open_problems: dict[str, Problem] = {}
    for problem in preview.questions if preview else []:
        open_problems.setdefault(problem.setting, problem)
    messages_with_places = [problem.to_message() for problem in open_problems.values()]
    texts = _texts_in([*messages_with_places, *(preview.notes if preview else ())])
    return [
        ShownQuestion(setting, question, open_problems.get(setting), answers.get(setting, ""))
        for setting in dict.fromkeys([*open_problems, *answers])
        if (question := _question_with_names(setting, texts))
    ]


def _question_with_names(setting: str, texts: list[str]) -> Question | None:
    """Return a setting's question, which names its sheet or column as that is written in `texts`."""
    about_one_place = column_question(setting, texts) or sheet_question(setting, texts)
    return about_one_place or catch_question(setting, texts) or question_for(setting)


def _texts_in(findings: list[Message]) -> list[str]:
    """Return the names of files, the headings and the quoted cells that some problems and notes mention."""
    texts = []
    for finding in findings:
        places = [finding.values.get(name) for name in ("file", "column")]
        texts += [place.english if isinstance(place, Message) else str(place) for place in places if place]
        texts += re.findall("“(.+?)”", finding.english)
    return texts


def _handle_action(request: HttpRequest, record: Import) -> HttpResponseBase:
    """Do what the pressed button asks. Raises ValueError if something that was typed cannot be used."""
    action = request.POST.get("action")
    if action == "import":
        digest = request.POST.get("digest", "")
        return start(request, IMPORTING_JOB(files=record.title), steps.carry_out, pk=record.pk, digest=digest)
    if action == "undo":
        return start(request, UNDOING_JOB(files=record.title), steps.undo_import, pk=record.pk)
    if action == "discard":
        Import.objects.unfinished().filter(pk=record.pk).delete()
        return redirect("import")
    if action == "save_mapping" and record.mapping is not None:
        return _save_mapping(request, record)
    return _check_again(request, record)


def _save_mapping(request: HttpRequest, record: Import) -> HttpResponse:
    name = parse_text(request.POST.get("name", "").strip(), MAX_MAPPING_NAME_LENGTH)
    if not name:
        raise ValueError(_("Give the mapping a name."))
    document = replace(_reusable_mapping(record), name=name).document()
    _saved, is_new = SavedMapping.objects.update_or_create(
        name=name, defaults={"document": document, "saved_by": signed_in_user(request)}
    )
    if is_new:
        text = _("Saved the mapping {name}. EPM will recognise files like these.")
    else:
        text = _("Replaced the mapping {name}. EPM will recognise files like these.")
    messages.success(request, text.format(name=name))
    return redirect(record)


def _check_again(request: HttpRequest, record: Import) -> HttpResponseBase:
    """Store the answers and choices of the preview page, and start a job that makes a new preview."""
    choices = steps.choices_of(record)
    choices.answers = {}
    for setting in request.POST:
        typed = request.POST.get(setting, "")
        if typed.strip() and question_for(setting):
            choices.answers[setting] = valid_answer(setting, typed)
    choices.clear_blanks = "clear_blanks" in request.POST
    choices.code = parse_text(request.POST.get("code", choices.code).strip())
    Import.objects.unfinished().filter(pk=record.pk).update(choices=asdict(choices))
    title = CHECKING_JOB(files=record.title)
    if record.preview:
        return start(request, title, steps.carry_out, pk=record.pk)
    return start(request, title, steps.look_at, pk=record.pk)


def _reusable_mapping(record: Import) -> FileMapping:
    """Return an import's mapping with its choices, in a form that fits other files of the same layout."""
    mapping = steps.mapping_of(record)
    if mapping is None:
        raise Http404
    choices = steps.choices_of(record)
    answers = mapping.reading | choices.answers
    with_choices = replace(mapping, species=choices.species, timezone=choices.timezone, reading=answers)
    return reusable(with_choices, steps.sample_grids(record))


@allow(BIOLOGY)
@require_safe
def bad_rows(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download the rows of an import that have problems."""
    record = get_object_or_404(Import, pk=pk)
    if not record.bad_rows:
        raise Http404
    content = bytes(record.bad_rows)
    ending = ".zip" if content.startswith(_ZIP_SIGNATURE) else ".csv"
    return download(content, f"import {pk} rows with faults", ending)


@allow(BIOLOGY)
@require_safe
def mapping_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Download an import's mapping as a TOML file."""
    mapping = _reusable_mapping(get_object_or_404(Import, pk=pk))
    return download(mapping.toml().encode(), f"import {pk} mapping", ".toml")
