"""What several of this app's models share."""

from typing import Any

from django.conf import settings
from django.db import models


def author() -> Any:
    """Return the field for the person who made a record."""
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")


class Permanent(models.Model):
    """A record that is saved once, and never changed."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise ValueError(f"A saved {self._meta.verbose_name} never changes. Make a new one.")
        super().save(*args, **kwargs)
