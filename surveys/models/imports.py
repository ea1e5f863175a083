"""Imports with the files that they came from, and mappings saved for reuse."""

from django.db import models
from django.urls import reverse

from surveys.models.fields import person
from surveys.models.history import ChangeSet
from surveys.models.summaries import Summarised


class Import(Summarised):
    created_at = models.DateTimeField(auto_now_add=True)
    # NULL from the command line.
    created_by = person()
    title = models.CharField(max_length=300)
    # With a part for each sheet. NULL for a cruise folder, which needs none.
    mapping = models.JSONField(null=True, blank=True)
    # The fields of `importing.sources.Choices`.
    choices = models.JSONField(default=dict)
    # The first rows of each sheet, for the page that matches columns.
    samples = models.JSONField(default=list)
    preview = models.JSONField(null=True, blank=True)
    # The rows that have faults, as a file to download.
    bad_rows = models.BinaryField(null=True, blank=True)
    imported_at = models.DateTimeField(null=True, blank=True)
    change_sets = models.ManyToManyField(ChangeSet, related_name="+")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("import-preview", args=[self.pk])


class ImportFile(models.Model):
    source = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.CharField(max_length=300)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class SavedMapping(models.Model):
    name = models.CharField(max_length=200, unique=True)
    document = models.JSONField()
    saved_by = person()

    def __str__(self) -> str:
        return self.name
