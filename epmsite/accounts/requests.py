"""The type of the request that a view gets once `allow` has let it through."""

from django.http import HttpRequest

from epmsite.accounts.models import User


class SignedInRequest(HttpRequest):
    """A request from a person who has signed in. It is only for type annotations."""

    user: User
