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


def save_even_if_queried(screen, changes=None, **more):
    """Save a form, for a test to which it does not matter whether the values are plausible."""
    response = screen.send(changes, **more)
    if response.status_code == 302:
        return response.url
    return save_confirmed(screen, changes, **more)
