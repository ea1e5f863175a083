from django.urls import include, path

from epmsite.api.routes import api_urls
from epmsite.jobs.views import job

urlpatterns = [
    path("", include("epmsite.accounts.urls")),
    path("jobs/<int:pk>/", job, name="job"),
    path("", include("surveys.urls")),
    path("", include("estimation.urls")),
    path("api/v1/", api_urls()),
]
