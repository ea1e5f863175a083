"""Files that the browser saves. A file that is slow to make is made by a job, which shows its progress."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.utils.module_loading import import_string
from django.utils.text import slugify
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.jobs.files import store_job_file
from epmsite.jobs.models import FILE_ADDRESS
from epmsite.jobs.running import task
from epmsite.jobs.views import start
from epmsite.text import Text
from surveys.models import Cruise, Fish

# The files of a cruise with more records than this take over about two seconds to make.
MAX_QUICK_RECORDS = 6000


class Download(NamedTuple):
    """A file for the browser to save. Its name is made from `title` and `ending`, such as ".pdf"."""

    content: bytes
    title: str
    ending: str


def download(content: bytes, title: str, ending: str) -> FileResponse:
    """Return a response that makes the browser save `content`, under a name made from `title` and `ending`."""
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=_file_name(title, ending))


def is_large(cruise: Cruise) -> bool:
    """Return whether a cruise has so many records that its files should be made by a job."""
    fish = Fish.objects.filter(trawl__cruise=cruise)
    return cruise.tows.count() + cruise.cufes.count() + fish.count() > MAX_QUICK_RECORDS


def download_or_start_job(
    request: HttpRequest, title: Text, maker: Callable[..., Download], is_slow: bool, **arguments: Any
) -> HttpResponseBase:
    """Answer with the file that `maker(**arguments)` returns. If that is slow, a job called `title` makes the file.

    The job stores the module and the name of `maker`, and its arguments as JSON. So `maker` must be defined at the top
    level of a module, and must keep its name.
    """
    # A script could not follow a page of progress, so it gets the file however long that takes.
    is_browser = "text/html" in request.headers.get("Accept", "")
    if is_slow and is_browser:
        return start(request, title, file_job, maker=f"{maker.__module__}.{maker.__name__}", **arguments)
    return download(*maker(**arguments))


@task
def file_job(on_progress: Callable[[float, str], None], user: User, maker: str, **arguments: Any) -> str:
    """Call the function whose dotted path is `maker`, keep the file that it returns, and return the file's address."""
    on_progress(0.1, _("Writing the file"))
    content, title, ending = import_string(maker)(**arguments)
    return FILE_ADDRESS + urlencode({"file": store_job_file(content), "name": _file_name(title, ending)})


def _file_name(title: str, ending: str) -> str:
    """Return a safe name for a file. `title` may hold users' text, so only its letters and digits are used."""
    return (slugify(title) or "epm") + ending
