"""Receive a transfer file. Whatever is here already is skipped, so a cruise can be moved again as it grows."""

import io
import json
import zipfile
import zlib
from typing import NamedTuple

from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import DataError, IntegrityError, ProgrammingError, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.refusals import RefusalError
from epmsite.text import Message, gettext_lazy, listed, message_type, plural_message_type, sentences
from estimation.methods.common.method import OnProgress
from estimation.transfer.file_format import FORMAT, SentPerson, TransferHeader, TransferIndex
from estimation.transfer.runs import RunReceiver
from surveys.domain.profile_document import parse_species
from surveys.files.sheets import limits
from surveys.files.sheets.archives import read_member
from surveys.further_species import complete_counts, refuse_records_without_species
from surveys.history.log import editing
from surveys.history.replay import Replay
from surveys.history.serialisation import RecordKey
from surveys.models import ChangeSet, Cruise, Sighting, Species
from surveys.profiles import profile_for

MAX_NAMES_SHOWN = 10
_THE_PROFILE = gettext_lazy("The profile")

# What a damaged file can raise, from unpacking it to storing its values. Pydantic's errors are ValueErrors.
_DAMAGE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    RuntimeError,
    OverflowError,
    DataError,
    ProgrammingError,
    ValidationError,
    FieldDoesNotExist,
)

FROM_NEWER_VERSION = message_type(
    "transfer.newer_version", "A newer version of EPM wrote this file. Upgrade this EPM first."
)
DELETED_BUT_USED = message_type(
    "transfer.deleted_but_used",
    "One place has deleted a record that the other place has since used. Undo that deletion.",
)
DAMAGED = message_type("transfer.damaged", "The file is damaged, or it was not made by “Move to another EPM”.")

ADDED_PERSON = message_type("transfer.added_person", "Added {person}, who is named in a received cruise.")
ADDED_COUNTS = message_type("transfer.added_counts", "Put the jars of the new tows in the queue of every species.")
RECEIVED = message_type("transfer.received", "Received from another EPM: {counts}.")
_CHANGES = plural_message_type("transfer.changes", "{count:,} change", "{count:,} changes")
_RUNS = plural_message_type("transfer.runs", "{count:,} run", "{count:,} runs")
_REVIEW_NOTES = plural_message_type("transfer.review_notes", "{count:,} review note", "{count:,} review notes")
_NEW_NUMBER = message_type("transfer.new_number", "{here} (was {there})")
_NEW_NUMBERS = plural_message_type(
    "transfer.new_numbers",
    "The received estimate has a new number here: {numbers}.",
    "The received estimates have new numbers here: {numbers}.",
)
_ADDED_PEOPLE = plural_message_type(
    "transfer.added_people",
    "Added {names}, who cannot sign in here.",
    "Added {names}, who cannot sign in here.",
)


class ReceivedCruise(NamedTuple):
    """The outcome of receiving a transfer file."""

    cruise: Cruise
    # The entry in the cruise's history that tells what came. None if everything was here already.
    change_set: ChangeSet | None


def receive(content: bytes, user: User | None, on_progress: OnProgress = lambda *_: None) -> ReceivedCruise:
    """Store all that is new in a transfer file, or nothing.

    Raises RefusalError if the file is damaged or too new, or if it conflicts with changes that were made here.
    """
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise RefusalError(limits.UNPACKS_TOO_LARGE)
        on_progress(0.1, _("Reading the file"))
        index = _read_index(archive)
        with transaction.atomic():
            return _store(archive, index, user, on_progress)
    except IntegrityError:
        raise RefusalError(DELETED_BUT_USED()) from None
    except _DAMAGE_ERRORS:
        raise RefusalError(DAMAGED()) from None


def _read_index(archive: zipfile.ZipFile) -> TransferIndex:
    document = json.loads(read_member(archive, limits.TRANSFER_INDEX))
    # The header comes first, so that a newer file is not reported as a damaged one.
    header = TransferHeader.model_validate(document)
    known_migrations = MigrationLoader(None).graph.nodes
    if header.format > FORMAT or any(migration not in known_migrations for migration in header.migrations):
        raise RefusalError(FROM_NEWER_VERSION())
    return TransferIndex.model_validate(document)


def _store(
    archive: zipfile.ZipFile, index: TransferIndex, user: User | None, on_progress: OnProgress
) -> ReceivedCruise:
    our_keys: dict[RecordKey, int] = {}
    added_usernames = _match_people(index, user, our_keys)
    _match_species(index, our_keys)
    replay = Replay(index.history, our_keys)
    cruise = replay.run(on_progress)
    _store_sightings(index, our_keys)
    _reconcile_species(cruise, user)

    run_receiver = RunReceiver(archive, cruise, replay)
    for sent_run in index.runs:
        on_progress(0.9, _("Storing the runs"))
        run_receiver.receive(sent_run)

    summary = _summary(replay, run_receiver, added_usernames)
    if summary is None:
        return ReceivedCruise(cruise, change_set=None)
    change_set = ChangeSet(cruise=cruise, user=user)
    change_set.message = summary
    change_set.save()
    return ReceivedCruise(cruise, change_set)


def _match_people(index: TransferIndex, user: User | None, our_keys: dict[RecordKey, int]) -> list[str]:
    """Enter our key of each of their people in `our_keys`, and return the usernames of those who had to be added."""
    added_usernames = []
    for sent in index.people:
        person = User.objects.filter(username__iexact=sent.username).first()
        if person is None:
            person = _add_inactive_person(sent, added_by=user)
            added_usernames.append(sent.username)
        our_keys["accounts.user", sent.pk] = person.pk
    return added_usernames


def _add_inactive_person(sent: SentPerson, added_by: User | None) -> User:
    person = User(username=sent.username, full_name=sent.full_name, is_active=False)
    person.set_unusable_password()
    with editing(None, added_by, ADDED_PERSON(person=person)) as edit:
        return edit.save(person)


def _match_species(index: TransferIndex, our_keys: dict[RecordKey, int]) -> None:
    """Enter our key of each of their species and profiles in `our_keys`, and add those that we lack."""
    for sent_species in index.species:
        species, _created = Species.objects.get_or_create(key=sent_species.key, defaults={"name": sent_species.name})
        our_keys["surveys.species", sent_species.pk] = species.pk
    for sent_profile in index.profiles:
        profile = profile_for(parse_species(sent_profile.document, _THE_PROFILE))
        our_keys["surveys.speciesprofile", sent_profile.pk] = profile.pk


def _reconcile_species(cruise: Cruise, user: User | None) -> None:
    """One place may have added or taken back a species while the other added tows or fish."""
    refuse_records_without_species(cruise)
    with editing(cruise, user, ADDED_COUNTS(), even_if_locked=True) as edit:
        complete_counts(edit, cruise)


def _store_sightings(index: TransferIndex, our_keys: dict[RecordKey, int]) -> None:
    sightings = [
        Sighting(
            user_id=our_keys["accounts.user", sent.user_id],
            tow_id=our_keys["surveys.tow", sent.tow_id],
            further_species=sent.further_species,
        )
        for sent in index.sightings
    ]
    Sighting.objects.bulk_create(sightings, ignore_conflicts=True)


def _summary(replay: Replay, run_receiver: RunReceiver, added_usernames: list[str]) -> Message | None:
    """Return what the history will say was received, or None if nothing was new."""
    # The entries that only report an earlier transfer are not counted.
    change_count = sum(1 for change_set in replay.new_change_sets if change_set.changes)
    new_numbers = run_receiver.new_numbers
    counts = []
    if change_count:
        counts.append(_CHANGES(count=change_count))
    if new_numbers:
        counts.append(_RUNS(count=len(new_numbers)))
    if run_receiver.new_note_count:
        counts.append(_REVIEW_NOTES(count=run_receiver.new_note_count))
    if not counts:
        return None

    parts = [RECEIVED(counts=counts)]
    if new_numbers:
        numbers = [_NEW_NUMBER(here=number.here, there=number.there) for number in new_numbers]
        parts.append(_NEW_NUMBERS(numbers=numbers, count=len(numbers)))
    if added_usernames:
        parts.append(_ADDED_PEOPLE(names=listed(added_usernames, MAX_NAMES_SHOWN), count=len(added_usernames)))
    return sentences(*parts)
