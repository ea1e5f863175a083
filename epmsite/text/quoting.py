"""How a message shows what a user typed."""

MAX_QUOTED_LENGTH = 60


def quoted(value: object) -> str:
    """Return a user's value in quotation marks, shortened and without control characters."""
    start = str(value)[: MAX_QUOTED_LENGTH + 1]
    # Python does not count a non-breaking space as printable.
    start = start.replace("\u00a0", " ").replace("\u202f", " ")
    shown = "".join(letter if letter.isprintable() else "?" for letter in start)
    if len(shown) > MAX_QUOTED_LENGTH:
        shown = shown[: MAX_QUOTED_LENGTH - 1] + "…"
    return f"“{shown}”"
