"""What the laboratory records about its own work."""

from django.conf import settings
from django.db import models

from surveys.domain.columns import NOTE_LENGTH
from surveys.models.fields import optional_text, person, unique
from surveys.models.observations import Cruise, EggCount


class SecondReading(models.Model):
    """Two readings of one vial, each a count for every stage and then the disintegrated eggs.

    The first is copied here, so that settling a difference does not erase the evidence of it.
    """

    egg_count = models.OneToOneField(EggCount, models.CASCADE, related_name="second_reading")
    first_reader = person()
    first_counts = models.JSONField()
    second_reader = person()
    second_counts = models.JSONField()
    second_note = optional_text()
    is_settled = models.BooleanField(default=False)
    settled_by = person()

    def __str__(self) -> str:
        return f"tow {self.egg_count.tow}"


class Acceptance(models.Model):
    """A finding of the quality page that a biologist has looked at and lets stand."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="acceptances")
    # A digest of the check, the record and its values, so that a changed value is looked at anew.
    finding = models.CharField(max_length=64)
    subject = models.CharField(max_length=300)
    note = models.CharField(max_length=NOTE_LENGTH)
    accepted_by = person()

    class Meta:
        constraints = unique("acceptance", "cruise", "finding")

    def __str__(self) -> str:
        return self.subject


class Claim(models.Model):
    """The sample that a person was last sent to, so that the queue sends nobody else there."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    task = models.CharField(max_length=16)
    record_id = models.BigIntegerField()
    # The samples that are to follow it.
    planned = models.JSONField(default=list)
    at = models.DateTimeField()

    class Meta:
        constraints = unique("claim", "user", "task")

    def __str__(self) -> str:
        return f"{self.task} {self.record_id}"


class Sighting(models.Model):
    """A stager has seen a reading of this tow's vial, and can never again read it blind. No undo removes this."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    tow_id = models.BigIntegerField()

    class Meta:
        constraints = unique("sighting", "user", "tow_id")

    def __str__(self) -> str:
        return f"tow {self.tow_id}"
