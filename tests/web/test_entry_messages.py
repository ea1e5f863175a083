"""What the entry screens store in the history, and where the species form shows a profile's faults."""

import pytest

from surveys.models import ChangeSet, Fish, Trawl
from tests.web.support import Screen, new_cruise


def last_message():
    return ChangeSet.objects.latest("pk").message


@pytest.fixture
def trawl(biologist):
    cruise = new_cruise(biologist, tows=1)
    Screen(biologist, "new-trawl", cruise.pk).save(code="A")
    return Trawl.objects.get()


def test_a_summary_is_stored_as_a_code_with_values(biologist, trawl):
    assert (last_message().code, last_message().values) == ("entry.trawl_added", {"record": "A"})
    Screen(biologist, "lock", trawl.cruise_id).save()
    assert (last_message().code, last_message().values) == ("entry.cruise_locked", {"cruise": "C1"})
    Screen(biologist, "unlock", trawl.cruise_id).save(reason="A jar was found")
    assert last_message().code == "entry.cruise_unlocked"
    assert last_message().values == {"cruise": "C1", "justification": "A jar was found"}


def test_the_grid_names_one_fish_and_counts_several(biologist, trawl):
    Screen(biologist, "fish-grid", trawl.pk).save({"fish-0": "1", "fish-1": "2"})
    assert (last_message().code, last_message().values) == ("entry.several_fish_added", {"trawl": "A", "count": 2})
    Screen(biologist, "fish-grid", trawl.pk).save({"sex-0": "F", "fish-1": "", "fish-2": "3"})
    assert str(last_message()) == "Added trawl A, fish 3. Changed trawl A, fish 1. Deleted trawl A, fish 2."
    Screen(biologist, "delete", "fish", Fish.objects.get(code="3").pk).save()
    assert (last_message().code, last_message().values) == ("entry.fish_deleted", {"trawl": "A", "fish": "3"})


def test_a_record_links_to_its_exclusion_and_then_to_its_inclusion(biologist, trawl):
    Screen(biologist, "fish-grid", trawl.pk).save({"fish-0": "1"})
    fish = Fish.objects.get()
    assert "?fish=A%2F1&amp;use=leave_out" in Screen(biologist, "fish", fish.pk).text
    Screen(biologist, "areas", trawl.cruise_id).save(fish="A/1", reason="Two labels")
    assert str(last_message()) == "Changed “Trawl A, fish 1”. Excluded the selection from estimates."
    assert "?fish=A%2F1&amp;use=bring_back" in Screen(biologist, "fish", fish.pk).text


def test_a_fault_of_a_profile_is_shown_at_its_field_and_names_fields_by_their_labels(biologist):
    screen = Screen(biologist, "edit-profile", "northern-anchovy")
    screen.refused({"development.min_temperature_c": "30"})
    errors = screen.response.context["form"].errors
    assert list(errors) == ["development.max_temperature_c"]
    assert "“Lowest valid temperature (°C)”" in errors["development.max_temperature_c"][0]
