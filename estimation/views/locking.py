"""Reading a record that belongs to no cruise, in order to edit it."""

from typing import TypeVar

from django.db import models
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

Record = TypeVar("Record", bound=models.Model)


def get_locked_on_post(request: HttpRequest, model: type[Record], pk: int) -> Record:
    """Return a record, or raise Http404. On a POST, others who would save it wait until this request has ended."""
    records = model._default_manager.all()
    if request.method == "POST":
        records = records.select_for_update()
    return get_object_or_404(records, pk=pk)
