"""Put jobs in the queue, and take them out and run them. Any number of threads and processes may do so at once.

A worker is a thread that claims a job, keeps its heartbeat and records its outcome. The task runs in a child process.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import TypeVar

from django.conf import settings
from django.db import DatabaseError, InterfaceError, close_old_connections, connection
from django.db.models import F
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.jobs.children import OUT_OF_MEMORY, ChildDiedError, call_in_child, prepare_child
from epmsite.jobs.models import OPEN_STATES, Job, State, failure_columns, title_columns
from epmsite.jobs.progress import (
    CancelledError,
    Progress,
    ProgressReport,
    seconds_since_touched,
    worker_heartbeat_file,
)
from epmsite.refusals import RefusalError
from epmsite.text import Text, as_message, message_type

Task = TypeVar("Task", bound=Callable[..., str])

THREADS_PER_PROCESS = 2
MAX_ATTEMPTS = 2
HEARTBEAT_INTERVAL_S = 2
# After this long without a heartbeat, the job's page says that its worker is missing.
WORKER_MISSING_AFTER_S = 10
# After this long without a heartbeat, the job is taken away from its worker.
WORKER_DEAD_AFTER_S = 30
# How often an idle worker looks for jobs that other processes have queued.
POLL_INTERVAL_S = 1
# How many waiting jobs a worker tries to claim in one round. Other workers may claim some of them first.
MAX_CLAIMS_TRIED = 5

WORKER_DIED = message_type(
    "job.worker_died", "The program that ran this job stopped twice. No part of the work was saved."
)
INTERNAL_ERROR = message_type("job.internal_error", "EPM had an internal error. The server's log has the details.")

_log = logging.getLogger(__name__)
_job_queued = threading.Event()
_job_ended = threading.Condition()
_worker_threads: list[threading.Thread] = []
_worker_threads_lock = threading.Lock()


def task(function: Task) -> Task:
    """Mark a function that a job may run.

    It is called as `function(on_progress, user, **arguments)`, and returns the address of its outcome: that of a page,
    or `OutputFile.address`. It raises RefusalError to fail with a reason. It is run again if its worker dies, so it
    must be safe to run twice. The queue stores its module, its name and its keywords, so these must not change.
    """
    function.is_task = True  # type: ignore[attr-defined]
    return function


def enqueue(title: Text, function: Callable[..., str], user: User, url: str, arguments: Mapping[str, object]) -> Job:
    """Queue a call of a task, and return its job.

    `url` is the page to go back to if the job fails. `arguments` must be data that JSON can hold.
    If the user already has the same call in the queue, as when a form is sent twice, that job is returned.
    """
    task_path = f"{function.__module__}.{function.__name__}"
    language = translation.get_language()
    open_jobs = Job.objects.filter(task=task_path, user=user, language=language, state__in=OPEN_STATES)
    job = next((job for job in open_jobs if job.arguments == arguments), None)
    if job is None:
        job = Job.objects.create(
            task=task_path, arguments=arguments, user=user, language=language, url=url, **title_columns(title)
        )
    if settings.WORKER == "inline":
        run_next_job()
    wake_workers()
    return job


def wake_workers() -> None:
    """Make this process's worker threads look at the queue. They start at first use, unless `epm worker` runs jobs."""
    if settings.WORKER == "threads":
        with _worker_threads_lock:
            while len(_worker_threads) < THREADS_PER_PROCESS:
                _worker_threads.append(start_worker_thread())
    _job_queued.set()


def start_worker_thread() -> threading.Thread:
    """Start a thread that runs jobs for as long as this process lives."""
    thread = threading.Thread(target=_work_forever, daemon=True, name="worker")
    thread.start()
    return thread


def _work_forever() -> None:
    has_run_a_job = True
    while True:
        if has_run_a_job:
            # The last job may have ended its child. If none can be started now, the next job will try again.
            with suppress(OSError):
                prepare_child()
        try:
            worker_heartbeat_file().touch()
            close_old_connections()
            has_run_a_job = run_next_job(in_child=True)
        except (DatabaseError, InterfaceError, OSError):
            _log.exception("The job queue cannot be read")
            connection.close()
            has_run_a_job = False
        if not has_run_a_job:
            _job_queued.wait(POLL_INTERVAL_S)
            _job_queued.clear()


def run_next_job(*, in_child: bool = False) -> bool:
    """Run the job that has waited longest, here or in a child process, and return whether there was one."""
    _recover_abandoned_jobs()
    for job in Job.objects.filter(state=State.WAITING).order_by("pk")[:MAX_CLAIMS_TRIED]:
        if _claim(job):
            _run(job, in_child=in_child)
            return True
    return False


def _claim(job: Job) -> bool:
    """Mark a job as running, and return whether this worker was the first to do so."""
    still_waiting = Job.objects.filter(pk=job.pk, state=State.WAITING)
    updated_rows = still_waiting.update(state=State.RUNNING, attempts=F("attempts") + 1, started_at=timezone.now())
    return updated_rows > 0


def _recover_abandoned_jobs() -> None:
    """Queue a job again if its worker has died, or fail it if it has had all its attempts."""
    cutoff = timezone.now() - timedelta(seconds=WORKER_DEAD_AFTER_S)
    for job in Job.objects.filter(state=State.RUNNING, started_at__lt=cutoff):
        if seconds_since_touched(Progress(job.pk).report_file) <= WORKER_DEAD_AFTER_S:
            continue
        # Another worker may have recovered it meanwhile, and may even have started it again.
        same_attempt = Job.objects.filter(pk=job.pk, state=State.RUNNING, attempts=job.attempts)
        if job.attempts < MAX_ATTEMPTS:
            same_attempt.update(state=State.WAITING)
        else:
            same_attempt.update(**failure_columns(WORKER_DIED()))


def _run(job: Job, *, in_child: bool) -> None:
    progress = Progress(job.pk)
    with _heartbeat(progress), translation.override(job.language):
        outcome_columns = _outcome_of(job, in_child=in_child)
    Job.objects.filter(pk=job.pk).update(**outcome_columns)
    progress.clear()
    with _job_ended:
        _job_ended.notify_all()


def _outcome_of(job: Job, *, in_child: bool) -> dict[str, object]:
    """Run a job, and return the values of the columns that say how it ended."""
    try:
        return call_in_child(_call_task, job.pk) if in_child else _call_task(job.pk)
    except ChildDiedError as error:
        # It is not queued again, because it would most likely end in the same way.
        return failure_columns(error.message)
    except MemoryError:
        return failure_columns(OUT_OF_MEMORY())
    except Exception:
        _log.exception("Job %s failed", job.pk)
        return failure_columns(INTERNAL_ERROR())


def _call_task(job_id: int) -> dict[str, object]:
    job = Job.objects.get(pk=job_id)
    function = import_string(job.task)
    if not getattr(function, "is_task", False):
        raise TypeError(f"{job.task} is not marked as a task.")
    try:
        outcome_url = function(Progress(job_id).on_progress, job.user, **job.arguments)
    except CancelledError:
        return {"state": State.CANCELLED}
    except RefusalError as error:
        return failure_columns(as_message(error))
    return {"state": State.DONE, "url": outcome_url}


@contextmanager
def _heartbeat(progress: Progress) -> Iterator[None]:
    """Show that a job and its worker are alive, even while the task reports no progress."""
    has_ended = threading.Event()

    def beat() -> None:
        while not has_ended.wait(HEARTBEAT_INTERVAL_S):
            progress.report_file.touch()
            worker_heartbeat_file().touch()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def progress_of(job: Job) -> ProgressReport:
    """Return the progress of an open job, or the reason why it makes none."""
    progress = Progress(job.pk)
    age_s = (timezone.now() - (job.started_at or job.created_at)).total_seconds()
    # A worker needs a moment to show its first heartbeat.
    if age_s > WORKER_MISSING_AFTER_S:
        if seconds_since_touched(worker_heartbeat_file()) > WORKER_MISSING_AFTER_S:
            text = _(
                "No worker is running. This job will wait until an administrator starts “epm worker” "
                "with this data folder."
            )
            return ProgressReport(0, text)
        if job.state == State.RUNNING and seconds_since_touched(progress.report_file) > WORKER_MISSING_AFTER_S:
            text = _("The worker that ran this job has stopped. Another worker will start it again within a minute.")
            return ProgressReport(0, text)
    if report := progress.read():
        return report
    return ProgressReport(0, _("Starting") if job.started_at else _("Waiting for other jobs to end"))


def is_any_worker_alive() -> bool:
    """Return whether a worker is using this data folder. Finding out may take a few seconds."""
    if seconds_since_touched(worker_heartbeat_file()) > WORKER_MISSING_AFTER_S:
        return False
    # The last heartbeat is recent, but its worker may have just stopped. So wait for the next.
    wait_s = HEARTBEAT_INTERVAL_S + 1
    time.sleep(wait_s)
    return seconds_since_touched(worker_heartbeat_file()) < wait_s


def wait_for_a_job_to_end(timeout_s: float) -> None:
    """Wait until any job of this process ends, or until the time is up."""
    with _job_ended:
        _job_ended.wait(timeout_s)
