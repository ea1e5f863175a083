"""Storing a whole new cruise in the database."""

from django.db import transaction

from epmsite.accounts.models import User
from surveys.domain.cruise import CruiseTables
from surveys.files.mapping.drafts import draft_of
from surveys.importing.plans import Plan
from surveys.importing.writing import write_plan
from surveys.models import Cruise


@transaction.atomic
def store_cruise(tables: CruiseTables, user: User | None = None, code: str = "") -> Cruise:
    """Store the tables as a new cruise, under `code` if one is given. Raises CruiseFileError if the code is taken."""
    draft = draft_of(tables, code.strip())
    change_set = write_plan(Plan(draft, None), user, tables.notes)
    assert change_set
    assert change_set.cruise
    for further in tables.further:
        write_plan(Plan(draft_of(further, draft.code), None, is_folder=True, is_further=True), user, further.notes)
    return Cruise.objects.get(pk=change_set.cruise.pk) if tables.further else change_set.cruise
