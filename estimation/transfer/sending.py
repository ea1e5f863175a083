"""The transfer file: a zip with transfer.json, each run's inputs, and the approved reports."""

import json
from typing import Any

from django.db import models

from epmsite.accounts.models import User
from epmsite.backups.archive import applied_migrations
from epmsite.databases import one_moment
from epmsite.version import program_version
from estimation.models import Run
from surveys.domain.species import species_document
from surveys.files.sheets.limits import TRANSFER_INDEX
from surveys.files.writing import zipped
from surveys.history.log import snapshot
from surveys.history.serialisation import WAYS, History, history_of, links_of
from surveys.models import Cruise, Sighting, Species, SpeciesProfile

FORMAT = 1


def transfer_file(cruise: Cruise) -> bytes:
    """Raises RefusalError."""
    files: dict[str, bytes] = {}
    with one_moment():
        history = history_of(cruise)
        runs = [_run(run, files) for run in cruise.runs.defer(None).order_by("pk")]
        seen = list(Sighting.objects.filter(tow_id__in=cruise.tows.values("pk")).values_list("user_id", "tow_id"))
        named = _named_in(history)
        named["accounts.user"] |= {user for user, _ in seen} | {
            pk
            for run in runs
            for part in (run["run"], run["review"] or {}, *run["notes"])
            for name, pk in part.items()
            if name.endswith("by_id")
        }
        people = User.objects.filter(pk__in=named["accounts.user"])
        species = Species.objects.filter(pk__in=named["surveys.species"])
        profiles = SpeciesProfile.objects.filter(pk__in=named["surveys.speciesprofile"]).order_by("pk")
        index = {
            "format": FORMAT,
            "version": program_version(),
            "migrations": applied_migrations(),
            "people": list(people.values_list("pk", "username", "full_name")),
            "species": list(species.values_list("pk", "key", "name")),
            "profiles": [(profile.pk, species_document(profile.as_species())) for profile in profiles],
            "history": history,
            "sightings": seen,
            "runs": runs,
        }
    return zipped({TRANSFER_INDEX: json.dumps(index, default=str, separators=(",", ":")).encode(), **files})


def _named_in(history: History) -> dict[str, set[Any]]:
    named: dict[str, set[Any]] = {"surveys.species": set(), "surveys.speciesprofile": set()}
    named["accounts.user"] = {entry["user_id"] for entry in history}
    links = {label: [(name, to) for name, to in links_of(label).items() if to in named] for label in WAYS}
    for label, *_, before, after in (change for entry in history for change in entry["changes"]):
        for name, to in links[label]:
            named[to].update(side.get(name) for side in (before, after) if side)
    return named


def _fields(record: models.Model) -> dict[str, Any]:
    placed = ("inputs", "cruise_id", "cruise_set_id", "run_id", "stock_id")
    return {name: value for name, value in snapshot(record).items() if name not in placed}


def _run(run: Run, files: dict[str, bytes]) -> dict[str, Any]:
    files[f"{run.uid}/inputs.zip"] = bytes(run.inputs)
    reports = {file.kind: bytes(file.content) for file in run.files.all()}
    files.update({f"{run.uid}/report.{kind}": content for kind, content in reports.items()})
    review = getattr(run, "review", None)
    return {
        "number": run.pk,
        "run": _fields(run),
        "review": review and _fields(review),
        "stock": review and review.stock.name,
        "notes": list(map(_fields, run.notes.all())),
        "reports": list(reports),
    }
