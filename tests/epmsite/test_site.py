"""What ties the bottom layer to the apps, which it cannot import."""

import pytest
from django.apps import apps
from django.urls import reverse

from epmsite.accounts.models import Token
from surveys.files.sheets.limits import MAX_BYTES
from tests.web.support import client_of


def test_the_server_accepts_the_largest_import_with_its_form(settings):
    assert settings.MAX_REQUEST_BYTES >= MAX_BYTES + 10 * 2**20


def test_the_tables_that_a_backup_counts_exist(settings):
    tables = {model._meta.db_table for model in apps.get_models()}
    assert set(settings.BACKUP_COUNTED_TABLES.values()) <= tables


@pytest.mark.django_db
def test_the_api_keeps_its_operation_ids_and_schema_names(client):
    document = client.get("/api/v1/openapi.json").json()
    operation_ids = {methods["get"]["operationId"] for methods in document["paths"].values()}
    released_ids = {f"epmsite_api_routes_{name}" for name in ("cruises", "cruise", "estimates", "estimate", "series")}
    assert released_ids | {"tows", "ovary_samples"} <= operation_ids
    released_schemas = {"CruiseOut", "EstimateOut", "EstimateInFull", "SeriesOut", "TowsRow", "Page_CruiseOut_"}
    assert released_schemas <= set(document["components"]["schemas"])
    assert list(document["components"]["securitySchemes"]) == ["PersonalToken"]


@pytest.mark.django_db
def test_bad_input_neither_makes_nor_revokes_a_token():
    manager = client_of("manager")
    for name in ("R", "", "two\nlines", "null\0", "x" * 101):
        assert manager.post(reverse("tokens"), {"name": name}).status_code == 200
    for key in ("", "one", "-1", "9" * 30):
        assert manager.post(reverse("tokens"), {"revoke": key}).status_code == 302
    assert [token.name for token in Token.objects.all()] == ["R"]
