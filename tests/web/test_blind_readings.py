"""Nobody can learn a vial's first reading, and then make its blind second reading."""

import pytest
from django.urls import reverse

from surveys.history.undo import undo
from surveys.models import SecondReading
from tests.web.support import Screen, client_of, new_cruise

pytestmark = pytest.mark.django_db

FIRST_READING = {"stage_3": "7.25", "stage_4": "5.5", "note": "telltale"}
SECRETS = ("7.25", "12.75", "telltale")


@pytest.fixture
def tow(biologist):
    """A tow whose sorter counted 10 eggs, and whose first reading has 12.75."""
    tow = new_cruise(biologist, tows=1).tows.get()
    Screen(biologist, "sort", tow.pk).save({eggs_field(tow): "10"})
    Screen(client_of("first", "stager"), "stage", tow.pk).save(FIRST_READING)
    return tow


def eggs_field(tow):
    return f"total_eggs-{tow.cruise.profile.species_id}"


def secrets_in(text):
    return [secret for secret in SECRETS if secret in text]


@pytest.mark.parametrize("roles", [["sorter"], ["sorter", "stager"]])
def test_a_sorter_learns_nothing_from_the_history_or_from_a_refused_save(tow, roles):
    sorter = client_of("someone", *roles)
    history = Screen(sorter, "history", "tow", tow.pk).text
    assert "hidden until the second reading" in history
    assert not secrets_in(history)

    jar = Screen(sorter, "sort", tow.pk)
    assert not secrets_in(jar.refused({eggs_field(tow): "11"}))
    # A right guess is refused like any other, or guessing would tell the total.
    assert "Explain in the note" in jar.refused({eggs_field(tow): "12.75"})
    jar.save({eggs_field(tow): "11"}, sorting_note="Counted again.")


def test_a_reading_that_was_undone_stays_hidden(tow, biologist):
    Screen(client_of("second", "stager"), "second-reading", tow.pk).save(stage_3="10")
    third = client_of("third", "stager")
    for change_set in tow.cruise.change_sets.order_by("-pk")[:2]:
        undo(change_set, biologist.user)
        assert not secrets_in(Screen(third, "history", "tow", tow.pk).text)


@pytest.mark.parametrize("route", [("history", "tow"), ("stage",)])
def test_a_biologist_who_was_shown_the_reading_cannot_read_blind(tow, route):
    both = client_of("both", "biologist", "stager")
    assert "7.25" in Screen(both, *route, tow.pk).text
    assert (
        "You have seen the first reading" in both.post(reverse("second-reading", args=[tow.pk]), {"stage_3": 10}).text
    )
    assert not SecondReading.objects.exists()


@pytest.mark.parametrize("route", [("history", "tow"), ("settle",)])
def test_whoever_saw_both_readings_cannot_read_blind_after_an_undo(tow, biologist, route):
    Screen(client_of("second", "stager"), "second-reading", tow.pk).save(stage_3="10")
    third = client_of("third", "stager")
    assert "7.25" in Screen(third, *route, tow.pk).text
    undo(tow.cruise.change_sets.latest("pk"), biologist.user)
    refusal = third.post(reverse("second-reading", args=[tow.pk]), {"stage_3": 10}).text
    assert "You have seen the first reading" in refusal
