"""Take in a transfer file. What is here already is passed over, so a cruise can be moved again as it grows."""

import io
import json
import zipfile
import zlib
from collections import Counter
from itertools import takewhile
from typing import Any, TypeVar

from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import DataError, IntegrityError, ProgrammingError, models, transaction
from django.db.migrations.loader import MigrationLoader

from epmsite.accounts.models import User
from epmsite.refusals import RefusalError
from estimation import review
from estimation.methods.common.survey import OnProgress
from estimation.methods.common.warnings import counted, listed
from estimation.models import ApprovedFile, Review, ReviewNote, Run, Status
from estimation.transfer.sending import FORMAT
from surveys.domain.species import parse_species
from surveys.files.sheets import limits
from surveys.history.log import editing
from surveys.history.replay import Replay
from surveys.history.serialisation import Key
from surveys.models import ChangeSet, Cruise, Sighting, Species
from surveys.profiles import profile_for

Record = TypeVar("Record", bound=models.Model)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, AttributeError, RuntimeError)


def receive(content: bytes, user: Any, on_progress: OnProgress = lambda *_: None) -> tuple[Cruise, ChangeSet | None]:
    """The cruise, and the entry in its history that tells what came, if anything did. Raises RefusalError."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise RefusalError(limits.UNPACKS_TOO_LARGE)
        on_progress(0.1, "Reading the file")
        index, known = json.loads(archive.read(limits.TRANSFER_INDEX)), MigrationLoader(None).graph.nodes
        if index["format"] > FORMAT or not all(tuple(key) in known for key in index["migrations"]):
            raise RefusalError("A newer EPM wrote it. Upgrade this one first.")
        with transaction.atomic():
            return _Arrival(archive, index, user).store(on_progress)
    except IntegrityError:
        raise RefusalError(
            "One place has deleted a record that the other has since used. Undo that deletion."
        ) from None
    except (*_DAMAGE, OverflowError, DataError, ProgrammingError, ValidationError, FieldDoesNotExist):
        raise RefusalError("It is damaged, or is not from another EPM's “Move to another EPM”.") from None


class _Arrival:
    def __init__(self, archive: zipfile.ZipFile, index: dict[str, Any], user: Any) -> None:
        self.archive, self.index, self.user = archive, index, user
        self.keys: dict[Key, int] = {}
        self.added: list[str] = []
        self.numbers: list[str] = []
        self.counts: Counter[str] = Counter()

    def store(self, on_progress: OnProgress) -> tuple[Cruise, ChangeSet | None]:
        self._match_names()
        replay = Replay(self.index["history"], self.keys)
        cruise = replay.run(on_progress)
        seen = (
            Sighting(user_id=self._person(by), tow_id=self.keys["surveys.tow", tow])
            for by, tow in self.index["sightings"]
        )
        Sighting.objects.bulk_create(seen, ignore_conflicts=True)
        self.counts["change"] = sum(bool(entry["changes"]) for entry in replay.new)
        for entry in self.index["runs"]:
            on_progress(0.9, "Storing the runs")
            run = Run.objects.filter(uid=entry["run"]["uid"], cruise=cruise).first()
            self._review(run or self._run(entry, cruise, replay), entry)
        if not self.counts.total():
            return cruise, None
        summary = f"Received from another EPM: {', '.join(counted(n, name) for name, n in self.counts.items() if n)}."
        summary += f" New numbers of estimates: {', '.join(self.numbers)}." * bool(self.numbers)
        summary += f" Added {listed(self.added, 10)}, who cannot sign in here." * bool(self.added)
        return cruise, ChangeSet.objects.create(cruise=cruise, user=self.user, summary=summary)

    def _match_names(self) -> None:
        for pk, username, full_name in self.index["people"]:
            if not (person := User.objects.filter(username__iexact=username).first()):
                person = User(username=username, full_name=full_name, is_active=False)
                person.set_unusable_password()
                with editing(None, self.user, f"Added {person}, whom a received cruise names.") as edit:
                    edit.save(person)
                self.added.append(username)
            self.keys["accounts.user", pk] = person.pk
        for pk, key, name in self.index["species"]:
            self.keys["surveys.species", pk] = Species.objects.get_or_create(key=key, defaults={"name": name})[0].pk
        for pk, document in self.index["profiles"]:
            self.keys["surveys.speciesprofile", pk] = profile_for(parse_species(document, "The profile")).pk

    def _person(self, pk: int) -> int:
        return self.keys["accounts.user", pk]

    def _filled(self, record: Record, values: dict[str, Any]) -> Record:
        for name, value in values.items():
            field: Any = record._meta.get_field(name)
            setattr(record, name, value and self._person(value) if field.is_relation else field.to_python(value))
        return record

    def _run(self, entry: dict[str, Any], cruise: Cruise, replay: Replay) -> Run:
        values = entry["run"]
        run = self._filled(Run(cruise=cruise, inputs=self.archive.read(f"{values['uid']}/inputs.zip")), values)
        # A change made here meanwhile is one that the run has not seen.
        seen = {part["uid"] for part in replay.history if part["pk"] <= run.last_change_set}
        run.last_change_set = max((replay.sets[uid] for uid in takewhile(seen.__contains__, replay.sets)), default=0)
        run.save()
        Run.objects.filter(pk=run.pk).update(created_at=values["created_at"])
        self.counts["run"] += 1
        self.numbers.append(f"{run.pk} (was {entry['number']})")
        return run

    def _review(self, run: Run, entry: dict[str, Any]) -> None:
        """Their standing is taken unless the review has gone its own way here. Then their steps come as comments."""
        ours = list(run.notes.all())
        theirs = [self._filled(ReviewNote(run=run), values) for values in entry["notes"]]
        follows = {note.at for note in ours if note.step} <= {note.at for note in theirs if note.step}
        new = [note for note in theirs if (note.at, note.by_id) not in {(own.at, own.by_id) for own in ours}]
        for note in new:
            if note.step and not follows:
                note.step, note.comment = "", f"{note} in another EPM. {note.comment}".strip()
            note.save()
        if entry["review"] and run.status != Status.APPROVED and any(note.step for note in new):
            standing = self._filled(getattr(run, "review", None) or Review(run=run), entry["review"])
            standing.stock = review.stock_for(run, entry["stock"])
            standing.save()
            for kind in entry["reports"]:
                ApprovedFile.objects.create(run=run, kind=kind, content=self.archive.read(f"{run.uid}/report.{kind}"))
        self.counts["review note"] += len(new)
