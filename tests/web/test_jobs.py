from datetime import timedelta

import pytest
from django.utils import timezone

from epmsite.jobs import running
from epmsite.jobs.models import Job
from epmsite.jobs.progress import Progress, worker_beat
from tests.web.support import client_of

pytestmark = pytest.mark.django_db


@running.task
def count(on_progress, user, fails=False):
    on_progress(0.5, "Halfway")
    return f"/{1 / (not fails):.0f}/"


@pytest.fixture
def job(settings, biologist):
    settings.WORKER = "separate"
    found = running.enqueue("Counting", count, biologist.user, "/back/", {})
    yield found
    Progress(found.pk).clear()


def test_a_job_shows_its_progress_to_its_owner_and_leads_on(biologist, job):
    assert running.enqueue("Counting", count, biologist.user, "/back/", {}) == job
    Progress(job.pk).on_progress(0.25, "A quarter")
    assert biologist.get(job.get_absolute_url(), headers={"Accept": "application/json"}).json()["text"] == "A quarter"
    assert client_of("other", "biologist").get(job.get_absolute_url()).status_code == 404
    assert (running.work_once(), running.work_once()) == (True, False)
    assert biologist.get(job.get_absolute_url()).url == "/1/"


def test_a_job_says_when_no_worker_is_at_it(biologist, job):
    def page():
        return biologist.get(job.get_absolute_url()).text

    worker_beat().unlink(missing_ok=True)
    assert "Waiting for its turn" in page()
    Job.objects.update(state="running", started_at=timezone.now() - timedelta(seconds=15))
    assert "No worker is running" in page()
    worker_beat().touch()
    assert "Its worker has stopped" in page()
    Progress(job.pk).on_progress(0.5, "Halfway")
    assert "Halfway" in page()


def test_a_job_can_be_cancelled_while_waiting_or_running(biologist, job):
    assert "was cancelled" in biologist.post(job.get_absolute_url(), follow=True).text
    Job.objects.update(state="waiting")
    Progress(job.pk).stop.touch()
    running.work_once()
    assert Job.objects.get().state == "cancelled"


def test_a_large_cruises_file_is_made_by_a_job(biologist, cruise, settings, monkeypatch):
    monkeypatch.setattr("surveys.views.downloads.MAX_QUICK_RECORDS", 1)
    monkeypatch.setattr("epmsite.jobs.views.PATIENCE_S", 0)
    settings.WORKER, address = "separate", f"/cruises/{cruise.pk}/export/?kind=zip"
    page = biologist.get(address, headers={"Accept": "text/html"}).url
    running.work_once()
    assert "download c1.zip" in biologist.get(page).text
    assert biologist.get(f"{page}?download").getvalue() == biologist.get(address).getvalue()


def test_a_fault_is_shown_as_a_failure(biologist, job):
    Job.objects.update(arguments={"fails": True})
    running.work_once()
    assert "It was not done" in biologist.get(job.get_absolute_url()).text


@pytest.mark.parametrize(
    ("attempts", "is_alive", "state"), [(1, False, "done"), (2, False, "failed"), (1, True, "running")]
)
def test_a_job_whose_worker_died_is_tried_once_more(job, attempts, is_alive, state):
    Job.objects.update(state="running", attempts=attempts, started_at=timezone.now() - timedelta(minutes=5))
    if is_alive:
        Progress(job.pk).file.touch()
    running.work_once()
    assert Job.objects.get().state == state
