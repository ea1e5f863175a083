"""Start Django, for the commands that need the database.

Models can be imported only after Django has started. So those commands import them inside their functions.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.db import DatabaseError

from epmsite.backups.upgrade import upgrade_database
from epmsite.commands import CommandError
from epmsite.refusals import RefusalError
from epmsite.text import gettext as _
from epmsite.text import sentences


@contextmanager
def with_django(consequence: str = "") -> Iterator[None]:
    """Start Django, and turn a refusal or a database's error inside the block into a CommandError.

    `consequence` is a sentence that goes before the reason, such as "No backup was made."
    """
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "epmsite.settings")
    try:
        django.setup()
        yield
    except RefusalError as error:
        raise CommandError(sentences(consequence, str(error))) from None
    except DatabaseError as error:
        reason = _("The database cannot be used: {error}").format(error=error)
        raise CommandError(sentences(consequence, reason)) from None


def open_database() -> None:
    """Start Django, and create the database or bring it up to date. Raises CommandError if that is not possible."""
    with with_django():
        safety_copy = upgrade_database()
    if safety_copy:
        print(_("Upgraded the database. It was copied to {path} first.").format(path=safety_copy), file=sys.stderr)
