"""The page that deletes one record of a cruise, after asking."""

from dataclasses import dataclass
from typing import cast

from django.contrib import messages
from django.db.models import Max
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from epmsite.accounts.models import User, signed_in_user
from epmsite.accounts.roles import BIOLOGY, FISH_WORK, Role, forbidden_page
from epmsite.text import Message, MessageType, message_type
from surveys.forms.fields import Label
from surveys.forms.fish_grid import ONE_FISH_DELETED
from surveys.forms.saving import entry_view, get_for_editing
from surveys.history.log import EditError, editing, owner_of
from surveys.models import Change, ChangeSet, CufesSample, FecundityFemale, Fish, Gear, Region, Tow, Trawl
from surveys.models.titles import record_title

CHANGED_SINCE_OPENED = message_type(
    "entry.changed_before_deletion",
    "Someone has changed this record since you opened this page. Read its history before you delete it.",
)

Deletable = Tow | CufesSample | Gear | Region | Trawl | Fish | FecundityFemale


@dataclass(frozen=True)
class Deletion:
    """How the records of one model are deleted."""

    model: type[Deletable]
    roles: tuple[Role, ...]
    # The summary for the history. Its placeholder is {record}, or {trawl} and {fish} for a fish.
    summary: MessageType
    # What the user is told before confirming.
    warning: Label = ""
    # The lookup from a record to its cruise.
    cruise_path: str = "cruise"


# By the name of the model, which is also part of the page's address.
DELETIONS = {
    "tow": Deletion(
        Tow,
        roles=BIOLOGY,
        summary=message_type("entry.tow_deleted", "Deleted tow {record}."),
        warning=_("Its counts will be deleted too. If the tow went wrong at sea, mark it as failed instead."),
    ),
    "cufessample": Deletion(
        CufesSample, roles=BIOLOGY, summary=message_type("entry.cufes_sample_deleted", "Deleted CUFES sample {record}.")
    ),
    "gear": Deletion(Gear, roles=BIOLOGY, summary=message_type("entry.gear_deleted", "Deleted gear {record}.")),
    "region": Deletion(Region, roles=BIOLOGY, summary=message_type("entry.region_deleted", "Deleted region {record}.")),
    "trawl": Deletion(
        Trawl,
        roles=FISH_WORK,
        summary=message_type("entry.trawl_deleted", "Deleted trawl {record}."),
        warning=_("Its fish will be deleted too."),
    ),
    "fecundityfemale": Deletion(
        FecundityFemale, roles=FISH_WORK, summary=message_type("entry.female_deleted", "Deleted female {record}.")
    ),
    "fish": Deletion(
        Fish,
        roles=FISH_WORK,
        summary=ONE_FISH_DELETED,
        warning=_("Its ovary samples will be deleted too."),
        cruise_path="trawl__cruise",
    ),
}


@entry_view(FISH_WORK)
def delete_record(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    """Ask whether to delete a record. On a POST, delete it and open the change, from which it can be undone."""
    if kind not in DELETIONS:
        raise Http404
    deletion = DELETIONS[kind]
    user = signed_in_user(request)
    if not user.has_role(*deletion.roles):
        return forbidden_page(request, deletion.roles)
    record = cast(Deletable, get_for_editing(request, deletion.model.objects.all(), deletion.cruise_path, pk=pk))
    version = _version_of(record)
    refusal_text = ""
    if request.method == "POST":
        try:
            if request.POST.get("version") != version:
                raise EditError(CHANGED_SINCE_OPENED())
            change_set = _delete(record, user, _summary(deletion, record))
        except EditError as error:
            refusal_text = str(error)
        else:
            messages.success(request, str(change_set.message))
            return redirect(change_set)
    context = {
        "cruise": record.cruise.of_species(getattr(record, "further_species", "")),
        "title": record_title(record),
        "kind": kind,
        "record": record,
        "warning": deletion.warning,
        "is_shared_by_species": isinstance(record, Tow | Trawl | CufesSample) and bool(record.cruise.further),
        "version": version,
        "refusal": refusal_text,
    }
    return render(request, "surveys/delete.html", context)


def _delete(record: Deletable, user: User, summary: Message) -> ChangeSet:
    """Delete a record with all that belongs to it. Raise EditError if that is not allowed."""
    with editing(record.cruise, user, summary) as edit:
        edit.delete([record])
    assert edit.change_set
    return edit.change_set


def _version_of(record: Deletable) -> str:
    """Return text that changes whenever the record, or anything that belongs to it, is changed."""
    if isinstance(record, Fish):
        changes = Change.objects.filter(fish_id=record.pk)
    else:
        changes = Change.objects.filter(owner=owner_of(record))
    return str(changes.aggregate(latest=Max("pk"))["latest"])


def _summary(deletion: Deletion, record: Deletable) -> Message:
    if isinstance(record, Fish):
        return deletion.summary(trawl=record.trawl.code, fish=record.code)
    return deletion.summary(record=record.code)
