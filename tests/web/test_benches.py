"""Sorting, staging and fish."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from surveys.laboratory import agreement, queues
from surveys.laboratory.labels import barcode_text
from surveys.laboratory.progress import steps_of
from surveys.laboratory.sorting_priority import expected_eggs
from surveys.models import ChangeSet, EggCount, Fish, SecondReading
from surveys.store import store_cruise
from surveys.stored_tables import cruise_tables
from tests.support import edited, simulated
from tests.web.confirming import save_confirmed
from tests.web.support import Screen, assert_history_is_whole, client_of, new_cruise

pytestmark = pytest.mark.django_db


def count_of(tow):
    return tow.egg_counts.order_by("pk").first()


def test_sorting_saves_each_species_and_a_blank_is_not_zero(cruise, tow, eggs):
    sorter = client_of("sorter")
    Screen(sorter, "sort", tow.pk).save(
        {eggs: "12", "new_species": "Pacific hake", "larvae-new": "3"}, fraction_sorted="1/4"
    )
    found = tow.egg_counts.order_by("pk").values_list("species__name", "total_eggs", "larvae", "fraction_sorted")
    assert list(found) == [("Northern anchovy", 12, None, 0.25), ("Pacific hake", None, 3, 0.25)]
    assert "Pacific hake, larvae" in Screen(sorter, "sort", cruise.tows.last().pk).text
    assert "required" in Screen(sorter, "sort", cruise.tows.last().pk).refused()
    assert queues.STAGING.in_order(None, cruise, 0) == [tow.pk]
    assert [(step.done, step.total) for step in steps_of(cruise)[:2]] == [(1, 3), (0, 1)]


def test_an_empty_jar_needs_no_staging(biologist, cruise, tow, eggs):
    Screen(biologist, "sort", tow.pk).save({eggs: "0"})
    assert queues.STAGING.in_order(None, cruise, 0) == []


def test_the_richest_expected_jar_comes_next_and_two_sorters_get_different_jars(biologist):
    cruise = new_cruise(biologist, tows=7)
    tows, eggs = list(cruise.tows.order_by("pk")), f"total_eggs-{cruise.profile.species_id}"
    first, second = client_of("first", "sorter"), client_of("second", "sorter")
    Screen(first, "sort", tows[0].pk).save({eggs: "0"})
    assert Screen(first, "sort", tows[6].pk).save({eggs: "90"}) == reverse("sort", args=[tows[5].pk])
    assert Screen(second, "find-jar", query=f"?cruise={cruise.pk}").url == reverse("sort", args=[tows[4].pk])
    Screen(biologist, "tow", tows[1].pk).save(expected_eggs="500")
    assert next(iter(expected_eggs(cruise))) == tows[1].pk


def test_a_long_queue_is_planned_ahead_but_skips_what_others_have_done(biologist, monkeypatch):
    monkeypatch.setattr(queues, "WAITING_PER_PLANNED", 1)
    cruise = new_cruise(biologist, tows=5)
    tows, empty = list(cruise.tows.order_by("pk")), {f"total_eggs-{cruise.profile.species_id}": "0"}
    sorter = client_of("sorter")
    assert Screen(sorter, "sort", tows[0].pk).save(empty) == reverse("sort", args=[tows[1].pk])
    Screen(biologist, "sort", tows[2].pk).save(empty)
    assert Screen(sorter, "sort", tows[1].pk).save(empty) == reverse("sort", args=[tows[4].pk])


def test_the_last_cruise_guides_the_first_jars(biologist, cruise, eggs):
    for tow, number in zip(cruise.tows.order_by("pk"), ("0", "5", "80"), strict=True):
        Screen(biologist, "sort", tow.pk).save({eggs: number})
    later = new_cruise(biologist, code="C2")
    assert list(expected_eggs(later)) == [tow.pk for tow in later.tows.order_by("-pk")]


def test_a_jar_is_found_by_its_number_or_barcode(biologist, cruise, tow):
    other = new_cruise(biologist, tows=1, code="Océano/2 with a very long code")

    def found(label, within):
        return biologist.get(reverse("find-jar"), {"label": label, "cruise": within.pk}, follow=True)

    for label, within, jar in (
        ("1", cruise, tow),
        ("#1", other, other.tows.get()),
        (barcode_text(cruise, "1"), other, tow),
        (barcode_text(other, "1"), cruise, other.tows.get()),
    ):
        assert found(label, within).context["tow"] == jar
    assert "Which cruise" in found("3", other).text
    assert "No sample has the label “77”" in found("77", cruise).text


def test_labels_that_differ_need_a_note(biologist, cruise, tow, eggs):
    Screen(biologist, "sort", tow.pk).save({eggs: "1"}, other_inside_label=barcode_text(cruise, "1"))
    assert count_of(tow).other_inside_label is None
    screen = Screen(biologist, "sort", tow.pk)
    assert "not that of jar 1" in screen.refused(other_inside_label="2")
    screen.save(sorting_note="Lids swapped?")
    assert "The label inside the jar read 2" in Screen(biologist, "quality", cruise.pk).text


@pytest.mark.parametrize("answer", [{"recounted": "on"}, {"note": "One egg lost"}, {"stage_4": "6"}])
def test_a_mismatch_asks_for_a_recount_or_a_note(vial, answer):
    screen = Screen(client_of("stager"), "stage", vial.pk)
    assert "add up to 9, but the sorter counted 10" in screen.refused(stage_3="3", stage_4="5", disintegrated="1")
    screen.save(answer)
    count = count_of(vial)
    assert (count.stages[:3], count.total_eggs, count.progress) == ([0, 0, 3], 10, "done")
    assert bool(count.staging_note) == ("stage_4" not in answer)


def test_an_uncounted_stage_stays_uncounted(biologist, vial):
    Screen(biologist, "stage", vial.pk).save(stage_1="4", stage_2="-")
    assert count_of(vial).stages[:3] == [4, None, 0]
    assert Screen(biologist, "stage", vial.pk).values["stage_2"] == "-"


def test_unlikely_stages_are_pointed_out_and_never_refused(biologist, vial):
    screen = Screen(biologist, "stage", vial.pk)
    unlikely = {cell.name for cell in screen.response.context["form"].cells() if cell.is_unlikely}
    # Lo (1985): at 18:00 and 16 °C no stage II should be seen, while III to V and VIII are.
    assert "II" in unlikely
    assert not unlikely & {"III", "IV", "V", "VIII"}
    screen.save(stage_2="10")
    assert count_of(vial).stages[1] == 10


def test_a_second_reading_is_blind_and_its_differences_are_settled(cruise, vial):
    first, second = client_of("first", "stager"), client_of("second", "stager")
    Screen(first, "stage", vial.pk).save(stage_3="7.25", stage_4="2.75", note="telltale", wants_second_reading="on")
    assert [queues.SECOND_READING.in_order(who.user, cruise, 0) for who in (first, second)] == [[], [vial.pk]]
    assert Screen(first, "second-reading", vial.pk).url == reverse("stage", args=[vial.pk])
    assert "another stager" in first.post(reverse("second-reading", args=[vial.pk]), {"stage_3": "10"}).text

    blind = Screen(second, "stage", vial.pk)
    assert blind.url == reverse("second-reading", args=[vial.pk])
    for page in (blind, Screen(second, "stage", vial.pk, query="?unsaved"), Screen(second, "history", "tow", vial.pk)):
        assert "7.25" not in page.text
        assert "telltale" not in page.text
    blind.save(stage_3="5", stage_4="5")
    assert count_of(vial).stages[2] == 7.25

    assert "Resolve vial 1" in Screen(first, "staging").text
    Screen(first, "settle", vial.pk).save(stage_3="6", stage_4="4")
    both = SecondReading.objects.get()
    assert (both.is_settled, both.first_counts[2], both.second_counts[2], count_of(vial).stages[2]) == (
        True,
        7.25,
        5,
        6,
    )
    assert "78%" in Screen(first, "readings", cruise.pk).text
    assert_history_is_whole()


def test_whoever_has_seen_the_first_reading_cannot_read_blind(vial):
    first, late, undoer = (client_of(name, "stager") for name in ("first", "late", "undoer"))
    opened = Screen(late, "stage", vial.pk)
    Screen(first, "stage", vial.pk).save(stage_3="10")
    opened.refused(stage_4="10")
    Screen(undoer, "second-reading", vial.pk).save(stage_5="10")
    Screen(undoer, "change", ChangeSet.objects.last().pk).save()
    for stager in (late, undoer):
        assert "have seen the first" in stager.post(reverse("second-reading", args=[vial.pk]), {"stage_3": "10"}).text


def test_an_old_explanation_does_not_cover_new_counts(biologist, vial, eggs):
    Screen(biologist, "stage", vial.pk).save(stage_3="9", recounted="on")
    screen = Screen(biologist, "stage", vial.pk)
    assert "add up to 90," in screen.refused(stage_3="90")
    screen.save(stage_3="10")
    assert count_of(vial).staging_note is None
    assert "the stages add up to 10." in Screen(biologist, "sort", vial.pk).refused({eggs: "0"})


def test_a_corrected_slide_does_not_keep_its_old_maturity(biologist, trawl):
    fish = trawl.fish.first()
    Screen(biologist, "slide", fish.pk).save(oocyte_class="yolked", pof="1")
    assert "The slide shows an immature fish" in Screen(biologist, "slide", fish.pk).refused(
        oocyte_class="unyolked", pof="none"
    )


def test_a_jar_that_someone_has_open_is_skipped(cruise, eggs):
    one, two, three = cruise.tows.order_by("pk")
    Screen(client_of("scanner", "sorter"), "sort", two.pk)
    assert Screen(client_of("sorter"), "sort", one.pk).save({eggs: "0"}) == reverse("sort", args=[three.pk])


def test_agreement_by_hand(django_user_model):
    ana, bo = (django_user_model(pk=pk, username=name) for pk, name in enumerate(("ana", "bo"), 1))
    readings = [
        SecondReading(first_reader=ana, second_reader=bo, first_counts=[8, 2, 0], second_counts=[6, 4, 0]),
        SecondReading(first_reader=bo, second_reader=ana, first_counts=[0, 10, 0], second_counts=[0, 10, 0]),
    ]
    assert [row.percent for row in agreement.by_stage(readings, ["I", "II"])] == pytest.approx(
        [600 / 7, 1200 / 13, None, 90]
    )
    assert [(row.name, row.percent, round(row.stage_shift, 9)) for row in agreement.by_reader(readings)] == [
        ("ana", 90, -0.1),
        ("bo", 90, 0.1),
    ]


def test_the_grid_adds_changes_and_deletes(biologist, trawl):
    screen = Screen(biologist, "fish-grid", trawl.pk)
    assert "already has a fish 1" in screen.refused({"fish-2": "1", "sex-2": "M"})
    assert "needs a number" in screen.refused({"fish-2": ""})
    cleared = {name: "" for name in screen.values if name.endswith("-1")}
    screen.save(cleared | {"fish-2": "007", "random_sample-2": "n", "weight_g-0": "12,5", "fish-40": "9"})
    found = trawl.fish.order_by("pk").values_list("code", "sex", "weight_g", "random_sample")
    assert list(found) == [("1", "F", 12.5, True), ("007", "M", None, False), ("9", None, None, True)]
    assert_history_is_whole()


@pytest.mark.parametrize(
    ("oocytes", "pof", "state", "hydrated", "mature"),
    [
        ("yolked", "1", "0", False, True),
        ("hydrated", "none", "", True, True),
        ("unyolked", "none", "", False, False),
        ("unyolked", "none", "3", False, True),
    ],
)
def test_a_slide_gives_hydration_and_maturity(biologist, cruise, trawl, oocytes, pof, state, hydrated, mature):
    first, second = trawl.fish.order_by("pk")
    url = Screen(biologist, "slide", first.pk).save(oocyte_class=oocytes, pof=pof, atretic_state=state)
    first.refresh_from_db()
    assert (first.hydrated, first.mature, first.pof, url) == (hydrated, mature, pof, reverse("slide", args=[second.pk]))
    assert queues.OVARIES.in_order(None, cruise, 0) == [first.pk] * hydrated


def test_tissue_samples(biologist, cruise, trawl):
    fish = Fish.objects.first()
    screen = Screen(biologist, "ovary", fish.pk)
    assert "both its weight and its count" in screen.refused({"sample_weight_g-0": "0.03"}, gonad_weight_g="2")
    save_confirmed(screen, {"hydrated_oocytes-0": "120", "sample_weight_g-2": "0.04", "hydrated_oocytes-2": "0"})
    assert cruise_tables(cruise).ovary_samples.to_numpy().tolist() == [["A", "1", 0.03, 120], ["A", "1", 0.04, 0]]
    Screen(biologist, "ovary", fish.pk).save({"sample_weight_g-0": "", "hydrated_oocytes-0": ""})
    assert fish.ovary_samples.get().sample_weight_g == 0.04


def test_save_and_next_makes_as_many_queries_in_a_large_cruise_as_in_a_small_one(admin_client):
    def queries(tows):
        def unfinish(frame):
            frame.loc[30:, frame.columns.str.startswith("stage_")] = None
            frame.loc[30:39, "total_eggs"], frame.loc[40:, "total_eggs"] = 5, None
            return frame

        tables = edited(simulated(tows=tows, trawls=tows // 20), tows=unfinish, fish=lambda f: f.assign(pof=None))
        cruise = store_cruise(tables, code=str(tows))
        jar, vial = (
            EggCount.objects.filter(tow__cruise=cruise, progress=p).first().tow_id for p in ("to_sort", "to_stage")
        )
        counts = []
        for route, pk, typed in (
            ("sort", jar, {f"total_eggs-{cruise.profile.species_id}": "3"}),
            ("stage", vial, {"stage_3": "5", "disintegrated": ""}),
            ("slide", queues.SLIDES.in_order(None, cruise, 0)[0], {"pof": "1"}),
            ("new-tow", cruise.pk, {"time": "2020-03-02 23:00", "latitude": "35", "longitude": "-123"}),
        ):
            screen = Screen(admin_client, route, pk)
            with CaptureQueriesContext(connection) as captured:
                assert admin_client.get(screen.save(typed)).status_code == 200
            counts.append(len(captured))
        return counts

    assert queries(60) == queries(600)
