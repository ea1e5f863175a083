"""An installation that the release wrote still works after an update: its jobs, pages, stored texts and API."""

import json
import re

import pytest

from tests.regression.comparison import assert_same
from tests.release.support import query, recorded, squeezed

pytestmark = pytest.mark.one_database

JOBS = recorded("jobs")
PAGES = recorded("pages")
STORED_TEXTS = recorded("stored-texts")
API_RESPONSES = recorded("api-responses")


def without_numbers(address):
    """Jobs run side by side, so the numbers of the records that they make can vary."""
    return re.sub(r"\d+", "N", address)


def operations_in(openapi):
    """The names of the parameters of each GET route in an OpenAPI document."""
    return {
        path: sorted(parameter["name"] for parameter in methods["get"]["parameters"])
        for path, methods in openapi["paths"].items()
    }


@pytest.mark.parametrize("job", JOBS, ids=lambda job: f"{job['id']}-{job['task']}")
def test_a_queued_job_runs_to_its_end(released_site, job):
    ((state, error),) = query(released_site.data_folder, "SELECT state, error FROM jobs_job WHERE id = ?", job["id"])
    assert state == "done", error
    response = released_site.get(f"/jobs/{job['id']}/?download")
    assert response.content_type == job["content_type"]
    assert without_numbers(response.location) == job["leads_to"]
    if response.location:
        assert released_site.get(response.location).status == 200


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page["address"])
def test_an_address_answers_as_it_did(released_site, page):
    response = released_site.get(page["address"])
    assert response.status == page["status"]
    assert response.content_type == page["content_type"]


@pytest.mark.parametrize("address", STORED_TEXTS)
def test_what_was_stored_opens_and_shows_its_text(released_site, address):
    response = released_site.get(address)
    assert response.status == 200
    shown = squeezed(response.readable_text())
    assert [text for text in STORED_TEXTS[address] if squeezed(text) not in shown] == []


def test_a_cruise_whose_import_was_undone_stays_unlisted(released_site):
    assert released_site.get("/api/v1/cruises?code=updated").json()["count"] == 1
    assert released_site.get("/api/v1/cruises?code=undone").json()["count"] == 0
    assert released_site.get("/api/v1/cruises?code=to-undo").json()["count"] == 0


@pytest.mark.parametrize("address", API_RESPONSES)
def test_an_api_route_gives_the_released_keys_and_values(released_site, address):
    response = released_site.get(address)
    assert response.status == 200
    body = response.content.decode().replace(f"http://127.0.0.1:{released_site.port}", "")
    assert_same(API_RESPONSES[address], json.loads(body), tolerance=1e-9, path="response")


def test_the_api_gives_each_stored_result_whole(released_site, released_folder):
    for number, stored_json in query(released_folder, "SELECT id, result FROM estimation_run"):
        stored = json.loads(stored_json)
        stored.pop("evidence", None)
        if stored.pop("sensitivity_due", False):
            del stored["sensitivity"]
        result = released_site.get(f"/api/v1/estimates/{number}").json()["result"]
        assert_same(stored, result, tolerance=0)


def test_the_openapi_document_keeps_its_routes(released_site):
    operations = operations_in(released_site.get("/api/v1/openapi.json").json())
    for path, parameters in recorded("openapi").items():
        assert set(parameters) <= set(operations[path]), path


def test_the_api_refuses_as_it_did(released_site):
    refusals = {
        401: released_site.get("/api/v1/cruises", token="wrong"),
        404: released_site.get("/api/v1/cruises/9999"),
        422: released_site.get("/api/v1/cruises?limit=5001"),
    }
    for status, response in refusals.items():
        assert response.status == status
        assert "detail" in response.json()
