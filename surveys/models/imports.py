"""Imports with the files that they came from, and the mappings that are saved for reuse."""

from django.db import models
from django.urls import reverse

from surveys.models.fields import person
from surveys.models.history import ChangeSet
from surveys.models.summaries import Summarised

MAX_TITLE_LENGTH = 300
MAX_MAPPING_NAME_LENGTH = 200


class ImportManager(models.Manager["Import"]):
    """Finds imports by how far they have come."""

    def unfinished(self) -> models.QuerySet["Import"]:
        """Return the imports whose records have not been written. Only these may still be changed or discarded."""
        return self.filter(imported_at=None)


class Import(Summarised):
    """One upload of files, from its first preview to the change sets that it made. `message` tells its outcome."""

    created_at = models.DateTimeField(auto_now_add=True)
    created_by = person()
    # The names of its first few files.
    title = models.CharField(max_length=MAX_TITLE_LENGTH)
    # The document of a `FileMapping`, with a part for each sheet. NULL for a cruise folder, which needs none.
    mapping = models.JSONField(null=True, blank=True)
    # The fields of `surveys.importing.sources.Choices`.
    choices = models.JSONField(default=dict)
    # The first rows of each sheet, for the page that matches columns.
    samples = models.JSONField(default=list)
    # A `surveys.importing.previews.Preview`. NULL until the files have been checked.
    preview = models.JSONField(null=True, blank=True)
    # The rows that have problems, as a file to download.
    bad_rows = models.BinaryField(null=True, blank=True)
    # NULL until its records have been written.
    imported_at = models.DateTimeField(null=True, blank=True)
    # One for each cruise that it changed.
    change_sets = models.ManyToManyField(ChangeSet, related_name="+")

    objects = ImportManager()

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        """Return the address of the page with the import's preview or outcome."""
        return reverse("import-preview", args=[self.pk])

    @property
    def is_folder(self) -> bool:
        """Whether its files are read as a cruise folder, and not through a mapping."""
        return self.mapping is None


class ImportFile(models.Model):
    """One of the files of an import, exactly as it was uploaded or unpacked."""

    source = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.CharField(max_length=300)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class SavedMapping(models.Model):
    """A mapping that someone has saved, so that later files of the same layout are recognised."""

    name = models.CharField(max_length=MAX_MAPPING_NAME_LENGTH, unique=True)
    # As `FileMapping.document` gives it.
    document = models.JSONField()
    saved_by = person()

    def __str__(self) -> str:
        return self.name
