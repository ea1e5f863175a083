"""Tell the reader about the stored cruises that a grid or a file of dates may add to."""

from functools import cache, partial

from surveys.domain.species import Species
from surveys.files.mapping.destinations import Destinations, Position, StoredCruise
from surveys.importing.plans import is_withdrawn, stored_keys
from surveys.models import Cruise, GridCell, Tow


def stored_destinations(species: Species) -> Destinations:
    """Return the stored cruises as the destinations of an import of this species."""
    return Destinations(cache(partial(_stored_cruise, species)), _codes_without_grid)


def _stored_cruise(species: Species, code: str) -> StoredCruise | None:
    cruise = Cruise.objects.filter(code=code).select_related("profile__species").first()
    if cruise is None or is_withdrawn(cruise):
        return None
    positions = Tow.objects.filter(cruise=cruise).values_list("latitude", "longitude")
    # Each species of a cruise has a season of its own.
    in_view = cruise.of_species(species.key) if cruise.has_species(species.key) else cruise
    return StoredCruise(
        code=code,
        species=in_view.profile.as_species(),
        timezone=cruise.timezone,
        tow_positions=[Position(north, east) for north, east in positions if north is not None and east is not None],
        cells=stored_keys(code).get("grid", set()),
    )


def _codes_without_grid(species: Species) -> list[str]:
    cruises = Cruise.objects.with_species(species.key).filter(locked=False)
    return list(
        cruises.exclude(pk__in=GridCell.objects.values("cruise")).order_by("code").values_list("code", flat=True)
    )
