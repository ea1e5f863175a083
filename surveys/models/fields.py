"""The kinds of field that many models have."""

from typing import Any
from uuid import uuid4

from django.conf import settings
from django.db import models

from surveys.domain.columns import IDENTIFIER_LENGTH, NOTE_LENGTH


def measurement() -> "models.FloatField[float | None, float | None]":
    return models.FloatField(null=True, blank=True)


def identifier() -> "models.CharField[str, str]":
    return models.CharField(max_length=IDENTIFIER_LENGTH)


def optional_text(longest: int = NOTE_LENGTH) -> "models.CharField[str | None, str | None]":
    """NULL when blank, like every other missing value."""
    return models.CharField(max_length=longest, null=True, blank=True)


def same_everywhere() -> Any:
    """Names a record in every installation that it is moved to."""
    return models.UUIDField(default=uuid4, unique=True, editable=False)


def person() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")


def unique(name: str, *fields: str) -> list[models.BaseConstraint]:
    return [models.UniqueConstraint(fields=fields, name=f"unique_{name}")]
