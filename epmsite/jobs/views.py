"""Start a job from a page, and show its progress."""

import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from epmsite.accounts.models import signed_in_user
from epmsite.accounts.roles import EVERYONE, allow
from epmsite.jobs.files import job_file_path
from epmsite.jobs.models import Job, OutputFile, State
from epmsite.jobs.progress import Progress
from epmsite.jobs.running import enqueue, progress_of, wait_for_a_job_to_end, wake_workers
from epmsite.text import Text

# A job that ends within this time is answered at once, without a page of progress.
QUICK_JOB_S = 2
# How often a request looks whether another process has ended its job.
QUICK_JOB_POLL_S = 0.15


def start(
    request: HttpRequest,
    title: Text,
    function: Callable[..., str],
    refused: Callable[[str], object] | None = None,
    **arguments: object,
) -> Any:
    """Queue a task, and respond with its outcome if it is quick, or else with its page of progress.

    Args:
        title: The heading of the page of progress. Give a `Message`, because it is stored.
        function: A function that is marked with `running.task`.
        refused: Is called if the job fails quickly, with the reason in the reader's language.
        arguments: The task's keyword arguments, as data that JSON can hold.

    Returns:
        A redirect, a file to download, or whatever `refused` returns.
    """
    job = enqueue(title, function, signed_in_user(request), request.get_full_path(), arguments)
    _wait_briefly(job)
    if refused and job.state == State.FAILED:
        # The page that shows the reason still holds what was typed, so the job's arguments are not needed.
        job.delete()
        return refused(str(job.error_message))
    if job.output_file:
        return _download(job.output_file)
    return redirect(job.url if job.state == State.DONE else job)


def _wait_briefly(job: Job) -> None:
    """Wait for a quick job to end, and bring the instance up to date."""
    deadline = time.monotonic() + QUICK_JOB_S
    job.refresh_from_db()
    while job.is_open and time.monotonic() < deadline:
        wait_for_a_job_to_end(QUICK_JOB_POLL_S)
        job.refresh_from_db()


def _download(output_file: OutputFile) -> FileResponse:
    path = job_file_path(output_file.stored_name)
    if not path.exists():
        raise Http404
    return FileResponse(path.open("rb"), as_attachment=True, filename=output_file.download_name)


def unfinished_arguments(request: HttpRequest, unless_after: datetime | None) -> dict[str, Any]:
    """Return the arguments of the last job that the user started from this page, unless that job is done.

    With them, a form can show again what was typed before its job failed or was cancelled.
    `unless_after` is when the page's work last succeeded. A job from before that time is ignored.
    """
    jobs_of_page = Job.objects.filter(user=signed_in_user(request), url=request.get_full_path())
    last_job = jobs_of_page.order_by("pk").last()
    if last_job is None or last_job.state == State.DONE:
        return {}
    if unless_after and unless_after > last_job.created_at:
        return {}
    return dict(last_job.arguments)


@allow(EVERYONE)
@never_cache
def job_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a job's progress to its owner, as a page or as JSON, and then lead to its outcome. A POST cancels it."""
    job = get_object_or_404(Job, pk=pk, user=request.user)
    progress = None
    if job.is_open:
        wake_workers()
        if request.method == "POST":
            _cancel(job)
            return redirect(job)
        progress = progress_of(job)
    if request.headers.get("Accept") == "application/json":
        details = progress._asdict() if progress else {}
        return JsonResponse({"open": job.is_open, **details})
    if job.output_file and "download" in request.GET:
        return _download(job.output_file)
    if job.state == State.DONE and not job.output_file:
        return redirect(job.url)
    return render(request, "jobs/job.html", {"job": job, "progress": progress})


def _cancel(job: Job) -> None:
    progress = Progress(job.pk)
    # This comes before the update, because a running import holds SQLite's one write lock until it sees the request.
    progress.request_cancellation()
    was_waiting = Job.objects.filter(pk=job.pk, state=State.WAITING).update(state=State.CANCELLED)
    if was_waiting:
        progress.clear()
