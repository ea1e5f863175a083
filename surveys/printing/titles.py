"""How printed documents name their cruise."""

from django.utils.translation import gettext as _

from surveys.models import Cruise


def cruise_title(cruise: Cruise) -> str:
    """Return the cruise's code, marked as simulated unless the code already says so, as the examples' codes do."""
    if cruise.simulated and "simulated" not in cruise.code:
        return _("{code} (simulated)").format(code=cruise.code)
    return cruise.code
