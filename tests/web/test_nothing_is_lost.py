"""Conflicts, double submits, history, undo and the lock."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
from django.db import connection, transaction
from django.urls import reverse

from estimation.models import Run
from surveys.history.log import EditError
from surveys.history.undo import undo
from surveys.models import ChangeSet, EggCount, Fish, Tow
from surveys.store import store_cruise
from tests.support import small_cruise
from tests.web.support import Screen, assert_history_is_whole, client_of, new_cruise, stored_state

pytestmark = pytest.mark.django_db


@pytest.fixture
def edits(biologist, cruise, vial, trawl, eggs, admin_user):
    """For every form that edits: its route, a record, a field and two values."""
    Screen(biologist, "new-region", cruise.pk).save(code="North")
    Screen(biologist, "sort", vial.pk).save(sorting_note="seen")
    Screen(biologist, "stage", vial.pk).save(stage_3="10", note="seen")
    Screen(client_of("stager"), "second-reading", vial.pk).save(stage_4="10")
    fish = trawl.fish.first().pk
    return {
        "edit-cruise": (cruise.pk, "name", "One", "Two"),
        "region": (cruise.regions.get().pk, "code", "One", "Two"),
        "gear": (cruise.gears.get().pk, "mesh_mm", "0.15", "0.33"),
        "tow": (vial.pk, "temperature_c", "14", "15"),
        "sort": (vial.pk, eggs, "11", "12"),
        "stage": (vial.pk, "stage_5", "1", "2"),
        "settle": (vial.pk, "stage_5", "1", "2"),
        "trawl": (trawl.pk, "catch_kg", "1", "2"),
        "fish-grid": (trawl.pk, "weight_g-0", "11", "12"),
        "fish": (fish, "length_mm", "110", "120"),
        "slide": (fish, "pof", "1", "2"),
        "ovary": (fish, "gonad_weight_g", "1", "2"),
        "person": (biologist.user.pk, "full_name", "One", "Two"),
    }


FORMS = [
    "edit-cruise",
    "region",
    "gear",
    "tow",
    "sort",
    "stage",
    "settle",
    "trawl",
    "fish-grid",
    "fish",
    "slide",
    "ovary",
    "person",
]


def test_the_second_to_save_sees_both_versions_and_chooses(edits, admin_client, subtests):
    """The cases share their records, because entering those takes several times as long as a case."""
    quick = client_of("quick", "biologist", "administrator")
    for route, keep in product(FORMS, ("mine", "theirs")):
        with subtests.test(route=route, keep=keep), transaction.atomic():
            assert_second_chooses(edits, quick, admin_client, route, keep)
            transaction.set_rollback(True)


def assert_second_chooses(edits, quick, admin_client, route, keep):
    pk, name, theirs, mine = edits[route]
    first, second = Screen(quick, route, pk), Screen(admin_client, route, pk)
    first.save({name: theirs}, recounted="on")
    assert "quick saved this" in second.refused({name: mine}, recounted="on")
    conflict = second.response.context["form"].conflicts[0]
    assert (second.response.status_code, conflict.name, conflict.mine, conflict.theirs) == (409, name, mine, theirs)
    assert Screen(admin_client, route, pk).values[name] == theirs

    second.save({f"keep:{name}": keep})
    assert Screen(admin_client, route, pk).values[name] == (mine if keep == "mine" else theirs)
    assert_history_is_whole()


def test_changes_to_different_fields_are_offered_merged(biologist, admin_client, tow):
    first, second = Screen(biologist, "tow", tow.pk), Screen(admin_client, "tow", tow.pk)
    first.save(temperature_c="14")
    second.refused(depth_m="70")
    second.save()
    tow.refresh_from_db()
    assert (tow.temperature_c, tow.depth_m) == (14, 70)


def test_a_form_with_no_base_overwrites_nothing(biologist, tow):
    assert Screen(biologist, "tow", tow.pk).send(base="", temperature_c="3").status_code == 409


def test_two_people_share_a_grid_and_conflict_only_on_one_fish(biologist, admin_client, trawl):
    first, second, third = (Screen(client, "fish-grid", trawl.pk) for client in (biologist, admin_client, admin_client))
    first.save({"weight_g-0": "11", "fish-2": "3", "sex-2": "M"})
    second.save({"weight_g-1": "12"})
    assert list(trawl.fish.order_by("pk").values_list("weight_g", flat=True)) == [11, 12, None]
    assert "just added a fish 3 (M)" in third.refused({"fish-2": "3", "sex-2": "F"})
    third.save({"fish-2": "4"})
    assert list(trawl.fish.order_by("pk").values_list("code", "sex"))[2:] == [("3", "M"), ("4", "F")]


def test_rows_that_were_saved_unbeknown_are_not_added_again(biologist, trawl):
    grid, third = Screen(biologist, "fish-grid", trawl.pk), {"fish-2": "3", "sex-2": "m", "weight_g-2": "9.0"}
    grid.save(third)
    grid.save(third | {"fish-3": "4"})
    assert trawl.fish.count() == 4


def test_clearing_a_row_does_not_take_a_slide_with_it(biologist, admin_client, trawl):
    grid = Screen(biologist, "fish-grid", trawl.pk)
    Screen(admin_client, "slide", trawl.fish.get(code="1").pk).save(pof="1")
    assert "has a slide" in grid.refused({name: "" for name in grid.values if name.endswith("-0")})


def test_editing_a_fish_that_another_has_deleted(biologist, admin_client, trawl):
    grid = Screen(admin_client, "fish-grid", trawl.pk)
    Screen(biologist, "delete", "fish", trawl.fish.get(code="1").pk).save()
    grid.refused({"weight_g-0": "11"})
    grid.save({f"keep:{name}-0": "mine" for name in ("fish", "sex", "weight_g")})
    assert trawl.fish.get(code="1").weight_g == 11


def test_a_deletion_does_not_take_unseen_changes_with_it(biologist, admin_client, tow, eggs):
    deleting = Screen(biologist, "delete", "tow", tow.pk)
    Screen(admin_client, "sort", tow.pk).save({eggs: "4"})
    assert "Someone has changed this record" in deleting.refused()
    deleting.save()
    assert not Tow.objects.filter(pk=tow.pk).exists()


def test_a_double_submit_makes_no_second_record(biologist, cruise, trawl):
    estimated = store_cruise(small_cruise())
    for screen, typed in (
        (Screen(biologist, "new-tow", cruise.pk), {"time": "1984-03-01 10:00", "latitude": "33", "longitude": "-122"}),
        (Screen(biologist, "ovary", trawl.fish.first().pk), {"sample_weight_g-0": "0.04", "hydrated_oocytes-0": "90"}),
        (Screen(biologist, "new-run", estimated.pk), {}),
    ):
        url = screen.save(typed)
        state, sets = stored_state(), ChangeSet.objects.count()
        assert screen.save(typed) == url
        assert (stored_state(), ChangeSet.objects.count()) == (state, sets)
    assert Run.objects.count() == 1


@pytest.mark.django_db(transaction=True)
def test_of_saves_at_the_same_moment_one_wins_and_the_rest_conflict():
    cruise = new_cruise(client_of("biologist"), tows=1)
    screens = [Screen(client_of(f"s{n}", "sorter"), "sort", cruise.tows.get().pk) for n in range(6)]

    def send(number):
        try:
            return screens[number].send({f"total_eggs-{cruise.profile.species_id}": number + 1}).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        statuses = list(pool.map(send, range(6)))
    assert sorted(statuses) == [302] + [409] * 5
    assert EggCount.objects.get().total_eggs == statuses.index(302) + 1


def test_history_shows_who_when_before_and_after(biologist, tow):
    Screen(client_of("ana", "biologist"), "tow", tow.pk).save(temperature_c="14.5")
    change_set, (shown,) = Screen(biologist, "history", "tow", tow.pk).response.context["groups"][0]
    assert (str(change_set.user), shown.fields) == ("ana", [("Temperature (°C)", "16", "14.5")])
    assert change_set.at


def test_every_edit_and_deletion_can_be_undone_in_turn_and_redone(edits, biologist, cruise, vial, trawl):
    states = [stored_state()]
    for route in FORMS[:-1]:
        pk, name, value, _ = edits[route]
        Screen(biologist, route, pk).save({name: "2" if route == "settle" else value}, recounted="on")
        states.append(stored_state())
    Screen(biologist, "ovary", trawl.fish.first().pk).save({"sample_weight_g-0": "0.05", "hydrated_oocytes-0": "120"})
    for kind, pk in (("tow", vial.pk), ("trawl", trawl.pk)):
        states.append(stored_state())
        Screen(biologist, "delete", kind, pk).save()
    assert not Fish.objects.exists()

    last = stored_state()
    for change_set, before in zip(list(ChangeSet.objects.order_by("-pk")), reversed(states), strict=False):
        Screen(biologist, "change", change_set.pk).save()
        assert stored_state() == before
    for change_set in list(ChangeSet.objects.filter(undoes__isnull=False).order_by("-pk")):
        undo(change_set, biologist.user)
    assert stored_state() == last
    assert_history_is_whole()


def test_an_import_is_logged_and_can_be_undone(admin_user):
    cruise = store_cruise(small_cruise(), admin_user)
    assert_history_is_whole()
    whole = stored_state()
    undone = undo(cruise.change_sets.get(), admin_user)
    assert len(stored_state()) == 1
    undo(undone, admin_user)
    assert stored_state() == whole


def test_undo_never_overwrites_later_work(biologist, cruise, vial, trawl):
    sorting, adding = (ChangeSet.objects.get(summary__startswith=words) for words in ("Sorted", "Added trawl"))
    Screen(biologist, "stage", vial.pk).save(stage_3="10")
    Screen(biologist, "delete", "fish", trawl.fish.get(code="2").pk).save()
    deleting = ChangeSet.objects.last()
    Screen(biologist, "fish-grid", trawl.pk).save({"fish-1": "2", "sex-1": "M"})
    state = stored_state()
    for change_set, message in ((sorting, "changed since"), (adding, "added since"), (deleting, "same number")):
        with pytest.raises(EditError, match=message):
            undo(change_set, biologist.user)
    assert stored_state() == state


def test_people_undo_their_own_changes_only(tow, eggs):
    sorter = client_of("sorter")
    Screen(sorter, "sort", tow.pk).save({eggs: "4"})
    change_set = ChangeSet.objects.last()
    assert client_of("other", "sorter").post(change_set.get_absolute_url()).status_code == 403
    screen = Screen(sorter, "change", change_set.pk)
    screen.save()
    assert "undone already" in screen.refused()
    assert tow.egg_counts.get().progress == "to_sort"


def test_a_gear_in_use_cannot_be_deleted(biologist, cruise):
    assert (
        "“Tow 1” and 2 other records refer to this record"
        in Screen(biologist, "delete", "gear", cruise.gears.get().pk).refused()
    )


def test_a_locked_cruise_refuses_every_change_until_unlocked_with_a_reason(edits, biologist, cruise, trawl):
    earlier = ChangeSet.objects.last()
    Screen(biologist, "lock", cruise.pk).save()
    state = stored_state()
    for route in FORMS[:-1]:
        pk, name, value, _ = edits[route]
        screen = Screen(biologist, route, pk)
        assert "A biologist can unlock it" in screen.refused({name: value}, recounted="on")
        assert screen.values[name] == value
    assert "can unlock it" in Screen(biologist, "new-region", cruise.pk).refused(code="South")
    assert "can unlock it" in Screen(biologist, "delete", "trawl", trawl.pk).refused()
    for change_set in (earlier, ChangeSet.objects.last()):
        assert "Nothing was undone" in biologist.post(reverse("change", args=[change_set.pk])).text
    unlocking = Screen(biologist, "unlock", cruise.pk)
    assert "required" in unlocking.refused(reason=" ")
    assert stored_state() == state

    unlocking.save(reason="A jar turned up")
    assert "A jar turned up" in Screen(biologist, "cruise-history", cruise.pk).text
    Screen(biologist, "new-region", cruise.pk).save(code="South")
