"""Take jobs from the queue and run them. Any number of threads and processes may do so at once."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.db import DatabaseError, InterfaceError, close_old_connections, connection
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from epmsite.jobs.models import Job, State
from epmsite.jobs.progress import CancelledError, Progress, silence_s, worker_beat
from epmsite.refusals import RefusalError

Task = TypeVar("Task", bound=Callable[..., str])

THREADS, MAX_ATTEMPTS = 2, 2
BEAT_S, MISSED_AFTER_S, DEAD_AFTER_S, IDLE_S = 2, 10, 30, 1
_log = logging.getLogger(__name__)
_ended = threading.Condition()
_wake, _starting, _threads = threading.Event(), threading.Lock(), list[threading.Thread]()


def task(function: Task) -> Task:
    """Marks a function(on_progress, user, **arguments) that gives its outcome's address. It may be run twice."""
    function.is_task = True  # type: ignore[attr-defined]
    return function


def enqueue(title: str, function: Callable[..., str], user: Any, url: str, arguments: dict[str, Any]) -> Job:
    path = f"{function.__module__}.{function.__name__}"
    # A form that is sent twice joins the job that it has already started.
    alike = Job.objects.filter(task=path, user=user, state__in=[State.WAITING, State.RUNNING])
    job = next((job for job in alike if job.arguments == arguments), None)
    job = job or Job.objects.create(title=title, task=path, arguments=arguments, user=user, url=url)
    if settings.WORKER == "inline":
        work_once()
    start_threads()
    return job


def start_threads() -> None:
    """Unless the jobs are left to `epm worker`."""
    with _starting:
        while settings.WORKER == "threads" and len(_threads) < THREADS:
            _threads.append(threading.Thread(target=work, daemon=True, name="worker"))
            _threads[-1].start()
    _wake.set()


def work() -> None:
    while True:
        try:
            worker_beat().touch()
            close_old_connections()
            is_idle = not work_once()
        except (DatabaseError, InterfaceError, OSError):
            _log.exception("The job queue cannot be read")
            connection.close()
            is_idle = True
        if is_idle:
            _wake.wait(IDLE_S)
            _wake.clear()


def work_once() -> bool:
    """Whether there was a job."""
    recover_abandoned()
    for job in Job.objects.filter(state=State.WAITING).order_by("pk")[:5]:
        taken = {"state": State.RUNNING, "attempts": F("attempts") + 1, "started_at": timezone.now()}
        if Job.objects.filter(pk=job.pk, state=State.WAITING).update(**taken):
            _run(job)
            return True
    return False


def recover_abandoned() -> None:
    """A job whose worker has died is tried once more, and then fails."""
    for job in Job.objects.filter(state=State.RUNNING, started_at__lt=timezone.now() - timedelta(seconds=DEAD_AFTER_S)):
        if silence_s(Progress(job.pk).file) > DEAD_AFTER_S:
            lost = {"state": State.FAILED, "error": "The program that ran it stopped twice. Nothing was half saved."}
            same = Job.objects.filter(pk=job.pk, state=State.RUNNING, attempts=job.attempts)
            same.update(**({"state": State.WAITING} if job.attempts < MAX_ATTEMPTS else lost))


def _run(job: Job) -> None:
    progress, ended = Progress(job.pk), threading.Event()

    def beat() -> None:
        while not ended.wait(BEAT_S):
            progress.file.touch()
            worker_beat().touch()

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        function = import_string(job.task)
        assert function.is_task
        outcome = {"state": State.DONE, "url": function(progress.on_progress, job.user, **job.arguments)}
    except CancelledError:
        outcome = {"state": State.CANCELLED}
    except RefusalError as error:
        outcome = {"state": State.FAILED, "error": str(error)}
    except Exception:
        _log.exception("Job %s failed", job.pk)
        outcome = {"state": State.FAILED, "error": "EPM met a fault of its own. The server's log has the details."}
    finally:
        ended.set()
        heart.join()
    Job.objects.filter(pk=job.pk).update(**outcome)
    progress.clear()
    with _ended:
        _ended.notify_all()


def standing_of(job: Job) -> dict[str, float | str]:
    """An open job's progress, or why there is none."""
    progress, age_s = Progress(job.pk), (timezone.now() - (job.started_at or job.created_at)).total_seconds()
    if min(age_s, silence_s(worker_beat())) > MISSED_AFTER_S:
        text = "No worker is running. The work waits until an administrator starts “epm worker” with this data folder."
    elif job.state == State.RUNNING and min(age_s, silence_s(progress.file)) > MISSED_AFTER_S:
        text = "Its worker has stopped. Another will take it up within a minute."
    else:
        return progress.read() or {"share": 0, "text": "Starting" if job.started_at else "Waiting for its turn"}
    return {"share": 0, "text": text}


def is_any_worker_alive() -> bool:
    """It may take a few seconds to tell."""
    if silence_s(worker_beat()) > MISSED_AFTER_S:
        return False
    time.sleep(wait_s := BEAT_S + 1)
    return silence_s(worker_beat()) < wait_s


def wait_for_any(seconds: float) -> None:
    """Until a job of this process ends, at the most."""
    with _ended:
        _ended.wait(seconds)
