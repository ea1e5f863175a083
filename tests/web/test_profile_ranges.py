"""Plausible ranges are typed into the profile's form, and go with a cruise in its exports."""

from dataclasses import replace

import pytest

from surveys.domain.species import Plausible
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files, cruise_workbook
from surveys.profiles import latest_species
from tests.support import small_cruise
from tests.web.support import Screen, client_of


@pytest.mark.django_db
def test_a_range_is_typed_in_any_usual_way_and_shown_beside_the_built_in_ones():
    client = client_of("biologist", "biologist")
    typed = {
        "plausible.weight_g": "5 to 40",
        "plausible.length_mm": "60-180",
        "plausible.spawning_fraction": "0.05; 0.3",
    }
    Screen(client, "edit-profile", "northern-anchovy").save(typed)
    expected = Plausible(weight_g=(5, 40), length_mm=(60, 180), spawning_fraction=(0.05, 0.3))
    assert latest_species()["northern-anchovy"].plausible == expected
    page = Screen(client, "profile", "northern-anchovy").text
    assert "5 – 40" in page
    assert "100 – 1800" in page


def test_ranges_survive_both_kinds_of_export():
    cruise = small_cruise()
    species = replace(cruise.species, plausible=Plausible(weight_g=(50, 900), source="Our trawls"))
    cruise = replace(cruise, species=species)
    assert read_files(cruise_files(cruise).items()).species == species
    assert read_files([("cruise.xlsx", cruise_workbook(cruise))]).species == species
