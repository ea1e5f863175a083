"""The site's addresses. The two apps are named only as text, because this package must not import them."""

from django.urls import include, path

from epmsite.api.urls import api_urls
from epmsite.jobs.views import job_page
from epmsite.serving import health
from epmsite.ui.javascript_catalog import javascript_catalog

urlpatterns = [
    path("", include("epmsite.accounts.urls")),
    path("health/", health, name="health"),
    path("translations/<slug:language>.js", javascript_catalog, name="javascript-catalog"),
    path("jobs/<int:pk>/", job_page, name="job"),
    path("", include("surveys.urls")),
    path("", include("estimation.urls")),
    path("api/v1/", api_urls("surveys.api.routes.router", "estimation.read_api.routes.router")),
]
