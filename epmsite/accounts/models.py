"""The people who use EPM, and their tokens for the read API."""

import hashlib

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest

from epmsite.accounts.roles import ROLES_BY_WORK, Role


class User(AbstractUser):
    """A person with an account. People are made inactive and are never deleted, because the history names them."""

    full_name = models.CharField(max_length=200, blank=True)
    # A list of the values of `Role`.
    roles = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return self.full_name or self.username

    def has_role(self, *roles: str) -> bool:
        """Return whether the person has at least one of these roles."""
        return any(role in self.roles for role in roles)

    @property
    def role_names(self) -> list[str]:
        """The names of the person's roles, in the reader's language."""
        return [str(role.label) for role in Role if self.has_role(role)]

    @property
    def may(self) -> dict[str, bool]:
        """Whether the person may do each kind of work. Templates ask `user.may.sorting` before they offer a link."""
        return {work: self.has_role(*roles) for work, roles in ROLES_BY_WORK.items()}


def signed_in_user(request: HttpRequest) -> User:
    """Return the person who made a request. Raises PermissionDenied if nobody is signed in."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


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
        """Return the hash of a token's secret. It needs no salt, because the secret is random and too long to guess."""
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
