"""What every request passes through, and the answer to a health check."""

from collections.abc import Callable
from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from epmsite.call_stack import call_with_room

# Nothing may come from another host. plotly.js and Swagger need inline styles, and images as data and blob URLs.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
Handler = Callable[[HttpRequest], HttpResponse]


def roomy_stack(get_response: Handler) -> Handler:
    """Return the middleware that makes a request's deep calls cheaper. See `call_with_room`."""
    return lambda request: call_with_room(get_response, request)


def content_security_policy(get_response: Handler) -> Handler:
    """Return the middleware that adds the policy to every response."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = CONTENT_SECURITY_POLICY
        return response

    return respond


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Say whether EPM can reach its database. Programs read the answer, so it is not translated."""
    try:
        connection.cursor().execute("SELECT 1")
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", status=HTTPStatus.SERVICE_UNAVAILABLE)
    return HttpResponse("OK\n", "text/plain")
