"""The job queue's one table."""

from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from epmsite.text import Message, Text, as_message

# A job whose outcome is a file, and not a page, has an address that starts with this.
FILE_ADDRESS = "file:"


class OutputFile(NamedTuple):
    """A file that a job has made for its user to download."""

    # Its name in the jobs' folder.
    stored_name: str
    # The name under which the browser saves it.
    download_name: str

    @property
    def address(self) -> str:
        """What a task returns to say that this file is its outcome."""
        return FILE_ADDRESS + urlencode({"file": self.stored_name, "name": self.download_name})


class State(models.TextChoices):
    """How far a job has come."""

    WAITING = "waiting", _("Waiting")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")


OPEN_STATES = (State.WAITING, State.RUNNING)


class Job(models.Model):
    """One call of a task, from the moment that it is queued until it has ended.

    The title and the error each have two columns: the English words, which are all that rows of release 1 have, and
    the code with its values, which is NULL for plain text. Use `title_message` and `error_message`.
    """

    title = models.TextField()
    coded_title = models.JSONField(null=True, blank=True)
    # The dotted path of a function that is marked with `running.task`.
    task = models.CharField(max_length=200)
    arguments = models.JSONField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # The language of the page that started the job. Its progress and the files that it writes are in that language.
    language = models.CharField(max_length=16, default="en", db_default="en")
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True, blank=True)
    state = models.CharField(max_length=16, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    # The address of the page that started the job. Once the job is done, the address of its outcome.
    url = models.TextField()
    error = models.TextField(blank=True)
    coded_error = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.title_message)

    def get_absolute_url(self) -> str:
        """Return the address of the page that shows the job's progress."""
        return reverse("job", args=[self.pk])

    @property
    def title_message(self) -> Message:
        """What the job does."""
        return Message.from_stored(self.coded_title or self.title)

    @property
    def error_message(self) -> Message:
        """Why the job failed. It is empty unless the job did fail."""
        return Message.from_stored(self.coded_error or self.error)

    @property
    def output_file(self) -> OutputFile | None:
        """The file that the job has made, if its outcome is a file."""
        if not self.url.startswith(FILE_ADDRESS):
            return None
        names = dict(parse_qsl(self.url.removeprefix(FILE_ADDRESS)))
        return OutputFile(stored_name=names["file"], download_name=names["name"])

    @property
    def is_open(self) -> bool:
        """Whether the job has not ended yet."""
        return self.state in OPEN_STATES


def title_columns(title: Text) -> dict[str, object]:
    """Return the values of the two columns that store a job's title."""
    message = as_message(title)
    return {"title": message.english, "coded_title": _coded(message)}


def failure_columns(error: Message) -> dict[str, object]:
    """Return the values of the columns that say that a job failed, and why."""
    return {"state": State.FAILED, "error": _storable(error.english), "coded_error": _storable(_coded(error))}


def _storable(data: object) -> object:
    """Return JSON data without the characters that PostgreSQL refuses. A reason may quote them from a file."""
    if isinstance(data, dict):
        return {key: _storable(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_storable(item) for item in data]
    if isinstance(data, str):
        return data.replace("\0", "?").encode(errors="replace").decode()
    return data


def _coded(message: Message) -> object:
    stored = message.to_stored()
    return None if isinstance(stored, str) else stored
