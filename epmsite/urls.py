from django.urls import include, path

from epmsite.api.routes import api_urls
from epmsite.jobs.views import job
from epmsite.serving import health

urlpatterns = [
    path("", include("epmsite.accounts.urls")),
    path("health/", health, name="health"),
    path("jobs/<int:pk>/", job, name="job"),
    path("", include("surveys.urls")),
    path("", include("estimation.urls")),
    path("api/v1/", api_urls()),
]
