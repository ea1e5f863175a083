"""Personal tokens. A token reads what its owner may read in the browser."""

from django.http import HttpRequest
from ninja.security import HttpBearer

from epmsite.accounts.models import Token, User
from epmsite.accounts.roles import REPORTS


class ApiRequest(HttpRequest):
    """The type of a request whose token has been accepted."""

    # The token's owner.
    auth: User


# The OpenAPI document gives this class's name as that of the security scheme, so the name must not change.
class PersonalToken(HttpBearer):
    """Reads the header `Authorization: Bearer TOKEN`."""

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        """Return the token's owner, if that person is active and may still read reports."""
        owner = User.objects.filter(tokens__digest=Token.digest_of(token), is_active=True).first()
        if owner and owner.has_role(*REPORTS):
            return owner
        return None
