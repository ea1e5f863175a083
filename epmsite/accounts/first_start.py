"""The one-time link that creates the first administrator."""

from datetime import timedelta

from django.core import signing
from django.urls import reverse

from epmsite.accounts.models import User

LINK_LIFETIME = timedelta(hours=24)
_SALT = "first-administrator"


def setup_path() -> str | None:
    """Return the path of a new link, or None if someone already has an account."""
    if User.objects.exists():
        return None
    token = signing.dumps("setup", salt=_SALT)
    return reverse("setup", args=[token])


def is_valid_setup_token(token: str) -> bool:
    """Return whether a link's token is this installation's own, has not expired, and has not been used."""
    try:
        signing.loads(token, salt=_SALT, max_age=LINK_LIFETIME)
    except signing.BadSignature:
        return False
    return not User.objects.exists()
