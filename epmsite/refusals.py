class RefusalError(Exception):
    """Something was not done, for a reason that the message gives in the user's terms."""
