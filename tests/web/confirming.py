"""Answering the queries of an entry screen, as a browser without scripts would."""

import re

from tests.web.support import stored_state


def queried(screen, changes=None, **more):
    """Send a form that must be queried, and return the confirmation that its button would send."""
    before = stored_state()
    text = screen.refused(changes, **more)
    assert stored_state() == before
    return re.search(r'name="confirmed"\s+value="(\w+)"', text)[1]


def save_confirmed(screen, changes=None, **more):
    """Send a form that must be queried, and confirm it."""
    return screen.save(confirmed=queried(screen, changes, **more))
