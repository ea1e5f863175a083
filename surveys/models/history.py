"""The log of every change. Its rows are only ever added."""

from django.db import models
from django.urls import reverse

from surveys.models.fields import person, same_everywhere
from surveys.models.observations import Cruise


class ChangeSet(models.Model):
    """One save, import or undo, however many records it touched."""

    uid = same_everywhere()
    # NULL for changes to people and stocks.
    cruise = models.ForeignKey(Cruise, models.PROTECT, null=True, blank=True, related_name="change_sets")
    # NULL from the command line.
    user = person()
    at = models.DateTimeField(auto_now_add=True)
    summary = models.TextField()
    undoes = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="undone_by")

    def __str__(self) -> str:
        return self.summary

    def get_absolute_url(self) -> str:
        return reverse("change", args=[self.pk])


class Change(models.Model):
    change_set = models.ForeignKey(ChangeSet, models.PROTECT, related_name="changes")
    model = models.CharField(max_length=64)
    record_id = models.BigIntegerField()
    label = models.TextField()
    # The record on whose history page this shows, such as "tow:12" for an egg count; it outlives them both.
    owner = models.CharField(max_length=40, db_index=True)
    fish_id = models.BigIntegerField(null=True, blank=True, db_index=True)
    # The fields that changed. `before` is NULL for a new record, and `after` for a deleted one.
    # A new record's blank fields may be absent.
    before = models.JSONField(null=True, blank=True)
    after = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return self.label


class Receipt(models.Model):
    """Marks a form as saved, so that sending it again only repeats the answer."""

    digest = models.CharField(max_length=64, unique=True)
    next_url = models.TextField()

    def __str__(self) -> str:
        return self.digest
