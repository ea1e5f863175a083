"""Join the apps' routers into version 1 of the read API."""

from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.urls import URLPattern, URLResolver, re_path
from django.utils.translation import gettext as _
from ninja import NinjaAPI, Swagger

from epmsite.accounts.roles import REPORTS, allow
from epmsite.api.authentication import PersonalToken

# django-ninja's own pages. People open them in a browser, where they are signed in and send no token.
REFERENCE_URL_NAMES = ("openapi-view", "api-root")


def api_urls(*router_paths: str) -> tuple[list[URLResolver | URLPattern], str, str]:
    """Return the API's URLs for Django's `path`, given the dotted path of each app's `Router`."""
    api = NinjaAPI(
        title="EPM",
        version="1",
        description="Cruises, their records, and estimates. Make a token on the application's API page.",
        urls_namespace="api",
        auth=PersonalToken(),
        # Swagger would otherwise send the page's address to a validator on another host.
        docs=Swagger(settings={"validatorUrl": None}),
    )
    for router_path in router_paths:
        api.add_router("", router_path)
    patterns, app_name, namespace = api.urls
    patterns.append(re_path(".+", _no_such_route, name="no-such-route"))
    for pattern in patterns:
        assert isinstance(pattern, URLPattern)
        if pattern.name in REFERENCE_URL_NAMES:
            allow(REPORTS)(pattern.callback)
        else:
            # The route checks the token itself.
            login_not_required(pattern.callback)
    return patterns, app_name, namespace


def _no_such_route(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"detail": _("There is no such route. See /api/v1/docs.")}, status=HTTPStatus.NOT_FOUND)
