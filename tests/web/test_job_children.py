"""Jobs in real child processes. Each new child takes about a second, so there are few."""

import multiprocessing
import os
import signal
import sys

import pytest

from epmsite.jobs import children, running
from epmsite.jobs.models import Job
from epmsite.jobs.progress import Progress
from epmsite.refusals import RefusalError
from epmsite.text import message_type
from surveys.forms.table_upload import uploaded_table_text

NOT_A_TOW = message_type("test.job_not_a_tow", "{tow} is not a tow.")


@running.task
def name_the_process(on_progress, user):
    on_progress(0.5, "Halfway")
    return f"/{os.getpid()}/"


@running.task
def refuse(on_progress, user):
    raise RefusalError(NOT_A_TOW(tow="a\0b\ud800"))


@running.task
def divide_by_zero(on_progress, user):
    return 1 / 0


@running.task
def take_memory(on_progress, user):
    return f"/{len(bytes(3 * 2**30))}/"


@running.task
def be_killed(on_progress, user):
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture
def run(transactional_db, settings, biologist, monkeypatch):
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "epmsite.settings")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    settings.WORKER = "separate"
    settings.JOB_MEMORY_MB = 1000

    def run(function, is_cancelled=False):
        job = running.enqueue("A job", function, biologist.user, "/back/", {})
        if is_cancelled:
            Progress(job.pk).request_cancellation()
        assert running.run_next_job(in_child=True)
        return Job.objects.get(pk=job.pk)

    yield run
    children.stop_idle_children()


@pytest.mark.one_database
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a job's memory.")
def test_a_job_that_ends_its_process_fails_once_and_the_next_job_runs(run, caplog):
    first = run(name_the_process)
    assert first.url != f"/{os.getpid()}/"
    assert run(name_the_process, is_cancelled=True).state == "cancelled"
    assert run(divide_by_zero).error_message == running.INTERNAL_ERROR()
    assert "ZeroDivisionError" in caplog.text
    assert uploaded_table_text("eggs.csv", b"stage;eggs\n1;2\n") == "stage,eggs\n1,2\n"
    assert run(name_the_process).url == first.url

    hungry = run(take_memory)
    assert (hungry.state, hungry.attempts, hungry.error_message) == ("failed", 1, children.OUT_OF_MEMORY())
    assert run(name_the_process).url not in (first.url, "/back/")
    killed = run(be_killed)
    assert (killed.state, killed.attempts, killed.error_message) == ("failed", 1, children.CRASHED())
    assert not running.run_next_job(in_child=True)
    assert not multiprocessing.active_children()


def test_a_reason_that_quotes_a_nul_can_be_stored(db, biologist):
    running.enqueue("A job", refuse, biologist.user, "/back/", {})
    assert str(Job.objects.get().error_message) == "a?b? is not a tow."
