from urllib.parse import parse_qsl

from django.conf import settings
from django.db import models
from django.urls import reverse

# A job whose outcome is a file has this before the file's names, in place of an address.
FILE_ADDRESS = "file:"


class State(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Job(models.Model):
    title = models.TextField()
    # The dotted path of a function marked with `running.task`.
    task = models.CharField(max_length=200)
    arguments = models.JSONField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True, blank=True)
    state = models.CharField(max_length=16, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    # The page that started it; once done, the page of its outcome.
    url = models.TextField()
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def made_file(self) -> dict[str, str]:
        """Its name in the jobs' folder as `file`, and for its user as `name`. Empty if there is none."""
        return dict(parse_qsl(self.url.removeprefix(FILE_ADDRESS))) if self.url.startswith(FILE_ADDRESS) else {}

    @property
    def is_open(self) -> bool:
        return self.state in (State.WAITING, State.RUNNING)
