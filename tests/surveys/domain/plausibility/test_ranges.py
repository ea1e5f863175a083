"""The plausible ranges of a species profile."""

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.plausibility.ranges import WIDE_RANGES, range_of
from surveys.domain.problems import CruiseFileError
from surveys.domain.profile_document import parse_species, species_document
from surveys.models import SpeciesProfile
from surveys.profiles import profile_for

ANCHOVY = built_in_species()["northern-anchovy"]


def anchovy_with(**keys):
    return parse_species(species_document(ANCHOVY) | keys, "species.toml")


def test_a_stated_range_overrules_the_built_in_one_which_overrules_the_wide_one():
    species = anchovy_with(plausible={"weight_g": [5, 40]})
    assert range_of(species, "weight_g") == (5, 40, True)
    assert range_of(species, "length_mm") == (40, 250, True)
    assert range_of(anchovy_with(key="own-copy"), "weight_g") == (1, 80, True)
    assert range_of(anchovy_with(key="other", scientific_name=""), "weight_g") == (*WIDE_RANGES["weight_g"], False)


def test_every_built_in_profile_has_the_ranges_that_data_could_give():
    profiles = dict(built_in_species())
    # Only its eggs were at hand to set a range by.
    assert range_of(profiles.pop("horse-mackerel"), "eggs_per_m2").is_stated
    assert all(range_of(species, name).is_stated for species in profiles.values() for name in WIDE_RANGES)


def test_only_ranges_that_differ_make_another_profile():
    assert "plausible" not in species_document(ANCHOVY)
    assert anchovy_with(plausible={"weight_g": [1, 80]}) == ANCHOVY
    species = anchovy_with(plausible={"weight_g": [5, 40], "source": "Our trawls"})
    assert species != ANCHOVY
    assert species.gives_same_numbers(ANCHOVY)
    assert parse_species(species_document(species), "species.toml") == species


@pytest.mark.parametrize("ranges", [{"weight_g": [40, 5]}, {"weight_g": [5]}, {"spawning_fraction": [3, 35]}])
def test_a_bad_range_is_refused_by_its_key(ranges):
    with pytest.raises(CruiseFileError, match=f"plausible.{next(iter(ranges))} should be"):
        anchovy_with(plausible=ranges)


@pytest.mark.django_db
def test_a_profile_that_was_stored_without_ranges_is_still_the_built_in_one():
    stored = profile_for(ANCHOVY)
    SpeciesProfile.objects.update(plausible={})
    assert profile_for(ANCHOVY) == stored
    own = anchovy_with(plausible={"weight_g": [5, 40]})
    assert SpeciesProfile.objects.get(pk=profile_for(own).pk).as_species() == own
