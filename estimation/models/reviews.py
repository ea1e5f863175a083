"""The review of a run. A run never changes, so its status is kept beside it."""

from typing import Any

from django.conf import settings
from django.db import models
from django.utils.translation import gettext as _

from estimation.models.base import Permanent, author
from estimation.models.runs import Run
from estimation.models.status import Status
from estimation.models.stocks import Stock
from surveys.models.fields import unique


class Review(models.Model):
    """The status of a submitted run, and its place in a stock's series. A run without a review is a draft."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="review")
    status = models.CharField(max_length=16, choices=Status)
    stock = models.ForeignKey(Stock, models.PROTECT, related_name="reviews")
    survey_date = models.DateField()
    submitted_by = author()
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(null=True, blank=True)
    # Why the run was approved over its Checks. Empty if it had none.
    approval_reason = models.TextField(blank=True, default="")
    # The findings that were open at approval. See `run_findings.py`. NULL before approval, and in release 1.
    open_findings = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.run}: {self.get_status_display()}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if Review.objects.filter(pk=self.pk, status=Status.APPROVED).exists():
            raise ValueError("An approved run never changes. Approve a new one in its place.")
        super().save(*args, **kwargs)


class ReviewNote(Permanent):
    """A step of a review, or a comment."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="notes")
    by = author()
    at = models.DateTimeField()
    # The status that the step led to. Blank for a comment.
    step = models.CharField(max_length=16, choices=Status, blank=True)
    comment = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.get_step_display() if self.step else _("Comment")


class ApprovedFile(Permanent):
    """One form of the report as it was approved, byte for byte."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="files")
    # The file's extension, such as "pdf".
    kind = models.CharField(max_length=8)
    content = models.BinaryField()

    class Meta:
        constraints = unique("approved_file", "run", "kind")

    def __str__(self) -> str:
        return f"{self.run}.{self.kind}"
