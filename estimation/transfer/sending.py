"""Write the transfer file of a cruise."""

import json
from datetime import datetime

from django.db import models

from epmsite.accounts.models import User
from epmsite.backups.schema import applied_migrations
from epmsite.databases import consistent_snapshot
from epmsite.version import program_version
from estimation.models import Run
from estimation.transfer.file_format import (
    FORMAT,
    SentPerson,
    SentProfile,
    SentRun,
    SentSighting,
    SentSpecies,
    TransferIndex,
    inputs_path,
    report_path,
)
from surveys.domain.profile_document import species_document
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.limits import TRANSFER_INDEX
from surveys.history.log import FieldValues, snapshot
from surveys.history.serialisation import CRUISE_LOOKUPS, LoggedChangeSet, changes_in, foreign_keys_of, history_of
from surveys.models import Cruise, Sighting, Species, SpeciesProfile

# A run's inputs are a file of their own. The foreign keys follow from the record's place in the index.
_FIELDS_NOT_SENT = ("inputs", "cruise_id", "cruise_set_id", "run_id", "stock_id")


def transfer_file(cruise: Cruise) -> bytes:
    """Return the file that moves a cruise to another installation, with its history and its runs.

    Raises RefusalError if the cruise was changed outside EPM.
    """
    files: dict[str, bytes] = {}
    with consistent_snapshot():
        history = history_of(cruise)
        sent_runs = []
        for run in cruise.runs.defer(None).order_by("pk"):
            reports = {file.kind: bytes(file.content) for file in run.files.all()}
            sent_runs.append(_sent_run(run, report_kinds=list(reports)))
            files[inputs_path(run.uid)] = bytes(run.inputs)
            for kind, content in reports.items():
                files[report_path(run.uid, kind)] = content
        index = _index(cruise, history, sent_runs)
    return zipped({TRANSFER_INDEX: _index_json(index).encode(), **files})


def _index(cruise: Cruise, history: list[LoggedChangeSet], sent_runs: list[SentRun]) -> TransferIndex:
    stored_sightings = Sighting.objects.filter(tow_id__in=cruise.tows.values("pk"))
    sightings = [SentSighting(*row) for row in stored_sightings.values_list("user_id", "tow_id", "further_species")]

    user_ids = _ids_referred_to(history, "accounts.user") | _user_ids_of_runs(sent_runs)
    user_ids |= {change_set.user_id for change_set in history}
    user_ids |= {sighting.user_id for sighting in sightings}
    people = User.objects.filter(pk__in=user_ids)
    species = Species.objects.filter(pk__in=_ids_referred_to(history, "surveys.species"))
    profiles = SpeciesProfile.objects.filter(pk__in=_ids_referred_to(history, "surveys.speciesprofile"))

    # The database's own rows need no validation.
    return TransferIndex.model_construct(
        format=FORMAT,
        version=program_version(),
        migrations=[(app, name) for app, name in applied_migrations()],
        people=[SentPerson(*row) for row in people.values_list("pk", "username", "full_name")],
        species=[SentSpecies(*row) for row in species.values_list("pk", "key", "name")],
        profiles=[SentProfile(row.pk, species_document(row.as_species())) for row in profiles.order_by("pk")],
        history=history,
        sightings=sightings,
        runs=sent_runs,
    )


def _ids_referred_to(history: list[LoggedChangeSet], target_model: str) -> set[int | None]:
    """Return every value that a foreign key to this model has had anywhere in a history."""
    attributes_by_model = {}
    for model_label in CRUISE_LOOKUPS:
        foreign_keys = foreign_keys_of(model_label)
        attributes_by_model[model_label] = [name for name in foreign_keys if foreign_keys[name] == target_model]
    ids = set()
    for change in changes_in(history):
        for name in attributes_by_model[change.model]:
            if change.before:
                ids.add(change.before.get(name))
            if change.after:
                ids.add(change.after.get(name))
    return ids


def _user_ids_of_runs(sent_runs: list[SentRun]) -> set[int | None]:
    """Return everyone who made, submitted, approved or commented on these runs."""
    user_ids = set()
    for sent in sent_runs:
        for values in (sent.run, sent.review or {}, *sent.notes):
            user_ids |= {value for name, value in values.items() if name.endswith("by_id")}
    return user_ids


def _sent_run(run: Run, report_kinds: list[str]) -> SentRun:
    review = getattr(run, "review", None)
    return SentRun(
        number=run.pk,
        run=_sent_values(run),
        review=_sent_values(review) if review else None,
        stock=review.stock.name if review else None,
        notes=[_sent_values(note) for note in run.notes.all()],
        reports=report_kinds,
    )


def _sent_values(record: models.Model) -> FieldValues:
    return {name: value for name, value in snapshot(record).items() if name not in _FIELDS_NOT_SENT}


def _index_json(index: TransferIndex) -> str:
    # The changes are JSON data already, and are too many to copy.
    document = index.model_dump(exclude={"history": {"__all__": {"changes"}}})
    for entry, change_set in zip(document["history"], index.history, strict=True):
        entry["changes"] = change_set.changes
    return json.dumps(document, default=_json_text, separators=(",", ":"))


def _json_text(value: object) -> str:
    """Return a time or a uid as text, since JSON has no type for them."""
    return value.isoformat() if isinstance(value, datetime) else str(value)
