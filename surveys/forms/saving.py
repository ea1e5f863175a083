"""The request cycle of an entry screen: hold the cruise, save once, and answer."""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.views.decorators.cache import never_cache

from epmsite.accounts.roles import Role, allow
from surveys.forms.base import EntryForm
from surveys.history.log import EditError, editing, hold
from surveys.models import Receipt

ViewFunction = Callable[..., HttpResponse]


def entry_view(roles: tuple[Role, ...]) -> Callable[[ViewFunction], ViewFunction]:
    """A POST is one transaction, from reading the records to writing them."""

    def decorate(view: ViewFunction) -> ViewFunction:
        @wraps(view)
        def wrapped(request: HttpRequest, **arguments: Any) -> HttpResponse:
            return (transaction.atomic(view) if request.method == "POST" else view)(request, **arguments)

        return allow(roles)(never_cache(wrapped))

    return decorate


def held(request: HttpRequest, records: QuerySet[Any], cruise_path: str, **lookup: Any) -> Any:
    """One record. On a POST it is read only once its cruise is held, so it cannot change before the save."""
    if request.method == "POST":
        hold(get_object_or_404(records.values_list(cruise_path, flat=True), **lookup))
    return get_object_or_404(records, **lookup)


def submission_digest(request: HttpRequest) -> str:
    """The same for a form that is sent twice. Empty if it carries no token."""
    values = sorted(item for item in request.POST.lists() if item[0] != "csrfmiddlewaretoken")
    digest = hashlib.sha256(json.dumps([request.path, request.user.pk, values]).encode()).hexdigest()
    return digest if request.POST.get("token") else ""


def entry_page(request: HttpRequest, form: EntryForm, template: str, **context: Any) -> HttpResponse:
    if form.is_bound:
        digest = submission_digest(request)
        if receipt := Receipt.objects.filter(digest=digest).first():
            return _saved(request, receipt.next_url, "This had been saved already.")
        if not form.conflicts and form.is_valid():
            try:
                return _save(request, form, digest)
            except EditError as error:
                form.add_error(None, str(error))
            except IntegrityError:
                form.add_error(None, "Someone has just taken the same number or name.")
    context = {"form": form, "cruise": form.cruise} | context
    return render(request, template, context, status=409 if form.conflicts else 200)


def _save(request: HttpRequest, form: EntryForm, digest: str) -> HttpResponse:
    if not form.needs_saving:
        return _saved(request, form.next_url(), "Nothing had changed.")
    with editing(form.cruise, request.user, even_if_locked=form.even_if_locked) as edit:
        edit.summary = form.save(edit)
        next_url = form.next_url()
        if digest:
            Receipt.objects.create(digest=digest, next_url=next_url)
    if not (edit.change_set and edit.cruise):
        return _saved(request, next_url, f"Saved. {edit.summary}")
    link = edit.change_set.get_absolute_url()
    return _saved(request, next_url, format_html('Saved. {} <a href="{}">Review or undo</a>', edit.summary, link))


def _saved(request: HttpRequest, next_url: str, message: str) -> HttpResponse:
    """entry.js names itself in X-Entry, and says whether it will stay on the page."""
    caller = request.headers.get("X-Entry")
    if caller != "stay":
        messages.success(request, message)
    return JsonResponse({"next": next_url}) if caller else redirect(next_url)
