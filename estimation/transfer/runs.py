"""Receive the runs of a transfer file, with their reviews."""

import zipfile
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext as _

from estimation import review
from estimation.models import ApprovedFile, Review, ReviewNote, Run, Status
from estimation.transfer.file_format import SentRun, inputs_path, report_path
from surveys.files.sheets.archives import read_member
from surveys.history.log import FieldValues
from surveys.history.replay import Replay
from surveys.models import Cruise


class RunNumber(NamedTuple):
    """The number that a received run has here, and the one that it has in the installation that sent it."""

    here: int
    there: int


class RunReceiver:
    """Stores the runs of one transfer file, once its history has been replayed."""

    def __init__(self, archive: zipfile.ZipFile, cruise: Cruise, replay: Replay) -> None:
        self.archive = archive
        self.cruise = cruise
        self.replay = replay
        self.new_numbers: list[RunNumber] = []
        self.new_note_count = 0

    def receive(self, sent: SentRun) -> None:
        """Add a run unless it is here already, and bring its review up to date."""
        run = Run.objects.filter(uid=sent.run["uid"], cruise=self.cruise).first()
        if run is None:
            run = self._add_run(sent)
        new_notes = self._add_notes(run, sent)
        self.new_note_count += len(new_notes)
        has_new_step = any(note.step for note in new_notes)
        if sent.review and has_new_step and run.status != Status.APPROVED:
            self._take_their_review(run, sent)

    def _add_run(self, sent: SentRun) -> Run:
        run = Run(cruise=self.cruise, inputs=read_member(self.archive, inputs_path(sent.run["uid"])))
        self._set_values(run, sent.run)
        run.last_change_set = self._our_last_change_set(their_last=run.last_change_set)
        run.save()
        # Saving stamps it with the present time.
        Run.objects.filter(pk=run.pk).update(created_at=sent.run["created_at"])
        self.new_numbers.append(RunNumber(here=run.pk, there=sent.number))
        return run

    def _our_last_change_set(self, their_last: int) -> int:
        """Return the last change set of our log up to which a run has seen every change.

        A change that was made here meanwhile ends that stretch, so the run is marked as having later changes.
        """
        seen_uids = {change_set.uid for change_set in self.replay.history if change_set.pk <= their_last}
        our_last = 0
        for uid, change_set_id in self.replay.change_set_ids.items():
            if uid not in seen_uids:
                break
            our_last = change_set_id
        return our_last

    def _add_notes(self, run: Run, sent: SentRun) -> list[ReviewNote]:
        """Store and return the review notes that we lack.

        If the review has taken a step here that they do not have, our status stands and their steps become comments.
        """
        our_notes = list(run.notes.all())
        their_notes = []
        for values in sent.notes:
            note = ReviewNote(run=run)
            self._set_values(note, values)
            their_notes.append(note)

        our_step_times = {note.at for note in our_notes if note.step}
        their_step_times = {note.at for note in their_notes if note.step}
        has_diverged = not our_step_times <= their_step_times

        our_times_and_authors = {(note.at, note.by_id) for note in our_notes}
        new_notes = [note for note in their_notes if (note.at, note.by_id) not in our_times_and_authors]
        for note in new_notes:
            if note.step and has_diverged:
                note.comment = f"{_step_as_comment(Status(note.step))} {note.comment}".strip()
                note.step = ""
            note.save()
        return new_notes

    def _take_their_review(self, run: Run, sent: SentRun) -> None:
        run_review = getattr(run, "review", None) or Review(run=run)
        self._set_values(run_review, sent.review or {})
        if sent.stock is None:
            raise ValueError("A review needs a stock.")
        run_review.stock = review.stock_for(run, sent.stock)
        run_review.save()
        for kind in sent.reports:
            ApprovedFile.objects.create(
                run=run, kind=kind, content=read_member(self.archive, report_path(run.uid, kind))
            )

    def _set_values(self, record: models.Model, values: FieldValues) -> None:
        """Give a record the values that were sent. Every foreign key that is sent refers to a person."""
        fields = {field.attname: field for field in record._meta.concrete_fields}
        for name, value in values.items():
            if not fields[name].is_relation:
                setattr(record, name, fields[name].to_python(value))
            elif value is None:
                setattr(record, name, None)
            else:
                setattr(record, name, self.replay.our_keys["accounts.user", value])


def _step_as_comment(step: Status) -> str:
    comments = {
        Status.DRAFT: _("Made a draft in another EPM."),
        Status.SUBMITTED: _("Submitted in another EPM."),
        Status.APPROVED: _("Approved in another EPM."),
        Status.RETURNED: _("Returned in another EPM."),
    }
    return comments[step]
