"""An import's steps: look at the files, preview, import, undo. The first three run as jobs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from epmsite.jobs.running import task
from surveys.domain.problems import CruiseFileError, Findings
from surveys.files.folder import is_folder
from surveys.files.mapped import grids_of, mapping_for
from surveys.files.mapping.assembly import Reading
from surveys.files.mapping.model import FileMapping, parse_mapping
from surveys.files.mapping.values import OnProgress
from surveys.files.sheets.grids import Grid
from surveys.history.log import hold
from surveys.history.undo import undo, why_not_undoable
from surveys.importing.previews import bad_rows_download, preview_of, refusal_preview
from surveys.importing.sources import Choices, known_mappings, plans_of, read_source
from surveys.importing.writing import write_plan
from surveys.models import Cruise, Import, ImportFile
from surveys.profiles import species_on_offer

SAMPLE_ROWS = 60
SET_ASIDE = "Rows with faults that were set aside at import"


@transaction.atomic
def new_import(files: Mapping[str, bytes], user: Any, choices: Choices) -> Import:
    title = ", ".join(list(files)[:4]) + f" and {len(files) - 4} more" * (len(files) > 4)
    record = Import.objects.create(title=title[:300], created_by=user, choices=asdict(choices))
    for name, content in files.items():
        ImportFile.objects.create(source=record, name=name, content=content)
    return record


def files_of(record: Import) -> dict[str, bytes]:
    return {file.name: bytes(file.content) for file in record.files.order_by("pk")}


def mapping_of(record: Import) -> FileMapping | None:
    return None if record.mapping is None else parse_mapping(record.mapping, "The mapping")


def sample_grids(record: Import) -> list[Grid]:
    return [Grid(**sample) for sample in record.samples]


@task
def look_at(on_progress: OnProgress, user: Any, pk: int, mapping: dict[str, Any] | None = None) -> str:
    """A new, faultless cruise folder is imported at once. Other files go on to have their columns matched."""
    record = Import.objects.get(pk=pk)
    files = files_of(record)
    if record.imported_at or (is_folder(files) and not mapping):
        return carry_out(on_progress, user, pk, digest=None)
    on_progress(0.2, "Reading the files")
    try:
        grids = grids_of(files, Findings())
    except CruiseFileError as error:
        return _refused(record, error)
    found = mapping_for(
        grids, [parse_mapping(mapping, "The mapping")] if mapping else known_mappings().values(), species_on_offer()
    )
    record.samples = [
        asdict(Grid(g.name, g.stem, [list(map(str, row)) for row in g.rows[:SAMPLE_ROWS]], g.is_spreadsheet))
        for g in grids
    ]
    # As the import's own answers, a saved mapping's are shown and can be changed.
    record.mapping = replace(found, reading={}).document()
    record.choices |= {"answers": found.reading, "species": found.species, "timezone": found.timezone}
    record.save()
    return reverse("import-match", args=[pk])


@task
def carry_out(on_progress: OnProgress, user: Any, pk: int, digest: str | None = "") -> str:
    """Imports if the outcome is still the one whose `digest` was agreed to, and otherwise saves a preview.

    A digest of None agrees to a new cruise without faults.
    """
    record = Import.objects.get(pk=pk)
    if record.imported_at:
        return record.get_absolute_url()
    choices, share = Choices(**record.choices), 0.9 if digest == "" else 0.4
    try:
        reading = read_source(
            files_of(record), mapping_of(record), choices, lambda done, text: on_progress(share * done, text)
        )
        plans = plans_of(reading, choices, record.mapping is None)
        preview = preview_of(reading, plans)
        if digest is None and not (preview["problems"] or preview["stored_cruises"]):
            digest = preview["digest"]
        record.preview, record.bad_rows = preview | {"is_new": bool(digest)}, bad_rows_download(reading)
        if digest == preview["digest"] and not preview["blocked"] and write(record, reading, user, on_progress):
            cruises = Cruise.objects.filter(code__in=[draft.code for draft in reading.drafts][:2])
            return (
                cruises[0].get_absolute_url()
                if record.mapping is None and not preview["bad_rows"]
                else record.get_absolute_url()
            )
    except CruiseFileError as error:
        return _refused(record, error)
    Import.objects.filter(pk=pk, imported_at=None).update(preview=record.preview, bad_rows=record.bad_rows)
    return record.get_absolute_url()


def _refused(record: Import, error: CruiseFileError) -> str:
    Import.objects.filter(pk=record.pk, imported_at=None).update(preview=refusal_preview(error.problems), bad_rows=None)
    return record.get_absolute_url()


@transaction.atomic
def write(record: Import, reading: Reading, user: Any, on_progress: OnProgress) -> bool:
    """All of the cruises or none. False if they have changed since the preview, which is then renewed."""
    expected = record.preview or {}
    if Import.objects.select_for_update().filter(pk=record.pk).values_list("imported_at", flat=True).get():
        return False
    for pk in Cruise.objects.filter(code__in=expected["stored_cruises"]).order_by("pk").values_list("pk", flat=True):
        hold(pk)
    plans = plans_of(reading, Choices(**record.choices), record.mapping is None)
    if (now := preview_of(reading, plans))["digest"] != expected["digest"] or now["blocked"]:
        record.preview = now | {"is_new": True}
        return False
    total, done = sum(len(plan.updates) + sum(map(len, plan.added.values())) for plan in plans), 0

    def written(rows: int) -> None:
        nonlocal done
        done += rows
        on_progress(0.4 + 0.6 * done / total, f"Stored {done:,} of {total:,} records")

    changing = [plan for plan in plans if plan.has_changes]
    change_sets = [write_plan(plan, user, _notes(record, reading, plan.cruise), written) for plan in changing]
    record.change_sets.set(filter(None, change_sets))
    several = f"Imported {total:,} records into {len(changing):,} cruises." if changing else "Nothing had changed."
    record.summary, record.imported_at = changing[0].summary if len(changing) == 1 else several, timezone.now()
    record.preview = expected | {"is_new": False}
    record.save()
    return True


def _notes(record: Import, reading: Reading, cruise: Cruise | None) -> list[str]:
    """What every estimate of the cruise should go on to mention. The rest stays with the import."""
    names = tuple(f"{values.sheet.name}: " for values in reading.values)
    earlier = [note for note in cruise.import_notes if not note.startswith(names)] if cruise else []
    aside = [
        f"{file}: {SET_ASIDE}: {count:,}." for file, count in Counter(file for file, _ in reading.bad_rows).items()
    ]
    return [*(earlier if record.mapping is not None else map(str, reading.notes)), *sorted(aside)]


@task
def undo_import(on_progress: OnProgress, user: Any, pk: int) -> str:
    """Raises EditError, and undoes nothing, if later work depends on any of it."""
    record = Import.objects.get(pk=pk)
    with transaction.atomic():
        change_sets = [found for found in record.change_sets.order_by("-pk") if not why_not_undoable(found)]
        for number, change_set in enumerate(change_sets):
            on_progress(number / len(change_sets), f"Undoing the import of cruise {change_set.cruise}")
            undo(change_set, user)
    return record.get_absolute_url()
