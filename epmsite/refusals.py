"""The error for a request that EPM declines, as opposed to a fault in EPM."""


class RefusalError(Exception):
    """Something was not done, for a reason that the user can understand and act on.

    Raise it with a `Message`, or with text that is already in words. `str(error)` gives the words, and
    `as_message(error)` gives the message, which a failed job stores.
    """
