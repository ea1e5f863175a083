"""Start Django, for the commands that need the database."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.db import DatabaseError

from epmsite.backups.upgrade import upgrade
from epmsite.commands import CommandError
from epmsite.refusals import RefusalError


@contextmanager
def with_django(failure: str = "") -> Iterator[None]:
    """`failure` goes before the reason for a refusal."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "epmsite.settings")
    try:
        django.setup()
        yield
    except RefusalError as error:
        raise CommandError(f"{failure}{error}") from None
    except DatabaseError as error:
        raise CommandError(f"{failure}The database cannot be used: {error}") from None


def open_database() -> None:
    """Create the database, or bring it up to date."""
    with with_django():
        if copy := upgrade():
            print(f"Upgraded the database. It was copied to {copy} first.", file=sys.stderr)
