import hashlib

from django.contrib.auth.models import AbstractUser
from django.db import models

from epmsite.accounts import roles as access


class User(AbstractUser):
    """People are made inactive and never deleted, because the history names them."""

    full_name = models.CharField(max_length=200, blank=True)
    roles = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return self.full_name or self.username

    def holds(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    @property
    def role_names(self) -> list[str]:
        return [role.label for role in access.Role if self.holds(role)]

    @property
    def may(self) -> dict[str, bool]:
        """For templates, which offer only the links that will open."""
        names = ("SORTING", "STAGING", "FISH_WORK", "LABORATORY", "BIOLOGY", "REPORTS", "ADMINISTRATION")
        return {name.lower(): self.holds(*getattr(access, name)) for name in names}


class Token(models.Model):
    """A personal key to the read API. Only its hash is stored, so it can be shown just once."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest_of(secret: str) -> str:
        """A plain hash is enough, because the secret is random and too long to guess."""
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
