from datetime import timedelta
from gettext import NullTranslations

import pytest
from django.utils import timezone

from epmsite.jobs import running
from epmsite.jobs.models import Job
from epmsite.jobs.progress import Progress, worker_heartbeat_file
from epmsite.refusals import RefusalError
from epmsite.text import message_type, translation
from tests.web.support import client_of

pytestmark = pytest.mark.django_db

COUNTING = message_type("test.job_counting", "Counting tow {tow}")
NO_EGGS = message_type("test.job_no_eggs", "Tow {tow} has no eggs.")


class Capitals(NullTranslations):
    """A language in which the first word of each text is in capitals."""

    def gettext(self, message):
        first_word, space, rest = message.partition(" ")
        return first_word.upper() + space + rest


@running.task
def refuse(on_progress, user):
    raise RefusalError(NO_EGGS(tow="7"))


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
    assert (running.run_next_job(), running.run_next_job()) == (True, False)
    assert biologist.get(job.get_absolute_url()).url == "/1/"


def test_a_job_says_when_no_worker_is_at_it(biologist, job):
    def page():
        return biologist.get(job.get_absolute_url()).text

    worker_heartbeat_file().unlink(missing_ok=True)
    assert "Waiting for other jobs" in page()
    Job.objects.update(state="running", started_at=timezone.now() - timedelta(seconds=15))
    assert "No worker is running" in page()
    worker_heartbeat_file().touch()
    assert "that ran this job has stopped" in page()
    Progress(job.pk).on_progress(0.5, "Halfway")
    assert "Halfway" in page()


def test_a_job_can_be_cancelled_while_waiting_or_running(biologist, job):
    assert "was cancelled" in biologist.post(job.get_absolute_url(), follow=True).text
    Job.objects.update(state="waiting")
    Progress(job.pk).request_cancellation()
    running.run_next_job()
    assert Job.objects.get().state == "cancelled"


def test_a_large_cruises_file_is_made_by_a_job(biologist, cruise, settings, monkeypatch):
    monkeypatch.setattr("surveys.views.downloads.MAX_QUICK_RECORDS", 1)
    monkeypatch.setattr("epmsite.jobs.views.QUICK_JOB_S", 0)
    settings.WORKER, address = "separate", f"/cruises/{cruise.pk}/export/?kind=zip"
    page = biologist.get(address, headers={"Accept": "text/html"}).url
    running.run_next_job()
    assert "download c1.zip" in biologist.get(page).text
    assert biologist.get(f"{page}?download").getvalue() == biologist.get(address).getvalue()


def test_a_fault_is_shown_as_a_failure(biologist, job):
    Job.objects.update(arguments={"fails": True})
    running.run_next_job()
    assert "The job failed" in biologist.get(job.get_absolute_url()).text


@pytest.mark.parametrize(
    ("attempts", "is_alive", "state"), [(1, False, "done"), (2, False, "failed"), (1, True, "running")]
)
def test_a_job_whose_worker_died_is_tried_once_more(job, attempts, is_alive, state):
    Job.objects.update(state="running", attempts=attempts, started_at=timezone.now() - timedelta(minutes=5))
    if is_alive:
        Progress(job.pk).report_file.touch()
    running.run_next_job()
    assert Job.objects.get().state == state


def test_a_title_and_an_error_are_worded_when_they_are_shown(biologist, monkeypatch):
    running.enqueue(COUNTING(tow="7"), refuse, biologist.user, "/back/", {})
    job = Job.objects.get()
    assert job.title_message == COUNTING(tow="7")
    assert job.error_message == NO_EGGS(tow="7")
    monkeypatch.setattr(translation, "_translations", Capitals())
    page = biologist.get(job.get_absolute_url()).text
    assert "<h1>COUNTING tow 7</h1>" in page
    assert "TOW 7 has no eggs." in page


def test_a_job_of_release_1_keeps_its_text(biologist, job):
    Job.objects.update(state="failed", title="Estimating {it}", error="No tows.", coded_title=None, coded_error=None)
    page = biologist.get(job.get_absolute_url()).text
    assert "<h1>Estimating {it}</h1>" in page
    assert "No tows." in page
