"""The kinds of field and constraint that many models have."""

from typing import TYPE_CHECKING
from uuid import UUID, uuid4

from django.conf import settings
from django.db import models

from surveys.domain.columns import IDENTIFIER_LENGTH, NOTE_LENGTH

if TYPE_CHECKING:
    from epmsite.accounts.models import User


def measurement() -> "models.FloatField[float | None, float | None]":
    """Return the field for a number that may not have been measured. Then it is NULL, and never zero."""
    return models.FloatField(null=True, blank=True)


def identifier() -> "models.CharField[str, str]":
    """Return the field for the number or name that people know a record by."""
    return models.CharField(max_length=IDENTIFIER_LENGTH)


def optional_text(max_length: int = NOTE_LENGTH) -> "models.CharField[str | None, str | None]":
    """Return the field for text that is NULL when it is blank, like every other missing value."""
    return models.CharField(max_length=max_length, null=True, blank=True)


def further_species_key() -> "models.CharField[str, str]":
    """Return the field that says which species of its cruise a record is of: blank for the first, or else its key."""
    return models.CharField(max_length=IDENTIFIER_LENGTH, blank=True, default="")


def transferable_uid() -> "models.UUIDField[UUID | str, UUID]":
    """Return the field that identifies a record in every installation that it is moved to."""
    return models.UUIDField(default=uuid4, unique=True, editable=False)


def person() -> "models.ForeignKey[User | None, User | None]":
    """Return the field for the person who did something. It is NULL if nobody has, or if a command did."""
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")


def unique(name: str, *fields: str) -> list[models.BaseConstraint]:
    """Return the `Meta.constraints` of a model in which no two records have the same values of these fields."""
    return [models.UniqueConstraint(fields=fields, name=f"unique_{name}")]
