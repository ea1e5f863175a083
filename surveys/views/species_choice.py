"""Which of a cruise's species a page is of. Its address says so, and without that it is the first."""

from django.http import Http404, HttpRequest

from surveys.models import Cruise

# The key in `request.META` that tells surveys/species_switch.html that this page exists for each species.
CHOOSES_SPECIES = "epm_chooses_species"


def species_in_view(request: HttpRequest, cruise: Cruise) -> Cruise:
    """Return the cruise as the species in the parameter `species` sees it. Raises Http404 if it has no such species."""
    request.META[CHOOSES_SPECIES] = True
    try:
        return cruise.of_species(request.GET.get("species", ""))
    except LookupError:
        raise Http404 from None
