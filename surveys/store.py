"""A whole new cruise into the database."""

from typing import Any

from django.db import transaction

from surveys.domain.cruise import CruiseTables
from surveys.files.mapping.drafts import draft_of
from surveys.importing.plans import Plan
from surveys.importing.writing import write_plan
from surveys.models import Cruise


@transaction.atomic
def store_cruise(tables: CruiseTables, user: Any = None, code: str = "") -> Cruise:
    """Raises CruiseFileError if the code is taken."""
    change_set = write_plan(Plan(draft_of(tables, code.strip()), None), user, tables.notes)
    assert change_set
    assert change_set.cruise
    return change_set.cruise
