"""Start a job from a page, and show how far it is."""

import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.http import FileResponse, Http404, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from epmsite.accounts.roles import EVERYONE, allow
from epmsite.jobs.files import kept
from epmsite.jobs.models import Job, State
from epmsite.jobs.progress import Progress
from epmsite.jobs.running import enqueue, standing_of, start_threads, wait_for_any

PATIENCE_S = 2


def start(
    request: Any,
    title: str,
    function: Callable[..., str],
    refused: Callable[[str], Any] | None = None,
    **arguments: Any,
) -> Any:
    """Goes to the outcome if the job is quick, and otherwise to its progress. `refused` shows a quick failure."""
    job = enqueue(title, function, request.user, request.get_full_path(), arguments)
    until = time.monotonic() + PATIENCE_S
    while (job := Job.objects.get(pk=job.pk)).is_open and time.monotonic() < until:
        wait_for_any(0.15)
    if refused and job.state == State.FAILED:
        # The page that shows the reason still holds what was typed.
        job.delete()
        return refused(job.error)
    if job.made_file:
        return _file(job)
    return redirect(job.url if job.state == State.DONE else job)


def _file(job: Job) -> FileResponse:
    if not (file := kept(job.made_file["file"])).exists():
        raise Http404
    return FileResponse(file.open("rb"), as_attachment=True, filename=job.made_file["name"])


def unfinished_arguments(request: Any, unless_after: datetime | None) -> dict[str, Any]:
    """Coming back from a job that failed or was cancelled, a form should hold what was typed."""
    last = Job.objects.filter(user=request.user, url=request.get_full_path()).order_by("pk").last()
    is_stale = not last or last.state == State.DONE or (unless_after and unless_after > last.created_at)
    return dict(last.arguments) if last and not is_stale else {}


@allow(EVERYONE)
@never_cache
def job(request: Any, pk: int) -> HttpResponseBase:
    found = get_object_or_404(Job, pk=pk, user=request.user)
    if found.is_open:
        start_threads()
    if request.method == "POST" and found.is_open:
        # The file first: a running import holds SQLite's one lock until it has seen it.
        Progress(pk).stop.touch()
        if Job.objects.filter(pk=pk, state=State.WAITING).update(state=State.CANCELLED):
            Progress(pk).clear()
        return redirect(found)
    progress = standing_of(found) if found.is_open else {}
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"open": found.is_open, **progress})
    if found.made_file and "download" in request.GET:
        return _file(found)
    if found.state == State.DONE and not found.made_file:
        return redirect(found.url)
    return render(request, "jobs/job.html", {"job": found, "progress": progress})
