"""What the laboratory records about its own work."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from epmsite.text import Message
from surveys.domain.columns import NOTE_LENGTH
from surveys.models.cruises import Cruise
from surveys.models.fields import further_species_key, optional_text, person, unique
from surveys.models.observations import EggCount


class SecondReading(models.Model):
    """Two independent readings of one vial. Each is a count for every stage, and then the disintegrated eggs.

    The first reading is copied here, so that resolving a difference does not erase the record of it.
    """

    egg_count = models.OneToOneField(EggCount, models.CASCADE, related_name="second_reading")
    first_reader = person()
    first_counts = models.JSONField()
    second_reader = person()
    second_counts = models.JSONField()
    second_note = optional_text()
    # Whether the readings agreed, or their difference has been resolved.
    is_settled = models.BooleanField(default=False)
    settled_by = person()

    class Meta:
        verbose_name = _("second reading")

    def __str__(self) -> str:
        return f"tow {self.egg_count.tow}"


class Acceptance(models.Model):
    """A finding of the quality page that a biologist has checked and accepted as correct."""

    cruise = models.ForeignKey(Cruise, models.CASCADE, related_name="acceptances")
    # A digest of the check, the record and its values, so that a changed value must be checked again.
    finding = models.CharField(max_length=64)
    # The record and what was found, in English. Rows of release 1 have only this.
    subject = models.CharField(max_length=300)
    # The same as a code with values.
    coded_subject = models.JSONField(null=True, blank=True)
    # The biologist's justification.
    note = models.CharField(max_length=NOTE_LENGTH)
    accepted_by = person()

    class Meta:
        verbose_name = _("acceptance")
        constraints = unique("acceptance", "cruise", "finding")

    def __str__(self) -> str:
        return str(Message.from_stored(self.coded_subject or self.subject))


class Claim(models.Model):
    """The sample that a person was last sent to, so that the queue sends nobody else there."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # Which work queue the sample is in.
    task = models.CharField(max_length=16)
    record_id = models.BigIntegerField()
    # The primary keys of the samples that this person will be sent to next.
    planned = models.JSONField(default=list)
    at = models.DateTimeField()

    class Meta:
        constraints = unique("claim", "user", "task")

    def __str__(self) -> str:
        return f"{self.task} {self.record_id}"


class Sighting(models.Model):
    """A record that a person has seen a reading of a tow's vial, and so can never read it blind. No undo removes it."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # It is not a foreign key, so that it remains if the tow is deleted and then restored.
    tow_id = models.BigIntegerField()
    further_species = further_species_key()

    class Meta:
        constraints = unique("sighting", "user", "tow_id", "further_species")

    def __str__(self) -> str:
        return f"tow {self.tow_id}"
