"""The steps of an import: store the files, look at them, preview, import, and undo.

The functions marked `@task` run as jobs. The queue stores their names and those of their arguments, so these are fixed.
"""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from epmsite.accounts.models import User
from epmsite.jobs.running import task
from epmsite.text import Message, gettext_lazy, message_type, plural_message_type, sentences
from surveys.domain.problems import CruiseFileError, Findings
from surveys.files.folder import is_folder
from surveys.files.mapped import grids_of, mapping_for
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.ices_records import without_other_records
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import Grid
from surveys.history.log import lock_cruise_row
from surveys.history.undo import undo, why_not_undoable
from surveys.importing.bad_rows import bad_rows_download
from surveys.importing.notes import notes_after_import
from surveys.importing.plans import ADDED_SPECIES, Plan
from surveys.importing.previews import build_preview, digest_of, is_blocked, stored_preview, unreadable_preview
from surveys.importing.sources import Choices, known_mappings, plans_of, read_source
from surveys.importing.writing import write_plan
from surveys.models import Cruise, Import, ImportFile
from surveys.models.imports import MAX_TITLE_LENGTH
from surveys.profiles import species_on_offer

# The number of rows of each sheet that are stored for the page that matches columns.
SAMPLE_ROW_COUNT = 60
MAX_FILES_IN_TITLE = 4
# The share of the progress bar that reading the files takes, when the job only previews and when it also writes.
READING_SHARE_OF_PREVIEW = 0.9
READING_SHARE_OF_IMPORT = 0.4

_THE_MAPPING = gettext_lazy("The mapping")

NOTHING_CHANGED = message_type("import.nothing_changed", "Nothing had changed.")
IMPORTED_SEVERAL = plural_message_type(
    "import.several_cruises",
    "Imported into {count:,} cruise. Records added or changed: {records:,}.",
    "Imported into {count:,} cruises. Records added or changed: {records:,}.",
)


@transaction.atomic
def new_import(files: Mapping[str, bytes], user: User | None, choices: Choices) -> Import:
    """Store the files of an import that has not been read yet."""
    names = list(files)
    title = ", ".join(names[:MAX_FILES_IN_TITLE])
    if len(names) > MAX_FILES_IN_TITLE:
        # The title is stored, so it has no words.
        title += f", … (+{len(names) - MAX_FILES_IN_TITLE})"
    record = Import.objects.create(title=title[:MAX_TITLE_LENGTH], created_by=user, choices=asdict(choices))
    for name, content in files.items():
        ImportFile.objects.create(source=record, name=name, content=content)
    return record


def files_of(record: Import) -> dict[str, bytes]:
    """Return the content of each of an import's files, by name."""
    return {file.name: bytes(file.content) for file in record.files.order_by("pk")}


def choices_of(record: Import) -> Choices:
    """Return what has been chosen about an import so far."""
    return Choices(**record.choices)


def mapping_of(record: Import) -> FileMapping | None:
    """Return an import's mapping, or None if it is a cruise folder or has not been looked at yet."""
    if record.mapping is None:
        return None
    return parse_mapping(record.mapping, _THE_MAPPING)


def sample_grids(record: Import) -> list[Grid]:
    """Return the first rows of each of an import's sheets."""
    return [Grid.from_stored(sample) for sample in record.samples]


@task
def look_at(on_progress: OnProgress, user: User, pk: int, mapping: dict[str, Any] | None = None) -> str:
    """Take the first step with the files of import `pk`, and return the address of the next page.

    A new cruise folder without problems is imported at once. For other files a mapping is suggested, or the document
    `mapping` is fitted to them, and the person goes on to check how their columns are matched.
    """
    record = Import.objects.get(pk=pk)
    files = files_of(record)
    if record.imported_at or (is_folder(files) and not mapping):
        return carry_out(on_progress, user, pk, digest=None)
    on_progress(0.2, _("Reading the files"))
    try:
        grids = grids_of(files, Findings())
    except CruiseFileError as error:
        return _save_refusal(record, error)
    candidates = [parse_mapping(mapping, _THE_MAPPING)] if mapping else known_mappings().values()
    fitted = mapping_for(grids, candidates, species_on_offer())

    record.samples = [without_other_records(grid).to_stored(SAMPLE_ROW_COUNT) for grid in grids]
    # A saved mapping's answers become the import's own, so that they are shown and can be changed.
    record.mapping = replace(fitted, reading={}).document()
    choices = replace(choices_of(record), answers=fitted.reading, timezone=fitted.timezone)
    choices.suggest_species(fitted.species)
    record.choices = asdict(choices)
    record.save()
    return reverse("import-match", args=[pk])


@task
def carry_out(on_progress: OnProgress, user: User, pk: int, digest: str | None = "") -> str:
    """Read the files of import `pk`, then either import them or save a preview. Return the address of the next page.

    `digest` is that of the preview which the person agreed to. The files are imported only if it still holds.
    An empty digest agrees to nothing, and None agrees to new cruises that have no problems.
    """
    record = Import.objects.get(pk=pk)
    if record.imported_at:
        return record.get_absolute_url()
    try:
        return _preview_or_import(record, digest, user, on_progress)
    except CruiseFileError as error:
        return _save_refusal(record, error)


def _preview_or_import(record: Import, agreed_digest: str | None, user: User, on_progress: OnProgress) -> str:
    choices = choices_of(record)
    reading_share = READING_SHARE_OF_PREVIEW if agreed_digest == "" else READING_SHARE_OF_IMPORT
    reading = read_source(
        files_of(record), mapping_of(record), choices, lambda share, text: on_progress(reading_share * share, text)
    )
    preview = build_preview(reading, plans_of(reading, choices, record.is_folder))
    needs_a_look = preview.problems or preview.stored_cruises or (choices.pauses_for_doubts and preview.has_doubts)
    if agreed_digest is None and not needs_a_look:
        agreed_digest = preview.digest
    # If a person has agreed to a preview and then sees one again, it is a different one.
    preview.is_new = bool(agreed_digest)
    record.preview = preview.to_stored()
    record.bad_rows = bad_rows_download(reading)

    may_import = agreed_digest == preview.digest and not preview.blocked
    if may_import and write_import(record, reading, user, on_progress):
        if record.is_folder and not preview.bad_rows:
            return Cruise.objects.get(code=reading.drafts[0].code).get_absolute_url()
        return record.get_absolute_url()
    Import.objects.unfinished().filter(pk=record.pk).update(preview=record.preview, bad_rows=record.bad_rows)
    return record.get_absolute_url()


def _save_refusal(record: Import, error: CruiseFileError) -> str:
    preview = unreadable_preview(error.problems)
    Import.objects.unfinished().filter(pk=record.pk).update(preview=preview.to_stored(), bad_rows=None)
    return record.get_absolute_url()


@transaction.atomic
def write_import(record: Import, reading: Reading, user: User | None, on_progress: OnProgress) -> bool:
    """Write all of an import's cruises or none of them, and return whether they were written.

    `record.preview` must hold the preview that was agreed to. If the stored cruises have changed since then, nothing
    is written, and `record.preview` is replaced but not saved.
    """
    agreed = stored_preview(record)
    assert agreed
    imported_at = Import.objects.select_for_update().values_list("imported_at", flat=True).get(pk=record.pk)
    if imported_at:
        return False
    # Always in the same order, so that two imports cannot wait for each other.
    stored_cruises = Cruise.objects.filter(code__in=agreed.stored_cruises).order_by("pk")
    for cruise_id in stored_cruises.values_list("pk", flat=True):
        lock_cruise_row(cruise_id)

    plans = plans_of(reading, choices_of(record), record.is_folder)
    if digest_of(plans) != agreed.digest or is_blocked(reading, plans):
        renewed = build_preview(reading, plans)
        renewed.is_new = True
        record.preview = renewed.to_stored()
        return False

    plans_with_changes = [plan for plan in plans if plan.has_changes]
    progress = _WritingProgress(plans, on_progress)
    change_sets = []
    for plan in plans_with_changes:
        notes = notes_after_import(reading, plan.draft, plan.cruise, record.is_folder)
        change_sets.append(write_plan(plan, user, notes, progress.add))
    record.change_sets.set(change_set for change_set in change_sets if change_set)
    record.message = _summary(plans_with_changes, progress.total)
    record.imported_at = timezone.now()
    agreed.is_new = False
    record.preview = agreed.to_stored()
    record.save()
    return True


class _WritingProgress:
    """Counts the records that have been written, and reports the count."""

    def __init__(self, plans: list[Plan], on_progress: OnProgress) -> None:
        self.on_progress = on_progress
        self.total = sum(len(plan.updates) + plan.new_row_count for plan in plans)
        self.written = 0

    def add(self, record_count: int) -> None:
        # A species that is being added writes its counts in two steps.
        self.written = min(self.written + record_count, self.total)
        share = READING_SHARE_OF_IMPORT + (1 - READING_SHARE_OF_IMPORT) * self.written / max(self.total, 1)
        text = ngettext("Stored {written:,} of {total:,} record", "Stored {written:,} of {total:,} records", self.total)
        self.on_progress(share, text.format(written=self.written, total=self.total))


def _summary(plans: list[Plan], record_count: int) -> Message:
    if not plans:
        return NOTHING_CHANGED()
    if len({plan.draft.code for plan in plans}) == 1:
        first, *further = plans
        return sentences(first.summary, *(plan.further_summary for plan in further)) if further else first.summary
    summary = IMPORTED_SEVERAL(count=len(plans), records=record_count)
    new_species = next((plan.draft.species for plan in plans if plan.adds_species), None)
    return sentences(summary, ADDED_SPECIES(species=new_species.name)) if new_species else summary


@task
def undo_import(on_progress: OnProgress, user: User, pk: int) -> str:
    """Undo import `pk` in all of its cruises, and return the address of its page.

    Raises EditError, and undoes nothing, if later work depends on any part of it.
    """
    record = Import.objects.get(pk=pk)
    with transaction.atomic():
        latest_first = record.change_sets.order_by("-pk")
        change_sets = [change_set for change_set in latest_first if not why_not_undoable(change_set)]
        for number, change_set in enumerate(change_sets):
            text = _("Undoing the import of cruise {cruise}").format(cruise=change_set.cruise)
            on_progress(number / len(change_sets), text)
            undo(change_set, user)
    return record.get_absolute_url()
