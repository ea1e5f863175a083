"""The log of every change. Rows are added to it, and are never changed or deleted."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from epmsite.text import Message, as_message
from surveys.models.cruises import Cruise
from surveys.models.fields import person, transferable_uid
from surveys.models.summaries import Summarised
from surveys.models.titles import ACCEPTANCE_TITLE, title_from_identifiers


class ChangeSet(Summarised):
    """One save, import or undo, however many records it touched. `message` says what was done."""

    class Kind(models.TextChoices):
        """The kinds of change set that the program has to tell apart."""

        NEW_CRUISE_IMPORT = "new_cruise_import", _("Import of a new cruise")
        FURTHER_IMPORT = "further_import", _("Import into a stored cruise")
        OTHER = "other", _("Other change")

    IMPORT_KINDS = (Kind.NEW_CRUISE_IMPORT, Kind.FURTHER_IMPORT)

    uid = transferable_uid()
    # NULL for changes to people and stocks.
    cruise = models.ForeignKey(Cruise, models.PROTECT, null=True, blank=True, related_name="change_sets")
    # NULL for a change that was made from the command line.
    user = person()
    at = models.DateTimeField(auto_now_add=True)
    kind = models.CharField(max_length=24, choices=Kind, default=Kind.OTHER)
    summary = models.TextField()
    undoes = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="undone_by")

    def __str__(self) -> str:
        return str(self.message)

    def get_absolute_url(self) -> str:
        """Return the address of the page that shows this change set and can undo it."""
        return reverse("change", args=[self.pk])

    @property
    def is_undone(self) -> bool:
        """Whether a later change set has undone this one."""
        return hasattr(self, "undone_by")


class Change(models.Model):
    """The addition, change or deletion of one record, as a part of a change set."""

    change_set = models.ForeignKey(ChangeSet, models.PROTECT, related_name="changes")
    # The label of the record's model, such as "surveys.tow".
    model = models.CharField(max_length=64)
    record_id = models.BigIntegerField()
    # What named the record at the time, such as ["1", "3"] for trawl 1, fish 3. See `surveys.models.titles`.
    identifiers = models.JSONField(null=True, blank=True)
    # Release 1 stored the record's title here, in English, and no identifiers. Later rows leave it empty.
    label = models.TextField()
    # The record on whose history page this change shows, such as "tow:12" for an egg count.
    # It is not a foreign key, because the history remains when the records are deleted.
    owner = models.CharField(max_length=40, db_index=True)
    # The fish on whose history page this change also shows.
    fish_id = models.BigIntegerField(null=True, blank=True, db_index=True)
    # The fields that changed. `before` is NULL for a new record, and `after` is NULL for a deleted one.
    # A new record's blank fields may be absent.
    before = models.JSONField(null=True, blank=True)
    after = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.title)

    @property
    def title(self) -> Message:
        """The title that the record had when it was changed, such as "Trawl 1, fish 3"."""
        if self.identifiers is None:
            return as_message(self.label)
        # An acceptance is named by a message, of which its identifier holds only the English words.
        if coded_subject := (self.after or self.before or {}).get("coded_subject"):
            return ACCEPTANCE_TITLE(subject=Message.from_stored(coded_subject))
        return title_from_identifiers(self.model, self.identifiers)


class Receipt(models.Model):
    """Proof that a form was saved. If the same form is sent again, it gets the same answer and is not saved twice."""

    digest = models.CharField(max_length=64, unique=True)
    next_url = models.TextField()

    def __str__(self) -> str:
        return self.digest
