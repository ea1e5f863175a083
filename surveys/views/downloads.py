"""Files that the browser saves. Those that are slow to make are made by a job."""

import io
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.http import FileResponse
from django.utils.module_loading import import_string
from django.utils.text import slugify

from epmsite.jobs.files import keep
from epmsite.jobs.models import FILE_ADDRESS
from epmsite.jobs.running import task
from epmsite.jobs.views import start
from surveys.models import Cruise, Fish

# The content, a title and an ending.
File = tuple[bytes, str, str]
# Beyond this, a cruise's files take over about two seconds.
MAX_QUICK_RECORDS = 6000


def _file_name(title: str, ending: str) -> str:
    """`title` may hold users' text, so only its letters and digits reach the name."""
    return (slugify(title) or "epm") + ending


def download(content: bytes, title: str, ending: str) -> FileResponse:
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=_file_name(title, ending))


def is_large(cruise: Cruise) -> bool:
    return (
        cruise.tows.count() + cruise.cufes.count() + Fish.objects.filter(trawl__cruise=cruise).count()
        > MAX_QUICK_RECORDS
    )


def made_file(request: Any, title: str, function: Callable[..., File], is_slow: bool, **arguments: Any) -> Any:
    """A script gets the file however long it takes, since it could not follow a page of progress."""
    if is_slow and "text/html" in request.headers.get("Accept", ""):
        return start(request, title, file_job, maker=f"{function.__module__}.{function.__name__}", **arguments)
    return download(*function(**arguments))


@task
def file_job(on_progress: Callable[[float, str], None], user: Any, maker: str, **arguments: Any) -> str:
    on_progress(0.1, "Writing the file")
    content, title, ending = import_string(maker)(**arguments)
    return FILE_ADDRESS + urlencode({"file": keep(content), "name": _file_name(title, ending)})
