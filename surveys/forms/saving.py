"""The request cycle of an entry screen: make other writers wait, save once, and answer.

A view uses three functions together:

    @entry_view(BIOLOGY)
    def region(request, pk):
        region = get_for_editing(request, Region.objects.all(), "cruise", pk=pk)
        return entry_page(request, RegionForm(request, region.cruise, region), "surveys/record_form.html")
"""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from http import HTTPStatus
from typing import Any, TypeVar

from django.contrib import messages
from django.db import IntegrityError, models, transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from epmsite.accounts.roles import Role, allow
from epmsite.text import as_message, message_type, sentences
from surveys.forms.base import EntryForm
from surveys.forms.queries import CONFIRMED, QueriedError, check_saved_values
from surveys.history.log import EditError, editing, lock_cruise_row
from surveys.models import Receipt

ViewFunction = Callable[..., HttpResponse]
Record = TypeVar("Record", bound=models.Model)

# The script of the entry screens sends this header. Its value says whether the browser will stay on the page.
SCRIPT_HEADER = "X-Entry"
STAYS_ON_PAGE = "stay"
# The key in `request.META` under which `entry_view` hands the queries of an undone save to `entry_page`.
_QUERIED = "epm.queried"

OF_SPECIES = message_type("entry.of_species", "Species: {species}.")


def entry_view(roles: tuple[Role, ...]) -> Callable[[ViewFunction], ViewFunction]:
    """Decorate the view of an entry screen, which only people with one of these roles may open.

    The page is never cached, and a POST is one transaction, from reading the records to writing them.
    """

    def decorate(view: ViewFunction) -> ViewFunction:
        @wraps(view)
        def view_in_transaction(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if request.method != "POST":
                return view(request, **arguments)
            try:
                with transaction.atomic():
                    return view(request, **arguments)
            except QueriedError as queried:
                request.META[_QUERIED] = queried
            # The save is undone in the database, but not in the view's records. So the view reads them again.
            with transaction.atomic():
                return view(request, **arguments)

        return allow(roles)(never_cache(view_in_transaction))

    return decorate


def get_for_editing(request: HttpRequest, records: models.QuerySet[Record], cruise_path: str, **lookup: Any) -> Record:
    """Return the one record that matches `lookup`, or raise Http404.

    On a POST, other writers to the record's cruise are first made to wait, so that the record cannot change before it
    is saved. `cruise_path` is the lookup from the record to its cruise, such as "trawl__cruise", or "pk" for a cruise.
    """
    if request.method == "POST":
        cruise_id: int = get_object_or_404(records.values_list(cruise_path, flat=True), **lookup)
        lock_cruise_row(cruise_id)
    return get_object_or_404(records, **lookup)


def submission_digest(request: HttpRequest) -> str:
    """Return a digest that is the same when one form is sent twice. It is empty if the form carries no token."""
    if not request.POST.get("token"):
        return ""
    # A draft keeps no confirmation, and is still the same form when it is sent again.
    ignored_names = ("csrfmiddlewaretoken", CONFIRMED)
    posted = sorted((name, values) for name, values in request.POST.lists() if name not in ignored_names)
    submission = json.dumps([request.path, request.user.pk, posted])
    return hashlib.sha256(submission.encode()).hexdigest()


def entry_page(request: HttpRequest, form: EntryForm, template: str, **context: Any) -> HttpResponse:
    """Save a submitted form that is valid, and send the user on. Otherwise show the page, with its errors or conflicts.

    The template gets `form` and `cruise`, as well as `context`.
    """
    if form.is_bound:
        response = _save_if_valid(request, form)
        if response is not None:
            return response
    status = HTTPStatus.CONFLICT if form.conflicts else HTTPStatus.OK
    return render(request, template, {"form": form, "cruise": form.cruise, **context}, status=status)


def _save_if_valid(request: HttpRequest, form: EntryForm) -> HttpResponse | None:
    """Return the answer to a form that is now saved, or None if the form was refused."""
    digest = submission_digest(request)
    receipt = Receipt.objects.filter(digest=digest).first()
    if receipt:
        return _saved_response(request, receipt.next_url, _("This form was already saved."))
    if form.conflicts or not form.is_valid():
        return None
    if queried := request.META.get(_QUERIED):
        form.show_queries(queried.queries, queried.digest)
        return None
    try:
        return _save(request, form, digest)
    except EditError as error:
        form.add_error(None, str(error))
    except IntegrityError:
        form.add_error(None, _("Someone else has just used the same number or name. Choose another one."))
    return None


def _save(request: HttpRequest, form: EntryForm, digest: str) -> HttpResponse:
    """Write a valid form to the database and the history, with a receipt that stops it from being saved again.

    The plausibility checks judge the records as they are written, so no form has to describe them a second time.
    """
    if not form.needs_saving:
        return _saved_response(request, form.next_url(), _("Nothing had changed, so there was nothing to save."))
    with editing(form.cruise, request.user, even_if_locked=form.even_if_locked) as edit:
        summary = as_message(form.save(edit))
        if form.cruise and form.cruise.further and form.is_of_one_species:
            summary = sentences(summary, OF_SPECIES(species=form.cruise.profile.name))
        edit.summary = sentences(summary, check_saved_values(form, edit))
        next_url = form.next_url()
        if digest:
            Receipt.objects.create(digest=digest, next_url=next_url)
    notice = " ".join([_("Saved."), str(summary)])
    if edit.change_set and edit.cruise:
        change_url = edit.change_set.get_absolute_url()
        notice = format_html('{} <a href="{}">{}</a>', notice, change_url, _("Review or undo"))
    return _saved_response(request, next_url, notice)


def _saved_response(request: HttpRequest, next_url: str, notice: str) -> HttpResponse:
    """Send the browser to the next page, which shows the notice. The script gets the address as JSON."""
    script_intention = request.headers.get(SCRIPT_HEADER)
    if script_intention != STAYS_ON_PAGE:
        messages.success(request, notice)
    if script_intention:
        return JsonResponse({"next": next_url})
    return redirect(next_url)
