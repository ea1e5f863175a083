"""The translations that the scripts in static/epm/ use."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.utils import translation
from django.views.decorators.cache import cache_control
from django.views.decorators.http import conditional_page, require_safe
from django.views.i18n import JavaScriptCatalog

# For this long after an upgrade, a browser may still show new texts in English.
CACHE_SECONDS = 3600


@login_not_required
@require_safe
@conditional_page
def javascript_catalog(request: HttpRequest, language: str) -> HttpResponseBase:
    """Serve the `djangojs` catalogue of a language as a script, to anyone.

    The language comes from the address and not from the request's headers or cookies, so the reply can be cached.
    """
    try:
        supported_language = translation.get_supported_language_variant(language)
    except LookupError:
        raise Http404 from None
    view = cache_control(public=True, max_age=CACHE_SECONDS)(JavaScriptCatalog.as_view())
    with translation.override(supported_language):
        return view(request)
