import pytest
from django.urls import reverse

from tests.web.support import Screen, client_of
from tests.web.typed_once import copy_of_new_cruise


@pytest.fixture
def biologist(db):
    return client_of("biologist")


@pytest.fixture
def cruise(biologist):
    return copy_of_new_cruise(biologist)


@pytest.fixture
def tow(cruise):
    return cruise.tows.first()


@pytest.fixture
def eggs(cruise):
    """The name of the sorting screen's field for the cruise's own eggs."""
    return f"total_eggs-{cruise.profile.species_id}"


@pytest.fixture
def vial(biologist, tow, eggs):
    """A tow whose jar held 10 eggs."""
    Screen(biologist, "sort", tow.pk).save({eggs: "10"})
    return tow


@pytest.fixture
def trawl(biologist, cruise):
    """With females 1 and 2."""
    url = Screen(biologist, "new-trawl", cruise.pk).save(code="A")
    found = cruise.trawls.get()
    assert url == reverse("fish-grid", args=[found.pk])
    rows = {f"{name}-{n}": value for n in (0, 1) for name, value in (("fish", n + 1), ("sex", "f"), ("weight_g", 14))}
    Screen(biologist, "fish-grid", found.pk).save(rows)
    return found
